"""The nodes of a narrowing tree, as text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple


class Node(NamedTuple):
    """A node of a tree, and the `label` of the edge that leads to it.

    `mark` is empty for a most general variant. Otherwise it is `folded` (an instance of another
    variant), `unexplored` (a hole that was never opened) or `cut` (what the tree leaves out).
    """

    text: str
    label: str = ""
    mark: str = ""
    children: tuple[Node, ...] = ()

    def walk(self) -> Iterator[Node]:
        """This node and all below it."""
        yield self
        for child in self.children:
            yield from child.walk()
