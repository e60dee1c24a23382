"""Variables taken for constants, and back."""

from __future__ import annotations

from cru_plugin.terms.substitution import rebuild
from cru_plugin.terms.symbols import LITERAL_SYMBOL
from cru_plugin.terms.term import Term


def freeze(term: Term) -> Term:
    """A constant that stands for the variable, unlike any literal of a user's."""
    return Term(LITERAL_SYMBOL, (), term.sort, f"{term.key} ", term.hash ^ 2, 0, 1, 1, -1)


def thaw(term: Term, done: dict[Term, Term]) -> Term:
    """Put variables back. `done` starts by mapping each frozen one to the original."""
    result = done.get(term)
    if result is None:
        result = done[term] = rebuild(term, [thaw(arg, done) for arg in term.args])
    return result
