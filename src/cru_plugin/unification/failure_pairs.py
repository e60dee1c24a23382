"""Failing first: most of an analyzer's queries clash near the top, which shows at a glance."""

from __future__ import annotations

from typing import Final

from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.terms.symbols import FREE, MULTISET, VARIABLE_SYMBOL
from cru_plugin.terms.term import Term

_LEVELS: Final = 6
_WIDTH: Final = 16


def is_failure_pair(left: Term, right: Term, rewriter: Rewriter, levels: int = _LEVELS) -> bool:
    """True only if the terms have no unifier. It allocates nothing, and looks a few levels down."""
    symbol = left.symbol
    if symbol is VARIABLE_SYMBOL:
        return _is_outside(right, left, rewriter)
    if right.symbol is VARIABLE_SYMBOL:
        return _is_outside(left, right, rewriter)
    if symbol is right.symbol and symbol.form == FREE:
        if levels:
            for i in range(len(left.args)):
                if is_failure_pair(left.args[i], right.args[i], rewriter, levels - 1):
                    return _keeps_root(left, rewriter) and _keeps_root(right, rewriter)
        return False
    if symbol.form == MULTISET and not symbol.defined_in & rewriter.bit:
        return levels > 0 and _lacks_partner(left, right, rewriter, levels - 1)
    if right.symbol.form == MULTISET and not right.symbol.defined_in & rewriter.bit:
        return levels > 0 and _lacks_partner(right, left, rewriter, levels - 1)
    # Different roots are not enough: `X xor Y` becomes `h(a)` under X ↦ h(a), Y ↦ zero.
    return (
        symbol is not right.symbol and _keeps_root(left, rewriter) and _keeps_root(right, rewriter)
    )


def _is_outside(term: Term, variable: Term, rewriter: Rewriter) -> bool:
    if term.sort.bit & variable.sort.below:
        return False
    if term.symbol is VARIABLE_SYMBOL:
        return not term.sort.below & variable.sort.below
    return (
        term.symbol.index >= 0
        and not term.symbol.results & variable.sort.below
        and _keeps_root(term, rewriter)
    )


def _keeps_root(term: Term, rewriter: Rewriter) -> bool:
    """Whether every instance has this root in its normal form, judging by the arguments' roots."""
    symbol = term.symbol
    if symbol is VARIABLE_SYMBOL or symbol.collapses:
        return False
    if not symbol.defined_in & ~term.strongly_irreducible_in & rewriter.bit:
        return True
    if symbol.form != FREE:
        return False
    for rule in rewriter.rules[symbol.index]:
        left = rule.shape
        if left.symbol is not symbol or not _has_other_argument(term, left, rewriter.bit):
            return False
    return True


def _has_other_argument(term: Term, left: Term, bit: int) -> bool:
    for i in range(len(term.args)):
        own = term.args[i].symbol
        wanted = left.args[i].symbol
        if (
            own is not wanted
            and own is not VARIABLE_SYMBOL
            and wanted is not VARIABLE_SYMBOL
            and not (own.defined_in & bit or own.collapses or wanted.collapses)
        ):
            return True
    return False


def _lacks_partner(bag: Term, other: Term, rewriter: Rewriter, levels: int) -> bool:
    """Whether a member of the multiset clashes with every member of the other side."""
    partners = other.args if other.symbol is bag.symbol else (other,)
    if len(bag.args) > _WIDTH or len(partners) > _WIDTH:
        return False
    for partner in partners:
        if not _keeps_root(partner, rewriter):
            return False  # it may become any number of members
    identity = bag.symbol.identity
    for member in bag.args:
        if _keeps_root(member, rewriter) and (
            identity is None or identity.symbol is not member.symbol
        ):
            at = 0
            while at < len(partners) and is_failure_pair(member, partners[at], rewriter, levels):
                at += 1
            if at == len(partners):
                return True
    return False
