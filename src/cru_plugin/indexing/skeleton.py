"""What all the instances of a normal form have in common, once they are normalised."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import collapses, collapsible, is_element, may_vanish
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import BINARY, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import SMALL, Pair, Term, make, variable

DEEPEST: Final = 64  # the index looks no further down
_WILDCARD: Final = "a wildcard "  # no variable of a user's has a space in its name


@final
class Skeleton:
    """Terms with a wildcard for each subterm that may rewrite, or collapse out of a pair.

    The normal form of an instance of the terms is an instance of these, modulo the axioms.
    """

    __slots__ = ("holes", "terms")

    def __init__(self, terms: list[Term], rewriter: Rewriter | None, context: Context) -> None:
        carver = _Carver(rewriter, context)
        self.terms = [carver.carve(term, 0) for term in terms]
        self.holes = carver.holes


def is_wildcard(term: Term) -> bool:
    return term.key.startswith(_WILDCARD)


def is_open(symbol: Symbol, member: Term) -> bool:
    """Whether an instance of this argument of a skeleton may be several of the operator's."""
    if member.symbol is VARIABLE_SYMBOL:
        return symbol.assoc and not is_element(symbol, member)
    return symbol.assoc and may_lose_root(member)


def is_lasting(symbol: Symbol, member: Term) -> bool:
    """Whether each instance of this argument of a skeleton is at least one of the operator's."""
    return not (symbol.assoc and may_vanish(symbol, member))


def may_lose_root(skeleton: Term) -> bool:
    symbol = skeleton.symbol
    if not (symbol.assoc and collapsible(skeleton)):
        return False
    lasting = 0
    for member in skeleton.args:
        if is_lasting(symbol, member):
            lasting += 1
            if lasting == 2:
                return False
    return True


@final
class _Carver:
    __slots__ = ("context", "done", "holes", "rewriter")

    def __init__(self, rewriter: Rewriter | None, context: Context) -> None:
        self.rewriter = rewriter
        self.context = context
        self.done: dict[Term, Term] = {}  # the large subterms, and those that became wildcards
        self.holes: list[Pair] = []  # each wildcard, with the subterm that it stands for

    def carve(self, term: Term, depth: int) -> Term:
        if not term.mask or term.symbol is VARIABLE_SYMBOL:
            return term
        if term.size > SMALL:
            self.context.tick(len(term.args))
            if term in self.done:
                return self.done[term]
        if depth == DEEPEST:
            return self._wildcard(term, term.sort.kind)
        args: list[Term] | None = None
        for i in range(len(term.args)):
            arg = self.carve(term.args[i], depth + 1)
            if arg is not term.args[i]:
                if args is None:
                    args = list(term.args)
                args[i] = arg
        skeleton = term if args is None else make(term.symbol, args)
        if self.rewriter is not None and not self.rewriter.is_rigid(skeleton):
            return self._wildcard(term, self.rewriter.normal_sort(skeleton))
        if term.symbol.form == BINARY and term.symbol.collapses and collapses(skeleton):
            return self._wildcard(term, skeleton.sort)
        if term.size > SMALL:
            self.done[term] = skeleton
        return skeleton

    def _wildcard(self, term: Term, sort: Sort) -> Term:
        wildcard = self.done.get(term)
        if wildcard is None:
            wildcard = self.done[term] = variable(f"{_WILDCARD}{len(self.done)}", sort)
            self.holes.append((wildcard, term))
        return wildcard
