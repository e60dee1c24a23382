"""Room on the stack for deep terms, taken only once the usual room has proved too little."""

from __future__ import annotations

import _thread  # `threading` is slow to import
import sys
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Final, ParamSpec, TypeVar

from cru_plugin.errors import LimitExceeded
from cru_plugin.runtime import clock, collector, host
from cru_plugin.terms import stack
from cru_plugin.terms.term import MAX_DEPTH

P = ParamSpec("P")
T = TypeVar("T")

_EXTRA_FRAMES: Final = 10 * MAX_DEPTH
_LARGE_STACK: Final = 16 << 20
_lock: Final = _thread.allocate_lock()
_users = 0  # the limit belongs to the interpreter, so the last thread out restores it
_usual = 0


def lacks_room() -> bool:
    """Whether some term is too deep for this thread's stack."""
    return stack.deepest > 0 and stack.deepest > stack.levels()


def attempt(function: Callable[P, T], *args: P.args, **options: P.kwargs) -> T:
    """Call a repeatable function, and call it again with room if it runs out of stack."""
    if not stack.deepest or not lacks_room():
        try:
            return function(*args, **options)
        except RecursionError:
            pass  # leaving the handler frees the frames
    return with_room(function, *args, **options)


def deep(function: Callable[P, T]) -> Callable[P, T]:
    """Make every call of the function an `attempt`."""

    @wraps(function)
    def attempting(*args: P.args, **options: P.kwargs) -> T:
        return attempt(function, *args, **options)

    return attempting


def with_room(function: Callable[P, T], *args: P.args, **options: P.kwargs) -> T:
    """Call the function under a raised recursion limit, on a stack that takes any term."""
    raising = host.allowed["raise_recursion_limit"]
    if raising:
        _raise_limit()
    try:
        return with_stack(function, *args, **options)
    except RecursionError:
        advice = "" if raising else " for the recursion limit, which the host forbids raising"
        message = f"the terms, or the search through them, nest too deeply{advice}"
        raise LimitExceeded(message) from None
    finally:
        if raising:
            _restore_limit()


def with_stack(function: Callable[P, T], *args: P.args, **options: P.kwargs) -> T:
    """Call the function on a stack that takes any term."""
    if stack.levels() < MAX_DEPTH:
        return _on_large_stack(partial(function, *args, **options))
    return function(*args, **options)


def _raise_limit() -> None:
    global _users, _usual
    with _lock:
        if not _users:
            _usual = sys.getrecursionlimit()
            sys.setrecursionlimit(_usual + _EXTRA_FRAMES)
        _users += 1


def _restore_limit() -> None:
    global _users
    with _lock:
        _users -= 1
        if not _users and sys.getrecursionlimit() == _usual + _EXTRA_FRAMES:
            sys.setrecursionlimit(_usual)


def _on_large_stack(function: Callable[[], T]) -> T:
    """Call the function in a thread of its own, and wait for it."""
    values: list[T] = []
    errors: list[Any] = []
    finished = _thread.allocate_lock()

    def work() -> None:
        try:
            stack.assume(_LARGE_STACK)
            values.append(function())
        except BaseException as error:
            errors.append(error)
        finally:
            collector.resume()
            finished.release()

    finished.acquire()
    thread = _start(work)
    try:
        finished.acquire()
    except BaseException:  # Ctrl-C reaches only the thread that waits
        clock.interrupted.add(thread)
        try:
            finished.acquire()
        finally:
            clock.interrupted.discard(thread)
        raise
    if errors:
        raise errors.pop()
    return values[0]


def _start(work: Callable[[], None]) -> int:
    with _lock:
        usual = _thread.stack_size(_LARGE_STACK)
        try:
            return _thread.start_new_thread(work, ())
        except RuntimeError as error:
            raise LimitExceeded(f"a term is too deep for this thread's stack: {error}") from None
        finally:
            _thread.stack_size(usual)
