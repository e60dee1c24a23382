"""The holes of some terms, in the order in which their variants are found."""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.purification import Purifier
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make


@final
class Application:
    """`value` is the normal form of the operator on these pure arguments."""

    __slots__ = ("args", "symbol", "value")

    def __init__(self, value: Term, symbol: Symbol, args: list[Term]) -> None:
        self.value = value
        self.symbol = symbol
        self.args = args


def applications(purifier: Purifier) -> list[Application]:
    """One for each hole, the innermost first. A long sum has one for each that may interact."""
    found: list[Application] = []
    for hole in list(purifier.holes):
        symbol = hole.term.symbol
        args = list(hole.term.args)
        if len(args) > symbol.arity and symbol.comm:
            ground = [arg for arg in args if not arg.mask]
            args = [arg for arg in args if arg.mask]
            args.sort(key=lambda arg: -arg.size)
            if ground:
                args.insert(0, purifier.purify(make(symbol, ground)))
        while len(args) > symbol.arity:
            value = purifier.context.fresh(purifier.rewriter.normal_sort(make(symbol, args[:2])))
            found.append(Application(value, symbol, args[:2]))
            args[:2] = [value]
        found.append(Application(hole.value, symbol, args))
    return found
