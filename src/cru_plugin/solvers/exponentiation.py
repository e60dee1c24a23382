"""Exponentiation with a group of exponents: every power can be undone.

An operator is accepted only if its rules say just that a recognised group acts by it. Its splits
end: each case takes a power's hole away, and adds at most a sum's.
"""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.shapes import clash, collapsible
from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.base import (
    SOLVED,
    Blocked,
    Case,
    Outcome,
    Solver,
    Split,
    largest_first,
    normalizes_to,
)
from cru_plugin.solvers.deducer import Deducer
from cru_plugin.solvers.groups import Group
from cru_plugin.solvers.linear.cases import sum_case
from cru_plugin.solvers.linear.module import Vector
from cru_plugin.solvers.linear.solver import modules_of
from cru_plugin.solvers.raising import Action, PowerDeducer
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import FREE, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Pair, Term, build, equal, literal, make, variables


@final
class Power(Solver):
    """An operator by which a group acts on the terms within `carrier`."""

    def __init__(self, symbol: Symbol, base: int, group: Group, carrier: Sort) -> None:
        super().__init__([symbol])
        self.symbol = symbol
        self.base = base  # the place of the base among the two arguments
        self.group = group
        self.carrier = carrier
        self.neutrals: list[Term] = []  # constants that absorb every exponent
        self.has_finite_variants = True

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

    def is_reducible(self, term: Term, context: Context) -> bool:
        base = term.args[self.base]
        return (
            base.symbol is self.symbol
            or term.args[1 - self.base].symbol is self.group.unit.symbol
            or (not base.args and base in self.neutrals)
        )

    def normal_form(self, term: Term, context: Context) -> Term:
        if not self.is_reducible(term, context):
            return term
        exponent: Vector = {}
        base = self.unwind(term, exponent, 1)
        if not exponent or base in self.neutrals:
            return base
        return self.raised(base, self.group.term(exponent))

    def action(self) -> Action:
        return Action(self.symbol, self.base, self.group, self.carrier, self.neutrals)

    def deducers(self) -> list[Deducer]:
        return [PowerDeducer(self.action())]

    def solve(self, holes: list[Hole], form: SolvedForm) -> Outcome:
        edges: list[Edge] = []
        for hole in holes:
            args = form.term(hole).args
            edges.append(Edge(hole, form.value(hole), args[self.base], args[1 - self.base]))
        return Forest(self, edges, form).solve()

    def exposed(self, hole: Hole, form: SolvedForm) -> list[Term]:
        return [self.unwind(form.term(hole), {}, 1)]

    def cases(self, hole: Hole, form: SolvedForm) -> list[Case]:
        """The operator's variants, with the products of exponents left to the group."""
        group = self.group
        context = form.context
        value = form.value(hole)
        term = form.term(hole)
        base = term.args[self.base]
        exponent = term.args[1 - self.base]
        cases = [
            Case([(value, term)], irreducible=[term]),
            Case([(value, base), (exponent, group.unit)]),
        ]
        cases += [Case([(value, neutral), (base, neutral)]) for neutral in self.neutrals]
        root = context.fresh(self.carrier)
        hidden = context.fresh(group.carrier)
        inner = self.raised(root, hidden)
        if not clash(base, inner):
            product = group.vector(exponent)
            group.add(product, hidden, 1)
            total = context.fresh(group.carrier)
            outer = self.raised(root, total)
            cases += [
                sum_case([(value, outer), (base, inner)], total, group, product, [inner, outer]),
                sum_case([(value, root), (base, inner)], group.unit, group, product, [inner]),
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

    def __init__(self, power: Power, edges: list[Edge], form: SolvedForm) -> None:
        self.power = power
        self.edges = edges
        self.form = form
        self._touching: dict[Term, list[Edge]] = {}
        for edge in edges:
            self._touching.setdefault(edge.value, []).append(edge)
            self._touching.setdefault(edge.base, []).append(edge)
        self._offsets: dict[Term, Vector] = {}  # each node's exponent over the root of its tree

    def solve(self) -> Outcome:
        for root in self._roots():
            if root not in self._offsets:
                outcome = self._grow(root)
                if outcome is not SOLVED:
                    return outcome
        return SOLVED

    def _roots(self) -> list[Term]:
        """The nodes, those first that are the hardest to define."""
        values = {edge.value for edge in self.edges}
        inside = variables([edge.exponent for edge in self.edges])

        def rank(node: Term) -> int:
            if node.symbol is not VARIABLE_SYMBOL or self.power.is_anchor(node):
                return 0
            if node.key in self.form.definitions:
                return 1
            return (4 if node in values else 2) + (node.key not in inside)

        return sorted(self._touching, key=rank)

    def _grow(self, root: Term) -> Outcome:
        form = self.form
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
                if other in self._offsets:
                    for atom, times in self._offsets[other].items():
                        group.add(offset, atom, -times)
                    return Split([edge.hole], self._equate([], root, offset))
                if power.is_anchor(other):
                    if not power.is_anchor(root):
                        return Blocked([edge.hole])
                    first = power.unwind(root, offset, 1)
                    second = power.unwind(other, offset, -1)
                    return Split([edge.hole], self._equate([(first, second)], first, offset))
                step: Vector = {}
                group.add(step, edge.exponent, 1 if outward else -1)
                definition = power.raised(node, group.term(step))
                if other.symbol is not VARIABLE_SYMBOL or not definition.sort.leq(other.sort):
                    return Blocked([edge.hole])
                if other.key in form.definitions:
                    return Blocked([form.owners[other.key]])
                form.define(other, definition, edge.hole)
                self._offsets[other] = offset
                nodes.append(other)
        return SOLVED

    def _equate(self, equations: list[Pair], base: Term, exponent: Vector) -> list[Case]:
        """The cases in which the exponent leaves the base as it is."""
        group = self.power.group
        neutrals = self.power.neutrals
        if not exponent or base in neutrals:
            return [Case(equations)]
        cases = [sum_case(equations, group.unit, group, exponent, [])]
        return cases + [Case([*equations, (base, n)]) for n in neutrals if not clash(base, n)]


def recognise(rewriter: Rewriter, found: list[Solver], context: Context) -> list[Solver]:
    groups = [module for module in modules_of(found) if isinstance(module, Group)]
    powers: list[Solver] = []
    for symbol in rewriter.signature.symbols:
        power = _power(rewriter, symbol, groups, context)
        if power is not None:
            powers.append(power)
    return powers


def _power(
    rewriter: Rewriter, symbol: Symbol, groups: list[Group], context: Context
) -> Power | None:
    if symbol.form != FREE or symbol.arity != 2 or not rewriter.defines(symbol):
        return None
    for group in groups:
        for base in (0, 1):
            if symbol.domain[base] is not symbol.kind:
                continue
            if symbol.domain[1 - base] is not group.plus.kind:
                continue
            for carrier in largest_first(symbol.kind, symbol.kind.below):
                power = Power(symbol, base, group, carrier)
                if _has_laws(rewriter, power) and _acts(rewriter, power, context):
                    return power
    return None


def _has_laws(rewriter: Rewriter, power: Power) -> bool:
    """Whether each rule is a law of the action. It notes those that make a constant neutral."""
    for rule in rewriter.rules[power.symbol.index]:
        if rule.left.symbol is not power.symbol:
            return False
        base = rule.left.args[power.base]
        exponent = rule.left.args[1 - power.base]
        if not base.mask and not base.args and equal(base, rule.right) and exponent.is_variable:
            if not power.group.carrier.leq(exponent.sort) or rewriter.defines(base.symbol):
                return False
            power.neutrals.append(base)
            continue
        difference: Vector = {}
        first = power.unwind(rule.left, difference, 1)
        if not equal(first, power.unwind(rule.right, difference, -1)) or difference:
            return False
        if base.symbol is not power.symbol and not equal(exponent, power.group.unit):
            return False  # it would rewrite what the solver takes for a normal form
    return True


def _acts(rewriter: Rewriter, power: Power, context: Context) -> bool:
    group = power.group
    carrier = power.carrier
    base = literal("base", carrier)
    y = literal("y", group.carrier)
    z = literal("z", group.carrier)
    once = power.raised(base, y)
    within = all(
        [
            domain[power.base].leq(carrier) and domain[1 - power.base].leq(group.carrier)
            for domain in power.symbol.domains(carrier)
        ]
    )
    product = power.raised(base, make(group.plus, [y, z]))
    return (
        within
        and once.sort.leq(carrier)
        and normalizes_to(rewriter, power.raised(base, group.unit), base, context)
        and normalizes_to(rewriter, power.raised(once, z), product, context)
    )
