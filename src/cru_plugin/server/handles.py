"""What the server keeps between requests, by number, until the host releases it."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import count
from typing import Any

from cru_plugin.server.faults import INVALID_PARAMS, Fault


@dataclass(slots=True)
class Handle:
    number: int
    kind: str  # also the name of the parameter that takes it
    value: Any
    owner: Handle | None  # the theory that it was made from, and goes with
    owned: set[int] = field(default_factory=set)
    model: Any = None  # of a theory that was loaded from a file


class Handles:
    """No number is used twice, so a released one never names something else."""

    def __init__(self) -> None:
        self._held: dict[int, Handle] = {}
        self._numbers = count(1)

    def hold(self, kind: str, value: object, owner: Handle | None) -> Handle:
        handle = Handle(next(self._numbers), kind, value, owner)
        self._held[handle.number] = handle
        if owner is not None:
            owner.owned.add(handle.number)
        return handle

    def find(self, number: object) -> Handle | None:
        return self._held.get(number) if type(number) is int else None

    def get(self, kind: str, number: object) -> Handle:
        handle = self.find(number)
        if handle is not None and handle.kind == kind:
            return handle
        if type(number) is not int:
            reason = f"expected the number of a {kind}"
        elif handle is None:
            reason = f"there is no {kind} {number}: it was never made, or has been released"
        else:
            reason = f"{number} is no {kind}; it was given out as {handle.kind!r}"
        raise Fault(INVALID_PARAMS, reason, parameter=kind)

    def release(self, handle: Handle) -> None:
        for number in (handle.number, *handle.owned):
            del self._held[number]
        if handle.owner is not None:
            handle.owner.owned.remove(handle.number)
