"""How soon a query stops is for the benchmark. Here it must stop, and leave the theory sound."""

import os
from functools import cache

import pytest
from benchmarks.hard import HARD, cancel, interrupter, time_out

from cru_plugin import Incomplete

MOMENT = 0.02


@cache
def expected(name):
    answers = [str(answer) for answer in HARD[name].theory().unify(HARD[name].easy)]
    assert answers
    return answers


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize(("stop", "cause"), [(time_out, "time limit"), (cancel, "cancelled")])
def test_a_limit_stops_a_hard_query_and_the_theory_works_afterwards(name, stop, cause):
    hard = HARD[name]
    theory = hard.theory()
    for moment in (MOMENT / 30, MOMENT):  # first while the theory's tables are being filled
        _, error = stop(hard, theory, moment)
        assert cause in str(error)
        assert not error.partial.complete
        assert not error.partial.minimal
        if len(error.partial) == 0:
            with pytest.raises(Incomplete):
                bool(error.partial)
    result = theory.unify(hard.easy)
    assert result.complete
    assert [str(answer) for answer in result] == expected(name)


@pytest.fixture(scope="module")
def interrupt():
    with interrupter() as function:
        yield function


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize("name", HARD)
def test_ctrl_c_stops_a_hard_query_and_the_theory_works_afterwards(name, interrupt):
    _, answers = interrupt(name, MOMENT)
    assert answers == expected(name)
