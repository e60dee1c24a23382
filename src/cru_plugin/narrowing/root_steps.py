"""Equations as steps at the root of a term whose arguments are normal forms."""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.match import Match
from cru_plugin.axioms.shapes import clash
from cru_plugin.axioms.store import Store
from cru_plugin.narrowing.holes import applications
from cru_plugin.rewriting.purification import Purifier
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.rules import OrientedEquation
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import bind_all, substitute
from cru_plugin.terms.symbols import BINARY, FREE, Symbol
from cru_plugin.terms.term import Term, subterms


@final
class RootStep:
    """An equation whose right side is split into holes and what is rigid."""

    __slots__ = ("holes", "left", "names", "result", "variables")

    def __init__(self, rule: OrientedEquation, rewriter: Rewriter, context: Context) -> None:
        purifier = Purifier(rewriter, context, False)
        self.left = rule.left
        self.variables = rule.variables
        self.result = purifier.purify(rule.right)
        self.holes = applications(purifier)
        self.names = rule.variables + [hole.value for hole in self.holes]

    def admits(self, term: Term) -> bool:
        if term.symbol.form == FREE:
            return not clash(self.left, term)
        a, b = self.left.args
        c, d = term.args
        return not (clash(a, c) or clash(b, d)) or not (clash(a, d) or clash(b, c))

    def match(self, term: Term, context: Context) -> list[Term] | None:
        """The values of the variables, if the term is an instance of the left side."""
        match = Match(context)
        bindings = match.first() if match.add(self.left, term) else None
        return None if bindings is None else [bindings[v.key] for v in self.variables]

    def unify(self, term: Term, store: Store) -> list[Term] | None:
        """New variables for its own, once the store says that the left side is the term."""
        values = [store.context.fresh(variable.sort) for variable in self.variables]
        left = substitute(self.left, bind_all(self.variables, values))
        return values if store.solve([left, term]) else None


def root_steps(symbol: Symbol, rewriter: Rewriter, context: Context) -> list[RootStep] | None:
    """None unless every left side binds its variables to parts of the operator's arguments."""
    if symbol.form != FREE and symbol.form != BINARY:
        return None
    rules = rewriter.rules[symbol.index]
    for rule in rules:
        if rule.left.symbol is not symbol or any(
            [t.symbol.collapses for t in subterms([rule.left])]
        ):
            return None
    return [RootStep(rule, rewriter, context) for rule in rules]
