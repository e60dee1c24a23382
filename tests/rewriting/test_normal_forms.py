"""Normal forms, against rewriting by the definition."""

import pytest

from cru_plugin import LimitExceeded, Theory
from support import theories
from support.planting import Garden
from support.seeds import randoms


def rewritten_terms(model, random, count):
    """Compare the normal forms of terms that have sorts. Returns how many were reducible."""
    garden = Garden(model, random, values=10)
    changed = 0
    for _ in range(count):
        pairs, solution = garden.plant(random, depth=3, equations=1)
        tree = model.apply(
            {v: t for v, t in solution.items() if random.random() < 0.7}, pairs[0][0]
        )
        if len(model.sorts(tree)) > 1:
            expected = model.value({}, tree)
            found = model.read(model.theory.normalize(model.write(tree)))
            assert found == expected, f"{tree} in {model.theory.to_maude()}"
            changed += expected != tree
    return changed


@pytest.mark.parametrize("name", theories.SOURCES)
def test_normal_forms_in_fixed_theories(name):
    model = theories.model(name)
    assert sum(rewritten_terms(model, random, 100) for random in randoms(1, name))


def test_normal_forms_in_random_theories():
    assert sum(rewritten_terms(theories.random_model(r), r, 20) for r in randoms(25))


def test_an_equation_on_a_sum_applies_to_part_of_a_longer_one():
    theory = Theory.parse(
        theories.module("sort M . ops a b c : -> M . op f : M M -> M [assoc comm] . eq f(a, b) = c")
    )
    assert theory.normalize("f(a, a, b, X)") == theory.term("f(a, c, X)")
    assert theory.unifiable("f(a, a, X) =? f(a, c, Y)")


def test_rewriting_that_grows_without_end_is_stopped():
    theory = Theory.parse(theories.module("sort M . ops f h : M -> M . eq f(X:M) = h(f(X:M))"))
    with pytest.raises(LimitExceeded):
        theory.normalize("f(X)")


def test_no_unifier_is_lost_where_a_collapse_makes_an_equation_raise_a_sort():
    theory = Theory.parse(
        theories.module(
            "sorts N M . subsort N < M . op o : -> M . op x : M M -> M [assoc comm id: o]",
            "op x : N N -> N [assoc comm id: o] . eq x(X:N, X:N, Y:M) = Y:M",
        )
    )
    assert len(theory.unify("x(X:N, Y:N) =? o")) == 1
    assert not theory.unify("x(X:N, X:N) =? Y:N")


def test_an_equation_that_an_identity_makes_loop_is_named_as_the_cause():
    theory = Theory.parse(
        theories.module(
            "sort M . ops a b o : -> M . op x : M M -> M [assoc comm id: o] . eq x(X:M, X:M) = o"
        )
    )
    with pytest.raises(LimitExceeded, match="state such an identity as an equation"):
        theory.unify("x(X, a) =? b")
