"""What one query may spend."""

from __future__ import annotations

from functools import partial
from typing import Any, Final

from cru_plugin.errors import OptionError
from cru_plugin.runtime.clock import Flag
from cru_plugin.runtime.context import MAX_BINDINGS, NO_BOUND, Context
from cru_plugin.unification.syntactic import LARGEST


class Limits:
    """What one query may spend. Reaching a limit raises `LimitExceeded`.

    With no bound on `variants`, narrowing still stops where they seem to have no end.
    `cancel` is a `threading.Event`; it is left out of pickles, JSON and equality.
    `steps` bounds the work by a count that is the same on every machine. `memory` bounds the
    growth of the process, in bytes. `bindings` bounds the size of all the answers together.
    """

    __slots__ = ("_bindings", "_cancel", "_memory", "_seconds", "_steps", "_unifiers", "_variants")

    def __init__(
        self,
        seconds: float | None = None,
        variants: int | None = None,
        unifiers: int | None = 1_000_000,
        cancel: Flag | None = None,
        steps: int | None = None,
        memory: int | None = None,
        bindings: int | None = MAX_BINDINGS,
    ) -> None:
        if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
            raise OptionError(f"seconds must be a number, 0 or more, not {seconds!r}")
        counts = {"variants": variants, "unifiers": unifiers, "steps": steps}
        for name, count in (counts | {"memory": memory, "bindings": bindings}).items():
            if count is not None and not (isinstance(count, int) and count >= 0):
                raise OptionError(f"{name} must be a whole number, 0 or more, not {count!r}")
        if cancel is not None and not hasattr(cancel, "is_set"):
            raise OptionError(f"cancel must be a threading.Event, not {cancel!r}")
        self._seconds = None if seconds in (None, float("inf")) else float(seconds or 0)
        self._variants = variants
        self._unifiers = unifiers
        self._cancel = cancel
        self._steps = steps
        self._memory = memory
        self._bindings = bindings

    @property
    def seconds(self) -> float | None:
        return self._seconds

    @property
    def variants(self) -> int | None:
        return self._variants

    @property
    def unifiers(self) -> int | None:
        return self._unifiers

    @property
    def cancel(self) -> Flag | None:
        return self._cancel

    @property
    def steps(self) -> int | None:
        return self._steps

    @property
    def memory(self) -> int | None:
        return self._memory

    @property
    def bindings(self) -> int | None:
        return self._bindings

    def _bounds(self) -> dict[str, Any]:
        """The arguments that make these limits again, but for `cancel`."""
        bounds = {"seconds": self._seconds, "variants": self._variants, "unifiers": self._unifiers}
        if self._steps is not None:
            bounds["steps"] = self._steps
        if self._memory is not None:
            bounds["memory"] = self._memory
        if self._bindings != MAX_BINDINGS:
            bounds["bindings"] = self._bindings
        return bounds

    def _allow_an_answer(self) -> bool:
        """Whether a query that takes no time would give its one answer."""
        cancelled = self._cancel is not None and self._cancel.is_set()
        roomy = self._bindings is None or self._bindings > LARGEST
        return not cancelled and roomy and self._seconds != 0 and self._unifiers != 0

    def _context(self) -> Context:
        context = Context(self._seconds, self._variants, self._cancel)
        if self._steps is not None:
            context.max_steps = self._steps
        context.max_memory = self._memory
        context.max_bindings = NO_BOUND if self._bindings is None else self._bindings
        return context

    def __eq__(self, other: object) -> bool:
        return self._bounds() == other._bounds() if isinstance(other, Limits) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self._bounds().values()))

    def __repr__(self) -> str:
        return f"Limits({', '.join(f'{name}={bound}' for name, bound in self._bounds().items())})"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Limits, **self._bounds()), ()


DEFAULT_LIMITS: Final = Limits()


def checked_limits(limits: Limits | None) -> Limits:
    if limits is None:
        return DEFAULT_LIMITS
    if not isinstance(limits, Limits):
        raise TypeError(f"limits must be a Limits, not {type(limits).__name__}")
    return limits
