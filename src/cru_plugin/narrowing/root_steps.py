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
from cru_plugin.terms.substitution import bind_all, substitute, substitute_all
from cru_plugin.terms.symbols import BINARY, FREE, Symbol
from cru_plugin.terms.term import Term, subterms


@final
class RootStep:
    """An equation whose right side is split into holes and what is rigid.

    That of a commutative operator is two steps: one has the arguments `swapped`.
    """

    __slots__ = ("args", "holes", "names", "result", "swapped", "variables")

    def __init__(
        self, rule: OrientedEquation, swapped: bool, rewriter: Rewriter, context: Context
    ) -> None:
        purifier = Purifier(rewriter, context, False)
        self.args = list(rule.left.args[::-1] if swapped else rule.left.args)
        self.swapped = swapped
        self.variables = rule.variables
        self.result = purifier.purify(rule.right)
        self.holes = applications(purifier)
        self.names = rule.variables + [hole.value for hole in self.holes]

    def match(self, args: tuple[Term, ...], context: Context) -> list[Term] | None:
        """The values of the variables, if the arguments are instances of its own."""
        match = Match(context)
        for i in range(len(args)):
            if not match.add(self.args[i], args[i]):
                return None
        bindings = match.first()
        return None if bindings is None else [bindings[v.key] for v in self.variables]

    def admits(self, args: tuple[Term, ...]) -> bool:
        for i in range(len(args)):  # noqa: SIM110 - a generator would cost more than the test
            if clash(self.args[i], args[i]):
                return False
        return True

    def unify(self, args: tuple[Term, ...], store: Store) -> list[Term] | None:
        """New variables for its own, once the store says that the arguments are its own."""
        values = [store.context.fresh(variable.sort) for variable in self.variables]
        renaming = bind_all(self.variables, values)
        equations: list[Term] = []
        for i in range(len(args)):
            equations.append(substitute(self.args[i], renaming))
            equations.append(args[i])
        return values if store.solve(equations) else None

    def repeats(self, values: list[Term], context: Context) -> bool:
        """Whether, for these values of its variables, the step that is not swapped applies too."""
        second, first = substitute_all(self.args, bind_all(self.variables, values))
        return self.match((first, second), context) is not None


@final
class RootSteps:
    """Each operator's steps, prepared on first use."""

    def __init__(self, rewriter: Rewriter) -> None:
        self.rewriter = rewriter
        self._table: dict[Symbol, list[RootStep] | None] = {}

    def of(self, symbol: Symbol, context: Context) -> list[RootStep] | None:
        """None unless every left side binds its variables to parts of the operator's arguments."""
        if symbol not in self._table:
            self._table[symbol] = self._prepare(symbol, context.with_same_deadline())
        return self._table[symbol]

    def _prepare(self, symbol: Symbol, context: Context) -> list[RootStep] | None:
        if (symbol.form != FREE and symbol.form != BINARY) or symbol in self.rewriter.modulo:
            return None
        rules = self.rewriter.rules[symbol.index]
        for rule in rules:
            if rule.left.symbol is not symbol:
                return None
            if any([term.symbol.collapses for term in subterms([rule.left])]):
                return None
        ways = [False, True] if symbol.comm else [False]
        return [RootStep(rule, way, self.rewriter, context) for rule in rules for way in ways]
