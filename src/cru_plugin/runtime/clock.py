"""The test for time and cancellation.

This module is never compiled. Only while it interprets does Python deliver Ctrl-C or let
another thread run, so compiled loops must come through here.
"""

from __future__ import annotations

from _thread import get_ident
from time import perf_counter
from typing import Final, NoReturn, Protocol

from cru_plugin.errors import LimitExceeded

STOPS: Final = (LimitExceeded, KeyboardInterrupt)

interrupted: Final[set[int]] = set()  # threads that work for one which has had a Ctrl-C


class Flag(Protocol):
    def is_set(self) -> bool: ...


def poll(started: float, seconds: float | None, cancel: Flag | None) -> None:
    if seconds is not None and perf_counter() - started >= seconds:
        raise LimitExceeded(f"the time limit of {seconds:g} s was reached", cause="seconds")
    if cancel is not None and cancel.is_set():
        raise LimitExceeded("the query was cancelled", cause="cancel")
    if interrupted and get_ident() in interrupted:
        raise KeyboardInterrupt


def stop(error: BaseException, search: object) -> NoReturn:
    """Raise the error with the search in its traceback, as interpreted frames would have it.

    Freeing a large search takes time, which the caller then spends when it drops the error.
    """
    try:
        raise error
    finally:
        del error  # or the two would be a cycle
