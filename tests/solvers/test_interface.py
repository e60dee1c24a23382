"""A new solver is one module and one registration."""

import pytest

from cru_plugin import Theory, TheoryError
from cru_plugin.solvers.registry import RECOGNISERS
from support import involution, theories
from support.model import Model
from support.suite import check_planted_solutions

MIRROR = "sorts E M . subsort E < M . ops a b : -> E . ops f h : M -> M . op p : M M -> M"
LAW = "eq f(f(X:M)) = X:M"
BESIDE = {
    "nothing": "",
    "xor": theories.xor("M"),
    "powers": f"{theories.group('M')} . {theories.power('M', 'M')}",
    "a destructor": "op fst : M -> M . eq fst(p(X:M, Y:M)) = X:M",
}


@pytest.fixture
def registered():
    RECOGNISERS.append(involution.recognise)
    yield
    RECOGNISERS.remove(involution.recognise)


@pytest.mark.parametrize("name", BESIDE)
def test_a_toy_solver_passes_the_common_suite(registered, name):
    theory = Theory.parse(theories.module(MIRROR, LAW, BESIDE[name]))
    check_planted_solutions(Model(theory), f"involution beside {name}")


def test_the_toy_solver_spares_narrowing(registered):
    theory = Theory.parse(theories.module(MIRROR, LAW))

    solved, narrowed = (theory.unify("f(X) =? h(Y)", strategy=s) for s in ("auto", "cr"))

    assert [str(unifier) for unifier in solved] == ["{X ↦ f(h(Y))}"]
    assert (solved.stats.variants, narrowed.stats.variants) == (0, 1)


LEFT_TO_A_SOLVER = f'fmod T is {MIRROR} . {LAW} [nonexec metadata "builtin-unify"] . endfm'


def test_a_law_that_no_solver_claims_is_refused():
    theory = Theory.parse(LEFT_TO_A_SOLVER)
    with pytest.raises(TheoryError, match="cannot be answered"):
        theory.unify("f(X) =? a")
    assert str(theory.normalize("f(f(a))")) == "f(f(a))"


def test_a_law_that_a_solver_claims_is_not_refused(registered):
    assert [str(u) for u in Theory.parse(LEFT_TO_A_SOLVER).unify("f(X) =? a")] == ["{X ↦ f(a)}"]
