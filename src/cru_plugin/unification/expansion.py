"""Opening one hole: by rewriting it if that can be done, and otherwise by its variants."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import clash
from cru_plugin.narrowing.operator_variants import OperatorVariant
from cru_plugin.rewriting.purification import Hole, Purifier
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.exponentiation import Case, Power
from cru_plugin.solvers.groups import Group
from cru_plugin.terms.substitution import Resolver
from cru_plugin.terms.term import Term, equal, from_arranged
from cru_plugin.unification.machinery import Machinery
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
        self.templates: list[OperatorVariant] = []


@final
class Expansion:
    __slots__ = ("context", "direct", "machinery", "node", "resolver")

    def __init__(
        self, machinery: Machinery, direct: bool, node: Node, resolver: Resolver, context: Context
    ) -> None:
        self.machinery = machinery
        self.direct = direct
        self.node = node
        self.resolver = resolver
        self.context = context

    def expand(self, holes: list[Hole]) -> list[Node] | None:
        """Open the hole with the fewest cases. None if its operator's variants seem endless."""
        for hole in holes:
            simpler = self._simplify(hole)
            if simpler is not None:
                if self.context.steps is not None:
                    sides = self.resolver.resolve_all([simpler.equations[1], hole.term])
                    self.context.note("rewrite", [*sides, hole.value])
                return [simpler]
        best: _Narrowable | None = None
        for hole in holes:
            term = self.resolver.resolve(hole.term)
            power = power_of(self.machinery, term) if self.direct else None
            if power is not None:
                value = self.resolver.resolve(hole.value)
                self.context.note("narrow", [value, term, hole.value])
                cases = power.cases(value, term, self.context)
                self.context.count_variants(len(cases) - 1)
                return self.replace(hole, cases)
            option = self._narrowable(hole)
            if option is not None and (best is None or len(option.templates) < len(best.templates)):
                best = option
                if len(best.templates) < 2:
                    break
        return None if best is None else self._narrow(best)

    def replace(self, hole: Hole, cases: list[Case]) -> list[Node]:
        node = self.node
        rest = node.without(hole)
        if len(cases) == 1:
            return [node.child(cases[0].equations, rest + cases[0].sums, cases[0].normal)]
        return [node.case(case.equations, rest + case.sums, case.normal) for case in cases]

    def _simplify(self, hole: Hole) -> Node | None:
        """The node without the hole, if bindings have settled its root."""
        node = self.node
        context = self.context
        rewriter = self.machinery.rewriter
        term = self.resolver.resolve(hole.term)
        group = hole.evaluator
        if isinstance(group, Group):
            result = group.term(group.vector(term))
            if not result.mask or not _is_sum(result, group):
                result = rewriter.normalize(result, context)
                return node.child([hole.value, result], node.without(hole), [])
            if not _is_sum(hole.term, group):
                return node.child([hole.value, hole.term], node.without(hole), [])
            return None
        if term.symbol is not hole.term.symbol or rewriter.is_rigid(term):
            return node.child([hole.value, term], node.without(hole), [])
        result = rewriter.normalize(term, context)
        if result.strongly_irreducible or (result is not term and hole.generation < _GENERATIONS):
            purifier = Purifier(rewriter, context, self.direct)
            purifier.generation = hole.generation + 1
            for arg in term.args:
                purifier.assume_irreducible(arg, [])
            result = purifier.purify(result)
            return node.child([hole.value, result], node.without(hole) + purifier.holes, [])
        context.tick(len(node.holes))
        for other in node.holes:
            if (
                other is not hole
                and other.term.symbol is term.symbol
                and equal(self.resolver.resolve(other.term), term)
            ):
                return node.child([hole.value, other.value], node.without(hole), [])
        return None

    def _narrowable(self, hole: Hole) -> _Narrowable | None:
        # The term is split as it was written. Splitting its instance could go on for ever.
        symbol = hole.term.symbol
        args = list(hole.term.args)
        if len(args) > symbol.arity:
            first = args.pop(_most_open(args) if symbol.comm else 0)
            args = [first, from_arranged(symbol, args)]
        inner: list[Hole] = []
        group = hole.evaluator
        for i in range(len(args)):
            arg = args[i]
            closed = _is_sum(arg, group) if isinstance(group, Group) else False
            if not arg.strongly_irreducible and (closed or (symbol.assoc and arg.symbol is symbol)):
                args[i] = self.context.fresh(self.machinery.rewriter.normal_sort(arg))
                inner.append(Hole(args[i], arg, group, hole.generation))
        option = _Narrowable(hole, self.resolver.resolve_all(args), inner)
        templates = self.machinery.templates.of(symbol, option.args, self.context)
        value = self.resolver.resolve(hole.value)
        for template in templates:
            if not clash(template.result, value) and template.admits(option.args):
                option.templates.append(template)
        return option if templates else None

    def _narrow(self, option: _Narrowable) -> list[Node]:
        context = self.context
        hole = option.hole
        if context.steps is not None:
            sides = self.resolver.resolve_all([hole.value, hole.term])
            context.note("narrow", [*sides, hole.value])
        holes = self.node.without(hole) + option.inner
        nodes: list[Node] = []
        for template in option.templates:
            if not template.is_plain:
                context.count_variants(1)
            equations: list[Term] = []
            result = template.apply(option.args, equations, context)
            normal = [term for term in [*equations[::2], result] if not term.strongly_irreducible]
            equations.append(result)
            equations.append(hole.value)
            nodes.append(self.node.case(equations, holes, normal))
        return nodes


def power_of(machinery: Machinery, term: Term) -> Power | None:
    power = machinery.powers[term.symbol.index] if term.args else None
    return power if power is not None and power.covers(term) else None


def _is_sum(term: Term, group: Group) -> bool:
    return term.symbol is group.plus or term.symbol is group.inverse


def _most_open(args: list[Term]) -> int:
    """The smallest argument with a variable: what is left may then be rigid."""
    best = 0
    for i in range(1, len(args)):
        if args[i].mask and (not args[best].mask or args[i].size < args[best].size):
            best = i
    return best
