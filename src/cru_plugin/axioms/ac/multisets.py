"""One step of unification under an associative and commutative operator."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from cru_plugin.axioms.ac.diophantine import basis, system_basis
from cru_plugin.axioms.shapes import (
    cancel,
    clash,
    collapses,
    collapsible,
    is_element,
    may_fit,
    may_vanish,
    tally,
)
from cru_plugin.runtime.context import Context
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, arguments, equal, from_arranged, make


def multiset_branches(symbol: Symbol, a: Term, b: Term, context: Context) -> Iterator[list[Term]]:
    """Sets of simpler equations that between them have just the solutions of a =? b."""
    left, right = cancel(arguments(symbol, a), arguments(symbol, b))
    context.tick(len(a.args) + len(b.args))
    if _is_trivial(left, right) or _is_trivial(right, left):
        equations = _equate(symbol, left, right)
        return iter([] if equations is None else [equations])
    return _branches(symbol, left, right, context)


def is_proper(symbol: Symbol, a: Term, b: Term) -> bool:
    """Whether the equation needs a Diophantine basis, and has no argument that can collapse."""
    if a.symbol is not symbol or b.symbol is not symbol:
        return False
    left, right = cancel(list(a.args), list(b.args))
    if _is_trivial(left, right) or _is_trivial(right, left):
        return False
    if _is_counted(symbol, left) or _is_counted(symbol, right):
        return False
    return not any([collapsible(term) for term in left + right])


def system_branches(symbol: Symbol, sides: list[Term], context: Context) -> Iterator[list[Term]]:
    """Like `multiset_branches`, for proper equations at once.

    One at a time, the second would have a column for each solution of the first.
    """
    weights: dict[Term, list[int]] = {}
    for i in range(len(sides)):
        for term in sides[i].args:
            weights.setdefault(term, [0] * (len(sides) // 2))[i // 2] += -1 if i & 1 else 1
    terms = [term for term, weight in weights.items() if any(weight)]
    system = _System(symbol, terms, context)
    return system.branches(system_basis([weights[term] for term in terms], system.joins, context))


def _is_trivial(one: list[Term], other: list[Term]) -> bool:
    return not one or (len(one) == 1 and (len(other) == 1 or one[0].symbol is VARIABLE_SYMBOL))


def _equate(symbol: Symbol, left: list[Term], right: list[Term]) -> list[Term] | None:
    if left and right:
        return [from_arranged(symbol, left), from_arranged(symbol, right)]
    equations: list[Term] = []
    for term in left + right:
        identity = symbol.identity
        if identity is None:
            return None
        equations.append(term)
        equations.append(identity)
    return equations


def _branches(
    symbol: Symbol, left: list[Term], right: list[Term], context: Context
) -> Iterator[list[Term]]:
    # First with every alien keeping its root, then with each one losing it.
    if _is_counted(symbol, right) and _pick(symbol, left) >= 0:
        yield from _pair_off(symbol, left, right, context)
    elif _is_counted(symbol, left) and _pick(symbol, right) >= 0:
        yield from _pair_off(symbol, right, left, context)
    else:
        left_terms, left_counts = tally(left)
        right_terms, right_counts = tally(right)
        system = _System(symbol, left_terms + right_terms, context)
        yield from system.branches(basis(left_counts, right_counts, system.joins, context))

    for alien in tally([term for term in left + right if collapsible(term)])[0]:
        for kept, equations in collapses(alien):
            equations.append(make(symbol, [kept if equal(t, alien) else t for t in left]))
            equations.append(make(symbol, [kept if equal(t, alien) else t for t in right]))
            yield equations


def _is_one(symbol: Symbol, term: Term) -> bool:
    """Whether the term is exactly one argument in every instance that keeps its root."""
    if term.symbol is VARIABLE_SYMBOL:
        return is_element(symbol, term) and not may_vanish(symbol, term)
    identity = symbol.identity
    return identity is None or identity.symbol is not term.symbol or clash(term, identity)


def _is_counted(symbol: Symbol, side: list[Term]) -> bool:
    for term in side:  # noqa: SIM110 - a generator would cost more than the test
        if not _is_one(symbol, term):
            return False
    return True


def _pick(symbol: Symbol, side: list[Term]) -> int:
    """The argument to find a partner for: the largest, as it is likely to have the fewest."""
    best = -1
    for i in range(len(side)):
        if (best < 0 or side[i].size > side[best].size) and _is_one(symbol, side[i]):
            best = i
    return best


def _pair_off(
    symbol: Symbol, side: list[Term], counted: list[Term], context: Context
) -> Iterator[list[Term]]:
    """No variable of `counted` can absorb anything, so an argument must equal one of its own."""
    if len(side) > len(counted) and symbol.identity is None:
        return
    i = _pick(symbol, side)
    picked = side[i]
    rest = side[:i] + side[i + 1 :]
    for j in range(len(counted)):
        context.tick()
        partner = counted[j]
        if clash(picked, partner) or (j and equal(counted[j - 1], partner)):
            continue
        equations = _equate(symbol, rest, counted[:j] + counted[j + 1 :])
        if equations is not None:
            equations.append(picked)
            equations.append(partner)
            yield equations


@final
class _Vector:
    """A minimal solution of the Diophantine equation: one thing that both sides may share."""

    def __init__(self, columns: list[int], covers: int, sort: Sort) -> None:
        self.columns = columns
        self.covers = covers  # the columns as a bit set
        self.sort = sort


@final
class _System:
    """Stickel's method. Each distinct argument is a column."""

    def __init__(self, symbol: Symbol, terms: list[Term], context: Context) -> None:
        self.symbol = symbol
        self.context = context
        self.terms = terms
        self.is_element = [is_element(symbol, term) for term in self.terms]
        self.elements = 0  # the columns that take at most one argument
        self.required = 0  # those that take at least one
        for i, term in enumerate(self.terms):
            if self.is_element[i]:
                self.elements |= 1 << i
            # With an identity, solving for sorts sees to a variable that cannot be empty.
            if symbol.identity is None or _is_one(symbol, term):
                self.required |= 1 << i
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
        for column in columns:
            if self.is_element[column] and not may_fit(self.terms[column], sort):
                return
        self.vectors.append(_Vector(columns, covers, sort))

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
            shared = self._representative(vector)
            for column in vector.columns:
                parts[column].append(shared)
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

    def _representative(self, vector: _Vector) -> Term:
        found: Term | None = None
        if vector.covers & self.elements:
            for column in vector.columns:
                if self.is_element[column] and (found is None or found.symbol is VARIABLE_SYMBOL):
                    found = self.terms[column]
        return self.context.fresh(vector.sort) if found is None else found
