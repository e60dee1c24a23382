"""Opening holes: all that need no choice at once, or else the one with the fewest cases."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import clash
from cru_plugin.narrowing.composition import all_variants
from cru_plugin.narrowing.operator_variants import OperatorVariant
from cru_plugin.rewriting.purification import Hole, Purifier
from cru_plugin.runtime.trace import HoleNarrowed, HoleRewritten
from cru_plugin.solvers.base import Case, Solver
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.substitution import bind_all, substitute
from cru_plugin.terms.symbols import MULTISET
from cru_plugin.terms.term import Pair, Term, from_arranged, make, variables
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.nodes import Node

# Rewriting a hole may make new holes. Variants never do, so bounding this ends the search.
GENERATIONS: Final = 3
# A larger sum has too many variants to list them all. Opening a part of it may be enough.
_FEW_VARIABLES: Final = 3  # in a group
_FEW_VARIANTS: Final = 30  # otherwise, as estimated from its operator's
_LAST: Final = 1 << 30


class _Option:
    """A way to open a hole, and about how many cases it has."""

    def __init__(self, hole: Hole, count: int) -> None:
        self.hole = hole
        self.count = count

    def cost(self) -> int:
        return self.count


@final
class _Listed(_Option):
    def __init__(self, hole: Hole, cases: list[Case], solver: Solver | None) -> None:
        super().__init__(hole, len(cases))
        self.cases = cases
        self.solver = solver

    def cost(self) -> int:
        """Cases that give back the hole's operator come last: they may go on for ever."""
        solver = self.solver
        return self.count + (_LAST if solver is not None and not solver.has_finite_variants else 0)


@final
class _WholeSum(_Option):
    """Its cases are the variants of the sum itself, which take too long to list for a count."""


@final
class _Narrowable(_Option):
    """A hole, its operator's arguments, and the variants that do not clash with them."""

    def __init__(
        self, hole: Hole, args: list[Term], inner: list[Hole], variants: list[OperatorVariant]
    ) -> None:
        super().__init__(hole, len(variants))
        self.args = args
        self.inner = inner  # new holes, for the part of a long sum that stays closed
        self.variants = variants


@final
class Expansion:
    __slots__ = ("context", "direct", "engine", "form", "has_split_sum", "node")

    def __init__(self, engine: Engine, direct: bool, node: Node, form: SolvedForm) -> None:
        self.engine = engine
        self.direct = direct
        self.node = node
        self.form = form
        self.context = form.context
        self.has_split_sum = False  # whether it has narrowed one that no solver takes

    def expand(self, holes: list[Hole]) -> list[Node] | None:
        """Open some of the holes. None if their operators' variants seem endless."""
        settled = self.settle(holes)
        if settled is not None:
            return [settled]
        forced: list[_Option] = []
        best: _Option | None = None
        for hole in dict.fromkeys(holes):
            option = self._option(hole)
            if option is None:
                continue
            if not option.count or len(holes) == 1:
                return self._open(option)
            if option.count == 1 and isinstance(option, _Narrowable) and not option.inner:
                forced.append(option)
            elif best is None or option.cost() < best.cost():
                best = option
        if forced:
            cases = [case for option in forced for case in self._cases(option)]
            return [self._jointly([option.hole for option in forced], cases)]
        return None if best is None else self._open(best)

    def settle(self, urgent: list[Hole]) -> Node | None:
        """The node without the holes that are settled, of those that are urgent or have changed."""
        form = self.form
        trace = self.context.trace
        holes: list[Hole] = []
        cases: list[Case] = []
        first: dict[Term, Hole] = {}
        self.context.tick(len(form.holes))
        wanted = set(urgent)
        for hole in form.holes:
            term = form.term(hole)
            twin = first.setdefault(term, hole)
            if twin is hole and term is hole.term and hole not in wanted:
                continue
            case = self._simplify(hole) if twin is hole else Case([(hole.value, twin.value)])
            if case is not None:
                holes.append(hole)
                cases.append(case)
                if trace is not None:
                    left, right = case.equations[0]
                    value = form.resolver.resolve(right if left is hole.value else hole.value)
                    trace.add(HoleRewritten(hole.value, term, value))
        return self._jointly(holes, cases) if holes else None

    def _jointly(self, holes: list[Hole], cases: list[Case]) -> Node:
        whole = cases[0]
        if len(cases) > 1:
            whole = Case(
                [pair for case in cases for pair in case.equations],
                [hole for case in cases for hole in case.holes],
                [term for case in cases for term in case.irreducible],
            )
        if self.context.trace is not None:
            whole.redexes = [term for case in cases for term in case.redexes or []]
        return self.node.split(None, holes, [whole])[0]

    def _simplify(self, hole: Hole) -> Case | None:
        """What takes the hole's place, if bindings have settled its root."""
        rewriter = self.engine.rewriter
        term = self.form.term(hole)
        if hole.nested:
            solver = self.engine.solvers.of(hole, term)
            assert solver is not None
            settled = solver.settled(hole, self.form)
            tie = solver.tie(hole, self.form) if settled is None else (hole.value, settled)
            return None if tie is None else Case([tie])
        if term.symbol is not hole.term.symbol or rewriter.is_rigid(term):
            return Case([(hole.value, term)])
        result = rewriter.normalize(term, self.context)
        if result.strongly_irreducible_in & rewriter.bit or (
            result is not term and hole.generation < GENERATIONS
        ):
            return self._rewritten(hole, list(term.args), result, [])
        return None

    def _rewritten(
        self, hole: Hole, pure: list[Term], result: Term, shapes: list[Pair], modulo: bool = False
    ) -> Case:
        """The case in which the hole rewrites to the result, which is built over pure terms.

        The shapes that its arguments take are normal forms, unless they match `modulo` a law.
        """
        purifier = Purifier(self.engine.rewriter, self.context, self.direct)
        purifier.generation = hole.generation + 1
        for term in pure:
            purifier.assume_irreducible(term, [])
        if modulo:
            shapes = [(purifier.purify(shape), arg) for shape, arg in shapes]
        equations = [(hole.value, purifier.purify(result)), *shapes]
        return Case(equations, purifier.holes, self._fragile([shape for shape, _ in shapes]))

    def _fragile(self, terms: list[Term]) -> list[Term]:
        bit = self.engine.rewriter.bit
        return [term for term in terms if not term.strongly_irreducible_in & bit]

    def _option(self, hole: Hole) -> _Option | None:
        if not self.direct:
            return self._narrowable(hole)
        term = self.form.term(hole)
        solver = self.engine.solvers.of(hole, term)
        cases = None if solver is None else solver.cases(hole, self.form)
        if cases is not None:
            return _Listed(hole, cases, solver)
        if solver is None and term.symbol in self.engine.feeders and hole.generation < GENERATIONS:
            return _Listed(hole, self._by_rules(hole), None)
        if solver is not None and hole.nested:
            width = len(variables([term]))
            if solver.has_finite_variants and width <= _FEW_VARIABLES:
                return _WholeSum(hole, 2 + 3 * width)
            return self._narrowable(hole)
        option = self._narrowable(hole)
        if option is not None and option.count > 1 and _is_short_sum(term, option.count):
            return _WholeSum(hole, option.count)
        return option

    def _by_rules(self, hole: Hole) -> list[Case]:
        """One step of narrowing. The operator's variants would do the solvers' work as well."""
        term = self.form.term(hole)
        args = list(term.args)
        value = self.form.value(hole)
        cases = [] if clash(term, value) else [Case([(value, term)], irreducible=[term])]
        for rule in self.engine.rewriter.rules[term.symbol.index]:
            for each in [args, args[::-1]] if term.symbol.comm else [args]:
                step = OperatorVariant(list(rule.left.args), rule.right, False)
                if not any([clash(rule.shape.args[i], each[i]) for i in range(len(each))]):
                    shapes: list[Pair] = []
                    result = step.apply(each, shapes, self.context)
                    cases.append(self._rewritten(hole, args, result, shapes, bool(rule.hidden)))
                    cases[-1].redexes = [rule.left]
        return cases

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
        args = self.form.resolver.resolve_all(args)
        variants = self.engine.operator_variants.of(symbol, args, self.context)
        value = self.form.value(hole)
        self.context.tick(len(variants))
        fitting = [v for v in variants if not clash(v.result, value) and v.admits(args)]
        return _Narrowable(hole, args, inner, fitting) if variants else None

    def _open(self, option: _Option) -> list[Node]:
        solver = option.solver if isinstance(option, _Listed) else None
        return self.node.split(solver, [option.hole], self._cases(option))

    def _cases(self, option: _Option) -> list[Case]:
        context = self.context
        hole = option.hole
        if context.trace is not None:
            context.trace.add(HoleNarrowed(hole.value, self.form.term(hole), self.form.value(hole)))
        if isinstance(option, _Listed):
            context.count_variants(max(option.count - 1, 0))
            return option.cases
        self.has_split_sum = option.count > 1 and hole.term.symbol.assoc and not hole.nested
        if not isinstance(option, _Narrowable):
            return self._by_whole_sum(hole)
        cases: list[Case] = []
        for variant in option.variants:
            if not variant.is_plain:
                context.count_variants(1)
            equations: list[Pair] = []
            result = variant.apply(option.args, equations, context)
            equations.append((result, hole.value))
            shapes = self._fragile([shape for shape, _ in equations])
            cases.append(Case(equations, option.inner, shapes))
            if context.trace is not None:
                cases[-1].redexes = [make(hole.term.symbol, variant.args)]
        return cases

    def _by_whole_sum(self, hole: Hole) -> list[Case]:
        """Opened a summand at a time, it would forget its constants and repeated variables."""
        context = self.context
        term = self.form.term(hole)
        value = self.form.value(hole)
        names = list(variables([term]).values())
        pure = self.node.irreducible
        trace = context.trace
        context.trace = None  # its own unifications are no steps of this search
        try:
            found = list(all_variants(self.engine.operator_variants, [term], names, pure, context))
        finally:
            context.trace = trace
        cases: list[Case] = []
        for variant in found:
            result = variant.terms[0]
            if not clash(result, value):
                equations = [(result, value), *zip(variant.images, names, strict=True)]
                cases.append(Case(equations, None, self._fragile([result, *variant.images])))
                if trace is not None:
                    cases[-1].redexes = [substitute(term, bind_all(names, variant.images))]
        return cases


def _is_short_sum(term: Term, variants: int) -> bool:
    """Whether it has few variants, and not just its operator's, which has about so many."""
    width = len({arg for arg in term.args if arg.mask})
    if term.symbol.form != MULTISET or width == len(term.args) == 2:
        return False
    estimate = 1
    for _ in range(width - 1):
        estimate *= variants
        if estimate > _FEW_VARIANTS:
            return False
    return True


def _most_open(args: list[Term]) -> int:
    """The smallest argument with a variable: what is left may then be rigid."""
    best = 0
    for i in range(1, len(args)):
        if args[i].mask and (not args[best].mask or args[i].size < args[best].size):
            best = i
    return best
