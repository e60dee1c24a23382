"""A group with a homomorphism h: its terms are a free module over the polynomials in h."""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.base import Solver, normalizes_to
from cru_plugin.solvers.groups import Group
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.solvers.linear.polynomials import BIT_POLYNOMIALS, INTEGER_POLYNOMIALS, Polynomials
from cru_plugin.solvers.linear.solver import LinearSolver, modules_of
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, build, equal, literal, make, subterms


@final
class Homomorphism(FreeModule):
    """A normal form is the group's, over atoms under any number of h."""

    def __init__(self, group: Group, symbol: Symbol) -> None:
        ring: Polynomials = BIT_POLYNOMIALS if group.inverse is None else INTEGER_POLYNOMIALS
        super().__init__(ring, [*group.symbols, symbol], group.unit, group.carrier)
        self.polynomials = ring
        self.group = group
        self.within = group
        self.symbol = symbol

    def add(self, vector: Vector, term: Term, times: int) -> None:
        degree = 0
        while term.symbol is self.symbol:
            term = term.args[0]
            degree += 1
        ring = self.polynomials
        times <<= degree * ring.width
        if self.group.is_sum(term):
            times = times if term.symbol is self.group.plus else ring.negate(times)
            for arg in term.args:
                self.add(vector, arg, times)
        elif term.symbol is not self.unit.symbol:
            total = ring.add(vector.get(term, 0), times)
            if total:
                vector[term] = total
            else:
                vector.pop(term, None)

    def term(self, vector: Vector) -> Term:
        summands: Vector = {}
        for atom, polynomial in vector.items():
            coefficients = self.polynomials.coefficients(polynomial)
            image = atom
            for degree in range(len(coefficients)):
                if degree:
                    image = build(self.symbol, (image,))
                if coefficients[degree]:
                    summands[image] = coefficients[degree]
        return self.group.term(summands)

    def undo(self, value: Term, context: Context) -> Term | None:
        """As for a `DistributiveLaw`."""
        context.tick(len(value.args))
        vector = self.vector(value)
        width = self.polynomials.width
        if not self.covers(value) or any([times % (1 << width) for times in vector.values()]):
            return None
        return build(self.symbol, (self.term({t: times >> width for t, times in vector.items()}),))

    def is_normal(self, term: Term) -> bool:
        if term.symbol is not self.symbol:
            return self.group.is_normal(term)
        return not self.group.is_sum(term.args[0]) and term.args[0].symbol is not self.unit.symbol

    def variants(
        self,
        term: Term,
        row: list[Term],
        found: list[list[Term]],
        rewriter: Rewriter,
        context: Context,
    ) -> bool:
        return term.symbol is not self.symbol and self.group.variants(
            term, row, found, rewriter, context
        )


def recognise(rewriter: Rewriter, found: list[Solver], context: Context) -> list[Solver]:
    modules = list(modules_of(found))
    for i in range(len(modules)):
        group = modules[i]
        for symbol, laws in rewriter.distributive.items():
            if isinstance(group, Group) and symbol.arity == 1 and laws[0].over is group.plus:
                module = Homomorphism(group, symbol)
                if modules[i] is group and _holds(module, rewriter, context):
                    modules[i] = module
                    laws[0].undo = module.undo
    return [] if modules == modules_of(found) else [LinearSolver(modules)]


def _holds(module: Homomorphism, rewriter: Rewriter, context: Context) -> bool:
    """Whether h's rules are laws, and move it below each of the group's operators."""
    group = module.group
    if not module.subgroups & group.carrier.bit:
        return False
    for rule in rewriter.rules[module.symbol.index]:
        if (
            module.vector(rule.left) != module.vector(rule.right)
            or equal(rule.left, module.term(module.vector(rule.left)))
            or any([t.args and not module.is_sum(t) for t in subterms([rule.left])])
        ):
            return False
    a = literal("a", group.carrier)
    args = [group.unit, make(group.plus, [a, literal("b", group.carrier)])]
    if group.inverse is not None:
        args.append(make(group.inverse, [a]))
    probes = [make(module.symbol, [arg]) for arg in args]
    return all([normalizes_to(rewriter, t, module.term(module.vector(t)), context) for t in probes])
