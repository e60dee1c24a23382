"""Stickel's method: from the minimal solutions of a Diophantine system to AC unifiers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from mypy_extensions import mypyc_attr

from cru_plugin.axioms.shapes import clash, may_fit
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, make


@final
@mypyc_attr(acyclic=True)
class _Vector:
    """A minimal solution of the Diophantine equation: one thing that both sides may share."""

    def __init__(self, columns: list[int], covers: int, shared: Term) -> None:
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
        self.vectors.append(_Vector(columns, covers, shared or self.context.fresh(sort)))

    def branches(self, solutions: list[list[int]]) -> Iterator[list[Term]]:
        for columns in solutions:
            self._add(columns)
        free = [v for v in self.vectors if not v.covers & self.elements]
        # reach[i]: the columns that the free vectors from i on can cover.
        reach = [0] * (len(free) + 1)
        for i in range(len(free) - 1, -1, -1):
            reach[i] = reach[i + 1] | free[i].covers
        for chosen, covered in self._place_elements():
            if self.symbol.identity is not None:
                yield self._equations(chosen + free)  # an unwanted vector can be the identity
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
                    stack.append((i + 1, covers | free[i].covers, [*taken, free[i]]))

    def _place_elements(self) -> Iterator[tuple[list[_Vector], int]]:
        """The sets of vectors that hold each element column once, or at most once."""
        holding: list[list[_Vector]] = [[] for _ in self.terms]
        for vector in self.vectors:
            for column in vector.columns:
                holding[column].append(vector)
        order = [i for i in range(len(self.terms)) if self.is_element[i]]
        if any([not holding[i] and self.required >> i & 1 for i in range(len(self.terms))]):
            return
        order.sort(key=lambda column: len(holding[column]))
        stack: list[tuple[int, int, list[_Vector]]] = [(0, 0, [])]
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
                    stack.append((at + 1, covers | vector.covers, [*taken, vector]))

    def _equations(self, chosen: list[_Vector]) -> list[Term]:
        parts: list[list[Term]] = [[] for _ in self.terms]
        for vector in chosen:
            for column in vector.columns:
                parts[column].append(vector.shared)
        self.context.tick(len(self.terms))
        # The variables go on top, to be bound before the aliens that hold them are unified.
        aliens: list[Term] = []
        bound: list[Term] = []
        for i, term in enumerate(self.terms):
            value = parts[i][0] if len(parts[i]) == 1 else make(self.symbol, parts[i])
            if value is not term:
                equations = bound if term.symbol is VARIABLE_SYMBOL else aliens
                equations.append(term)
                equations.append(value)
        return aliens + bound
