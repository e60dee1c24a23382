"""Which of the theory's equations a step has used."""

from __future__ import annotations

from contextlib import suppress
from typing import Final

from cru_plugin.errors import LimitExceeded, OutOfWork
from cru_plugin.explain.spelling import Spelling
from cru_plugin.rewriting.steps import reducts
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make

_STEPS: Final = 5_000
_REWRITES: Final = 12  # that are followed; the engine's own may be a solver's single step
_CITED: Final = 3


class Citer:
    """The engine rewrites by solvers and by extensions, so the steps are taken again here."""

    def __init__(self, spelling: Spelling) -> None:
        self._spelling = spelling
        self._equations = spelling.core.engine(Context()).equations
        self._solved: dict[Symbol, None] = {}

    def by(self, terms: list[Term]) -> str:
        """Such as "by fst(pair(X, Y)) = X"; empty if the terms are in normal form."""
        used: dict[Equation, None] = {}
        context = Context().trial(_STEPS)
        with suppress(OutOfWork, LimitExceeded):
            for term in terms:
                for _ in range(_REWRITES):
                    step = self._step(term, context)
                    if step is None:
                        break
                    used[step[0]], term = None, step[1]
        texts = [self._text(equation) for equation in list(used)[:_CITED]]
        return f"by {' and '.join(texts + ['more'] * (len(used) > _CITED))}" if used else ""

    def by_laws(self, symbol: Symbol) -> str:
        """A solver uses all the equations of its operators at once. `laws` lists them."""
        solver = self._spelling.core.engine(Context()).solvers.by_symbol[symbol.index]
        related = [] if solver is None else [s for s in solver.symbols if self._meet(s, symbol)]
        self._solved.update(dict.fromkeys([symbol, *related]))
        return f"by the laws of {symbol.name.strip('_')}"

    def laws(self) -> list[str]:
        return [self._text(each) for each in self._equations if each.left.symbol in self._solved]

    def _meet(self, one: Symbol, other: Symbol) -> bool:
        """Whether an equation of the one has the other just below its root."""
        return any(
            each.left.symbol is one and any(arg.symbol is other for arg in each.left.args)
            for each in self._equations
        )

    def _step(self, term: Term, context: Context) -> tuple[Equation, Term] | None:
        for within_sums in (False, True):
            for equation in self._equations:
                rules = _extended(equation, context) if within_sums else [equation]
                for reduct in reducts(term, rules, context):
                    return equation, reduct
        return None

    def _text(self, equation: Equation) -> str:
        return f"{self._spelling.text(equation.left)} = {self._spelling.text(equation.right)}"


def _extended(equation: Equation, context: Context) -> list[Equation]:
    symbol = equation.left.symbol
    if not symbol.assoc:
        return []
    head, tail = [context.fresh(symbol.kind)], [context.fresh(symbol.kind)]
    places = [([], tail)] if symbol.comm else [([], tail), (head, []), (head, tail)]
    return [
        Equation(make(symbol, [*a, equation.left, *b]), make(symbol, [*a, equation.right, *b]))
        for a, b in places
    ]
