"""What one query may spend, and what it keeps while it runs."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter
from typing import Final, final

from cru_plugin.errors import LimitExceeded, OutOfWork
from cru_plugin.runtime import clock, collector
from cru_plugin.runtime.memory import Meter
from cru_plugin.runtime.trace import Trace
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import HASH_MASK, VARIABLE_SYMBOL
from cru_plugin.terms.term import FRESH_BITS, NAMED_BITS, Term

NO_BOUND: Final = 1 << 60
_POLL_EVERY: Final = 100
MAX_BINDINGS: Final = 10_000_000
_SAMPLE_EVERY: Final = 0.002  # seconds between two looks at the memory
_LONG: Final = 0.02  # seconds
_FRESH_KEYS: Final = [f"%{n}" for n in range(512)]  # no colon, so unlike any user's variable


@final
class Context:
    """The budget, the supply of fresh variables and the record of one query."""

    __slots__ = (
        "_fuel", "_meter", "_next_sample", "alarm", "alarm_at", "bindings", "cancel", "complete",
        "defers", "fresh_count", "max_bindings", "max_memory", "max_steps", "max_variants",
        "max_work", "rewrites", "seconds", "started", "trace", "variants", "work",
    )  # fmt: skip

    def __init__(
        self,
        seconds: float | None = None,
        max_variants: int | None = None,
        cancel: clock.Flag | None = None,
    ) -> None:
        self.started = perf_counter()
        self.seconds = seconds
        self.max_variants = max_variants  # None: stop only where variants seem to have no end
        self.cancel = cancel
        self.variants = 0
        self.complete = True  # false once any search has been cut off
        self.fresh_count = 0
        self.rewrites = 0  # towards the current normal form
        self.work = 0  # a measure of effort that is the same on every machine
        self.max_steps = NO_BOUND  # the caller's bound on it
        self.max_work = NO_BOUND  # a bound that a search sets on a part of itself
        self.alarm: Callable[[], None] | None = None  # called in the midst of a search,
        self.alarm_at = NO_BOUND  # once, when the work passes this
        self.trace: Trace | None = None  # set it to have the search recorded
        self.defers = False  # whoever sets it must call `collector.resume` at the end
        self.bindings = 0  # in all the answers so far
        self.max_bindings = MAX_BINDINGS
        self.max_memory: int | None = None
        self._meter: Meter | None = None
        self._next_sample = _SAMPLE_EVERY
        self._fuel = _POLL_EVERY

    def tick(self, work: int = 1) -> None:
        """Every loop that is not linear in its input calls this."""
        self._fuel -= work
        if self._fuel < 0:
            self.work += _POLL_EVERY - self._fuel
            self._fuel = _POLL_EVERY
            self.poll()
            if self.work > self.max_steps:
                message = f"the limit of {self.max_steps:,} steps was reached"
                raise LimitExceeded(message, cause="steps")
            if self.work > self.max_work:
                raise OutOfWork
            if self.work > self.alarm_at and self.alarm is not None:
                self.alarm_at = NO_BOUND
                self.alarm()

    def poll(self) -> None:
        clock.poll(self.started, self.seconds, self.cancel)
        spent = perf_counter() - self.started
        if spent > self._next_sample:
            self._next_sample = spent + _SAMPLE_EVERY
            if self._meter is None:
                self._meter = Meter(self.max_memory)
            else:
                self._meter.check()
        if self.defers and spent > _LONG:
            collector.defer()

    def count_bindings(self, count: int) -> None:
        """Whatever gives an answer calls this."""
        self.bindings += count
        if self.bindings > self.max_bindings:
            message = f"the limit of {self.max_bindings:,} bindings in all the answers was reached"
            raise LimitExceeded(message, cause="bindings")

    def count_variants(self, count: int) -> None:
        self.variants += count
        if self.max_variants is not None and self.variants > self.max_variants:
            message = f"the limit of {self.max_variants:,} variants was reached"
            raise LimitExceeded(message, cause="variants")

    def fresh(self, sort: Sort) -> Term:
        """A variable that this query has not used. Answers rename it before a user sees it."""
        n = self.fresh_count
        self.fresh_count = n + 1
        key = _FRESH_KEYS[n] if n < 512 else f"%{n}"
        code = (n & 0xFFFFFFF) * 40503 + 7 & HASH_MASK
        mask = 1 << NAMED_BITS + n % FRESH_BITS
        return Term(VARIABLE_SYMBOL, (), sort, key, code, mask, 1, 1, -1)

    def with_same_deadline(self) -> Context:
        """A context on the same clock, for work whose result must not depend on this query."""
        other = Context(self.seconds, None, self.cancel)
        other.started = self.started
        other.defers = self.defers
        other.max_memory = self.max_memory
        other._meter = self._meter
        other._next_sample = self._next_sample
        return other

    def trial(self, steps: int) -> Context:
        """A context for an attempt that may be given up. It raises `OutOfWork` after the steps."""
        other = self.with_same_deadline()
        other.max_variants = self.max_variants
        other.fresh_count = self.fresh_count
        other.max_work = min(steps, self.max_steps - self.work)
        return other

    def charge(self, trial: Context) -> None:
        self.tick(trial.work + _POLL_EVERY - trial._fuel)
