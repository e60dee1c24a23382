"""Batches in which some queries never end, on real executors."""

from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from threading import Barrier, Event, Thread, Timer

import pytest
from benchmarks.hard import STRATEGIES

from cru_plugin import CruError, LimitExceeded, Limits, SortError, Theory, parallel
from support.workload import PROBLEMS, cold_theory

THEORY = cold_theory()
ENDLESS = "A ++ B ++ C ++ D ++ E ++ F ++ G =? T ++ U ++ V ++ W ++ X ++ Y ++ Z"
HUNG = 120  # seconds; only a test that fails waits this long


@contextmanager
def cluster(threads, processes=True):
    """A Dask cluster on the loopback interface."""
    with pytest.importorskip("distributed").Client(
        n_workers=1,
        threads_per_worker=threads,
        processes=processes,
        protocol="tcp",
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
    ) as client:
        yield client


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        with cluster(2) as client:
            yield client.get_executor()
    else:
        with pool(request.param, 2) as executor:
            yield executor


def pool(kind, workers):
    if kind == "threads":
        return ThreadPoolExecutor(workers)
    return ProcessPoolExecutor(workers, get_context("spawn"))


def check_batch(executor):
    queries = [THEORY.query(f"X ++ Y =? a ++ b ++ 'n{n}'") for n in range(40)]
    queries[3] = THEORY.query("X ++ Y =? Z ++ W", limits=Limits(unifiers=2))
    queries[5] = Theory.builtin("xor").with_constructors(foreign=1).query("foreign(X) =? Y")
    outcomes = THEORY.solve_many(iter(queries), executor=executor)
    assert isinstance(outcomes[3], LimitExceeded)
    assert len(outcomes[3].partial) == 2
    assert isinstance(outcomes[5], SortError)
    del queries[5], queries[3], outcomes[5], outcomes[3]
    assert outcomes == [THEORY.solve(query) for query in queries]
    assert THEORY.solve_many([], executor=executor) == []


def test_outcomes_come_in_order_without_an_executor():
    check_batch(None)


def test_outcomes_come_in_order(executor):
    check_batch(executor)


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


def start(queries, executor, submissions):
    """Starts `solve_many`, and once it has submitted its batches returns a wait for its end."""
    outcomes, submitted, submit, futures = [], Event(), executor.submit, []

    def counting(*args):
        futures.append(submit(*args))
        if len(futures) == submissions:
            submitted.set()
        return futures[-1]

    def finish():
        caller.join(HUNG)
        assert len(outcomes) == len(queries)
        return outcomes

    executor.submit = counting
    caller = Thread(
        target=lambda: outcomes.extend(THEORY.solve_many(queries, executor=executor)), daemon=True
    )
    caller.start()
    assert submitted.wait(HUNG)
    return finish


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_a_shutdown_leaves_an_error_for_each_unsolved_query(kind, tmp_path):
    queries = [THEORY.query("X xor a =? Y")] * 6
    with pool(kind, 1) as executor:
        executor.submit(exec, f"import os\nwhile not os.path.exists({str(tmp_path / 'go')!r}): 0")
        try:
            finish = start(queries, executor, len(queries))
            executor.shutdown(wait=False, cancel_futures=True)
        finally:
            (tmp_path / "go").touch()
        outcomes = finish()
        assert "shut down" in str(outcomes[-1])
        assert all(isinstance(o, CruError) or o == THEORY.solve(queries[0]) for o in outcomes)
        assert all(isinstance(o, CruError) for o in THEORY.solve_many(queries, executor=executor))


@pytest.mark.parametrize("stop", ["shutdown", "close", "cancel"])
def test_a_cluster_that_runs_nothing_does_not_hold_its_caller(stop):
    cancel = Event()
    queries = [THEORY.query(ENDLESS, limits=Limits(cancel=cancel))] * 4
    with cluster(1, processes=False) as client:
        executor = client.get_executor(resources={"that no worker has": 1})
        finish = start(queries, executor, len(queries))
        if stop == "shutdown":
            executor.shutdown(wait=False)
        else:
            (client.close if stop == "close" else cancel.set)()
        cause = "cancelled" if stop == "cancel" else "could not solve"
        assert all(isinstance(error, CruError) and cause in str(error) for error in finish())


class Opaque(Executor):
    """An executor that does not say how wide it is."""

    def __init__(self, inner):
        self.submit = inner.submit


@pytest.mark.parametrize("kind", ["dask", "opaque"])
def test_every_slot_is_filled(kind, monkeypatch):
    slots, gathered = 24, Event()
    together, work = Barrier(slots, gathered.set, HUNG), parallel.solve_all

    def gathering(queries):
        if not gathered.is_set():
            together.wait()
        return work(queries)

    monkeypatch.setattr(parallel, "solve_all", gathering)
    queries = [THEORY.query("X xor a =? Y")] * 48
    with cluster(slots, processes=False) if kind == "dask" else pool("threads", slots) as inner:
        executor = inner.get_executor() if kind == "dask" else Opaque(inner)
        outcomes = THEORY.solve_many(queries, executor=executor)
    assert outcomes == [THEORY.solve(queries[0])] * 48
