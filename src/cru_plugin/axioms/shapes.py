"""Quick tests on the shapes of terms, shared by matching and unification."""

from __future__ import annotations

from typing import Final

from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import BINARY, FREE, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, compare, equal

WORTH_WALKING: Final = 2_000  # a larger term may be a graph whose tree is exponential


def collapsible(term: Term) -> bool:
    """Whether an instance may lose its root to an identity or to idem."""
    return term.symbol.collapses and term.mask != 0


def may_fit(term: Term, sort: Sort) -> bool:
    """False only if no instance of the term is within the sort."""
    if term.sort.bit & sort.below:
        return True
    if not term.mask:
        return False
    symbol = term.symbol
    if symbol is VARIABLE_SYMBOL:
        return term.sort.below & sort.below != 0
    return symbol.collapses or symbol.results & sort.below != 0


def clash(left: Term, right: Term) -> bool:
    """True only if the terms have no common instance, even with their variables apart."""
    symbol = left.symbol
    if symbol is VARIABLE_SYMBOL:
        return not may_fit(right, left.sort)
    if right.symbol is VARIABLE_SYMBOL:
        return not may_fit(left, right.sort)
    if not left.mask and not right.mask:
        return not equal(left, right)
    if symbol is not right.symbol:
        return not collapsible(left) and not collapsible(right)
    if symbol.form == FREE and (left.size < WORTH_WALKING or right.size < WORTH_WALKING):
        for i in range(len(left.args)):
            if clash(left.args[i], right.args[i]):
                return True
    return False


def is_element(symbol: Symbol, term: Term) -> bool:
    """Whether a term that does not collapse can only be one argument of the operator, or none."""
    return term.symbol is not VARIABLE_SYMBOL or not symbol.domains(term.sort)


def may_vanish(symbol: Symbol, term: Term) -> bool:
    """Whether an instance may be the operator's identity."""
    identity = symbol.identity
    return identity is not None and not clash(term, identity)


def collapses(term: Term) -> list[tuple[Term, list[Term]]]:
    """The ways to lose the root: the argument that remains, and the equations that it takes."""
    symbol = term.symbol
    args = term.args
    ways: list[tuple[Term, list[Term]]] = []
    if symbol.idem and not clash(args[0], args[1]):
        ways.append((args[0], [args[0], args[1]]))
    identity = symbol.identity
    if identity is None:
        return ways
    lasting = [i for i in range(len(args)) if not _vanishes_at(term, i)]
    if len(lasting) > 1:
        return ways
    for kept in lasting or list(range(len(args))):
        if (kept > 0 and not symbol.left_identity) or (
            kept < len(args) - 1 and not symbol.right_identity
        ):
            continue
        equations: list[Term] = []
        for i in range(len(args)):
            if i != kept:
                equations.append(args[i])
                equations.append(identity)
        ways.append((args[kept], equations))
    return ways


def _vanishes_at(term: Term, position: int) -> bool:
    symbol = term.symbol
    if symbol.form == BINARY and not (symbol.right_identity if position else symbol.left_identity):
        return False  # the two arguments may even be of different kinds
    return may_vanish(symbol, term.args[position])


def cancel(left: list[Term], right: list[Term]) -> tuple[list[Term], list[Term]]:
    """Two ordered multisets without what they share."""
    only_left: list[Term] = []
    only_right: list[Term] = []
    i = 0
    j = 0
    while i < len(left) and j < len(right):
        order = compare(left[i], right[j])
        if order <= 0:
            if order:
                only_left.append(left[i])
            i += 1
        if order >= 0:
            if order:
                only_right.append(right[j])
            j += 1
    only_left.extend(left[i:])
    only_right.extend(right[j:])
    return only_left, only_right


def tally(terms: list[Term]) -> tuple[list[Term], list[int]]:
    """The distinct members of an ordered multiset, and how often each occurs."""
    distinct: list[Term] = []
    counts: list[int] = []
    for term in terms:
        if distinct and equal(distinct[-1], term):
            counts[-1] += 1
        else:
            distinct.append(term)
            counts.append(1)
    return distinct, counts
