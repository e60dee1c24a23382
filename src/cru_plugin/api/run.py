"""The one guard around every query. It owns the context, limits, stack and partial results.

A query hands over a function of a `Context`. The function may be called a second time, with more
room on the stack, so it must not use up an iterator of its caller's.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from time import perf_counter
from typing import Any, Final, TypeVar, final

from cru_plugin.api.answers import fill
from cru_plugin.api.limits import DEFAULT_LIMITS, Limits, checked_limits
from cru_plugin.api.result import Result
from cru_plugin.errors import Incomplete, LimitExceeded, too_many_answers
from cru_plugin.runtime.collector import deferring, resume
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import attempt, lacks_room, with_room
from cru_plugin.runtime.memory import out_of_memory
from cru_plugin.terms import stack

T = TypeVar("T")

_SHORT: Final = 500
_END: Final = object()
_new: Final = Result.__new__


def run(work: Callable[[Context], T], limits: Limits | None, started: float = 0) -> T:
    """The value of `work`, such as a normal form or a recipe.

    `started` is the `perf_counter` of the query's start, if it began with reading its text.
    """
    value: T = _Guard(limits, "answer", started).call(work)
    return value


def collect(
    search: Callable[[Context], Iterable[T]], limits: Limits | None, noun: str = "answer"
) -> Result[T]:
    """All that `search` yields. `noun` is what the result calls one of them."""
    guard = _Guard(limits, noun)

    def work(context: Context) -> None:
        guard.found.clear()
        for answer in search(context):
            guard.keep(answer)

    guard.call(work)
    return guard.result(guard.context.complete, False)


def gather(
    search: Callable[[Context, list[T]], bool],
    limits: Limits | None,
    noun: str = "answer",
    started: float = 0,
) -> Result[T]:
    """As `collect`, for a search that may take answers back, and so keeps the list itself.

    It fills the list even if a limit stops it, and returns whether the answers are minimal.
    """
    guard = _Guard(limits, noun, started)
    minimal: bool = guard.call(search, True)
    return guard.result(guard.context.complete, minimal)


def reading(work: Callable[[Context | None], T], length: int, limits: Limits | None) -> T:
    """The value of `work`, which parses so many characters.

    A short text is read whatever the limits, so that making a query does not raise their errors.
    """
    return attempt(work, None) if length <= _SHORT else run(work, limits)


def stream(
    search: Callable[[Context], Iterable[T]], limits: Limits | None, noun: str = "answer"
) -> Iterator[T]:
    """What `search` yields, as it is asked for. `Incomplete` ends a search that was cut off."""
    return _Stream(search, _Guard(limits, noun)).answers()


def result_of(
    answers: list[Any], noun: str, complete: bool, minimal: bool, made: int, seconds: float
) -> Result[Any]:
    result: Result[Any] = fill(_new(Result), answers, noun, complete, minimal, made, seconds)
    return result


@final
class _Guard:
    __slots__ = ("context", "found", "limits", "needs_room", "noun")

    def __init__(self, limits: Limits | None, noun: str, started: float = 0) -> None:
        self.limits = DEFAULT_LIMITS if limits is None else checked_limits(limits)
        self.noun = noun
        self.found: list[Any] = []
        self.context = self._new_context()
        self.needs_room = False
        if started:
            self.context.started = started

    def _new_context(self) -> Context:
        context = Context() if self.limits is DEFAULT_LIMITS else self.limits._context()
        context.defers = True
        return context

    def call(self, work: Callable[..., Any], gives_list: bool = False) -> Any:
        try:
            if not self.needs_room and not (stack.deepest and lacks_room()):
                try:
                    return work(self.context, self.found) if gives_list else work(self.context)
                except RecursionError:
                    started = self.context.started
                    self.context = self._new_context()
                    self.context.started = started
                    self.needs_room = True
            if gives_list:
                self.found.clear()
                return with_room(work, self.context, self.found)
            return with_room(work, self.context)
        except LimitExceeded as error:
            error.partial = self.result(False, False)
            raise
        except MemoryError:
            pass  # leaving the handler frees the search
        finally:
            if deferring:
                resume()
        shortage = out_of_memory()
        shortage.partial = self.result(False, False)
        raise shortage

    def keep(self, answer: object) -> None:
        most = self.limits._unifiers
        if most is not None and len(self.found) >= most:
            raise too_many_answers(most)
        self.found.append(answer)

    def result(self, complete: bool, minimal: bool) -> Result[Any]:
        context = self.context
        seconds = perf_counter() - context.started
        return result_of(self.found, self.noun, complete, minimal, context.variants, seconds)


@final
class _Stream:
    """A lazy search, whose clock runs only while it works."""

    def __init__(self, search: Callable[[Context], Iterable[Any]], guard: _Guard) -> None:
        self.search = search
        self.guard = guard
        self.rest: Iterator[Any] = iter(())
        self.begun_in: Context | None = None

    def answers(self) -> Iterator[Any]:
        guard = self.guard
        spent = 0.0
        while True:
            guard.context.started = perf_counter() - spent
            answer = guard.call(self._advance)
            if answer is _END:
                break
            spent = perf_counter() - guard.context.started
            yield answer
        if not guard.context.complete:
            raise Incomplete("the search was cut off, so there may be further answers")

    def _advance(self, context: Context) -> Any:
        context.poll()
        if self.begun_in is not context:  # a search that starts again finds the same answers first
            self.begun_in = context
            self.rest = islice(self.search(context), len(self.guard.found), None)
        answer = next(self.rest, _END)
        if answer is not _END:
            self.guard.keep(answer)
        return answer
