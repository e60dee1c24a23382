"""Laws by which one operator distributes over another. Narrowing has no end on them."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from cru_plugin.axioms.shapes import collapsible
from cru_plugin.rewriting.rules import OrientedEquation
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, equal, make


@final
class DistributiveLaw:
    """`f(…, c(X1,…,Xn), …) = c(f(…, X1, …), …, f(…, Xn, …))`, where f's argument is at `place`."""

    def __init__(self, rule: OrientedEquation, place: int) -> None:
        self.rule = rule
        self.place = place
        self.symbol = rule.left.symbol
        self.over: Symbol = rule.left.args[place].symbol
        # Set by a solver that takes the law: the operator's one application to normal forms that
        # has a given normal form, if there is one.
        self.undo: Callable[[Term, Context], Term | None] | None = None

    def applied(self, term: Term, argument: Term) -> Term:
        """The operator's term, with another argument at the law's place."""
        args = list(term.args)
        args[self.place] = argument
        return make(self.symbol, args)

    def splits(self, term: Term) -> bool:
        """Whether the law applies without end to instances of a term with its operator."""
        for i in range(len(term.args)):
            if (i == self.place or self.symbol.comm) and self.may_split(term.args[i]):
                return True
        return False

    def may_split(self, term: Term) -> bool:
        """Whether the term does not show yet if it has the other operator at its root."""
        if term.is_variable:
            return term.sort.kind is self.over.kind and len(self.over.domains(term.sort)) > 0
        return collapsible(term)

    def __str__(self) -> str:
        return f"{self.symbol.name} distributes over {self.over.name}"


def distributive_laws(rules: list[OrientedEquation]) -> list[DistributiveLaw]:
    """Those of the rules whose results can be split again."""
    laws: list[DistributiveLaw] = []
    for rule in rules:
        args = rule.left.args
        for place in range(len(args)):
            parts = args[place].args
            if len(parts) < 2 or args[place].symbol is not rule.right.symbol:
                continue
            leaves = [*args[:place], *parts, *args[place + 1 :]]
            if len(leaves) != len(rule.variables) or not all([t.is_variable for t in leaves]):
                continue
            law = DistributiveLaw(rule, place)
            if (
                all([kind is law.symbol.kind for kind in (law.over.kind, *law.over.domain)])
                and equal(rule.right, make(law.over, [law.applied(rule.left, t) for t in parts]))
                and any([law.may_split(part) for part in parts])
            ):
                laws.append(law)
    return laws
