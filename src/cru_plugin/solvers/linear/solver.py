"""The one solver for the sums of all a theory's groups.

Its splits end: a merge leaves fewer aliens, a collapse fewer variables, and an atom is taken for
no sum of a group only once. Only a few sums are lowered to a subgroup.
"""

from __future__ import annotations

from typing import Final, cast, final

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

_LOWERINGS: Final = 8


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
        named = {} if self.has_finite_variants else self._name_images(holes, form)
        for hole in holes:
            module = self._module[hole.term.symbol]
            vector = module.vector(form.term(hole))
            module.subtract(vector, form.value(hole))
            if named:
                _expand(vector, module, named, form.context)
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

        generation = max([hole.generation for hole in holes])
        obstacle = system.obstacle(form.apart(), generation < _LOWERINGS)
        if obstacle.lowered is not None:
            for hole in obstacle.lowered.holes:
                hole.generation = generation + 1
            return Split([], [obstacle.lowered])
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

    def _name_images(self, holes: list[Hole], form: SolvedForm) -> dict[Term, Term]:
        """Define the values whose sort holds only some sums, as that of a homomorphism's images
        does, but is sure to hold their own. As columns they would have to be narrowed."""
        named: dict[Term, Term] = {}
        for hole in holes:
            module = self._module[hole.term.symbol]
            value = form.value(hole)
            if (
                value.symbol is VARIABLE_SYMBOL
                and not value.sort.bit & (module.subgroups | module.atomic)
                and form.rewriter.normal_sort(form.term(hole)).leq(value.sort)
                and value.key not in form.definitions
            ):
                form.define(value, form.term(hole), hole)
                if form.cycle():
                    del form.definitions[value.key], form.owners[value.key]
                else:
                    named[value] = form.term(hole)
        return named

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


def _expand(vector: Vector, module: FreeModule, named: dict[Term, Term], context: Context) -> None:
    """Put the module's own sums in place of their names."""
    while names := [atom for atom in vector if atom in named and module.is_sum(named[atom])]:
        context.tick(len(vector))
        module.add(vector, named[names[0]], vector.pop(names[0]))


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
