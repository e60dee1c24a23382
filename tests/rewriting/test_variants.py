"""Variants are sound, cover every normalised instance, and are instances of no other."""

import pytest

from cru_plugin import LimitExceeded, Theory
from support import theories
from support.judging import LIMITS, Trials
from support.model import subtrees, variables
from support.planting import Garden
from support.seeds import randoms

FINITE = [
    "xor", "xor-destructors", "xor-subgroup", "xor-collapsing", "powers",
    "powers-basic", "sets", "monus", "collapsing-left-side",
]  # fmt: skip
PROLIFIC = {"powers": 2, "sets": 2}  # with more variables, a term has hundreds of variants


def check_variants(model, garden, random, most):
    """On a term with at most so many occurrences of variables."""
    while True:
        planted = garden.plant(random, equations=1)
        term = planted.pairs[0][0]
        if sum(bool(part.sort) for part in subtrees(term)) <= most:
            break
    names = variables(term)
    irreducible = garden.constrain(random, planted) if random.random() < 0.3 else []
    irreducible = [each for each in irreducible if set(variables(each)) <= set(names)]
    result = model.theory.variants(
        model.write(term),
        irreducible=[model.write(each) for each in irreducible],
        limits=LIMITS,
    )
    problem = f"{term} such that {irreducible}"
    rows = []
    for variant in result:
        bindings = model.bindings(variant.substitution)
        rows.append([bindings.get(v, v) for v in names] + [model.read(variant.term)])
        assert rows[-1][-1] == model.value(bindings, term), problem
        assert all(v.sort in model.sorts(value) for v, value in bindings.items()), problem
        assert all(map(model.is_normal, bindings.values())), problem
        assert all(model.is_normal(model.apply(bindings, each)) for each in irreducible), problem

    def subsuming(special):
        return sum(model.is_instance(list(zip(row, special, strict=True))) for row in rows)

    instance = [planted.solution[v] for v in names] + [model.value(planted.solution, term)]
    assert subsuming(instance), f"lost {instance} for {problem}"
    assert all(subsuming(row) == 1 for row in rows[:8]), problem


@pytest.mark.parametrize("name", FINITE)
def test_variants_in_fixed_theories(name):
    model = theories.model(name)
    trials = Trials()
    for random in randoms(1, name):
        garden = Garden(model, random, values=10)
        for _ in range(12):
            with trials.case():
                check_variants(model, garden, random, most=PROLIFIC.get(name, 5))
    assert trials.mostly_settled()


def test_variants_in_random_theories():
    trials = Trials()
    for random in randoms(25):
        model = theories.random_model(random)
        garden = Garden(model, random, values=10)
        for _ in range(6):
            with trials.case(model.theory.to_maude):
                check_variants(model, garden, random, most=5)
    assert trials.mostly_settled()


@pytest.mark.parametrize(
    ("name", "term", "count"),
    [
        ("xor", "x(X, Y)", 7),
        ("xor", "x(X, Y, Z)", 57),
        ("xor", "x(X:E, Y:E)", 2),
        ("powers", "i(X)", 4),
        ("powers", "exp(X, Y)", 47),
        ("sets", "s(X, Y)", 7),
    ],
)
def test_the_number_of_most_general_variants(name, term, count):
    assert len(theories.model(name).theory.variants(term)) == count


def test_variants_without_an_end_raise_and_say_why():
    theory = Theory.parse(
        theories.module(
            "sort N . op z : -> N . op s : N -> N . op add : N N -> N",
            "eq add(z, Y:N) = Y:N . eq add(s(X:N), Y:N) = s(add(X:N, Y:N))",
        )
    )
    with pytest.raises(LimitExceeded, match="finite variant property") as raised:
        theory.variants("add(X, Y)")
    assert not raised.value.partial.complete
