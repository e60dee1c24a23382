"""One step of unification under an associative operator."""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin.axioms.store import Store
from cru_plugin.terms.context import Context
from cru_plugin.terms.errors import TheoryError
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term


def next_word_equation(store: Store) -> None:
    """Put on top of `store.waiting` the equation that is best solved next."""


def word_branches(symbol: Symbol, a: Term, b: Term, context: Context) -> Iterator[list[Term]]:
    """Sets of simpler equations that between them have just the solutions of a =? b."""
    raise TheoryError(f"{symbol.name}: assoc without comm is not supported")
