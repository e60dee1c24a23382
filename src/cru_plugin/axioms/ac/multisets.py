"""One step of unification under an associative and commutative operator."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from cru_plugin.axioms.ac.diophantine import basis, system_basis
from cru_plugin.axioms.ac.partners import WORTH_LISTING, most_constrained
from cru_plugin.axioms.ac.stickel import System
from cru_plugin.axioms.shapes import (
    cancel,
    clash,
    collapses,
    collapsible,
    is_element,
    may_vanish,
    tally,
)
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, arguments, equal, from_arranged, make


@final
class Multisets:
    """Equations under one operator. Solutions that make a sum of one of `singles` may be lost."""

    __slots__ = ("context", "singles", "symbol")

    def __init__(self, symbol: Symbol, singles: list[Term], context: Context) -> None:
        self.symbol = symbol
        self.singles = singles
        self.context = context

    def branches(self, a: Term, b: Term) -> Iterator[list[Term]]:
        """Sets of simpler equations that between them have just the solutions of a =? b."""
        left, right = cancel(arguments(self.symbol, a), arguments(self.symbol, b))
        self.context.tick(len(a.args) + len(b.args))
        if _is_trivial(left, right) or _is_trivial(right, left):
            equations = self._equate(left, right)
            return iter([] if equations is None else [equations])
        return self._branches(left, right)

    def is_proper(self, a: Term, b: Term) -> bool:
        """Whether the equation needs a Diophantine basis, and has no argument that can collapse."""
        if a.symbol is not self.symbol or b.symbol is not self.symbol:
            return False
        left, right = cancel(list(a.args), list(b.args))
        if _is_trivial(left, right) or _is_trivial(right, left):
            return False
        if self._is_counted(left) or self._is_counted(right):
            return False
        return not any([collapsible(term) for term in left + right])

    def system_branches(self, sides: list[Term]) -> Iterator[list[Term]]:
        """Like `branches`, for proper equations at once.

        One at a time, the second would have a column for each solution of the first.
        """
        weights: dict[Term, list[int]] = {}
        for i in range(len(sides)):
            for term in sides[i].args:
                weights.setdefault(term, [0] * (len(sides) // 2))[i // 2] += -1 if i & 1 else 1
        terms = [term for term, weight in weights.items() if any(weight)]
        system = self._system(terms)
        columns = [weights[term] for term in terms]
        return system.branches(system_basis(columns, system.joins, self.context))

    def _equate(self, left: list[Term], right: list[Term]) -> list[Term] | None:
        if left and right:
            return [from_arranged(self.symbol, left), from_arranged(self.symbol, right)]
        equations: list[Term] = []
        for term in left + right:
            identity = self.symbol.identity
            if identity is None:
                return None
            equations.append(term)
            equations.append(identity)
        return equations

    def _branches(self, left: list[Term], right: list[Term]) -> Iterator[list[Term]]:
        symbol = self.symbol
        # First with every alien keeping its root, then with each one losing it.
        if self._is_counted(right) and (ones := self._ones(left)):
            yield from self._pair_off(left, ones, right)
        elif self._is_counted(left) and (ones := self._ones(right)):
            yield from self._pair_off(right, ones, left)
        else:
            left_terms, left_counts = tally(left)
            right_terms, right_counts = tally(right)
            system = self._system(left_terms + right_terms)
            yield from system.branches(basis(left_counts, right_counts, system.joins, self.context))

        for alien in tally([term for term in left + right if collapsible(term)])[0]:
            for kept, equations in collapses(alien):
                equations.append(make(symbol, [kept if equal(t, alien) else t for t in left]))
                equations.append(make(symbol, [kept if equal(t, alien) else t for t in right]))
                yield equations

    def _system(self, terms: list[Term]) -> System:
        elements = 0
        required = 0
        for i in range(len(terms)):
            if self._is_element(terms[i]):
                elements |= 1 << i
            # With an identity, solving for sorts sees to a variable that cannot be empty.
            if self.symbol.identity is None or self._is_one(terms[i]):
                required |= 1 << i
        return System(self.symbol, terms, elements, required, self.context)

    def _is_element(self, term: Term) -> bool:
        return is_element(self.symbol, term) or term in self.singles

    def _is_one(self, term: Term) -> bool:
        """Whether the term is exactly one argument in every instance that keeps its root."""
        if term.symbol is VARIABLE_SYMBOL:
            return self._is_element(term) and not may_vanish(self.symbol, term)
        identity = self.symbol.identity
        return identity is None or identity.symbol is not term.symbol or clash(term, identity)

    def _is_counted(self, side: list[Term]) -> bool:
        for term in side:  # noqa: SIM110 - a generator would cost more than the test
            if not self._is_one(term):
                return False
        return True

    def _ones(self, side: list[Term]) -> list[int]:
        return [i for i in range(len(side)) if self._is_one(side[i])]

    def _pair_off(
        self, side: list[Term], ones: list[int], counted: list[Term]
    ) -> Iterator[list[Term]]:
        """No variable of `counted` can absorb anything, so each of `ones` equals one of its own."""
        if len(side) > len(counted) and self.symbol.identity is None:
            return
        i = self._pick(side, ones, counted)
        if i < 0:
            return
        picked = side[i]
        rest = side[:i] + side[i + 1 :]
        for j in range(len(counted)):
            self.context.tick()
            partner = counted[j]
            if clash(picked, partner) or (j and equal(counted[j - 1], partner)):
                continue
            equations = self._equate(rest, counted[:j] + counted[j + 1 :])
            if equations is not None:
                equations.append(picked)
                equations.append(partner)
                yield equations

    def _pick(self, side: list[Term], ones: list[int], counted: list[Term]) -> int:
        """The argument that has the fewest partners; -1 if there are not enough for all."""
        if len(ones) == len(side) != len(counted):
            return -1
        pairs = len(ones) * len(counted)
        if len(ones) < 3 or pairs > 4 * WORTH_LISTING:
            best = ones[0]  # the largest is likely to have the fewest
            for i in ones:
                if side[i].size > side[best].size:
                    best = i
            return best
        self.context.tick(pairs >> 2)
        partners: list[int] = []
        for i in ones:
            fitting = 0
            for j in range(len(counted)):
                if not clash(side[i], counted[j]):
                    fitting |= 1 << j
            partners.append(fitting)
        best = most_constrained(partners)
        return best if best < 0 else ones[best]


def _is_trivial(one: list[Term], other: list[Term]) -> bool:
    return not one or (len(one) == 1 and (len(other) == 1 or one[0].symbol is VARIABLE_SYMBOL))
