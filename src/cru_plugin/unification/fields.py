"""The parts of a node that are worth testing by themselves. Any would be sound."""

from __future__ import annotations

from cru_plugin.rewriting.purification import Hole
from cru_plugin.terms.substitution import Resolver
from cru_plugin.terms.term import variables


def fields(holes: list[Hole], resolver: Resolver) -> list[list[Hole]]:
    """The groups of holes that share variables; then those that share their values' variables.

    The latter are the fields of a tuple, even where these have a key in common.
    """
    values = [variables([resolver.resolve(hole.value)]) for hole in holes]
    valued = {key for each in values for key in each}
    keys = [[*values[i], *variables([resolver.resolve(holes[i].term)])] for i in range(len(holes))]
    small = _connected([[key for key in each if key in valued] for each in keys])
    sizes = {group[0]: len(group) for group in small}
    large = [group for group in _connected(keys) if len(group) > sizes[group[0]]]
    return [[holes[i] for i in group] for group in large + small]


def _connected(keys: list[list[str]]) -> list[list[int]]:
    """The places, in order, of the lists that keys in common link."""
    holders: dict[str, list[int]] = {}
    for i in range(len(keys)):
        for key in keys[i]:
            holders.setdefault(key, []).append(i)
    groups: list[list[int]] = []
    seen: set[int] = set()
    for start in range(len(keys)):
        if start not in seen:
            seen.add(start)
            group = [start]
            for i in group:
                for key in keys[i]:
                    for other in holders.pop(key, []):
                        if other not in seen:
                            seen.add(other)
                            group.append(other)
            groups.append(sorted(group))
    return groups
