"""Room on the stack for deep terms, taken only once the usual limit has proved too low."""

from __future__ import annotations

import sys
from _thread import allocate_lock  # `threading` is slow to import
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from cru_plugin.errors import LimitExceeded
from cru_plugin.terms.term import MAX_DEPTH

P = ParamSpec("P")
T = TypeVar("T")

_EXTRA_FRAMES = 10 * MAX_DEPTH
_lock = allocate_lock()
_users = 0  # the limit belongs to the interpreter, so the last thread out restores it
_usual = 0


def with_room(function: Callable[P, T], *args: P.args, **options: P.kwargs) -> T:
    """Call the function under a raised recursion limit."""
    global _users, _usual
    with _lock:
        if not _users:
            _usual = sys.getrecursionlimit()
            sys.setrecursionlimit(_usual + _EXTRA_FRAMES)
        _users += 1
    try:
        return function(*args, **options)
    except RecursionError:
        raise LimitExceeded("the terms, or the search through them, nest too deeply") from None
    finally:
        with _lock:
            _users -= 1
            if not _users and sys.getrecursionlimit() == _usual + _EXTRA_FRAMES:
                sys.setrecursionlimit(_usual)


def deep(function: Callable[P, T]) -> Callable[P, T]:
    """Make a repeatable function try again, with room, if it runs out of stack."""

    @wraps(function)
    def attempt(*args: P.args, **options: P.kwargs) -> T:
        try:
            return function(*args, **options)
        except RecursionError:
            pass  # leaving the handler frees the frames
        return with_room(function, *args, **options)

    return attempt
