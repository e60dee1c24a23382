"""How each operator is written: its tokens, its precedence and what it gathers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, final

from cru_plugin.syntax.names import HOLE, pieces, single_token
from cru_plugin.syntax.spec import OperatorSpec
from cru_plugin.terms.symbols import Symbol

ANY: Final = 127  # the loosest precedence
PREFIX_GATHER: Final = 95  # the loosest that an argument of f(...) may have
_UNARY: Final = 15
_INFIX: Final = 41


@final
class Fixity:
    def __init__(
        self, prefix: str, pattern: tuple[str, ...], prec: int, gather: tuple[int, ...]
    ) -> None:
        self.prefix = prefix  # the name as one token
        self.pattern = pattern  # tokens and holes; empty if there is only the prefix form
        self.prec = prec
        self.gather = gather  # the loosest precedence of each argument
        self.open_left = bool(pattern) and pattern[0] == HOLE
        self.open_right = bool(pattern) and pattern[-1] == HOLE


def fixity(symbol: Symbol, declarations: Sequence[OperatorSpec]) -> Fixity:
    """What the declarations say, and Maude's defaults for the rest."""
    prefix = single_token(symbol.name)
    pattern = pieces(symbol.name)
    if len(pattern) < 2 or pattern.count(HOLE) != symbol.arity:
        return Fixity(prefix, (), 0, ())

    prec = next((op.prec for op in declarations if op.prec is not None), None)
    if prec is None:
        is_open = HOLE in (pattern[0], pattern[-1])
        prec = 0 if not is_open else _UNARY if symbol.arity == 1 else _INFIX
    letters = next((op.gather for op in declarations if op.gather), None)
    bounds = {"e": max(prec - 1, 0), "E": prec, "&": ANY}
    gather = tuple(bounds[c] for c in letters or _default_gather(symbol, pattern, prec))
    return Fixity(prefix, pattern, prec, gather)


def _default_gather(symbol: Symbol, pattern: tuple[str, ...], prec: int) -> str:
    padded = (HOLE, *pattern, HOLE)
    letters = list(
        "E" if HOLE in (padded[i], padded[i + 2]) else "&"
        for i, piece in enumerate(pattern)
        if piece == HOLE
    )
    if pattern[0] == pattern[-1] == HOLE and prec > 0:
        if symbol.assoc:
            letters[0] = "e"
        elif symbol.domain[0] is symbol.domain[-1] is symbol.kind:
            # Where the sorts let it nest on one side only, it groups to that side.
            left, right = (
                any(a.result.leq(b.domain[side]) for a in symbol.ranks for b in symbol.ranks)
                for side in (0, -1)
            )
            if left != right:
                letters[-1 if left else 0] = "e"
    return "".join(letters)
