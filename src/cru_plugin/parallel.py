"""Solving many queries on an executor."""

from __future__ import annotations

import os
from collections import OrderedDict
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from hashlib import sha256
from queue import Empty, SimpleQueue
from threading import Lock
from typing import Any, cast

from cru_plugin.api.core import TheoryCore, revive
from cru_plugin.api.query import PackedQuery, Query, pack_query, unpack_query
from cru_plugin.api.result import PackedResult, Result, pack_result, unpack_result
from cru_plugin.api.solving import solve
from cru_plugin.errors import CruError, LimitExceeded
from cru_plugin.runtime.clock import Flag

Outcome = Result | CruError
PackedOutcome = PackedResult | CruError

_LARGEST_BATCH = 128
_BATCHES_A_SLOT = 16  # enough that one hard batch does not leave the other workers idle
_GUESSED_SLOTS = 32  # for an executor that does not say: enough batches to fill 512
_PATIENCE = 0.02  # seconds between looks at the cancel flags
_KEPT_THEORIES = 16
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
    return _Dispatch(executor, core, queries).run() if queries else []


def _slots(executor: Executor) -> int:
    """How many tasks the executor runs at once, which no public attribute says."""
    slots: int = getattr(executor, "_max_workers", None) or 0
    if not slots:
        with suppress(Exception):  # it is not Dask's, or is closed, as `submit` will then say
            slots = sum(cast(Any, executor)._client.nthreads().values())
    return slots or _GUESSED_SLOTS


def _is_orphaned(executor: Executor) -> bool:
    """A Dask client may close without settling the futures that its executor gave out."""
    return getattr(getattr(executor, "_client", None), "status", None) == "closed"


class _Dispatch:
    """Batches on their way to an executor's workers.

    All are submitted at once, so that only the executor decides how many run, and a cluster that
    grows with its backlog sees it.

    An executor cannot address a worker. So the first batches carry the theory and the others its
    digest, and a worker that does not know the digest has the batch sent again, with the theory.
    """

    def __init__(
        self, executor: Executor, core: TheoryCore, queries: list[Query | CruError]
    ) -> None:
        self.executor = executor
        self.core = core
        self.shares_memory = isinstance(executor, ThreadPoolExecutor)
        self.digest = b"" if self.shares_memory else sha256(core.pickled).digest()
        self.slots = _slots(executor)
        size = max(1, min(_LARGEST_BATCH, len(queries) // (self.slots * _BATCHES_A_SLOT)))
        self.batches = [queries[start : start + size] for start in range(0, len(queries), size)]
        self.outcomes: list[list[Outcome]] = [[] for _ in self.batches]
        self.submitted: dict[Future[Any], int] = {}
        # `concurrent.futures.wait` never hears of a future that a pool's shutdown cancels.
        self.done: SimpleQueue[Future[Any]] = SimpleQueue()
        self.watched: dict[int, tuple[Flag, list[Future[Any]]]] = {}  # by the flag's identity

    def run(self) -> list[Outcome]:
        try:
            for number in range(len(self.batches)):
                self._send(number, with_theory=number < self.slots)
            while self.submitted:
                try:
                    self._receive(self.done.get(timeout=_PATIENCE))
                except Empty:
                    if _is_orphaned(self.executor):
                        while self.submitted:
                            self._fail(self.submitted.popitem()[1], CancelledError())
                self._recall_cancelled()
        finally:
            for future in self.submitted:
                future.cancel()
        return [outcome for batch in self.outcomes for outcome in batch]

    def _send(self, number: int, with_theory: bool) -> None:
        batch = self.batches[number]
        flags = {id(flag): flag for flag in map(_flag, batch) if flag is not None}
        live = {key: flag for key, flag in flags.items() if not flag.is_set()}
        if all(map(_is_settled, batch)):
            self.outcomes[number] = solve_all(batch)
            return
        future: Future[Any]
        try:
            if self.shares_memory:
                future = self.executor.submit(solve_all, batch)
            else:
                theory = self.core.pickled if with_theory else None
                parcel = _Parcel([_outgoing(query) for query in batch])
                future = self.executor.submit(_work, self.digest, theory, parcel)
        except Exception as error:
            self._fail(number, error)
            return
        self.submitted[future] = number
        future.add_done_callback(self.done.put)
        for key, flag in live.items():
            self.watched.setdefault(key, (flag, []))[1].append(future)

    def _recall_cancelled(self) -> None:
        """A flag does not reach another process, so take back the batches that can still be."""
        for key in [key for key, (flag, _) in self.watched.items() if flag.is_set()]:
            for future in self.watched.pop(key)[1]:
                if future in self.submitted and future.cancel():
                    self._send(self.submitted.pop(future), with_theory=True)

    def _receive(self, future: Future[Any]) -> None:
        number = self.submitted.pop(future, None)
        if number is None:  # it was taken back
            return
        if error := CancelledError() if future.cancelled() else future.exception():
            self._fail(number, error)
        elif self.shares_memory:
            self.outcomes[number] = future.result()
        elif (packed := future.result()) is None:
            self._send(number, with_theory=True)
        else:
            self.outcomes[number] = [_incoming(self.core, outcome) for outcome in packed]

    def _fail(self, number: int, cause: BaseException) -> None:
        why = "it was shut down" if isinstance(cause, CancelledError) else repr(cause)
        error = CruError(f"the executor could not solve this query: {why}")
        error.__cause__ = cause
        self.outcomes[number] = [
            query if isinstance(query, CruError) else error for query in self.batches[number]
        ]


def _flag(query: Query | CruError) -> Flag | None:
    return None if isinstance(query, CruError) else query.limits.cancel


def _is_settled(query: Query | CruError) -> bool:
    """Whether its outcome is known without a worker: it is an error, or has been cancelled."""
    flag = _flag(query)
    return isinstance(query, CruError) or (flag is not None and flag.is_set())


class _Parcel:
    """Hides the queries from Dask, which searches a task's lists and tuples for other tasks."""

    def __init__(self, queries: list[PackedQuery | PackedOutcome]) -> None:
        self.queries = queries
        self.ticket = os.urandom(16)  # Dask would give equal batches one run, and one shared result


def _outgoing(query: Query | CruError) -> PackedQuery | PackedOutcome:
    if isinstance(query, CruError) or _is_settled(query):
        return _packed(solve_all([query])[0])
    return pack_query(query)


def _work(digest: bytes, theory: bytes | None, parcel: _Parcel) -> list[PackedOutcome] | None:
    with _lock:
        if digest not in _received and theory is not None:
            _received[digest] = revive(theory)
            if len(_received) > _KEPT_THEORIES:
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
