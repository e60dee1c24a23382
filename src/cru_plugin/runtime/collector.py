"""Makes full garbage collections rare while a long query runs.

A search holds millions of objects and next to no cycles. A full collection walks them all,
which takes up to half of the search's time, in pauses that nothing can interrupt.
"""

from __future__ import annotations

import gc
import os
from _thread import allocate_lock, get_ident  # `threading` is slow to import
from typing import Final

from cru_plugin.runtime import host

RARE: Final = 10_000  # younger collections for each full one, so that a host's cycles still go

# The thresholds belong to the interpreter, so the last thread out restores them.
deferring: Final[dict[int, int]] = {}  # by thread, the threshold to restore
_lock: Final = allocate_lock()


def defer() -> None:
    """The calling thread must call `resume` when its query ends."""
    if get_ident() in deferring or not host.allowed["tune_collector"]:
        return
    with _lock:
        young, middle, old = gc.get_threshold()
        deferring[get_ident()] = next(iter(deferring.values()), old)
        gc.set_threshold(young, middle, max(old, RARE))


def resume() -> None:
    with _lock:
        usual = deferring.pop(get_ident(), None)
        if usual is not None and not deferring:
            _restore(usual)


def _restore(usual: int) -> None:
    young, middle, old = gc.get_threshold()
    if old == RARE:  # otherwise the host has chosen another since
        gc.set_threshold(young, middle, usual)


def _forget_other_threads() -> None:
    while deferring:
        _restore(deferring.popitem()[1])
    _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_forget_other_threads
    )
