"""Choosing which argument of a sum to find a partner for, where each needs one of its own."""

from __future__ import annotations

from typing import Final

WORTH_LISTING: Final = 1_024  # up to so many pairs, listing all costs less than a wrong choice


def most_constrained(partners: list[int]) -> int:
    """The place of the smallest bit set, or -1 if the sets cannot each have a different member."""
    owners: dict[int, int] = {}
    held = [0] * len(partners)
    taken = 0
    best = 0
    for i in range(len(partners)):
        free = _make_room(i, partners, owners, held, taken)
        if not free:
            return -1
        taken |= free
        if partners[i].bit_count() < partners[best].bit_count():
            best = i
    return best


def _make_room(
    start: int, partners: list[int], owners: dict[int, int], held: list[int], taken: int
) -> int:
    """Give `start` a member, along an augmenting path. Returns the one that was free, or 0."""
    displaced_by = {start: start}
    seen = 0
    queue = [start]
    for i in queue:
        free = partners[i] & ~taken
        if free:
            member = free = free & -free
            while member:
                owners[member] = i
                held[i], member = member, held[i]
                i = displaced_by[i]
            return free
        wanted = partners[i] & ~seen
        seen |= wanted
        while wanted:
            member = wanted & -wanted
            wanted ^= member
            displaced_by[owners[member]] = i
            queue.append(owners[member])
    return 0
