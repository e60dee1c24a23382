"""Solving many queries on an executor."""

from __future__ import annotations

import os
from collections import OrderedDict, deque
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from hashlib import sha256
from threading import Lock
from typing import Any

from cru_plugin.api.core import TheoryCore, revive
from cru_plugin.api.query import PackedQuery, Query, pack_query, unpack_query
from cru_plugin.api.result import PackedResult, Result, pack_result, unpack_result
from cru_plugin.api.solving import solve
from cru_plugin.errors import CruError, LimitExceeded

Outcome = Result | CruError
PackedOutcome = PackedResult | CruError

_LARGEST_BATCH = 128
_BATCHES_A_WORKER = 16  # enough that one hard batch does not leave the other workers idle
_KEPT_SCOPES = 16
_received: OrderedDict[bytes, TheoryCore] = OrderedDict()  # in a worker: its latest theories
_lock = Lock()


def solve_all(queries: list[Query | CruError]) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for query in queries:
        try:
            outcomes.append(query if isinstance(query, CruError) else solve(query))
        except CruError as error:
            outcomes.append(error.with_traceback(None))  # its frames hold the whole search
    return outcomes


def solve_on(
    executor: Executor, core: TheoryCore, queries: list[Query | CruError]
) -> list[Outcome]:
    workers: int = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
    size = max(1, min(_LARGEST_BATCH, len(queries) // (workers * _BATCHES_A_WORKER)))
    batches = [queries[start : start + size] for start in range(0, len(queries), size)]
    if isinstance(executor, ThreadPoolExecutor):
        return [outcome for batch in executor.map(solve_all, batches) for outcome in batch]
    return _Dispatch(executor, core, batches, workers).run()


class _Dispatch:
    """Batches on their way to other processes.

    An executor cannot address a worker. So the first batches carry the theory and the others its
    digest, and a worker that does not know the digest has the batch sent again, with the theory.
    """

    def __init__(
        self,
        executor: Executor,
        core: TheoryCore,
        batches: list[list[Query | CruError]],
        workers: int,
    ) -> None:
        self.executor = executor
        self.core = core
        self.digest = sha256(core.pickled).digest()
        self.batches = batches
        self.window = 2 * workers
        self.waiting = deque((number, number < workers) for number in range(len(batches)))
        self.running: dict[Future[list[PackedOutcome] | None], int] = {}
        self.outcomes: list[list[Outcome]] = [[] for _ in batches]

    def run(self) -> list[Outcome]:
        try:
            while self.waiting or self.running:
                while self.waiting and len(self.running) < self.window:
                    self._send(*self.waiting.popleft())
                for future in wait(self.running, return_when=FIRST_COMPLETED).done:
                    self._receive(self.running.pop(future), future)
        finally:
            for future in self.running:
                future.cancel()
        return [outcome for batch in self.outcomes for outcome in batch]

    def _send(self, number: int, with_theory: bool) -> None:
        packed = [_outgoing(query) for query in self.batches[number]]
        theory = self.core.pickled if with_theory else None
        try:
            self.running[self.executor.submit(_work, self.digest, theory, _Parcel(packed))] = number
        except Exception as error:
            self._fail(number, error)

    def _receive(self, number: int, future: Future[list[PackedOutcome] | None]) -> None:
        try:
            packed = future.result()
        except Exception as error:
            self._fail(number, error)
            return
        if packed is None:
            self.waiting.appendleft((number, True))
        else:
            self.outcomes[number] = [_incoming(self.core, outcome) for outcome in packed]

    def _fail(self, number: int, cause: Exception) -> None:
        error = CruError(f"the executor could not solve this query: {cause!r}")
        error.__cause__ = cause
        self.outcomes[number] = [error for _ in self.batches[number]]


class _Parcel:
    """Hides the queries from Dask, which searches a task's lists and tuples for other tasks."""

    def __init__(self, queries: list[PackedQuery | PackedOutcome]) -> None:
        self.queries = queries
        self.ticket = os.urandom(16)  # Dask would give equal batches one run, and one shared result


def _outgoing(query: Query | CruError) -> PackedQuery | PackedOutcome:
    if isinstance(query, CruError):
        return query
    cancel = query.limits.cancel
    if cancel is not None and cancel.is_set():  # an event does not reach another process
        return _packed(solve_all([query])[0])
    return pack_query(query)


def _work(digest: bytes, theory: bytes | None, parcel: _Parcel) -> list[PackedOutcome] | None:
    with _lock:
        if digest not in _received and theory is not None:
            _received[digest] = revive(theory)
            if len(_received) > _KEPT_SCOPES:
                _received.popitem(last=False)
        core = _received.get(digest)
    if core is None:
        return None
    return [
        _packed(solve_all([unpack_query(core, item)])[0]) if isinstance(item, PackedQuery) else item
        for item in parcel.queries
    ]


def _packed(outcome: Outcome) -> PackedOutcome:
    if isinstance(outcome, LimitExceeded) and outcome.partial is not None:
        outcome.partial = pack_result(outcome.partial)
    return outcome if isinstance(outcome, CruError) else pack_result(outcome)


def _incoming(core: TheoryCore, outcome: PackedOutcome) -> Result[Any] | CruError:
    if isinstance(outcome, LimitExceeded) and outcome.partial is not None:
        outcome.partial = unpack_result(core, outcome.partial)
    return outcome if isinstance(outcome, CruError) else unpack_result(core, outcome)
