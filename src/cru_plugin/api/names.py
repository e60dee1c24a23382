"""Names for new variables."""

from __future__ import annotations

import os
from _thread import allocate_lock  # `threading` is slow to import
from collections.abc import Container
from typing import Any, Final, final

from cru_plugin.api.term import checked_name

_lock: Final = allocate_lock()


@final
class Names:
    """A supply of new variables that is the same in every run: V1, V2, …

    It passes over a name only if the call at hand uses it, so give it a prefix of its own.
    """

    __slots__ = ("_count", "_prefix")

    def __init__(self, prefix: str = "V") -> None:
        self._prefix = checked_name(prefix)
        self._count = 0

    def _next(self, taken: Container[str]) -> str:
        while True:
            with _lock:
                self._count += 1
                name = f"{self._prefix}{self._count}"
            if name not in taken:
                return name

    def __repr__(self) -> str:
        return f"<Names {self._prefix!r}, {self._count:,} used>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Names, (self._prefix,), (None, {"_count": self._count})


def checked_names(names: object) -> Names | None:
    if names is not None and not isinstance(names, Names):
        raise TypeError(f"names must be a Names, not {type(names).__name__}")
    return names


def new_name(names: Names | None, taken: Container[str] = ()) -> str:
    """With no supply it is random, so that not even a forked process repeats it."""
    supply = checked_names(names)
    return f"V{os.urandom(10).hex()}" if supply is None else supply._next(taken)


def is_random(name: str) -> bool:
    """Whether the name was drawn with no supply, and so is another in every run."""
    return len(name) == 21 and name[0] == "V" and not name[1:].strip("0123456789abcdef")
