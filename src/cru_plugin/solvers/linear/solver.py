"""The one solver for the sums of all a theory's groups.

Its splits end: a merge leaves fewer aliens, a collapse fewer variables, and an atom is taken for
no sum of a group only once.
"""

from __future__ import annotations

from typing import cast, final

from cru_plugin.axioms.shapes import collapses, collapsible
from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.base import SOLVED, Blocked, Case, Merge, Outcome, Solver, Split
from cru_plugin.solvers.deducer import Deducer
from cru_plugin.solvers.linear.aliens import Aliens
from cru_plugin.solvers.linear.completion import lattice_of
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.solvers.linear.rings import INTEGERS
from cru_plugin.solvers.linear.shifting import shift_inverses_out
from cru_plugin.solvers.linear.span import Span
from cru_plugin.solvers.linear.sums import SumDeducer
from cru_plugin.solvers.linear.system import Atomic, LinearSystem
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Pair, Term, pairs_of, variables


@final
class LinearSolver(Solver):
    def __init__(self, modules: list[FreeModule]) -> None:
        self.modules = modules
        self._module: dict[Symbol, FreeModule] = {s: m for m in modules for s in m.symbols}
        super().__init__(list(self._module))
        self.nests = True
        self.avoids_cycles = True
        self.has_finite_variants = all([module.has_finite_variants for module in modules])

    def covers(self, term: Term) -> bool:
        return self._module[term.symbol].covers(term)

    def continues(self, term: Term, arg: Term) -> bool:
        module = self._module[term.symbol]
        return module.is_sum(arg) and module.covers(arg)

    def is_reducible(self, term: Term, context: Context) -> bool:
        return not self._module[term.symbol].is_normal(term)

    def normal_form(self, term: Term, context: Context) -> Term:
        module = self._module[term.symbol]
        return term if module.is_normal(term) else module.term(module.vector(term))

    def variants(
        self,
        term: Term,
        row: list[Term],
        found: list[list[Term]],
        rewriter: Rewriter,
        context: Context,
    ) -> bool:
        module = self._module[term.symbol]
        return module.covers(term) and module.variants(term, row, found, rewriter, context)

    def settled(self, hole: Hole, form: SolvedForm) -> Term | None:
        module = self._module[hole.term.symbol]
        result = module.term(module.vector(form.term(hole)))
        if result.mask and module.is_sum(result):
            return None
        return form.rewriter.normalize(result, form.context)

    def tie(self, hole: Hole, form: SolvedForm) -> Pair | None:
        module = self._module[hole.term.symbol]
        vector = module.vector(form.term(hole))
        module.subtract(vector, form.value(hole))
        if len(vector) > 2:
            return None
        atoms = [*vector, module.unit, module.unit]
        if len(vector) == 2 and module.ring.add(vector[atoms[0]], vector[atoms[1]]):
            return None
        return atoms[0], atoms[1]

    def exposed(self, hole: Hole, form: SolvedForm) -> list[Term]:
        return list(self._module[hole.term.symbol].vector(form.term(hole)))

    def deducers(self) -> list[Deducer]:
        return [_deducer(module) for module in self.modules]

    def solve(self, holes: list[Hole], form: SolvedForm) -> Outcome:
        sums: list[tuple[FreeModule, Vector]] = []
        for hole in holes:
            module = self._module[hole.term.symbol]
            vector = module.vector(form.term(hole))
            module.subtract(vector, form.value(hole))
            if vector:
                sums.append((module, vector))
        constraints = form.constraints()
        if not sums and not constraints:
            return SOLVED
        merges = _merges_among_aliens(sums, form)
        if merges is not None:
            return Merge(merges)

        assumed = cast("list[Atomic] | None", form.state(self)) or []
        atomic = [(form.resolver.resolve(term), module) for term, module in assumed]
        system = LinearSystem(sums, form.definitions, form.enclosing, atomic, form.context)
        if system.solve(constraints):
            for module in self.modules if constraints else []:
                if module.ring is INTEGERS and form.offenders():
                    shift_inverses_out(module, form, holes[-1])
            for key, variable in variables(constraints).items():
                if key in form.definitions:
                    form.owners[key] = self._hole_behind(variable, holes, form)
            return SOLVED

        obstacle = system.obstacle(form.apart())
        if obstacle.unknown is not None:
            return Blocked([self._hole_behind(obstacle.unknown, holes, form)])
        if obstacle.collapsible is not None:
            alien = obstacle.collapsible
            cases = [Case(pairs_of(needed)) for _, needed in collapses(alien.term)]
            return Split([], [Case([], state=[*atomic, (alien.term, alien.group)]), *cases])
        if obstacle.shared:
            states = [[*atomic, (column.term, column.group)] for column in obstacle.shared]
            return Split([], [Case([], state=state) for state in states])
        return Merge(obstacle.merges)

    def _hole_behind(self, atom: Term, holes: list[Hole], form: SolvedForm) -> Hole:
        """The hole that defines the atom, or else the smallest sum that holds it."""
        if atom.symbol is VARIABLE_SYMBOL and atom.key in form.owners:
            return form.owners[atom.key]
        best: Hole | None = None
        for hole in holes:
            module = self._module[hole.term.symbol]
            term = form.term(hole)
            if (best is None or term.size < form.term(best).size) and (
                atom in module.vector(term) or atom in module.vector(form.value(hole))
            ):
                best = hole
        return holes[-1] if best is None else best


def _deducer(module: FreeModule) -> Deducer:
    deducer = SumDeducer(Span(lattice_of(module)))
    deducer.lesser = None if module.within is None else _deducer(module.within)
    return deducer


def _merges_among_aliens(
    sums: list[tuple[FreeModule, Vector]], form: SolvedForm
) -> list[Pair] | None:
    """Sums in which every atom keeps its root need no matrix."""
    for _, vector in sums:
        for atom in vector:
            if atom.symbol is VARIABLE_SYMBOL or collapsible(atom):
                return None
    apart = form.apart()
    best: list[Pair] | None = None
    for module, vector in sums:
        aliens = Aliens(module, apart, form.context)
        for atom, times in vector.items():
            aliens.add(atom, times)
        best = aliens.fewest_merges(best)
    return best


def modules_of(solvers: list[Solver]) -> list[FreeModule]:
    """The algebras of sums that have been recognised, for a recogniser that builds on them."""
    for solver in reversed(solvers):
        if isinstance(solver, LinearSolver):
            return solver.modules
    return []


def sum_case(
    equations: list[Pair], value: Term, module: FreeModule, vector: Vector, irreducible: list[Term]
) -> Case:
    """The case in which the equations hold, and `value` is the normal form of the vector's sum."""
    term = module.term(vector)
    if module.is_sum(term):
        return Case(equations, [Hole(value, term, nested=True)], irreducible)
    return Case([(value, term), *equations], None, irreducible)
