"""Batches in which some queries never end, on real executors."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context
from threading import Event, Timer

import pytest
from benchmarks.suites.embedding import STRATEGIES

from cru_plugin import LimitExceeded, Limits
from support.workload import PROBLEMS, cold_theory

THEORY = cold_theory()
ENDLESS = "A ++ B ++ C ++ D ++ E ++ F ++ G =? T ++ U ++ V ++ W ++ X ++ Y ++ Z"


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    with ExitStack() as stack:
        if request.param == "threads":
            yield stack.enter_context(ThreadPoolExecutor(4))
        elif request.param == "processes":
            yield stack.enter_context(ProcessPoolExecutor(2, get_context("spawn")))
        else:
            client = pytest.importorskip("distributed").Client(
                n_workers=1,
                threads_per_worker=2,
                host="127.0.0.1",
                scheduler_port=0,
                dashboard_address="127.0.0.1:0",
            )
            yield stack.enter_context(client).get_executor()


def test_a_time_limit_costs_only_its_own_query(executor):
    deep = THEORY.term("h(" * 2_000 + "X xor a" + ")" * 2_000)
    queries = [THEORY.query(p, strategy=s) for p in PROBLEMS[3:5] for s in STRATEGIES]
    queries.append(THEORY.query([("Y", deep)], avoid=["#1"], distinct=[("X", "a")]))
    stopped = THEORY.query(ENDLESS, limits=Limits(seconds=0.02))
    outcomes = THEORY.solve_many([stopped, *queries, stopped], executor=executor)
    assert outcomes[1:-1] == [THEORY.solve(query) for query in queries]
    for error in (outcomes[0], outcomes[-1]):
        assert isinstance(error, LimitExceeded)
        assert not error.partial.complete


def test_one_executor_serves_theories_that_differ_only_in_their_equations(executor):
    for theory, count in 2 * [(THEORY, 1), (THEORY.without_equations(), 0)]:
        outcomes = theory.solve_many([THEORY.query("X xor a =? b")] * 10, executor=executor)
        assert [len(result) for result in outcomes] == [count] * 10


def test_a_cancel_ends_a_batch(executor):
    cancel = Event()
    query = THEORY.query(ENDLESS, limits=Limits(seconds=0.05, cancel=cancel))
    Timer(0.02, cancel.set).start()
    outcomes = THEORY.solve_many([query] * 30, executor=executor)
    assert all(isinstance(outcome, LimitExceeded) for outcome in outcomes)
    assert not any(outcome.partial.complete for outcome in outcomes)
    assert "cancelled" in str(outcomes[-1])
