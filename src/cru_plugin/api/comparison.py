"""Equality and order of terms, which may be over different signatures."""

from __future__ import annotations

from cru_plugin.terms.symbols import VARIABLE_SYMBOL
from cru_plugin.terms.term import Term, equal


def alike(left: Term, right: Term) -> bool:
    """Equality of terms over two signatures, which order arguments in the same way."""
    seen: set[tuple[int, int]] = set()
    todo = [(left, right)]
    while todo:
        a, b = todo.pop()
        if (id(a), id(b)) not in seen:
            if a.hash != b.hash or _compare_roots(a, b):
                return False
            seen.add((id(a), id(b)))
            todo.extend(zip(a.args, b.args, strict=True))
    return True


def compare(left: Term, right: Term, one_signature: bool) -> int:
    """By root, then by the first arguments that differ. So no shared subterm is walked twice."""
    while not (order := _compare_roots(left, right)):
        for i in range(len(left.args)):
            a, b = left.args[i], right.args[i]
            if not (equal(a, b) if one_signature else alike(a, b)):
                left, right = a, b
                break
        else:  # one name may stand for operators that differ only in the kind of their result
            return _compare_texts(left.sort.kind.name, right.sort.kind.name) * one_signature
    return order


def _compare_roots(left: Term, right: Term) -> int:
    """Variables, then constants, then the rest; each by name."""
    if left.symbol is right.symbol and left.key == right.key:
        return len(left.args) - len(right.args)
    return (
        _rank(left) - _rank(right)
        or _compare_texts(left.name, right.name)
        or len(left.args) - len(right.args)
        or left.symbol.form - right.symbol.form
        or (0 if left.args else _compare_texts(left.sort.name, right.sort.name))
        or len(left.key) - len(right.key)
    )


def _rank(term: Term) -> int:
    return 0 if term.symbol is VARIABLE_SYMBOL else 2 if term.args else 1


def _compare_texts(left: str, right: str) -> int:
    return 0 if left == right else -1 if left < right else 1
