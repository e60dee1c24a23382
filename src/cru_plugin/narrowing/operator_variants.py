"""The variants of each `f(X1,…,Xn)`, found once for a theory and reused for every hole."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import clash
from cru_plugin.axioms.store import Store
from cru_plugin.axioms.subsumption import most_general
from cru_plugin.errors import OutOfWork, VariantsDiverge
from cru_plugin.narrowing.evaluation import Evaluation
from cru_plugin.narrowing.folding import Narrowing, NarrowingBounds
from cru_plugin.narrowing.root_steps import RootSteps
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import NO_BOUND, Context
from cru_plugin.terms.substitution import Bindings, substitute
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Pair, Term, make, variables

_BOUNDS: Final = NarrowingBounds(layers=12, variants=1_000, work=1_500_000, is_wary=True)


@final
class OperatorVariant:
    """One variant of an operator: on arguments of these shapes it has this normal form."""

    __slots__ = ("args", "is_plain", "result", "variables")

    def __init__(self, args: list[Term], result: Term, is_plain: bool) -> None:
        self.args = args
        self.result = result
        self.is_plain = is_plain  # the one in which nothing is rewritten
        self.variables = list(variables(args).values())

    def admits(self, args: list[Term]) -> bool:
        for i in range(len(args)):  # noqa: SIM110 - a generator would cost more than the test
            if clash(self.args[i], args[i]):
                return False
        return True

    def apply(self, args: list[Term], equations: list[Pair], context: Context) -> Term:
        """The result, given that the arguments take the shapes that it adds to `equations`."""
        renaming: Bindings = {}
        shaped: list[int] = []
        for i in range(len(args)):
            shape = self.args[i]
            if (
                shape.symbol is VARIABLE_SYMBOL
                and shape.key not in renaming
                and args[i].sort.bit & shape.sort.below
            ):
                renaming[shape.key] = args[i]
            else:
                shaped.append(i)
        for variable in self.variables:
            if variable.key not in renaming:
                renaming[variable.key] = context.fresh(variable.sort)
        for i in shaped:
            equations.append((substitute(self.args[i], renaming), args[i]))
        return substitute(self.result, renaming)


@final
class OperatorVariants:
    """A table by operator and argument sorts, so the signature bounds its size."""

    def __init__(self, rewriter: Rewriter) -> None:
        self.rewriter = rewriter
        self._table: dict[int, list[OperatorVariant]] = {}
        self.steps = RootSteps(rewriter)

    def of(self, symbol: Symbol, args: list[Term], context: Context) -> list[OperatorVariant]:
        """The operator's variants on arguments of those sorts; none if they seem endless."""
        key = 0
        for arg in args:
            key = key * len(arg.sort.members) + arg.sort.index
        key = key * len(self.rewriter.rules) + symbol.index
        templates = self._table.get(key)
        if templates is None:
            aside = context.with_same_deadline()
            general = [aside.fresh(arg.sort) for arg in args]
            is_endless = self.rewriter.endless_law(make(symbol, general)) is not None
            templates = [] if is_endless else self._evaluate(symbol, general, aside)
            if not templates and not is_endless:
                templates = self._narrow(symbol, general, aside)
            # A cut-off associative search may have cut off nothing that the actual hole needs.
            templates = self._table[key] = templates if aside.complete else []
        return templates

    def extend(
        self,
        row: list[Term],
        symbol: Symbol,
        args: list[Term],
        found: list[list[Term]],
        context: Context,
    ) -> bool:
        """As `Evaluation.extend`, by unifying the arguments with those of each variant."""
        variants = self.of(symbol, args, context)
        for variant in variants:
            if variant.admits(args):
                equations: list[Pair] = []
                result = variant.apply(args, equations, context)
                store = Store(context)
                if store.add(equations):
                    self.rewriter.normal_instances([*row, result], store, found)
        return bool(variants)

    def _evaluate(
        self, symbol: Symbol, args: list[Term], context: Context
    ) -> list[OperatorVariant]:
        rows: list[list[Term]] = []
        context.max_work = _BOUNDS.work
        try:
            if not Evaluation(self.steps, None, context).extend(args, symbol, args, rows, 0):
                return []
            kept = [rows[i] for i in most_general(rows, context)]
        except OutOfWork:
            return []
        finally:
            context.max_work = NO_BOUND
        return [OperatorVariant(row[:-1], row[-1], row[:-1] == args) for row in kept]

    def _narrow(self, symbol: Symbol, args: list[Term], context: Context) -> list[OperatorVariant]:
        tree = Narrowing(self.rewriter, [make(symbol, args)], args, [], context, _BOUNDS)
        try:
            while tree.frontier and context.complete:
                tree.deepen()
        except VariantsDiverge:
            return []
        return [
            OperatorVariant(v.images, v.terms[0], v.parent is None) for v in tree.most_general()
        ]
