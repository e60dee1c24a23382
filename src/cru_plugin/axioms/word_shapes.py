"""Terms under an associative operator, seen as words whose letters are the arguments."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import collapsible
from cru_plugin.runtime.context import Context
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, build, equal, from_arranged

ENDLESS: Final = 1 << 30


@final
class Extent:
    """What the words of a sort can be: at most `most` letters, of the sorts in `letters`."""

    __slots__ = ("letters", "most")

    def __init__(self, most: int, letters: int) -> None:
        self.most = most
        self.letters = letters


def extent(symbol: Symbol, sort: Sort) -> Extent:
    if symbol.closed(sort):
        return Extent(ENDLESS, sort.below)
    if not symbol.domains(sort):
        return Extent(1, sort.below)
    longest: dict[int, int] = {}
    most = _longest(symbol, sort, longest)
    letters = 0
    for index in longest:
        letters |= sort.members[index].below
    return Extent(most, letters)


def _longest(symbol: Symbol, sort: Sort, known: dict[int, int]) -> int:
    if sort.index not in known:
        known[sort.index] = ENDLESS  # the answer if the sort turns up inside itself
        most = 1
        for domain in symbol.domains(sort):
            most = max(
                most, _longest(symbol, domain[0], known) + _longest(symbol, domain[1], known)
            )
        known[sort.index] = min(most, ENDLESS)
    return known[sort.index]


def is_one_sided(symbol: Symbol) -> bool:
    """Whether the identity stays at one end of a word, its edge: `a e` is not `a` if `left id`."""
    return symbol.left_identity != symbol.right_identity


def edge(symbol: Symbol, term: Term) -> Term:
    """The letter at the end where a one-sided identity stays."""
    if term.symbol is not symbol:
        return term
    return term.args[-1] if symbol.left_identity else term.args[0]


def is_padded(symbol: Symbol, term: Term) -> bool:
    """Whether the identity is at the edge."""
    identity = symbol.identity
    return identity is not None and equal(edge(symbol, term), identity)


def padded(symbol: Symbol, letters: list[Term]) -> Term:
    """The word with a one-sided identity at its edge."""
    identity = symbol.identity
    assert identity is not None
    return from_arranged(
        symbol, [*letters, identity] if symbol.left_identity else [identity, *letters]
    )


def paddings_within(
    symbol: Symbol, halves: list[Term], domain: tuple[Sort, ...], context: Context
) -> list[list[Term]]:
    """The ways for two halves of a word to fit a domain once one absorbs the other's identity.

    Under `left id: e`, `X b` is `a b` for X ↦ a e, though `a e` may not have the sort of `a`.
    """
    identity = symbol.identity
    assert identity is not None
    inner = 0 if symbol.left_identity else 1
    term = halves[inner]
    sorts = [symbol.kind] if collapsible(term) else []
    if term.is_variable:
        sorts = [d[inner] for d in symbol.domains(term.sort) if identity.sort.leq(d[1 - inner])]
    branches: list[list[Term]] = []
    for sort in sorts:
        core = context.fresh(sort)
        fitting = [context.fresh(domain[1 - inner]), halves[1 - inner]]
        branches.append(
            [*fitting, term, padded(symbol, [core]), context.fresh(domain[inner]), core]
        )
    return branches


def letters_of(symbol: Symbol, term: Term) -> tuple[Term, ...]:
    """The arguments, without any identity."""
    letters = term.args if term.symbol is symbol else (term,)
    if is_padded(symbol, term):
        return letters[:-1] if symbol.left_identity else letters[1:]
    return letters


def segment(symbol: Symbol, letters: tuple[Term, ...], start: int, end: int) -> Term:
    if end - start > 1:
        return build(symbol, letters[start:end])
    return from_arranged(symbol, [letters[start]] if end > start else [])
