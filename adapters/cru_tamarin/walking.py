"""Walks over terms that nest deeper than Python's stack."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, TypeVar, cast

from cru_plugin import Term

T = TypeVar("T")
Walk = Generator[Any, Any, T]  # yields a walk where a function would call itself


def run(walk: Walk[T]) -> T:
    """The result of a walk."""
    stack: list[Walk[Any]] = [walk]
    value = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as finished:
            stack.pop()
            value = finished.value
    return cast(T, value)


def subterms(terms: Iterable[Term], enter: Callable[[Term], bool] | None = None) -> Iterator[Term]:
    """Each distinct subterm after its arguments, left to right, below those to `enter`."""
    seen: set[Term] = set()
    todo = [(term, False) for term in terms][::-1]
    while todo:
        term, entered = todo.pop()
        if entered:
            yield term
        elif term not in seen:
            seen.add(term)
            todo.append((term, True))
            if enter is None or enter(term):
                todo += [(arg, False) for arg in reversed(term.args)]


def fold(term: Term, combine: Callable[[Term, list[T]], T]) -> T:
    """Combine each subterm with the results for its arguments."""
    results: dict[Term, T] = {}
    for part in subterms([term]):
        results[part] = combine(part, [results[arg] for arg in part.args])
    return results[term]
