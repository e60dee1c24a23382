"""The nodes of a constructor-root search, and the branches between them."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Evaluator
from cru_plugin.solvers.base import Case, Solver
from cru_plugin.terms.term import Pair, Term

NEW_BRANCH: Final = -1  # the `branch_id` of a node that starts a branch, until it is visited


@final
class Node:
    """What is left to solve, once `equations` are solved modulo the axioms.

    Nodes share their lists, so a list is replaced and never changed.
    """

    __slots__ = (
        "apart", "branch_id", "equations", "holes", "irreducible", "merges", "redexes", "states",
    )  # fmt: skip

    def __init__(self, equations: list[Pair], holes: list[Hole], irreducible: list[Term]) -> None:
        self.equations = equations
        self.holes = holes
        self.irreducible = irreducible  # terms that must stay in normal form
        self.states: dict[Evaluator, object] | None = None  # what solvers' cases have assumed
        self.apart: list[Pair] | None = None  # pairs whose merge an earlier case has covered
        self.merges: list[Pair] | None = None  # pairs merged since the start of the branch
        self.branch_id = 0  # see `Derivation`
        self.redexes: list[Term] | None = None  # those of its case

    def child(self, equations: list[Pair], holes: list[Hole], irreducible: list[Term]) -> Node:
        """The node that follows with no choice made."""
        kept = self.irreducible + irreducible if irreducible else self.irreducible
        node = Node(equations, holes, kept)
        node.states = self.states
        node.apart = self.apart
        node.merges = self.merges
        node.branch_id = self.branch_id
        return node

    def branch(self) -> Node:
        """The node under one of the several solutions that its equations may have."""
        node = self.child([], self.holes, [])
        node.branch_id = NEW_BRANCH
        return node

    def split(self, solver: Solver | None, holes: list[Hole], cases: list[Case]) -> list[Node]:
        """One node for each of the cases, which take the place of the holes."""
        gone = set(holes)
        rest = [hole for hole in self.holes if hole not in gone]
        nodes: list[Node] = []
        for case in cases:
            node = self.child(case.equations, rest + case.holes, case.irreducible)
            node.redexes = case.redexes
            if len(cases) > 1:
                node.branch_id = NEW_BRANCH
            if solver is not None and case.state is not None:
                node.states = {**(self.states or {}), solver: case.state}
            nodes.append(node)
        return nodes

    def merge(self, pairs: list[Pair]) -> list[Node]:
        """One node for each pair. It keeps the earlier pairs apart, so no partition comes twice."""
        nodes: list[Node] = []
        apart = self.apart
        for pair in pairs:
            node = self.child([pair], self.holes, [])
            node.apart = apart
            node.merges = [*(self.merges or []), pair]
            nodes.append(node)
            apart = [*(apart or []), pair]
        return nodes
