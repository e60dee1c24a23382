"""How deep a term the current thread's stack can take.

Compiled recursion overflows the C stack instead of raising. Every recursion is bounded by the
depth of a term, so it is safe on a thread that has room for the deepest term built so far.
"""

from __future__ import annotations

import os
import sys
from _thread import _local, allocate_lock, get_native_id
from typing import Final

from cru_plugin.errors import StackExhausted

BYTES_A_LEVEL: Final = 1_536  # about twice the most that any recursion here was seen to take
RESERVE: Final = 64 * 1_024  # for the host's frames, and for those of ours that do not recur
SMALLEST: Final = 128 * 1_024  # a stack whose size cannot be found is taken to have this

deepest = 0
_lock: Final = allocate_lock()
_thread: Final = _local()
_PROCESS: Final = os.getpid()


def reach(depth: int) -> None:
    """Note a term of this depth, or raise `StackExhausted` if this thread has no room for it."""
    global deepest
    if depth > levels():
        raise StackExhausted(f"this thread's stack has no room for a term nested {depth:,} deep")
    if depth > deepest:
        with _lock:
            deepest = max(deepest, depth)


def levels() -> int:
    try:
        found: int = _thread.levels
    except AttributeError:
        found = assume(_size() or SMALLEST)
    return found


def assume(size: int) -> int:
    """Take the current thread's stack to have so many bytes."""
    _thread.levels = found = (max(size, SMALLEST) - RESERVE) // BYTES_A_LEVEL
    return found


def _size() -> int:
    try:
        if sys.platform == "linux" and get_native_id() == _PROCESS:
            import resource  # ctypes is slow to import, and a command has only its main thread

            size = resource.getrlimit(resource.RLIMIT_STACK)[0]
            return sys.maxsize if size == resource.RLIM_INFINITY else size
        return _size_by_ctypes()
    except (ImportError, AttributeError, OSError):
        return 0


def _size_by_ctypes() -> int:
    import ctypes
    from ctypes import byref, c_size_t, c_void_p

    low, size = c_size_t(), c_size_t()
    if sys.platform == "win32":
        ctypes.WinDLL("kernel32").GetCurrentThreadStackLimits(byref(low), byref(size))
        return size.value - low.value
    libc = ctypes.CDLL(None)
    libc.pthread_self.restype = c_void_p
    thread = c_void_p(libc.pthread_self())
    if sys.platform == "darwin":
        libc.pthread_get_stacksize_np.restype = c_size_t
        return int(libc.pthread_get_stacksize_np(thread))
    attributes = (c_size_t * 64)()  # larger than any pthread_attr_t
    if libc.pthread_getattr_np(thread, attributes) == 0:
        libc.pthread_attr_getstacksize(attributes, byref(size))
        libc.pthread_attr_destroy(attributes)
    return size.value


def _after_fork() -> None:
    if _lock.locked():
        _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
