"""Equations between sums, in any number of groups: their solution, or what must hold first."""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.shapes import collapsible, may_fit
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.base import Case
from cru_plugin.solvers.linear.aliens import Aliens, offer_merge
from cru_plugin.solvers.linear.cases import sum_case
from cru_plugin.solvers.linear.elimination import Column, Elimination, Row, reluctance
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.terms.substitution import Bindings
from cru_plugin.terms.symbols import VARIABLE_SYMBOL
from cru_plugin.terms.term import Pair, Term, variables

# A variable that is taken to hold no sum of the module, or an alien that is taken not to collapse.
Atomic = tuple[Term, FreeModule]


@final
class Obstacle:
    """Why the sums have no single most general solution. One of its fields is set."""

    def __init__(self) -> None:
        self.merges: list[Pair] = []  # every solution makes one of these pairs equal
        self.unknown: Term | None = None  # this atom may be a sum, so it must be narrowed
        self.collapsible: Column | None = None  # this alien may collapse to a sum
        self.shared: list[Column] = []  # one variable in two groups: it is a sum in at most one
        self.lowered: Case | None = None  # this says that a sum is within a lower subgroup


@final
class LinearSystem:
    """Sums that must be the unit. Their atoms are pure terms.

    `definitions` holds the variables that other holes define; they count as aliens. Those
    in `enclosing` are as good as any other: see `SolvedForm`.
    """

    def __init__(
        self,
        sums: list[tuple[FreeModule, Vector]],
        definitions: Bindings,
        enclosing: set[str],
        atomic: list[Atomic],
        context: Context,
    ) -> None:
        self.definitions = definitions
        self.enclosing = enclosing
        self.atomic = atomic
        self.context = context
        self.elimination = Elimination(context)
        self._sums = sums
        self._columns: dict[FreeModule, dict[Term, Column]] = {}
        self._variables: dict[str, list[Column]] = {}

    def _add_row(self, group: FreeModule, vector: Vector) -> None:
        columns = self._columns.get(group)
        if columns is None:
            columns = self._columns[group] = {}
        row = Row(group)
        for atom, times in vector.items():
            column = columns.get(atom)
            if column is None:
                column = columns[atom] = Column(atom, group, self._holds_sums(atom, group))
                if column.is_variable:
                    self._variables.setdefault(atom.key, []).append(column)
            row.entries[column] = times
            column.rows[row] = None
        self.elimination.rows.append(row)

    def _holds_sums(self, atom: Term, group: FreeModule) -> bool:
        return (
            atom.symbol is VARIABLE_SYMBOL
            and atom.sort.bit & group.subgroups != 0
            and atom.key not in self.definitions
            and not (self.atomic and (atom, group) in self.atomic)
        )

    def solve(self, spared: list[Term]) -> bool:
        """Add the solution to the definitions, if it can without the variables of `spared`."""
        if self._isolate(spared):
            return True
        for group, vector in self._sums:
            self._add_row(group, vector)
        for key in variables(spared):
            for column in self._variables.get(key, []):
                column.reluctance += 2
        several = len(self._columns) > 1
        for columns in self._columns.values():
            for column in columns.values():
                if column.term.mask and (several or not column.is_variable):
                    self._block(column)
        self.elimination.run()
        if self.elimination.rows:
            return False
        self.elimination.define(self.definitions)
        return True

    def _isolate(self, spared: list[Term]) -> bool:
        """Solve each sum for a variable that occurs nowhere else. That needs no matrix."""
        elsewhere = 0
        for term in spared:
            elsewhere |= term.mask
        seen: set[str] = set()
        pivots: list[Term] = []
        for group, vector in self._sums:
            self.context.tick(len(vector))
            pivot: Term | None = None
            sorts = 0
            for atom, times in vector.items():
                sorts |= atom.sort.bit
                if not self._holds_sums(atom, group):
                    elsewhere |= atom.mask
                elif atom.key in seen:
                    return False
                else:
                    seen.add(atom.key)
                    if group.ring.norm(times) == 1 and (
                        pivot is None or reluctance(atom) < reluctance(pivot)
                    ):
                        pivot = atom
            if pivot is None or sorts & ~pivot.sort.below:
                return False
            pivots.append(pivot)
        if elsewhere:
            for definition in self.definitions.values():
                elsewhere |= definition.mask
        if any([pivot.mask & elsewhere for pivot in pivots]):
            return False
        for i in range(len(pivots)):
            group, vector = self._sums[i]
            ring = group.ring
            factor = ring.negate(vector.pop(pivots[i]))
            if factor != 1:
                vector = {atom: ring.multiply(times, factor) for atom, times in vector.items()}
            self.definitions[pivots[i].key] = group.term(vector)
        return True

    def _block(self, column: Column) -> None:
        for key in self._reach(column.term):
            inners = self._variables.get(key)
            if inners is not None:
                for inner in inners:
                    if inner is not column:
                        column.inside.append(inner)
                        inner.blockers += 1

    def _reach(self, term: Term) -> Bindings:
        """The variables that the term's value depends on, through the definitions."""
        reached = variables([term])
        todo = [key for key in reached if key in self.definitions]
        while todo:
            self.context.tick()
            for key, variable in variables([self.definitions[todo.pop()]]).items():
                if key not in reached:
                    reached[key] = variable
                    if key in self.definitions:
                        todo.append(key)
        return reached

    def obstacle(self, apart: set[Pair], may_lower: bool) -> Obstacle:
        """After `solve` has failed. No pair in `apart` is offered; no merge means no solution."""
        obstacle = Obstacle()
        rows = self.elimination.rows
        columns = list({column: None for row in rows for column in row.entries})
        aliens = [column for column in columns if not column.is_variable]
        for column in aliens:
            if self._may_be_sum(column):
                identity = column.term.symbol.identity
                if identity is not None and not identity.args and not column.term.symbol.idem:
                    obstacle.collapsible = column
                else:
                    obstacle.unknown = column.term
                return obstacle

        best = self._fewest_merges(apart, None)
        if (best is None or len(best) > 1) and len(aliens) < len(columns):
            mixed = _mixed_sorts(rows)
            obstacle.lowered = self._lowered() if mixed is not None and may_lower else None
            if obstacle.lowered is not None:
                return obstacle
            self.elimination.relaxed = True
            self.elimination.run()
            best = self._fewest_merges(apart, best)
            best = self._indivisible(apart) if best is None else best
            if best is None:
                return self._cycle(columns, aliens, mixed, apart)
        obstacle.merges = best or []
        return obstacle

    def _lowered(self) -> Case | None:
        """If all but one variable of a row are within a subgroup, then so is that one."""
        for row in self.elimination.rows:
            group = row.group
            for low in [] if group.has_finite_variants else row.entries:
                sort = low.term.sort
                above = [column for column in row.entries if not column.term.sort.leq(sort)]
                self.context.tick(len(row.entries))
                if low.is_variable and len(above) == 1 and above[0].is_variable:
                    vector = self.elimination.original(above[0])
                    return sum_case([], self.context.fresh(sort), group, vector, [])
        return None

    def _may_be_sum(self, column: Column) -> bool:
        term = column.term
        if term.symbol is VARIABLE_SYMBOL:
            is_open = not term.sort.bit & column.group.atomic and term.key not in self.enclosing
        else:
            is_open = collapsible(term)
        return is_open and (term, column.group) not in self.atomic

    def _fewest_merges(self, apart: set[Pair], best: list[Pair] | None) -> list[Pair] | None:
        """The shortest list of pairs of which some row needs one to be equal."""
        for row in self.elimination.rows:
            held = [column for column in row.entries if column.is_variable]
            aliens = self._aliens(row, apart)
            if not held:
                best = aliens.fewest_merges(best)
                if best is not None and len(best) < 2:
                    return best
                continue
            step = row.entries[held[0]] if len(held) == 1 else 1
            for column, times in row.entries.items():
                if column.is_variable:
                    continue
                if self._is_outside(column, held):
                    merges = aliens.partners(column.term, times, True)
                    if may_fit(column.term, held[0].term.sort):
                        merges.append((column.term, self.context.fresh(held[0].term.sort)))
                elif not row.ring.divides(step, times):
                    merges = aliens.partners(column.term, times, False)
                else:
                    continue
                if best is None or len(merges) < len(best):
                    best = merges
                    if len(best) < 2:
                        return best
            if not self.elimination.relaxed:
                enclosing = self._enclosing_merges(row, held, aliens)
                if enclosing is not None and (best is None or len(enclosing) < len(best)):
                    best = enclosing
        return best

    def _indivisible(self, apart: set[Pair]) -> list[Pair] | None:
        """After a relaxed completion, no variables can cancel an alien that is left."""
        best: list[Pair] | None = None
        rows = [row for row in self.elimination.rows if not row.ring.is_euclidean]
        aliens = list({c: None for row in rows for c in row.entries if not c.is_variable})
        for column in aliens:
            self.context.tick(len(aliens))
            merges: list[Pair] = []
            for other in [c.term for c in aliens if c.group is column.group] + [column.group.unit]:
                offer_merge(column.term, other, apart, merges)
            if best is None or len(merges) < len(best):
                best = merges
        return best

    def _enclosing_merges(self, row: Row, held: list[Column], aliens: Aliens) -> list[Pair] | None:
        """Take aliens that enclose all the row's variables: no variable cancels the largest."""
        wanted = {column.term.key for column in held}
        inside = {c: variables([c.term]) for c in row.entries if c.inside and c.term.args}
        merges: list[Pair] = []
        while wanted:
            widest: Column | None = None
            most = 0
            for column, keys in inside.items():
                count = len(wanted.intersection(keys))
                if count > most:
                    widest = column
                    most = count
            if widest is None:
                return None
            wanted.difference_update(inside[widest])
            for term, other in aliens.partners(widest.term, row.entries[widest], True):
                if (other, term) not in merges:
                    merges.append((term, other))
        return merges

    def _is_outside(self, alien: Column, held: list[Column]) -> bool:
        """Whether the row's variables are all of a sort that leaves the alien out."""
        sort = held[0].term.sort
        return (
            not self.elimination.relaxed
            and not alien.term.sort.leq(sort)
            and all([column.term.sort is sort for column in held])
        )

    def _aliens(self, row: Row, apart: set[Pair]) -> Aliens:
        aliens = Aliens(row.group, apart, self.context)
        for column, times in row.entries.items():
            if not column.is_variable:
                aliens.add(column.term, times)
        return aliens

    def _cycle(
        self,
        columns: list[Column],
        aliens: list[Column],
        mixed: Term | None,
        apart: set[Pair],
    ) -> Obstacle:
        """The sums have solutions, but each puts an alien inside itself.

        In a solution, the largest alien is inside no other, so it must equal another or vanish.
        That argument needs plain subterms and one sort of variable; anything else is narrowed.
        """
        obstacle = Obstacle()
        for column in columns:
            twins = [twin for twin in column.inside if twin in columns]
            if column.is_variable and twins:
                obstacle.shared = [column, twins[0]]
                return obstacle
        for column in aliens:
            for key, variable in self._reach(column.term).items():
                if key in self.definitions and key not in self.enclosing:  # noqa: SIM102
                    if any([inner in self._variables for inner in self._reach(variable)]):
                        obstacle.unknown = variable
                        return obstacle
        obstacle.unknown = mixed
        if mixed is None:
            terms = list({column.term: None for column in aliens})
            units = list({column.group.unit: None for column in aliens})
            for i in range(len(terms)):
                self.context.tick(len(terms))
                for other in terms[i + 1 :] + units:
                    offer_merge(terms[i], other, apart, obstacle.merges)
        return obstacle


def _mixed_sorts(rows: list[Row]) -> Term | None:
    """A variable whose sort leaves out some atom of its group, if there is one."""
    sorts: dict[FreeModule, int] = {}
    for row in rows:
        for column in row.entries:
            sorts[row.group] = sorts.get(row.group, 0) | column.term.sort.bit
    for row in rows:
        for column in row.entries:
            if column.is_variable and sorts[row.group] & ~column.term.sort.below:
                return column.term
    return None
