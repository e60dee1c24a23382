"""The variants of a sum in a group, by deciding what cancels.

Under normal forms, each variable is the unit, a *word* (a sum of atoms with no inverse), the
inverse of one, or a word less another. Once that is settled, two summands of opposite signs are
either apart, or have a largest common part, whose weight is the sum of theirs. Taking the heaviest
pair first leaves only lighter pairs, so the search ends.
"""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.shapes import WORTH_WALKING, clash, collapsible, may_fit
from cru_plugin.axioms.store import Store
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, build, equal, make


@final
class _Summand:
    """A word or one atom. It is apart from another if it `avoids` one of that one's `origins`."""

    __slots__ = ("avoids", "bit", "is_word", "origins", "term", "times")

    def __init__(
        self, term: Term, times: int, is_word: bool, bit: int, origins: int, avoids: int
    ) -> None:
        self.term = term
        self.times = times
        self.is_word = is_word
        self.bit = bit
        self.origins = origins | bit  # itself, and those that it is a part of
        self.avoids = avoids


@final
class _State:
    __slots__ = ("bit", "store", "summands")

    def __init__(self, summands: list[_Summand], store: Store, bit: int) -> None:
        self.summands = summands
        self.store = store
        self.bit = bit  # the first that no summand has had


@final
class Cancellation:
    """One sum's search, in a group whose normal form has at most one inverse."""

    def __init__(
        self,
        group: FreeModule,
        plus: Symbol,
        inverse: Symbol | None,
        rewriter: Rewriter,
        context: Context,
    ) -> None:
        self.group = group
        self.plus = plus
        self.inverse = inverse
        self.rewriter = rewriter
        self.context = context

    def variants(self, term: Term, known: list[Term], found: list[list[Term]]) -> bool:
        """As `Evaluator.variants`."""
        vector = self.group.vector(term)
        if self.plus.collapses or any([collapsible(atom) for atom in vector]):
            return False
        sums = self._sums(known, term.mask)
        cases = [known + list(vector)]
        if len(vector) > 1 or any([times != 1 for times in vector.values()]):
            for atom in vector:
                if atom.symbol is VARIABLE_SYMBOL and not self._is_signed(atom, sums):
                    cases = self._sign(atom, cases)
        width = len(known)
        weights = list(vector.values())
        self._cancel(vector, known, sums, found)
        for case in cases[1:]:
            vector = {}
            mask = 0
            for i in range(len(weights)):
                self.group.add(vector, case[width + i], weights[i])
                mask |= case[width + i].mask
            row = case[:width]
            self._cancel(vector, row, self._sums(row, mask), found)
        return True

    def _sums(self, terms: list[Term], mask: int) -> list[Term]:
        """The sums and inverses within the terms that may hold a variable of the mask."""
        sums: list[Term] = []
        todo = [term for term in terms if term.args and term.size < WORTH_WALKING]
        while todo:
            term = todo.pop()
            if term.mask & mask:
                symbol = term.symbol
                if (symbol is self.plus or symbol is self.inverse) and self.group.covers(term):
                    sums.append(term)
                for arg in term.args:
                    if arg.args:
                        todo.append(arg)
        return sums

    def _is_signed(self, variable: Term, sums: list[Term]) -> bool:
        """Whether the variable must be a word or an atom, as the sums are irreducible."""
        if variable.sort.bit & self.group.atomic:
            return not may_fit(self.group.unit, variable.sort)
        for total in sums:
            if total.mask & variable.mask:
                losses = self._losses(total)
                if self.inverse is None or losses:
                    for term in (*total.args, *losses):
                        if term.symbol is VARIABLE_SYMBOL and term.key == variable.key:
                            return True
        return False

    def _losses(self, total: Term) -> tuple[Term, ...]:
        for arg in (total,) if total.symbol is self.inverse else total.args:
            if arg.symbol is self.inverse:
                inner = arg.args[0]
                return inner.args if inner.symbol is self.plus else arg.args
        return ()

    def _sign(self, variable: Term, cases: list[list[Term]]) -> list[list[Term]]:
        """Each case as it is, where the variable is a word, and then with its other shapes."""
        shapes = [self.group.unit]
        if self.inverse is not None:
            loss = build(self.inverse, (self._part(variable),))
            shapes += [loss, make(self.plus, [self._part(variable), loss])]
        signed: list[list[Term]] = []
        for case in cases:
            signed.append(case)
            for shape in shapes:
                store = Store(self.context)
                if store.solve([variable, shape]):
                    self.rewriter.normal_instances(case, store, signed)
        return signed

    def _part(self, word: Term) -> Term:
        sort: Sort = word.sort if word.sort.bit & self.group.subgroups else self.group.carrier
        return self.context.fresh(sort)

    def _summands(self, vector: Vector, sums: list[Term]) -> list[_Summand]:
        summands: list[_Summand] = []
        for atom, times in vector.items():
            is_word = atom.symbol is VARIABLE_SYMBOL and not atom.sort.bit & self.group.atomic
            summands.append(_Summand(atom, times, is_word, 1 << len(summands), 0, 0))
        for total in sums:
            if total.symbol is self.plus:
                self.context.tick(len(summands))
                gains = _among(summands, total.args)
                losses = gains if self.inverse is None else _among(summands, self._losses(total))
                for summand in summands:
                    if summand.bit & gains:
                        summand.avoids |= losses & ~summand.bit
        return summands

    def _cancel(
        self, vector: Vector, known: list[Term], sums: list[Term], found: list[list[Term]]
    ) -> None:
        stack = [_State(self._summands(vector, sums), Store(self.context), 1 << len(vector))]
        while stack:
            state = stack.pop()
            while self._decide(state, stack):
                pass
            total = self.group.term({each.term: each.times for each in state.summands})
            self.rewriter.normal_instances([*known, total], state.store, found)

    def _decide(self, state: _State, stack: list[_State]) -> bool:
        """Keep the heaviest open pair apart, and stack the ways in which it overlaps."""
        summands = state.summands
        first = second = heaviest = 0
        for i in range(len(summands)):
            one = summands[i]
            if not one.term.mask:
                continue
            self.context.tick(1 + (len(summands) >> 2))
            for j in range(len(summands)):
                other = summands[j]
                weight = abs(one.times - other.times) if self.inverse is not None else 1
                if weight > heaviest and i != j and self._may_cancel(one, other):
                    first, second, heaviest = i, j, weight
        if not heaviest:
            return False
        one = summands[first]
        other = summands[second]
        rest = [each for each in summands if each is not one and each is not other]
        for one_remains in range(2 if one.is_word else 1):
            for other_remains in range(2 if other.is_word else 1):
                overlap = self._overlap(state, rest, one, other, one_remains, other_remains)
                if overlap is not None:
                    stack.append(overlap)
        avoids = one.avoids | other.bit
        summands[first] = _Summand(one.term, one.times, one.is_word, one.bit, one.origins, avoids)
        return True

    def _may_cancel(self, one: _Summand, other: _Summand) -> bool:
        if self.inverse is not None and (one.times > 0) == (other.times > 0):
            return False
        if one.avoids & other.origins or other.avoids & one.origins:
            return False
        return one.is_word or other.is_word or not clash(one.term, other.term)

    def _overlap(
        self,
        state: _State,
        rest: list[_Summand],
        one: _Summand,
        other: _Summand,
        one_remains: int,
        other_remains: int,
    ) -> _State | None:
        """The state in which the two have a common part, and these have something beside it."""
        if other.is_word and (other_remains or not one.is_word):
            common = self._part(one.term) if one_remains else one.term
        else:
            common = other.term
        bit = state.bit
        summands = rest.copy()
        times = 0 if self.inverse is None else one.times + other.times
        if times:
            origins = one.origins | other.origins
            is_word = one.is_word and other.is_word
            summands.append(
                _Summand(common, times, is_word, bit, origins, one.avoids | other.avoids)
            )
        equations: list[Term] = []
        for side, remains, own, opposite in (
            (one, one_remains, bit << 1, bit << 2),
            (other, other_remains, bit << 2, bit << 1),
        ):
            equations.append(side.term)
            if remains:
                left = self._part(side.term)
                avoids = side.avoids | opposite
                summands.append(_Summand(left, side.times, True, own, side.origins, avoids))
                equations.append(make(self.plus, [common, left]))
            else:
                equations.append(common)
        store = state.store.copy()
        return _State(summands, store, bit << 3) if store.solve(equations) else None


def _among(summands: list[_Summand], terms: tuple[Term, ...]) -> int:
    bits = 0
    for term in terms:
        for summand in summands:
            if summand.term.hash == term.hash and equal(summand.term, term):
                bits |= summand.bit
    return bits
