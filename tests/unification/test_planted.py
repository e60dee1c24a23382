"""A problem built around a solution has an answer that covers it, whatever the theory."""

import pytest

from cru_plugin.runtime.context import Context
from cru_plugin.solvers.registry import RECOGNISERS
from support import permuting, theories
from support.judging import Trials
from support.planting import Garden
from support.seeds import randoms
from support.suite import check_distinct, check_matching, check_planted_solutions, check_unification


@pytest.mark.parametrize("name", theories.SOURCES)
def test_planted_solutions_in_fixed_theories(name):
    check_planted_solutions(theories.model(name), name)


@pytest.mark.parametrize("recognise", RECOGNISERS, ids=lambda each: each.__module__)
def test_every_recogniser_finds_a_solver_in_some_fixed_theory(recognise):
    """So a new solver cannot miss the suite above."""

    def finds(model):
        rewriter = model.theory._core.engine(Context()).rewriter
        found = []
        for earlier in RECOGNISERS[: RECOGNISERS.index(recognise)]:
            found += earlier(rewriter, found, Context())
        return recognise(rewriter, found, Context())

    assert any(finds(each.model(name)) for each in (theories, permuting) for name in each.SOURCES)


def test_planted_solutions_in_random_theories():
    trials = Trials()
    for random in randoms(40):
        model = theories.random_model(random)
        garden = Garden(model, random, values=12, kinds="x" not in model.ops)
        for check in 6 * [check_unification] + 2 * [check_matching] + [check_distinct]:
            with trials.case(model.theory.to_maude):
                check(model, garden, random)
    assert trials.mostly_settled()
