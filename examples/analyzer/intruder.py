"""The Dolev-Yao intruder: what it knows, and how it opens, builds and combines messages."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from cru_plugin import App, Term, Var
from examples.analyzer.messages import THEORY


def _terms(*texts: str) -> list[Term]:
    return [THEORY.term(text) for text in texts]


KNOWN = _terms("N:Name", "ni", "zero", "g", "sk(i)")

# A pattern, the piece that it gives up, and the keys that this takes.
OPENINGS = [
    _terms("pair(X, Y)", "X"),
    _terms("pair(X, Y)", "Y"),
    _terms("aenc(M, pk(A))", "M", "sk(A)"),
    _terms("senc(M, K)", "M", "K"),
]

# A result, and the terms that it is built from.
BUILDINGS = [
    _terms("pair(X, Y)", "X", "Y"),
    _terms("aenc(M, K)", "M", "K"),
    _terms("senc(M, K)", "M", "K"),
    _terms("pk(A)", "A"),
]

# A result, a piece that the intruder holds, and a term that it derives. By associativity and
# the law of exponents, every sum, product or power can be computed one held piece at a time.
COMBINATIONS = [
    _terms("X:Data xor Y:Data", "X:Data", "Y:Data"),
    _terms("X:Exponent * Y:Exponent", "X:Exponent", "Y:Exponent"),
    _terms("exp(X:Group, Y:Exponent)", "X:Group", "Y:Exponent"),
]

_CHOICES = _terms("ni", "i", "a", "exp(g, ni)", "g")


class Piece(NamedTuple):
    """What opening a message gives, to whoever has the keys."""

    term: Term
    keys: tuple[Term, ...]


@lru_cache(maxsize=1024)
def pieces(message: Term) -> tuple[Piece, ...]:
    return tuple(_open(message, ()))


def _open(message: Term, keys: tuple[Term, ...]) -> Iterator[Piece]:
    if not (isinstance(message, App) and message.op == "pair"):  # a pair can be rebuilt
        yield Piece(message, keys)
    for pattern, inside, *needed in OPENINGS:
        for matcher in THEORY.match([(pattern, message)]):
            yield from _open(matcher(inside), (*keys, *map(matcher, needed)))


@lru_cache(maxsize=1024)
def is_known(term: Term) -> bool:
    """Whether the intruder knows every instance of the term from the start."""
    return any(THEORY.match([(known, term)]) for known in KNOWN)


def is_free(term: Term) -> bool:
    """Whether the term is known, or is a variable, which the intruder may fill as it likes."""
    return isinstance(term, Var) or is_known(term)


def choose(sort: str) -> Term:
    """A value that the intruder can make from nothing, for where any will do."""
    return next(term for term in _CHOICES if THEORY.is_subsort(term.sort, sort))
