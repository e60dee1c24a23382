"""Sets of partners have distinct representatives just when trying every way finds some."""

from itertools import permutations

from cru_plugin.axioms.ac.partners import most_constrained
from support.seeds import randoms


def test_the_smallest_set_is_chosen_unless_the_partners_are_too_few():
    verdicts = set()
    for random in randoms(400):
        count = random.randint(1, 5)
        width = random.randint(count, 6)
        sets = [random.getrandbits(width) & random.getrandbits(width) for _ in range(count)]
        sets = [each | 1 << random.randrange(width) for each in sets]
        possible = any(
            all(each >> member & 1 for each, member in zip(sets, members, strict=True))
            for members in permutations(range(width), count)
        )

        chosen = most_constrained(sets)

        assert (chosen >= 0) == possible, sets
        assert chosen < 0 or sets[chosen].bit_count() == min(map(int.bit_count, sets))
        verdicts.add(possible)
    assert verdicts == {False, True}
