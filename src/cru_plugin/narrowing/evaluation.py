"""The variants of one hole, found as rewriting would find its normal form: from the inside.

A *row* is a list of terms that are taken for normal forms. The instances that make one of them
reducible belong to some other row, which is what keeps the cases few.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from cru_plugin.axioms.store import Store
from cru_plugin.narrowing.root_steps import RootStep, RootSteps
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import bind_all, substitute, substitute_all
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make

# Equations whose right sides lead on for longer may do so for ever, which only folding can tell.
_DEPTH: Final = 4

Extend = Callable[[list[Term], Symbol, list[Term], list[list[Term]], Context], bool]


@final
class Evaluation:
    def __init__(self, steps: RootSteps, otherwise: Extend | None, context: Context) -> None:
        self.steps = steps
        self.otherwise = otherwise  # for a hole that neither an evaluator nor the steps can take
        self.rewriter = steps.rewriter
        self.context = context

    def extend(
        self, row: list[Term], symbol: Symbol, args: list[Term], found: list[list[Term]], depth: int
    ) -> bool:
        """Add to `found` instances of the row, each followed by the hole's normal form there.

        They cover every instance by normal forms. False if they seem to have no end.
        """
        context = self.context
        rewriter = self.rewriter
        context.tick(2)
        term = make(symbol, args)
        if not term.mask:
            found.append([*row, rewriter.normalize(term, context)])
            return True
        if term.symbol is symbol:
            evaluator = rewriter.evaluators[symbol.index]
            if evaluator is not None and evaluator.variants(term, row, found, rewriter, context):
                return True
            steps = self.steps.of(symbol, context) if depth < _DEPTH else None
            if steps is not None:
                return self._by_equations(row, term, steps, found, depth)
        if rewriter.is_rigid(term):
            found.append([*row, rewriter.normalize(term, context)])
            return True
        return self.otherwise is not None and self.otherwise(row, symbol, args, found, context)

    def _by_equations(
        self,
        row: list[Term],
        term: Term,
        steps: list[RootStep],
        found: list[list[Term]],
        depth: int,
    ) -> bool:
        """The term is in normal form, or else an equation applies at its root."""
        context = self.context
        if self.rewriter.is_reducible(term, context):
            for step in steps:
                values = step.match(term.args, context)
                if values is not None:
                    return self._finish(step, False, [row + values], len(row), found, depth)
        found.append([*row, term])
        for step in steps:
            if step.admits(term.args):
                store = Store(context)
                values = step.unify(term.args, store)
                if values is not None:
                    rows: list[list[Term]] = []
                    self.rewriter.normal_instances(row + values, store, rows)
                    if not self._finish(step, step.swapped, rows, len(row), found, depth):
                        return False
        return True

    def _finish(
        self,
        step: RootStep,
        is_second: bool,
        rows: list[list[Term]],
        width: int,
        found: list[list[Term]],
        depth: int,
    ) -> bool:
        """Evaluate the right side. Past `width`, the rows hold the values of its variables.

        The second way round, a commutative step leaves to the first what both could do.
        """
        names = step.names
        for hole in step.holes:
            longer: list[list[Term]] = []
            for row in rows:
                values = row[width:]
                if is_second and step.repeats(values, self.context):
                    continue
                args = substitute_all(hole.args, bind_all(names[: len(values)], values))
                if not self.extend(row, hole.symbol, args, longer, depth + 1):
                    return False
            rows = longer
        for row in rows:
            found.append([*row[:width], substitute(step.result, bind_all(names, row[width:]))])
        return True
