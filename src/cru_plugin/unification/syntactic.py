"""Small problems that need no search: a clash, or one answer by decomposition alone.

They are most of an analyzer's queries. The work is bounded by the terms' size, so it needs no
`Context`. An answer is exactly the one that the search gives, in the same order.
"""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from cru_plugin.axioms.shapes import collapsible
from cru_plugin.axioms.store import compound_identities
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.terms.substitution import Bindings, substitute
from cru_plugin.terms.symbols import FREE, VARIABLE_SYMBOL
from cru_plugin.terms.term import SHALLOW, SMALL, Pair, Term, equal
from cru_plugin.unification.failure_pairs import is_failure_pair

LARGEST: Final = 4 * SMALL  # symbols in a problem, or in a value


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Decomposition:
    """Idempotent bindings that every solution has. Unless `is_whole`, they may not be enough."""

    __slots__ = ("bindings", "in_values", "is_whole", "mask", "rewriter")

    def __init__(self, rewriter: Rewriter) -> None:
        self.rewriter = rewriter
        self.bindings: Bindings = {}
        self.mask = 0  # of the bound variables
        self.in_values = 0  # the mask of the values
        self.is_whole = True

    def add(self, pairs: list[Pair], matching: bool) -> bool:
        """False if there is no solution."""
        size = 0
        for left, right in pairs:
            size += left.size + right.size
            if size > LARGEST or left.depth > SHALLOW or right.depth > SHALLOW:
                if not self._leave(left, right):
                    return False
            elif not (self._match(left, right) if matching else self._unify(left, right)):
                return False
        return True

    def answer(self, pairs: list[Pair], matching: bool) -> list[Pair]:
        """The bindings, in the order of the variables' first places."""
        found: list[Pair] = []
        met = 0
        for left, right in pairs:
            met = self._collect(left, found, met)
            if not matching:
                met = self._collect(right, found, met)
        return found

    def _collect(self, term: Term, found: list[Pair], met: int) -> int:
        """`met` is the mask of the variables in `found`. Returns it as it then is."""
        if term.symbol is not VARIABLE_SYMBOL:
            for arg in term.args:
                if arg.mask & self.mask:
                    met = self._collect(arg, found, met)
            return met
        if term.mask & met:
            for variable, _ in found:
                if variable.key == term.key:
                    return met
        value = self.bindings.get(term.key, term)
        if value.hash != term.hash or not equal(value, term):
            found.append((term, value))
        return met | term.mask

    def _leave(self, left: Term, right: Term) -> bool:
        """Leave the pair to the search, unless it fails at a glance."""
        self.is_whole = False
        return not is_failure_pair(left, right, self.rewriter)

    def _decomposes(self, left: Term, right: Term) -> bool:
        symbol = left.symbol
        return (
            symbol is right.symbol
            and symbol.form == FREE
            and left.size > 1
            and (
                not symbol.defined_in & self.rewriter.bit
                or (self._is_pure(left) and self._is_pure(right))
            )
        )

    def _is_pure(self, term: Term) -> bool:
        """Whether it is plain that each instance by normal forms is normal."""
        rewriter = self.rewriter
        if term.strongly_irreducible_in & rewriter.bit:
            return True
        for arg in term.args:
            if not self._is_pure(arg):
                return False
        if not rewriter.is_rigid(term):
            return False
        rewriter.mark_strongly_irreducible(term)
        return True

    def _match(self, pattern: Term, subject: Term) -> bool:
        if pattern.symbol is VARIABLE_SYMBOL:
            if not self.rewriter.is_canonical(subject) and not self._is_pure(subject):
                return self._leave(pattern, subject)
            if pattern.mask & self.mask:
                value = self.bindings.get(pattern.key)
                if value is not None:
                    return equal(value, subject)
            self.bindings[pattern.key] = subject
            self.mask |= pattern.mask
            return subject.sort.bit & pattern.sort.below != 0
        if self._decomposes(pattern, subject):
            for i in range(len(pattern.args)):  # noqa: SIM110 - a generator would cost more
                if not self._match(pattern.args[i], subject.args[i]):
                    return False
            return True
        if not pattern.mask and equal(pattern, subject):
            return True
        keeps_root = pattern.symbol.form == FREE and not self.rewriter.may_rewrite(pattern)
        if keeps_root and subject.symbol is VARIABLE_SYMBOL:
            return False
        return self._leave(pattern, subject)

    def _unify(self, left: Term, right: Term) -> bool:
        if not self.is_whole:
            return not is_failure_pair(left, right, self.rewriter)
        if left.symbol is VARIABLE_SYMBOL and left.mask & self.mask:
            left = self.bindings.get(left.key, left)
        if right.symbol is VARIABLE_SYMBOL and right.mask & self.mask:
            right = self.bindings.get(right.key, right)
        if left.hash == right.hash and equal(left, right):
            return True
        if left.symbol is VARIABLE_SYMBOL:
            if right.symbol is not VARIABLE_SYMBOL or right.sort.bit & left.sort.below:
                return self._bind(left, right)
            return self._bind(right, left)
        if right.symbol is VARIABLE_SYMBOL:
            return self._bind(right, left)
        if not self._decomposes(left, right):
            return self._leave(left, right)
        for i in range(len(left.args)):  # noqa: SIM110 - a generator would cost more
            if not self._unify(left.args[i], right.args[i]):
                return False
        return True

    def _bind(self, variable: Term, term: Term) -> bool:
        if not term.sort.bit & variable.sort.below or not self._is_pure(term):
            return self._leave(variable, term)
        bindings = self.bindings
        value = substitute(term, bindings, self.mask)
        if not _is_small(value):
            return self._leave(variable, term)
        if value.mask & variable.mask and _occurs(variable, value):
            may_vanish = collapsible(value) or len(compound_identities(value)) > 0
            return may_vanish and self._leave(variable, term)
        if self.in_values & variable.mask:
            single = {variable.key: value}
            for key, earlier in bindings.items():
                earlier = bindings[key] = substitute(earlier, single, variable.mask)
                if not _is_small(earlier):
                    return self._leave(variable, term)
        bindings[variable.key] = value
        self.mask |= variable.mask
        self.in_values |= value.mask
        return True


def _is_small(term: Term) -> bool:
    return term.size <= LARGEST and term.depth <= SHALLOW


def _occurs(variable: Term, term: Term) -> bool:
    if term.symbol is VARIABLE_SYMBOL:
        return term.key == variable.key
    for arg in term.args:  # noqa: SIM110 - a generator would cost more than the test
        if arg.mask & variable.mask and _occurs(variable, arg):
            return True
    return False
