"""The order of sorts, and the signatures that no solver could allow for."""

from itertools import combinations, product

import pytest

from cru_plugin import Theory, TheoryError
from cru_plugin.terms.sorts import order_sorts
from support.seeds import randoms
from support.theories import module


def test_meets_are_the_maximal_common_subsorts():
    names = "ABCDEFG"
    for random in randoms(40):
        edges = [pair for pair in combinations(names, 2) if random.random() < 0.35]
        order = {(name, name) for name in names} | set(edges)
        for middle, low, high in product(names, repeat=3):
            if (low, middle) in order and (middle, high) in order:
                order.add((low, high))
        sorts = order_sorts(names, edges)

        for a, b in product(names, repeat=2):
            assert sorts[a].leq(sorts[b]) == ((a, b) in order)
            common = {c for c in names if (c, a) in order and (c, b) in order}
            maximal = {c for c in common if not any((c, d) in order for d in common - {c})}
            if sorts[a].kind is sorts[b].kind:
                assert {sort.name for sort in sorts[a].meets(sorts[b])} == maximal
            else:
                assert not common


@pytest.mark.parametrize(
    ("declarations", "reason"),
    [
        ("subsort T < L", "below itself"),
        ("op f : T -> L . op f : T -> R", "not preregular"),
        ("op f : T T -> T [comm] . op f : L L -> L", "axioms differ"),
        ("op f : T T -> T [assoc comm] . op f : L R -> R [assoc comm]", "depends on its brackets"),
        ("op f : T T -> L [id: a]", "can collapse"),
        ("op f : T T -> L [idem]", "can collapse"),
    ],
)
def test_a_signature_is_refused_where_its_sorts_are_not_well_defined(declarations, reason):
    source = module("sorts L R T . subsorts L R < T . op a : -> L", declarations)
    with pytest.raises(TheoryError, match=reason):
        Theory.parse(source).normalize("a")
