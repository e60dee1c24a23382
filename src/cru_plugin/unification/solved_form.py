"""Solving a node's holes without narrowing: each one defines a variable, or a solver takes it."""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.purification import Hole
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.exponentiation import Case, Edge, Forest, Power
from cru_plugin.solvers.groups import Group
from cru_plugin.solvers.linear.system import LinearSystem
from cru_plugin.terms.substitution import Bindings, Resolver
from cru_plugin.terms.symbols import VARIABLE_SYMBOL
from cru_plugin.terms.term import Term, variables
from cru_plugin.unification.expansion import power_of
from cru_plugin.unification.machinery import Machinery
from cru_plugin.unification.nodes import Node


@final
class SolvedForm:
    """An attempt to turn the holes into definitions of distinct variables, with no cycle.

    After a failure, `nodes` holds what follows if that is known, and otherwise `blocking_holes`
    holds the holes of which one must be opened.
    """

    __slots__ = (
        "cases", "context", "blocking_holes", "definitions", "machinery", "node", "nodes", "owners",
        "resolver", "terms", "values",
    )  # fmt: skip

    def __init__(
        self, machinery: Machinery, node: Node, resolver: Resolver, context: Context
    ) -> None:
        self.machinery = machinery
        self.node = node
        self.resolver = resolver
        self.context = context
        self.values = [resolver.resolve(hole.value) for hole in node.holes]
        self.terms = [resolver.resolve(hole.term) for hole in node.holes]
        self.definitions: Bindings = {}
        self.owners: dict[str, Hole] = {}  # the hole behind each definition, sums apart
        self.blocking_holes: list[Hole] = []
        self.cases: list[Case] | None = (
            None  # what replaces the one blocking_hole, if that is known
        )
        self.nodes: list[Node] | None = None

    def eliminate(self) -> bool:
        """The constructor-root unifier: each hole is the value of a variable of its own."""
        for i in range(len(self.terms)):
            self._claim(i)
        if self.blocking_holes:
            return False
        # Holes come innermost first, so as a rule none depends on a later one.
        later = 0
        for i in range(len(self.terms) - 1, -1, -1):
            later |= self.values[i].mask
            if self.terms[i].mask & later:
                return self._is_acyclic()
        return True

    def _claim(self, i: int) -> None:
        value = self.values[i]
        hole = self.node.holes[i]
        sort = self.machinery.rewriter.normal_sort(self.terms[i])
        if value.symbol is not VARIABLE_SYMBOL or not sort.bit & value.sort.below:
            self.blocking_holes.append(hole)
        elif value.key in self.definitions:
            self.blocking_holes.append(hole)
            self.blocking_holes.append(self.owners[value.key])
        else:
            self.definitions[value.key] = self.terms[i]
            self.owners[value.key] = hole

    def _is_acyclic(self) -> bool:
        definitions = self.definitions
        done: set[str] = set()
        for start in definitions:
            if start in done:
                continue
            path = {start: list(variables([definitions[start]]))}
            stack = [start]
            while stack:
                self.context.tick()
                todo = path[stack[-1]]
                if not todo:
                    done.add(stack[-1])
                    del path[stack.pop()]
                    continue
                key = todo.pop()
                if key in path:
                    self.blocking_holes = [self.owners[k] for k in stack[stack.index(key) :]]
                    return False
                if key in definitions and key not in done:
                    path[key] = list(variables([definitions[key]]))
                    stack.append(key)
        return True

    def solve(self, constraints: list[Term]) -> bool:
        """Like `eliminate`, but powers and sums go to their own solvers."""
        self.definitions = {}
        self.owners = {}
        self.blocking_holes = []
        holes = self.node.holes
        edges: dict[Power, list[Edge]] = {}
        sums: list[int] = []
        for i in range(len(holes)):
            if holes[i].evaluator is not None:
                sums.append(i)
                continue
            term = self.terms[i]
            power = power_of(self.machinery, term)
            if power is None:
                self._claim(i)
            else:
                edge = Edge(
                    holes[i], self.values[i], term.args[power.base], term.args[1 - power.base]
                )
                edges.setdefault(power, []).append(edge)
                if self.context.steps is not None:
                    self.context.note("group", [self.values[i], term, holes[i].value])
        if self.blocking_holes:
            return False
        for power, own in edges.items():
            forest = Forest(power, own)
            if not forest.solve(self.definitions, self.owners):
                assert forest.blocking_hole is not None
                self.blocking_holes = [forest.blocking_hole]
                self.cases = forest.cases
                return False
        if self.definitions and not self._is_acyclic():
            return False
        return not sums or self._solve_sums(sums, constraints)

    def _solve_sums(self, sums: list[int], constraints: list[Term]) -> bool:
        node = self.node
        context = self.context
        resolver = self.resolver
        atomic = [(resolver.resolve(term), group) for term, group in node.atomic or []]
        system = LinearSystem(self.definitions, atomic, context)
        for i in sums:
            group = node.holes[i].evaluator
            assert isinstance(group, Group)
            vector = group.vector(self.terms[i])
            group.add(vector, self.values[i], -1)
            if vector:
                system.add(group, vector)
            if context.steps is not None:
                context.note("group", [self.values[i], self.terms[i], node.holes[i].value])
        if system.solve(constraints):
            return True

        apart: set[tuple[Term, Term]] = set()
        sides = resolver.resolve_all(node.apart or [])
        for i in range(0, len(sides), 2):
            apart.add((sides[i], sides[i + 1]))
            apart.add((sides[i + 1], sides[i]))
        obstacle = system.obstacle(apart)
        if obstacle.unknown is not None:
            self.blocking_holes = [self.hole_behind(obstacle.unknown)]
        elif obstacle.shared:
            self.nodes = []
            for column in obstacle.shared:
                case = node.case([], node.holes, [])
                case.atomic = [*atomic, (column.term, column.group)]
                self.nodes.append(case)
        else:
            self.nodes = node.merge_cases(obstacle.merges)
        return False

    def hole_behind(self, atom: Term) -> Hole:
        """The hole that defines the atom, or else the smallest sum that holds it."""
        if atom.symbol is VARIABLE_SYMBOL and atom.key in self.owners:
            return self.owners[atom.key]
        holes = self.node.holes
        best = -1
        for i in range(len(holes)):
            group = holes[i].evaluator
            if (
                isinstance(group, Group)
                and (best < 0 or self.terms[i].size < self.terms[best].size)
                and (atom in group.vector(self.terms[i]) or atom in group.vector(self.values[i]))
            ):
                best = i
        return holes[best]
