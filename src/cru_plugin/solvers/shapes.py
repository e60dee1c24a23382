"""The shapes of terms: their trees of pairs, with whatever else taken for a leaf."""

from __future__ import annotations

from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Pair, Term


def has_finite_shapes(pair: Symbol, alike: list[Pair], context: Context) -> bool:
    """False if giving the two terms of each couple one shape makes a shape part of itself."""
    leaders: dict[Term, Term] = {}  # a class's leader is a pair if any member is
    todo = list(alike)
    while todo:
        context.tick()
        left, right = todo.pop()
        left = _leader(left, leaders)
        right = _leader(right, leaders)
        if left == right:
            continue
        if left.symbol is not pair:
            leaders[left] = right
            continue
        leaders[right] = left
        if right.symbol is pair:
            todo.extend(zip(left.args, right.args, strict=True))

    finished: dict[Term, bool] = {}  # false while a class is on the path
    stack = [(_leader(left, leaders), 0) for left, _ in alike]
    while stack:
        context.tick()
        term, at = stack.pop()
        if term.symbol is not pair or at == len(term.args):
            finished[term] = True
        elif at or term not in finished:
            finished[term] = False
            stack.append((term, at + 1))
            stack.append((_leader(term.args[at], leaders), 0))
        elif not finished[term]:
            return False
    return True


def _leader(term: Term, leaders: dict[Term, Term]) -> Term:
    leader = term
    while leader in leaders:
        leader = leaders[leader]
    while term in leaders:
        following = leaders[term]
        leaders[term] = leader
        term = following
    return leader
