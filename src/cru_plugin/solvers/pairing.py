"""Operators that pull powers out of their arguments, as `em(X, pmult(Y, Z)) = exp(em(X, Z), Y)`.

Such a hole has a single case, since any argument is some power of a base that is no power. The
case takes the hole away, and adds only those of powers and sums.
"""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.rules import OrientedEquation
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.base import SOLVED, Blocked, Case, Outcome, Solver
from cru_plugin.solvers.deducer import Deducer
from cru_plugin.solvers.exponentiation import Power
from cru_plugin.solvers.linear.cases import sum_case
from cru_plugin.solvers.linear.module import Vector
from cru_plugin.solvers.raising import PairingDeducer
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, equal, literal, make


@final
class Pairing(Solver):
    """A power by `inner[i]` in place i becomes a power by `outer` of the whole."""

    def __init__(
        self, symbol: Symbol, outer: Power, inner: dict[int, Power], domain: list[Sort]
    ) -> None:
        super().__init__([symbol])
        self.symbol = symbol
        self.outer = outer
        self.inner = inner
        self.domain = domain
        self.has_finite_variants = True

    def covers(self, term: Term) -> bool:
        return all([term.args[i].sort.leq(self.domain[i]) for i in range(len(self.domain))])

    def is_reducible(self, term: Term, context: Context) -> bool:
        return any([term.args[i].symbol is power.symbol for i, power in self.inner.items()])

    def normal_form(self, term: Term, context: Context) -> Term:
        if not self.is_reducible(term, context):
            return term
        exponent: Vector = {}
        bases = list(term.args)
        for i, power in self.inner.items():
            bases[i] = power.unwind(bases[i], exponent, 1)
        core = make(self.symbol, bases)
        return self.outer.raised(core, self.outer.group.term(exponent)) if exponent else core

    def deducers(self) -> list[Deducer]:
        inner = {at: power.action() for at, power in self.inner.items()}
        return [PairingDeducer(self.symbol, self.outer.action(), inner, self.domain)]

    def solve(self, holes: list[Hole], form: SolvedForm) -> Outcome:
        blocking = form.eliminate(holes)
        return Blocked(blocking) if blocking else SOLVED

    def cases(self, hole: Hole, form: SolvedForm) -> list[Case]:
        context = form.context
        group = self.outer.group
        value = form.value(hole)
        exponent: Vector = {}
        bases = list(form.term(hole).args)
        holes: list[Hole] = []
        for i, power in self.inner.items():
            base = bases[i] = power.unwind(bases[i], exponent, 1)
            if not power.is_anchor(base):
                bases[i] = context.fresh(power.carrier)
                hidden = context.fresh(group.carrier)
                group.add(exponent, hidden, 1)
                holes.append(Hole(base, power.raised(bases[i], hidden), False, hole.generation))
        core = make(self.symbol, bases)
        if not exponent:
            return [Case([(value, core)], irreducible=[core])]
        total = context.fresh(group.carrier)
        case = sum_case([], total, group, exponent, [core])
        holes += [*case.holes, Hole(value, self.outer.raised(core, total), False, hole.generation)]
        return [Case(case.equations, holes, case.irreducible)]


def recognise(rewriter: Rewriter, found: list[Solver], context: Context) -> list[Solver]:
    powers = {solver.symbol: solver for solver in found if isinstance(solver, Power)}
    pairings: list[Solver] = []
    for symbol in rewriter.signature.symbols if powers else []:
        if rewriter.defines(symbol):
            pairing = _pairing(symbol, rewriter.rules[symbol.index], powers)
            if pairing is not None:
                pairings.append(pairing)
    return pairings


def _pairing(
    symbol: Symbol, rules: list[OrientedEquation], powers: dict[Symbol, Power]
) -> Pairing | None:
    outer = powers.get(rules[0].right.symbol)
    if outer is None or symbol.assoc or symbol.collapses:
        return None
    inner: dict[int, Power] = {}
    laws: list[list[Term]] = []  # the variables that each rule leaves under the operator
    for rule in rules:
        args = list(rule.left.args)
        places = [i for i in range(len(args)) if not args[i].is_variable]
        if rule.left.symbol is not symbol or len(places) != 1:
            return None
        at = places[0]
        power = powers.get(args[at].symbol)
        if power is None or power.group is not outer.group or power.neutrals:
            return None
        exponent = args[at].args[1 - power.base]
        args[at] = args[at].args[power.base]
        if not (
            all([each.is_variable for each in [exponent, *args]])
            and len(rule.variables) == len(args) + 1
            and outer.group.carrier.leq(exponent.sort)
            and equal(rule.right, outer.raised(make(symbol, args), exponent))
            and all(
                [inner.setdefault(i, power) is power for i in ([0, 1] if symbol.comm else [at])]
            )
        ):
            return None
        laws.append(args)
    domain = [inner[i].carrier if i in inner else laws[0][i].sort for i in range(symbol.arity)]
    widest = make(symbol, [literal(str(i), domain[i]) for i in range(symbol.arity)])
    applies = all([domain[i].leq(args[i].sort) for args in laws for i in range(symbol.arity)])
    if not applies or not widest.sort.leq(outer.carrier):
        return None
    return Pairing(symbol, outer, inner, domain)
