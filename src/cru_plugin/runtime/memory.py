"""How much memory a query has taken, judged by how much the process has grown."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import Final

from cru_plugin.errors import LimitExceeded

_SHARE: Final = 0.75  # of what the system has left; stopping and reporting take some too
_LEAST: Final = 16 << 20  # a query that takes no more is never blamed for a shortage
_CONTAINER_LIMITS: Final = ("memory.max", "memory/memory.limit_in_bytes")


class Meter:
    """Made once a query has run for a while. `most` is the caller's bound, in bytes."""

    def __init__(self, most: int | None) -> None:
        self.most = most
        self.mapped, self.resident = _usage()
        self.available: tuple[int, int] | None = None

    def check(self) -> None:
        mapped, resident = _usage()
        grown = resident - self.resident
        if self.most is not None and grown > self.most:
            message = f"the limit of {self.most:,} bytes of memory was reached"
            raise LimitExceeded(message, cause="memory")
        spread = mapped - self.mapped
        if max(grown, spread) > _LEAST:
            if self.available is None:
                self.available = _available(self.mapped, self.resident)
            if spread > _SHARE * self.available[0] or grown > _SHARE * self.available[1]:
                raise out_of_memory()


def out_of_memory() -> LimitExceeded:
    return LimitExceeded("the query needs more memory than the process can have", cause="memory")


def _usage() -> tuple[int, int]:
    """The bytes of address space, and of memory, that the process holds."""
    try:
        with open("/proc/self/statm", "rb", buffering=0) as file:
            mapped, resident = file.read(100).split()[:2]
    except OSError:
        return 0, sys.getallocatedblocks() * 96  # about the mean of a search's objects
    page = os.sysconf("SC_PAGE_SIZE")
    return int(mapped) * page, int(resident) * page


def _available(mapped: int, resident: int) -> tuple[int, int]:
    """The address space that `ulimit -v` leaves, and the memory that machine and container do.

    They are kept apart, since a host may map far more than the machine has.
    """
    bounds = [sys.maxsize]
    with suppress(AttributeError, ValueError, OSError):
        bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") - resident)
    for name in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError), open(f"/sys/fs/cgroup/{name}", "rb") as file:
            bounds.append(int(file.read()) - resident)
    if sys.platform != "win32":
        import resource

        space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if space != resource.RLIM_INFINITY:
            bounds.append(space - mapped)
            return space - mapped, min(bounds)
    return sys.maxsize, min(bounds)
