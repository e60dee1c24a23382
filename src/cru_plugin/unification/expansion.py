"""Opening one hole: by rewriting it if that can be done, and otherwise by its variants."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import clash
from cru_plugin.narrowing.operator_variants import OperatorVariant
from cru_plugin.rewriting.purification import Hole, Purifier
from cru_plugin.runtime.trace import HoleNarrowed, HoleRewritten
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.term import Pair, Term, equal, from_arranged
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.nodes import Node

# Rewriting a hole may make new holes. Variants never do, so bounding this ends the search.
_GENERATIONS: Final = 3


@final
class _Narrowable:
    """A hole, its operator's arguments, and the variants that do not clash with them."""

    def __init__(self, hole: Hole, args: list[Term], inner: list[Hole]) -> None:
        self.hole = hole
        self.args = args
        self.inner = inner  # new holes, for the part of a long sum that stays closed
        self.variants: list[OperatorVariant] = []


@final
class Expansion:
    __slots__ = ("context", "direct", "engine", "form", "node")

    def __init__(self, engine: Engine, direct: bool, node: Node, form: SolvedForm) -> None:
        self.engine = engine
        self.direct = direct
        self.node = node
        self.form = form
        self.context = form.context

    def expand(self, holes: list[Hole]) -> list[Node] | None:
        """Open the hole with the fewest cases. None if its operator's variants seem endless."""
        form = self.form
        trace = self.context.trace
        for hole in holes:
            simpler = self._simplify(hole)
            if simpler is not None:
                if trace is not None:
                    value = form.resolver.resolve(simpler.equations[0][1])
                    trace.add(HoleRewritten(hole.value, form.term(hole), value))
                return [simpler]
        best: _Narrowable | None = None
        for hole in holes:
            solver = self.engine.solvers.of(hole, form.term(hole)) if self.direct else None
            cases = None if solver is None else solver.cases(hole, form)
            if solver is not None and cases is not None:
                if trace is not None:
                    trace.add(HoleNarrowed(hole.value, form.term(hole), form.value(hole)))
                self.context.count_variants(max(len(cases) - 1, 0))
                return self.node.split(solver, [hole], cases)
            option = self._narrowable(hole)
            if option is not None and (best is None or len(option.variants) < len(best.variants)):
                best = option
                if len(best.variants) < 2:
                    break
        return None if best is None else self._narrow(best)

    def _simplify(self, hole: Hole) -> Node | None:
        """The node without the hole, if bindings have settled its root."""
        node = self.node
        context = self.context
        rewriter = self.engine.rewriter
        term = self.form.term(hole)
        if hole.nested:
            solver = self.engine.solvers.of(hole, term)
            settled = None if solver is None else solver.settled(hole, self.form)
            return None if settled is None else self._replace(hole, settled, [])
        if term.symbol is not hole.term.symbol or rewriter.is_rigid(term):
            return self._replace(hole, term, [])
        result = rewriter.normalize(term, context)
        if result.strongly_irreducible_in & rewriter.bit or (
            result is not term and hole.generation < _GENERATIONS
        ):
            purifier = Purifier(rewriter, context, self.direct)
            purifier.generation = hole.generation + 1
            for arg in term.args:
                purifier.assume_irreducible(arg, [])
            result = purifier.purify(result)
            return self._replace(hole, result, purifier.holes)
        context.tick(len(node.holes))
        for other in node.holes:
            if (
                other is not hole
                and other.term.symbol is term.symbol
                and equal(self.form.term(other), term)
            ):
                return self._replace(hole, other.value, [])
        return None

    def _replace(self, hole: Hole, pure: Term, holes: list[Hole]) -> Node:
        return self.node.child([(hole.value, pure)], self.node.without(hole) + holes, [])

    def _narrowable(self, hole: Hole) -> _Narrowable | None:
        # The term is split as it was written. Splitting its instance could go on for ever.
        symbol = hole.term.symbol
        args = list(hole.term.args)
        if len(args) > symbol.arity:
            first = args.pop(_most_open(args) if symbol.comm else 0)
            args = [first, from_arranged(symbol, args)]
        inner: list[Hole] = []
        rewriter = self.engine.rewriter
        evaluator = rewriter.evaluators[symbol.index] if hole.nested else None
        for i in range(len(args)):
            arg = args[i]
            nested = evaluator is not None and evaluator.continues(hole.term, arg)
            if not arg.strongly_irreducible_in & rewriter.bit and (
                nested or (symbol.assoc and arg.symbol is symbol)
            ):
                args[i] = self.context.fresh(rewriter.normal_sort(arg))
                inner.append(Hole(args[i], arg, nested, hole.generation))
        option = _Narrowable(hole, self.form.resolver.resolve_all(args), inner)
        variants = self.engine.operator_variants.of(symbol, option.args, self.context)
        value = self.form.value(hole)
        for variant in variants:
            if not clash(variant.result, value) and variant.admits(option.args):
                option.variants.append(variant)
        return option if variants else None

    def _narrow(self, option: _Narrowable) -> list[Node]:
        context = self.context
        hole = option.hole
        if context.trace is not None:
            context.trace.add(HoleNarrowed(hole.value, self.form.term(hole), self.form.value(hole)))
        bit = self.engine.rewriter.bit
        holes = self.node.without(hole) + option.inner
        nodes: list[Node] = []
        for variant in option.variants:
            if not variant.is_plain:
                context.count_variants(1)
            equations: list[Pair] = []
            result = variant.apply(option.args, equations, context)
            equations.append((result, hole.value))
            shapes = [shape for shape, _ in equations if not shape.strongly_irreducible_in & bit]
            nodes.append(self.node.branch(equations, holes, shapes))
        return nodes


def _most_open(args: list[Term]) -> int:
    """The smallest argument with a variable: what is left may then be rigid."""
    best = 0
    for i in range(1, len(args)):
        if args[i].mask and (not args[best].mask or args[i].size < args[best].size):
            best = i
    return best
