"""The holes whose values are no sums, which AC unification then need not try to split."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import clash, collapsible, is_element
from cru_plugin.rewriting.purification import Hole
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term
from cru_plugin.unification.engine import Engine

_LEVELS: Final = 3  # how many holes deep to look


@final
class Singles:
    def __init__(self, engine: Engine, form: SolvedForm) -> None:
        self.engine = engine
        self.form = form
        self.holes = {form.value(h): h for h in form.holes if form.value(h).is_variable}

    def by_operator(self) -> dict[Symbol, list[Term]]:
        return {
            symbol: [value for value in self.holes if not self._may_be(value, symbol, _LEVELS)]
            for symbol in self.engine.sums
        }

    def _may_be(self, pure: Term, root: Symbol, levels: int) -> bool:
        """False only if no solution gives the pure term that root."""
        if pure.symbol is not VARIABLE_SYMBOL:
            return pure.symbol is root or collapsible(pure)
        if pure.sort.kind is not root.kind or is_element(root, pure):
            return False
        hole = self.holes.get(pure)
        return hole is None or not levels or self._may_give(hole, root, levels - 1)

    def _may_give(self, hole: Hole, root: Symbol, levels: int) -> bool:
        self.form.context.tick()
        term = self.form.term(hole)
        solver = self.engine.solvers.of(hole, term)
        exposed = None if solver is None else solver.exposed(hole, self.form)
        if solver is not None and exposed is not None:
            # Within a value that is built by the solver's own operators, there may be anything.
            roots = [root, *solver.symbols]
            return root in roots[1:] or any(
                [self._may_be(each, symbol, levels) for each in exposed for symbol in roots]
            )
        if hole.nested or self._may_be(term, root, 0) or term.symbol is not hole.term.symbol:
            return True
        rewriter = self.engine.rewriter
        for rule in rewriter.rules[term.symbol.index]:
            result = rule.right
            if not clash(rule.shape, term) and (
                result.is_variable or rewriter.may_rewrite(result) or result.symbol.collapses
                or result.symbol is root
            ):  # fmt: skip
                return True
        return False
