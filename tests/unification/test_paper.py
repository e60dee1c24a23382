"""The 30 problems and the examples of Aparicio-Sánchez, Escobar and Sapiña (ICLP 2020)."""

import re
from functools import cache
from pathlib import Path

import pytest

from cru_plugin import Theory
from support.judging import fault
from support.model import Model

CASES = Path(__file__).parents[1] / "cases" / "paper"
MINIMAL = {n: 0 if (n - 1) % 15 >= 10 else {5: 3, 20: 2}.get(n, 1) for n in range(1, 31)}
NARROWED = {3, 4, 5, 18, 19, 20}


@cache
def problems():
    found = []
    for name in ("xor.maude", "abelian-group.maude"):
        text = (CASES / name).read_text(encoding="utf-8")
        model = Model(Theory.parse(text[: text.index("endfm") + 5]))
        found += [(model, each) for each in re.findall(r"variant unify in \S+ : (.*) \.", text)]
    return dict(enumerate(found, 1))


def solved(number, strategy):
    model, problem = problems()[number]
    result = model.theory.unify(problem, strategy=strategy)
    pairs = [tuple(map(model.read, problem.split("=?")))]
    assert result.complete
    assert not any(fault(model, model.bindings(unifier), pairs) for unifier in result)
    return result


@pytest.mark.parametrize("number", MINIMAL)
def test_auto_gives_a_minimal_set_and_builds_no_variant(number):
    result = solved(number, "auto")
    assert (len(result), result.minimal, result.stats.variants) == (MINIMAL[number], True, 0)


@pytest.mark.parametrize("number", sorted(set(MINIMAL) - NARROWED))
def test_cr_builds_no_variant_where_constructors_decide(number):
    result = solved(number, "cr")
    assert (len(result), result.stats.variants) == (MINIMAL[number], 0)


@pytest.mark.parametrize("number", [3, 4, 5, 19])
def test_cr_narrows_the_others_and_its_filter_makes_the_set_minimal(number):
    assert solved(number, "cr").stats.variants > 0
    result = solved(number, "cr+fast")
    assert (len(result), result.minimal) == (MINIMAL[number], True)


@pytest.mark.parametrize(
    ("number", "published"), [(1, 57), (2, 61), (3, 57), (4, 28), (5, 74), (6, 21), (21, 158)]
)
def test_variant_gives_no_more_unifiers_than_the_paper(number, published):
    assert MINIMAL[number] <= len(solved(number, "variant")) <= published


@pytest.mark.parametrize("number", [1, 3, 4, 6])
def test_fast_gives_a_minimal_set(number):
    result = solved(number, "fast")
    assert (len(result), result.minimal) == (MINIMAL[number], True)


def test_the_examples_have_their_stated_counts(cru):
    blocks = re.split(r"^=+$", cru("run", CASES / "examples.maude").stdout, flags=re.M)[1:]
    counts = [len(re.findall(r"^(?:Unifier|Variant) \d+", block, re.M)) for block in blocks]
    assert counts == [7, 1, 1, 1, 1, 1, 1, 0, 2, 2, 0, 2, 4, 2, 1]


def test_the_work_of_cr_does_not_grow_with_an_argument_that_it_need_not_open():
    text = (CASES / "examples.maude").read_text(encoding="utf-8")
    theory = Theory.parse(text[text.index("fmod FASTvsCR") : text.rindex("endfm") + 5])
    last = "Z"
    outcomes = set()
    for depth in range(12):
        last = f"f(A{depth}, B{depth}, {last})"
        result = theory.unify(f"f(X, Y, {last}) =? s(W)", strategy="cr")
        outcomes.add((len(result), result.stats.variants))
    assert outcomes == {(2, 2)}
