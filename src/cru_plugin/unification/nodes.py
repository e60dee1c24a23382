"""The nodes of a constructor-root search, and the branches between them."""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.purification import Hole
from cru_plugin.solvers.groups import Group
from cru_plugin.terms.term import Term


@final
class Node:
    """What is left to solve, once `equations` are solved modulo the axioms.

    Nodes share their lists, so a list is replaced and never changed.
    """

    __slots__ = ("apart", "atomic", "equations", "family", "holes", "merges", "normal")

    def __init__(self, equations: list[Term], holes: list[Hole], normal: list[Term]) -> None:
        self.equations = equations
        self.holes = holes
        self.normal = normal  # terms that must stay irreducible
        self.atomic: list[tuple[Term, Group]] | None = None  # variables that are no sum of a group
        self.apart: list[Term] | None = None  # pairs whose merge an earlier branch has covered
        self.merges: list[Term] | None = None  # pairs merged since the start of the family
        self.family = 0  # see `Derivation`; negative for a node that starts one

    def child(self, equations: list[Term], holes: list[Hole], normal: list[Term]) -> Node:
        """The node that follows with no choice made."""
        node = Node(equations, holes, self.normal + normal if normal else self.normal)
        node.atomic = self.atomic
        node.apart = self.apart
        node.merges = self.merges
        node.family = self.family
        return node

    def case(self, equations: list[Term], holes: list[Hole], normal: list[Term]) -> Node:
        """One of several nodes that may follow."""
        node = self.child(equations, holes, normal)
        node.family = -1
        return node

    def without(self, hole: Hole) -> list[Hole]:
        return [other for other in self.holes if other is not hole]

    def merge_cases(self, merges: list[tuple[Term, Term]]) -> list[Node]:
        """One node for each pair. It keeps the earlier pairs apart, so no partition comes twice."""
        nodes: list[Node] = []
        apart = self.apart
        for left, right in merges:
            node = self.child([left, right], self.holes, [])
            node.apart = apart
            node.merges = [*(self.merges or []), left, right]
            nodes.append(node)
            apart = [*(apart or []), left, right]
        return nodes
