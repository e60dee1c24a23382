"""Exponentiation with a group of exponents: every power can be undone."""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.shapes import clash, collapsible
from cru_plugin.rewriting.purification import Hole
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.groups import Group, Vector
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.substitution import Bindings
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, build, variables


@final
class Case:
    """One way in which a power's hole can hold: these take its place."""

    def __init__(self, equations: list[Term], sums: list[Hole], normal: list[Term]) -> None:
        self.equations = equations
        self.sums = sums
        self.normal = normal  # terms that this case assumes to be irreducible


@final
class Power:
    """An operator by which a group acts on the terms within `carrier`."""

    def __init__(self, symbol: Symbol, base: int, group: Group, carrier: Sort) -> None:
        self.symbol = symbol
        self.base = base  # the place of the base among the two arguments
        self.group = group
        self.carrier = carrier
        self.neutrals: list[Term] = []  # constants that absorb every exponent

    def covers(self, term: Term) -> bool:
        return term.args[self.base].sort.leq(self.carrier) and self.group.covers(
            term.args[1 - self.base]
        )

    def raised(self, base: Term, exponent: Term) -> Term:
        return build(self.symbol, (exponent, base) if self.base else (base, exponent))

    def unwind(self, term: Term, exponent: Vector, times: int) -> Term:
        """The base under all the powers; their exponents are added to `exponent`."""
        while term.symbol is self.symbol:
            self.group.add(exponent, term.args[1 - self.base], times)
            term = term.args[self.base]
        return term

    def is_anchor(self, term: Term) -> bool:
        """Whether a pure term shows its base, in every instance."""
        if term.symbol is VARIABLE_SYMBOL:
            return not self.symbol.domains(term.sort)
        return not collapsible(term)

    def cases(self, value: Term, term: Term, context: Context) -> list[Case]:
        """The operator's variants, with the products of exponents left to the group."""
        group = self.group
        base = term.args[self.base]
        exponent = term.args[1 - self.base]
        cases = [Case([value, term], [], [term]), Case([value, base, exponent, group.unit], [], [])]
        cases += [Case([value, neutral, base, neutral], [], []) for neutral in self.neutrals]
        root = context.fresh(self.carrier)
        hidden = context.fresh(group.carrier)
        inner = self.raised(root, hidden)
        if not clash(base, inner):
            vector = group.vector(exponent)
            group.add(vector, hidden, 1)
            product = group.term(vector)
            total = context.fresh(group.carrier)
            outer = self.raised(root, total)
            cases += [
                Case([value, outer, base, inner], [Hole(total, product, group)], [inner, outer]),
                Case([value, root, base, inner], [Hole(group.unit, product, group)], [inner]),
            ]
        return cases


@final
class Edge:
    """`value` is the normal form of `base` raised to `exponent`."""

    def __init__(self, hole: Hole, value: Term, base: Term, exponent: Term) -> None:
        self.hole = hole
        self.value = value
        self.base = base
        self.exponent = exponent


@final
class Forest:
    """Solves one operator's holes, seen as edges between their values and their bases.

    A tree with at most one anchor is solved by defining each node as a power of the root. An
    edge that closes a cycle, or that joins two anchors, is an equation between exponents.
    """

    def __init__(self, power: Power, edges: list[Edge]) -> None:
        self.power = power
        self.edges = edges
        self.blocking_hole: Hole | None = None  # after a failure: the hole to replace
        self.cases: list[Case] | None = None  # and with what, if not with all its cases
        self._touching: dict[Term, list[Edge]] = {}
        for edge in edges:
            self._touching.setdefault(edge.value, []).append(edge)
            self._touching.setdefault(edge.base, []).append(edge)
        self._offsets: dict[Term, Vector] = {}  # each node's exponent over the root of its tree

    def solve(self, definitions: Bindings, owners: dict[str, Hole]) -> bool:
        """Add definitions for variables that have none yet, or else name a blocking_hole."""
        for root in self._roots(definitions):
            if root not in self._offsets and not self._grow(root, definitions, owners):
                return False
        return True

    def _roots(self, definitions: Bindings) -> list[Term]:
        """The nodes, those first that are the hardest to define."""
        values = {edge.value for edge in self.edges}
        inside = variables([edge.exponent for edge in self.edges])

        def rank(node: Term) -> int:
            if node.symbol is not VARIABLE_SYMBOL or self.power.is_anchor(node):
                return 0
            if node.key in definitions:
                return 1
            return (4 if node in values else 2) + (node.key not in inside)

        return sorted(self._touching, key=rank)

    def _grow(self, root: Term, definitions: Bindings, owners: dict[str, Hole]) -> bool:
        power = self.power
        group = power.group
        self._offsets[root] = {}
        crossed: set[Edge] = set()
        nodes = [root]
        for node in nodes:
            for edge in self._touching[node]:
                if edge in crossed:
                    continue
                crossed.add(edge)
                outward = edge.base == node
                other = edge.value if outward else edge.base
                offset = self._offsets[node].copy()
                group.add(offset, edge.exponent, 1 if outward else -1)
                self.blocking_hole = edge.hole
                if other in self._offsets:
                    for atom, times in self._offsets[other].items():
                        group.add(offset, atom, -times)
                    self.cases = self._equate([], root, offset)
                    return False
                if power.is_anchor(other):
                    if power.is_anchor(root):
                        first = power.unwind(root, offset, 1)
                        second = power.unwind(other, offset, -1)
                        self.cases = self._equate([first, second], first, offset)
                    return False
                step: Vector = {}
                group.add(step, edge.exponent, 1 if outward else -1)
                definition = power.raised(node, group.term(step))
                if other.symbol is not VARIABLE_SYMBOL or not definition.sort.leq(other.sort):
                    return False
                if other.key in definitions:
                    self.blocking_hole = owners[other.key]
                    return False
                definitions[other.key] = definition
                owners[other.key] = edge.hole
                self._offsets[other] = offset
                nodes.append(other)
        return True

    def _equate(self, equations: list[Term], base: Term, exponent: Vector) -> list[Case]:
        """The cases in which the exponent leaves the base as it is."""
        group = self.power.group
        neutrals = self.power.neutrals
        if not exponent or base in neutrals:
            return [Case(equations, [], [])]
        cases = [Case(list(equations), [Hole(group.unit, group.term(exponent), group)], [])]
        return cases + [Case([*equations, base, n], [], []) for n in neutrals if not clash(base, n)]
