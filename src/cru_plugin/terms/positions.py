"""Positions in terms: paths of indices into the arguments.

With `unfold`, a position counts each application in a folded power, as users do. Without, the
fold is one step: no equation rewrites within one.
"""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin.terms.symbols import ITERATED, VARIABLE_SYMBOL
from cru_plugin.terms.term import Term, as_power, equal, is_folded, make, power, unfolded_args

Position = tuple[int, ...]


def positions(term: Term, unfold: bool = False) -> Iterator[tuple[Position, Term]]:
    """The subterms that are not variables, outermost first; of repeats in a sum, one."""
    todo: list[tuple[Position, Term]] = [((), term)]
    while todo:
        position, part = todo.pop()
        if part.symbol is not VARIABLE_SYMBOL:
            yield position, part
            args = unfolded_args(part) if unfold else part.args
            for i in range(0 if is_folded(part) else len(args) - 1, -1, -1):
                if not (i and part.symbol.comm and equal(args[i], args[i - 1])):
                    todo.append(((*position, i), args[i]))


def all_positions(term: Term) -> Iterator[tuple[Position, Term]]:
    """Every subterm, outermost first and then from the left, with powers unfolded."""
    todo: list[tuple[Position, Term]] = [((), term)]
    while todo:
        position, part = todo.pop()
        yield position, part
        args = unfolded_args(part)
        for i in range(len(args) - 1, -1, -1):
            todo.append(((*position, i), args[i]))


def subterm_at(term: Term, position: Position, unfold: bool = False) -> Term:
    return _descend(term, position, unfold, [])


def replace(term: Term, position: Position, value: Term, unfold: bool = False) -> Term:
    """The caller sees to the value's kind."""
    steps: list[tuple[Term, int]] = []
    _descend(term, position, unfold, steps)
    while steps:
        parent, number = steps.pop()
        if unfold and parent.symbol.form == ITERATED:
            value = power(parent.symbol, value, number)
        else:
            args = list(parent.args)
            args[number] = value
            value = make(parent.symbol, args)
    return value


def _descend(term: Term, position: Position, unfold: bool, steps: list[tuple[Term, int]]) -> Term:
    """Record each term passed, with the index taken; for a power, the applications passed."""
    at = 0
    while at < len(position):
        index = position[at]
        count = 1 if is_folded(term) else len(term.args)
        if not 0 <= index < count:
            raise IndexError(
                f"there is no position {position}: the subterm at {position[:at]} "
                f"has {count} argument{'' if count == 1 else 's'}"
            )
        if unfold and term.symbol.form == ITERATED:
            base, count = as_power(term.symbol, term)
            run = 1
            while run < count and at + run < len(position) and position[at + run] == 0:
                run += 1
            steps.append((term, run))
            term = power(term.symbol, base, count - run)
            at += run
        else:
            steps.append((term, index))
            term = term.args[index]
            at += 1
    return term
