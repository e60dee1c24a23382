"""Abelian groups and exclusive or: their normal forms, and finding them in the equations.

A group is accepted only if every rule on its operators is one of its laws, and the rules bring
each kind of term that is not in the group's normal form into it.
"""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.rules import OrientedEquation
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.base import Solver, largest_first, normalizes_to
from cru_plugin.solvers.linear.cancellation import Cancellation
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.solvers.linear.rings import BITS, INTEGERS
from cru_plugin.solvers.linear.solver import LinearSolver
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import MULTISET, Symbol
from cru_plugin.terms.term import (
    MAX_WIDTH,
    Term,
    arrange,
    build,
    equal,
    from_arranged,
    literal,
    make,
    subterms,
    too_wide,
)


@final
class Group(FreeModule):
    """A group on the terms within `carrier`. With no inverse, each element is its own."""

    def __init__(self, plus: Symbol, inverse: Symbol | None, unit: Term, carrier: Sort) -> None:
        if inverse is None:
            super().__init__(BITS, [plus], unit, carrier)
        else:
            super().__init__(INTEGERS, [plus, inverse], unit, carrier)
        self.plus = plus
        self.inverse = inverse
        self.gathers = True  # whether the normal form is -(a + b), rather than -a + -b

    def is_sum(self, term: Term) -> bool:
        return term.symbol is self.plus or term.symbol is self.inverse

    def add(self, vector: Vector, term: Term, times: int) -> None:
        symbol = term.symbol
        if symbol is self.plus:
            for arg in term.args:
                self.add(vector, arg, times)
        elif symbol is self.inverse:
            self.add(vector, term.args[0], -times)
        elif symbol is not self.unit.symbol:
            total = vector.get(term, 0) + times
            if self.inverse is None:
                total &= 1
            if total:
                vector[term] = total
            else:
                vector.pop(term, None)

    def term(self, vector: Vector) -> Term:
        """The sum, in normal form if the atoms are."""
        gains: list[Term] = []
        losses: list[Term] = []
        for atom, times in vector.items():
            if times == 1:
                gains.append(atom)
            elif abs(times) + len(gains) + len(losses) > MAX_WIDTH:
                raise too_wide()
            else:
                (gains if times > 0 else losses).extend([atom] * abs(times))
        inverse = self.inverse
        if losses and inverse is not None:
            for part in [self._sum(losses)] if self.gathers else losses:
                gains.append(build(inverse, (part,)))
        return self._sum(gains)

    def variants(
        self,
        term: Term,
        row: list[Term],
        found: list[list[Term]],
        rewriter: Rewriter,
        context: Context,
    ) -> bool:
        if self.inverse is not None and not self.gathers:
            return False  # -X has a variant for each length of sum
        search = Cancellation(self, self.plus, self.inverse, rewriter, context)
        return search.variants(term, row, found)

    def _sum(self, terms: list[Term]) -> Term:
        if not terms:
            return self.unit
        arrange(terms)
        return from_arranged(self.plus, terms)

    def is_normal(self, term: Term) -> bool:
        unit = self.unit.symbol
        inverse = self.inverse
        args = term.args
        if inverse is None:
            for i in range(len(args)):
                if args[i].symbol is unit or (i and equal(args[i - 1], args[i])):
                    return False
            return True
        if term.symbol is inverse:
            inner = args[0]
            if inner.symbol is not self.plus:
                return inner.symbol is not unit and inner.symbol is not inverse
            return self.gathers and not any([arg.symbol is inverse for arg in inner.args])
        losses: list[Term] = []
        for arg in args:
            if arg.symbol is unit or (arg.symbol is inverse and losses and self.gathers):
                return False
            if arg.symbol is inverse:
                inner = arg.args[0]
                losses.extend(inner.args if inner.symbol is self.plus else (inner,))
        if len(losses) > 8:
            return set(losses).isdisjoint(args)
        for loss in losses:
            for arg in args:
                if arg.hash == loss.hash and equal(arg, loss):
                    return False
        return True


def recognise(rewriter: Rewriter, found: list[Solver], context: Context) -> list[Solver]:
    groups: list[FreeModule] = []
    for symbol in rewriter.signature.symbols:
        group = _group(rewriter, symbol, context) if symbol.form == MULTISET else None
        if group is not None:
            groups.append(group)
    return [LinearSolver(groups)] if groups else []


def _group(rewriter: Rewriter, plus: Symbol, context: Context) -> Group | None:
    rules = rewriter.rules[plus.index]
    used = _operators(rules)
    inverses = [s for s in used if s.arity == 1 and s.domain[0] is plus.kind is s.kind]
    inverse = inverses[0] if inverses else None
    if inverse is not None:
        rules = rules + rewriter.rules[inverse.index]
    others = [s for s in _operators(rules) if s is not plus and s is not inverse]
    if plus.identity is not None and plus.identity.symbol not in others:
        others.append(plus.identity.symbol)
    if not rules or len(others) != 1 or others[0].arity or rewriter.defines(others[0]):
        return None
    unit = make(others[0], [])
    if unit.sort.kind is not plus.kind:
        return None

    whole = Group(plus, inverse, unit, plus.kind)
    if any([whole.vector(rule.left) != whole.vector(rule.right) for rule in rules]):
        return None
    for carrier in largest_first(plus.kind, whole.subgroups):
        for gathers in (True, False):
            group = Group(plus, inverse, unit, carrier)
            group.gathers = group.has_finite_variants = gathers
            if not any([equal(rule.left, _shaped(group, rule.left)) for rule in rules]) and all(
                [normalizes_to(rewriter, t, _shaped(group, t), context) for t in _probes(group)]
            ):
                return group
    return None


def _shaped(group: Group, term: Term) -> Term:
    return group.term(group.vector(term))


def _probes(group: Group) -> list[Term]:
    """Every sum that is not in normal form holds an instance of one of these."""
    a = literal("a", group.carrier)
    b = literal("b", group.carrier)
    plus = group.plus
    inverse = group.inverse
    if inverse is None:
        return [make(plus, [a, group.unit]), make(plus, [a, a]), make(plus, [a, a, b])]
    less_a = make(inverse, [a])
    less_both = make(inverse, [make(plus, [a, b])])
    sums = [[a, group.unit], [a, less_a], [a, less_both], [less_a, make(inverse, [b])]]
    rest = literal("c", group.carrier)
    return [
        *[make(plus, args) for args in sums],
        *[make(plus, [*args, rest]) for args in sums],
        *[make(inverse, [arg]) for arg in (group.unit, less_a, make(plus, [less_a, b]))],
        less_both,
    ]


def _operators(rules: list[OrientedEquation]) -> list[Symbol]:
    terms = subterms([side for rule in rules for side in (rule.left, rule.right)])
    return list({term.symbol: None for term in terms if not term.is_variable})
