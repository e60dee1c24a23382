"""Matching modulo the axioms gives just the matchers that exhaustive search does."""

from cru_plugin import Theory
from support.judging import describe, unknowns, written
from support.model import Model, Tree
from support.planting import Garden
from support.seeds import randoms
from support.theories import module, random_model


def assert_same_matchers(model, pairs):
    shown = unknowns([(pattern, pattern) for pattern, _ in pairs])
    expected = {tuple(each[v] for v in shown) for each in model.matches(pairs, {})}
    answers = [model.bindings(each) for each in model.theory.match(written(model, pairs))]
    found = [tuple(answer.get(v, v) for v in shown) for answer in answers]
    assert sorted(found) == sorted(expected), (
        describe(model, pairs, sign="<=?") + model.theory.to_maude()
    )
    return len(found)


def test_matching_on_random_signatures():
    counts = set()
    for random in randoms(60):
        model = random_model(random, rules=False)
        garden = Garden(model, random, values=10, kinds=random.random() < 0.3)
        for _ in range(8):
            planted = garden.plant(random)
            # The subjects keep some variables, which the patterns have too.
            some = {v: t for v, t in planted.solution.items() if random.random() < 0.8}
            pairs = [(left, model.apply(some, right)) for left, right in planted.pairs]
            counts.add(min(assert_same_matchers(model, pairs), 2))
    assert counts == {0, 1, 2}


def test_matching_sums_that_share_many_variables():
    counts = set()
    for random in randoms(120):
        axioms = random.choice(["assoc comm", "assoc comm id: e"])
        source = module(
            "sorts E L N M . subsorts E < L < N < M . ops a b : -> E . op c : -> N . op e : -> M",
            *(f"op f : {s} {s} -> {s} [{axioms}]" for s in "LNM"),
            random.choice(["", f"op f : N M -> N [{axioms}]"]) if "id" in axioms else "",
        )
        model = Model(Theory.parse(source))
        names = [Tree(f"V{n}", (), random.choice("LNMMM")) for n in range(random.randint(4, 5))]
        atoms = [Tree(name) for name in "abbc"]
        values = {v: model.app("f", *random.choices(atoms, k=random.randint(1, 2))) for v in names}
        sums = [model.app("f", *random.choices(names, k=random.randint(2, 4))) for _ in range(3)]
        pairs = [(each, model.apply(values, each)) for each in sums[: random.randint(1, 3)]]
        counts.add(min(assert_same_matchers(model, pairs), 2))
    assert counts == {0, 1, 2}
