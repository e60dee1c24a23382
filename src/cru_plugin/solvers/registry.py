"""The recognisers, and the solvers that they find in a theory.

Whatever no solver claims is left to narrowing, which is slower and just as right.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.trace import HoleSolved
from cru_plugin.solvers import (
    ciphers,
    distribution,
    exponentiation,
    groups,
    homomorphism,
    pairing,
    permutations,
)
from cru_plugin.solvers.base import SOLVED, Blocked, Outcome, Recogniser, Solver
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.term import Term

# Solvers run in the reverse order, so one that builds on another comes after it here.
RECOGNISERS: Final[list[Recogniser]] = [
    groups.recognise,
    homomorphism.recognise,
    exponentiation.recognise,
    pairing.recognise,
    distribution.recognise,
    permutations.recognise,
    ciphers.recognise,
]


@final
class Solvers:
    """The direct solvers of one theory. Each becomes the rewriter's evaluator for its operators."""

    def __init__(self, rewriter: Rewriter, context: Context) -> None:
        self.found: list[Solver] = []
        self.by_symbol: list[Solver | None] = [None for _ in rewriter.signature.symbols]
        for recognise in RECOGNISERS:
            for solver in recognise(rewriter, list(self.found), context):
                self.found.append(solver)
                for symbol in solver.symbols:
                    self.by_symbol[symbol.index] = solver
                    rewriter.evaluators[symbol.index] = solver
        self.found = [solver for solver in self.found if solver in self.by_symbol]
        self.have_finite_variants = all([solver.has_finite_variants for solver in self.found])

    def claims(self, left: Term) -> bool:
        """Whether a solver does the work of the equation with this left side."""
        solver = self.by_symbol[left.symbol.index] if left.symbol.index >= 0 else None
        return solver is not None and solver.covers(left)

    def of(self, hole: Hole, term: Term) -> Solver | None:
        """The solver of a hole, whose term is `term` under the bindings."""
        symbol = hole.term.symbol
        solver = self.by_symbol[symbol.index]
        if solver is None or hole.nested:
            return solver
        return (
            solver if not solver.nests and term.symbol is symbol and solver.covers(term) else None
        )

    def solve(self, form: SolvedForm) -> tuple[Solver | None, Outcome]:
        """Define all the form's holes, or else say which solver could not, and what follows."""
        form.clear()
        others: list[Hole] = []
        shares: dict[Solver, list[Hole]] = {}
        for hole in form.holes:
            solver = self.of(hole, form.term(hole))
            if solver is None:
                others.append(hole)
            else:
                shares.setdefault(solver, []).append(hole)
        blocking = form.eliminate(others)
        if blocking:
            return None, Blocked(blocking)
        checked = 0  # how many definitions are known to have no cycle
        for i in range(len(self.found) - 1, -1, -1):
            solver = self.found[i]
            holes = shares.get(solver)
            if holes is None:
                continue
            blocking = form.cycle() if len(form.definitions) > checked else blocking
            if blocking:
                return None, Blocked(blocking)
            checked = len(form.definitions)
            trace = form.context.trace
            if trace is not None:
                for hole in holes:
                    trace.add(HoleSolved(hole.value, form.term(hole), form.value(hole)))
            outcome = solver.solve(holes, form)
            if outcome is not SOLVED:
                return solver, outcome
            if solver.avoids_cycles:
                checked = len(form.definitions)
        blocking = form.cycle() if len(form.definitions) > checked else blocking
        return None, Blocked(blocking) if blocking else SOLVED
