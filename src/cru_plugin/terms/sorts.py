"""Sorts, their order, and the kinds that they form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import final

from cru_plugin.errors import TheoryError


@final
class Sort:
    """A sort, or a kind: the top of a connected component, which also holds its error terms.

    Within one kind, `a.bit & b.below` says whether a ≤ b.
    """

    def __init__(self, name: str, kind: Sort | None = None) -> None:
        self.name = name
        self.members: list[Sort] = [] if kind is None else kind.members  # the kind comes first
        self.index = len(self.members)
        self.bit: int = 1 << self.index
        self.below: int = self.bit
        self.members.append(self)

    def __repr__(self) -> str:
        return self.name

    @property
    def kind(self) -> Sort:
        return self.members[0]

    @property
    def is_kind(self) -> bool:
        return self.index == 0

    def leq(self, other: Sort) -> bool:
        return self.members is other.members and self.bit & other.below != 0

    def maximal(self, mask: int) -> list[Sort]:
        """The maximal sorts among those of this kind that are in `mask`."""
        lower = 0
        for sort in self.members:
            if sort.bit & mask:
                lower |= sort.below ^ sort.bit
        return [sort for sort in self.members if sort.bit & mask & ~lower]

    def meets(self, other: Sort) -> list[Sort]:
        """The maximal common subsorts."""
        if self.bit & other.below:
            return [self]
        if other.bit & self.below:
            return [other]
        return self.maximal(self.below & other.below)

    def tops(self) -> list[Sort]:
        """The maximal sorts of this kind, the kind itself apart."""
        return self.maximal(self.kind.below ^ 1)


def order_sorts(names: Iterable[str], subsorts: Iterable[tuple[str, str]]) -> dict[str, Sort]:
    """Build the sorts from their names and the (lower, upper) pairs."""
    lower: dict[str, list[str]] = {name: [] for name in names}
    linked: dict[str, list[str]] = {name: [] for name in lower}
    for low, high in subsorts:
        for name in (low, high):
            if name not in lower:
                raise TheoryError(f"the sort {name} in `subsort {low} < {high}` is not declared")
        lower[high].append(low)
        linked[high].append(low)
        linked[low].append(high)

    sorts: dict[str, Sort] = {}
    for name in lower:
        if name in sorts:
            continue
        component = sorted(_reachable(name, linked) | {name})
        kind = Sort("")
        for member in component:
            sorts[member] = Sort(member, kind)
        kind.below = (2 << len(component)) - 1
        for member in component:
            under = _reachable(member, lower)
            if member in under:
                raise TheoryError(f"the subsort declarations put {member} below itself")
            for low in under:
                sorts[member].below |= sorts[low].bit
        kind.name = "[" + ",".join([top.name for top in kind.tops()]) + "]"
    return {name: sorts[name] for name in lower}


def _reachable(start: str, edges: dict[str, list[str]]) -> set[str]:
    found: set[str] = set()
    todo = [start]
    while todo:
        for name in edges[todo.pop()]:
            if name not in found:
                found.add(name)
                todo.append(name)
    return found
