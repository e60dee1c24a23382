"""Stickel's method: from the minimal solutions of a Diophantine system to AC unifiers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from mypy_extensions import mypyc_attr

from cru_plugin.axioms.shapes import clash, may_fit
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, make

_FEW_VECTORS: Final = 6  # their sums are built sooner than looked up
_SUMS_KEPT: Final = 2_000  # for each column


@final
@mypyc_attr(acyclic=True)
class _Vector:
    """A minimal solution of the Diophantine equation: one thing that both sides may share."""

    def __init__(self, columns: list[int], covers: int, shared: Term, bit: int) -> None:
        self.bit = bit  # in a set of vectors
        self.columns = columns
        self.covers = covers  # the columns as a bit set
        self.shared = shared


@final
class System:
    """Each distinct argument is a column.

    As bit sets, `elements` are those that take at most one argument, and `required` at least one.
    """

    def __init__(
        self, symbol: Symbol, terms: list[Term], elements: int, required: int, context: Context
    ) -> None:
        self.symbol = symbol
        self.context = context
        self.terms = terms
        self.is_element = [elements >> i & 1 != 0 for i in range(len(terms))]
        self.elements = elements
        self.required = required
        self.vectors: list[_Vector] = []
        self._holding: list[list[_Vector]] = [[] for _ in terms]  # once for each time that it does
        self._held = [0 for _ in terms]  # the same as bit sets
        self._sums: list[dict[int, Term]] | None = None  # most recur in many solutions

    def joins(self, columns: list[int], column: int) -> bool:
        if self.is_element[column]:
            for other in columns:
                if self.is_element[other] and (
                    other == column or clash(self.terms[other], self.terms[column])
                ):
                    return False
        return True

    def _add(self, columns: list[int]) -> None:
        covers = 0
        sort = self.symbol.kind
        for column in columns:
            covers |= 1 << column
            own = self.terms[column].sort
            if not self.is_element[column] and self.symbol.closed(own):
                meets = sort.meets(own)
                if not meets:
                    return
                if len(meets) == 1:
                    sort = meets[0]
        shared: Term | None = None
        for column in columns:
            if self.is_element[column]:
                if not may_fit(self.terms[column], sort):
                    return
                if shared is None or shared.symbol is VARIABLE_SYMBOL:
                    shared = self.terms[column]
        shared = shared or self.context.fresh(sort)
        vector = _Vector(columns, covers, shared, 1 << len(self.vectors))
        self.vectors.append(vector)
        for column in columns:
            self._holding[column].append(vector)
            self._held[column] |= vector.bit

    def branches(self, solutions: list[list[int]]) -> Iterator[list[Term]]:
        for columns in solutions:
            self._add(columns)
        if len(self.vectors) > _FEW_VECTORS:
            self._sums = [{} for _ in self.terms]
        free = [v for v in self.vectors if not v.covers & self.elements]
        # reach[i]: the columns that the free vectors from i on can cover.
        reach = [0] * (len(free) + 1)
        for i in range(len(free) - 1, -1, -1):
            reach[i] = reach[i + 1] | free[i].covers
        every = sum([vector.bit for vector in free])
        for chosen, covered in self._place_elements():
            if self.symbol.identity is not None:
                yield self._equations(chosen | every)  # an unwanted vector can be the identity
                continue
            stack = [(0, covered, chosen)]
            while stack:
                self.context.tick()
                i, covers, taken = stack.pop()
                if self.required & ~(covers | reach[i]):
                    continue
                if i == len(free):
                    yield self._equations(taken)
                else:
                    stack.append((i + 1, covers, taken))
                    stack.append((i + 1, covers | free[i].covers, taken | free[i].bit))

    def _place_elements(self) -> Iterator[tuple[int, int]]:
        """The sets of vectors that hold each element column once, or at most once."""
        holding = self._holding
        order = [i for i in range(len(self.terms)) if self.is_element[i]]
        for i in range(len(self.terms)):
            if not holding[i] and self.required >> i & 1:
                return
        for i in range(1, len(order)):
            if len(holding[order[i - 1]]) > len(holding[order[i]]):
                _by_length(order, holding)
                break
        stack = [(0, 0, 0)]
        while stack:
            self.context.tick()
            at, covers, taken = stack.pop()
            while at < len(order) and covers >> order[at] & 1:
                at += 1
            if at == len(order):
                yield taken, covers
                continue
            column = order[at]
            if not self.required >> column & 1:
                stack.append((at + 1, covers | 1 << column, taken))
            for vector in reversed(holding[column]):
                if not vector.covers & covers & self.elements:
                    stack.append((at + 1, covers | vector.covers, taken | vector.bit))

    def _equations(self, chosen: int) -> list[Term]:
        self.context.tick(len(self.terms))
        # The variables go on top, to be bound before the aliens that hold them are unified.
        equations: list[Term] = []
        aliens = 0
        for i, term in enumerate(self.terms):
            value = self._value(i, chosen)
            if value is term:
                continue
            if term.symbol is VARIABLE_SYMBOL:
                equations.append(term)
                equations.append(value)
            else:
                equations.insert(aliens, value)
                equations.insert(aliens, term)
                aliens += 2
        return equations

    def _value(self, column: int, chosen: int) -> Term:
        if self._sums is None:
            return self._sum(column, chosen)
        sums = self._sums[column]
        chosen &= self._held[column]
        total = sums.get(chosen)
        if total is None:
            total = self._sum(column, chosen)
            if len(sums) < _SUMS_KEPT:
                sums[chosen] = total
        return total

    def _sum(self, column: int, chosen: int) -> Term:
        first: Term | None = None
        parts: list[Term] | None = None  # most columns take one part, and need no list
        for vector in self._holding[column]:
            if not vector.bit & chosen:
                continue
            if first is None:
                first = vector.shared
            elif parts is None:
                parts = [first, vector.shared]
            else:
                parts.append(vector.shared)
        if parts is None and first is not None:
            return first
        return make(self.symbol, parts or [])


def _by_length(columns: list[int], holding: list[list[_Vector]]) -> None:
    columns.sort(key=lambda column: len(holding[column]))
