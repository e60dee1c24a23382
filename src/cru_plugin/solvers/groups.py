"""Abelian groups and exclusive or: sums as vectors, and their normal forms."""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.rewriter import Evaluator, mark_normal
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import (
    MAX_WIDTH,
    Term,
    arrange,
    build,
    equal,
    from_arranged,
    too_wide,
)

Vector = dict[Term, int]  # how often each atom occurs; never zero times


@final
class Group(Evaluator):
    """A group on the terms within `carrier`. With no inverse, each element is its own."""

    def __init__(self, plus: Symbol, inverse: Symbol | None, unit: Term, carrier: Sort) -> None:
        self.plus = plus
        self.inverse = inverse
        self.unit = unit
        self.carrier = carrier
        self.gathers = True  # whether the normal form is -(a + b), rather than -a + -b
        # The sorts, as bit sets, that are subgroups, and those that hold no sum or inverse.
        self.subgroups = 0
        self.atomic = 0
        symbols = [plus] if inverse is None else [plus, inverse]
        for sort in carrier.members:
            if unit.sort.leq(sort) and all([symbol.closed(sort) for symbol in symbols]):
                self.subgroups |= sort.bit
            elif not any([symbol.domains(sort) for symbol in symbols]):
                self.atomic |= sort.bit

    def covers(self, term: Term) -> bool:
        return term.sort.bit & self.carrier.below != 0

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

    def vector(self, term: Term) -> Vector:
        vector: Vector = {}
        self.add(vector, term, 1)
        return vector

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

    def evaluate(self, term: Term) -> Term:
        result = self.term(self.vector(term))
        mark_normal(result)
        return result
