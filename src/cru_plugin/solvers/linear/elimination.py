"""Linear elimination over a ring, in an order that makes no cycle."""

from __future__ import annotations

from typing import final

from cru_plugin.runtime.context import Context
from cru_plugin.solvers.linear.completion import Solutions
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.terms.substitution import Bindings
from cru_plugin.terms.term import FRESH_MASK, Term, literal


def reluctance(variable: Term) -> int:
    """To be solved for. Solving for the engine's own variables keeps them out of the answer."""
    return 0 if variable.mask & FRESH_MASK else 1


@final
class Column:
    """An atom of one group's sums: a variable that can hold a sum, or an alien."""

    __slots__ = (
        "blockers", "group", "inside", "is_variable", "reluctance", "rows", "term", "value",
    )  # fmt: skip

    def __init__(self, term: Term, group: FreeModule, is_variable: bool) -> None:
        self.term = term
        self.group = group
        self.is_variable = is_variable
        self.rows: dict[Row, None] = {}  # those that hold it, as an ordered set
        self.inside: list[Column] = []  # the variables that its value depends on
        self.blockers = 0  # how many columns that are still in some row have this one inside
        self.reluctance = reluctance(term)
        self.value: dict[Column, int] | None = None


@final
class Row:
    """A sum of columns that must be the unit."""

    __slots__ = ("entries", "group", "ring")

    def __init__(self, group: FreeModule) -> None:
        self.group = group
        self.ring = group.ring
        self.entries: dict[Column, int] = {}

    def add(self, column: Column, times: int) -> None:
        old = self.entries.get(column, 0)
        total = self.ring.add(old, times) if old else times
        if total:
            self.entries[column] = total
            if not old:
                column.rows[self] = None
        elif old:
            del self.entries[column]
            self.leave(column)

    def leave(self, column: Column) -> None:
        del column.rows[self]
        if not column.rows:
            for inner in column.inside:
                inner.blockers -= 1

    def clear(self) -> None:
        for column in self.entries:
            self.leave(column)
        self.entries = {}

    def add_multiple(self, entries: dict[Column, int], factor: int) -> None:
        ring = self.ring
        for column, times in entries.items():
            self.add(column, times if factor == 1 else ring.multiply(times, factor))

    def make_primitive(self) -> None:
        """Divide by the common factor: no multiple of an element of a free module is zero."""
        ring = self.ring
        common = 0
        for times in self.entries.values():
            common = ring.gcd(common, times)
            if common == 1:
                return
        for column, times in self.entries.items():
            self.entries[column] = ring.quotient(times, common)


@final
class Elimination:
    """Solves for each variable only once no alien that is left depends on it.

    If no equation is left, the definitions are the most general solution, even for instances
    that make aliens equal. Otherwise the aliens that are left cannot all be different.
    """

    def __init__(self, context: Context) -> None:
        self.context = context
        self.rows: list[Row] = []
        self.relaxed = False  # whether to ignore cycles and sorts, to learn what else is forced
        self._solved: list[Column] = []
        self._introduced: set[Column] = set()
        self._shifted: list[tuple[Column, Column]] = []  # each with the new one in its place

    def run(self) -> None:
        self._solve_units()
        if not any([self._smallest(row) is not None for row in self.rows]):
            return
        self._triangulate()
        while self.rows:
            left = self._unsolved()
            self._solve_units()
            seen: set[Row] = set()
            for row in self.rows:
                if row.ring.is_euclidean:
                    self._diagonalize(row)
                elif row not in seen:
                    self._complete(row, seen)
            self.rows = [row for row in self.rows if row.entries]
            if self._unsolved() == left:
                break

    def _unsolved(self) -> tuple[int, int]:
        blocked = {c for row in self.rows for c in row.entries if c.is_variable and c.blockers}
        return len(self.rows), len(blocked)

    def _is_free(self, column: Column, sorts: int) -> bool:
        if not column.is_variable:
            return False
        return self.relaxed or (not column.blockers and not sorts & ~column.term.sort.below)

    def _smallest(self, row: Row) -> Column | None:
        """The variable that may be solved for with the smallest coefficient."""
        sorts = 0
        for column in row.entries:
            sorts |= column.term.sort.bit
        best: Column | None = None
        least = 0
        for column, times in row.entries.items():
            if self._is_free(column, sorts):
                size = row.ring.norm(times)
                if best is None or size < least or (size == least and _prefer(column, best)):
                    best = column
                    least = size
        return best

    def _solve_units(self) -> None:
        progress = True
        while progress and self.rows:
            progress = False
            left: list[Row] = []
            for row in self.rows:
                self.context.tick(len(row.entries))
                row.make_primitive()
                column = self._smallest(row)
                if column is not None and row.ring.norm(row.entries[column]) == 1:
                    self._solve(row, column)
                    progress = True
                elif row.entries:
                    left.append(row)
            left.reverse()  # so that a chain is undone in one pass from either end
            self.rows = left

    def _solve(self, row: Row, column: Column) -> None:
        entries = row.entries
        ring = row.ring
        factor = ring.negate(entries[column])  # the pivot is its own inverse
        for other in list(column.rows):
            if other is not row:
                self.context.tick(len(entries))
                other.add_multiple(entries, ring.multiply(other.entries[column], factor))
        row.clear()
        del entries[column]
        column.value = {each: ring.multiply(times, factor) for each, times in entries.items()}
        self._solved.append(column)

    def _triangulate(self) -> None:
        """Echelon form without fractions. Euclid's algorithm alone lets the numbers explode."""
        done: set[Row] = set()
        for row in self.rows:
            done.add(row)
            column = self._smallest(row) if row.ring.is_euclidean else None
            if column is not None:
                self._clear(row, column, [other for other in column.rows if other not in done])
        self.rows.reverse()

    def _clear(self, row: Row, column: Column, others: list[Row]) -> None:
        pivot = row.entries[column]
        for other in others:
            self.context.tick(2 * len(row.entries))
            ring = row.ring
            common = ring.gcd(pivot, other.entries[column])
            factor = ring.quotient(other.entries[column], common)
            scale = ring.quotient(pivot, common)
            if scale != 1:
                other.entries = {
                    c: ring.multiply(times, scale) for c, times in other.entries.items()
                }
            other.add_multiple(row.entries, ring.negate(factor))
            other.make_primitive()

    def _diagonalize(self, row: Row) -> None:
        """Leave the row one free variable, which no other row has, and remainders."""
        while True:
            row.make_primitive()
            column = self._smallest(row)
            if column is None:
                return
            pivot = row.entries[column]
            if row.ring.norm(pivot) == 1:
                self._solve(row, column)
                return
            shift: dict[Column, int] = {}
            for each, times in row.entries.items():
                quotient = row.ring.quotient(times, pivot)
                if quotient and each is not column:
                    shift[each] = row.ring.negate(quotient)
            if not shift:
                self._clear(row, column, [other for other in column.rows if other is not row])
                return
            self._shift(column, shift)

    def _complete(self, start: Row, seen: set[Row]) -> None:
        """Without remainders: take out of the linked rows each column that free ones can cancel."""
        rows = [start]
        seen.add(start)
        vectors: dict[Column, Vector] = {}
        sorts = 0
        for number, row in enumerate(rows):
            self.context.tick(len(row.entries))
            position = literal(str(number), start.group.carrier)
            for column, times in row.entries.items():
                vectors.setdefault(column, {})[position] = times
                sorts |= column.term.sort.bit
                if self._is_free(column, 0):
                    rows += [other for other in column.rows if other not in seen]
                    seen.update(column.rows)
        free = {column.term: column for column in vectors if self._is_free(column, sorts)}
        named = {name: vectors.pop(column) for name, column in free.items()}
        solutions = Solutions(start.group, named, self.context)
        shifts: dict[Term, dict[Column, int]] = {}
        is_homogeneous = True
        for column, vector in vectors.items():
            combination = solutions.cancelling(vector)
            is_homogeneous = is_homogeneous and combination is not None
            for name, times in (combination or {}).items():
                shifts.setdefault(name, {})[column] = times
        if not is_homogeneous:
            for name, shift in shifts.items():
                self._shift(free[name], shift)
            return
        for generator in solutions.kernel():
            parameter = self._introduce(free[next(iter(generator))])
            for name, times in generator.items():
                shifts.setdefault(name, {})[parameter] = times
        for row in rows:
            row.clear()
        for name, column in free.items():
            column.value = shifts.get(name, {})
            self._solved.append(column)

    def _introduce(self, like: Column) -> Column:
        fresh = Column(self.context.fresh(like.term.sort), like.group, True)
        self._introduced.add(fresh)
        return fresh

    def _shift(self, column: Column, shift: dict[Column, int]) -> None:
        """Change variables: the column becomes a new one plus `shift`."""
        fresh = self._introduce(column)
        self._shifted.append((column, fresh))
        shift[fresh] = 1
        for row in list(column.rows):
            self.context.tick(len(shift))
            times = row.entries[column]
            row.add_multiple(shift, times)
            row.add(column, row.ring.negate(times))
        column.value = shift
        self._solved.append(column)

    def original(self, column: Column) -> Vector:
        """What a column stands for, over the atoms that the rows had at first."""
        group = column.group
        terms: dict[Column, Term] = {}
        for old, new in self._shifted:
            if old.group is group:
                self.context.tick(len(old.value or {}))
                vector = group.vector(terms.get(old, old.term))
                for each, times in (old.value or {}).items():
                    if each is not new:
                        group.add(vector, terms.get(each, each.term), group.ring.negate(times))
                terms[new] = group.term(vector)
        return group.vector(terms.get(column, column.term))

    def define(self, definitions: Bindings) -> None:
        """Add each solved variable's sum, over the columns that were not solved."""
        for column in reversed(self._solved):
            value = column.value
            assert value is not None
            ring = column.group.ring
            flat: dict[Column, int] = {}
            for each, times in value.items():
                if each.value is None:
                    flat[each] = ring.add(flat.get(each, 0), times)
                    continue
                self.context.tick(len(each.value))
                for atom, count in each.value.items():
                    flat[atom] = ring.add(flat.get(atom, 0), ring.multiply(times, count))
            column.value = value = {each: times for each, times in flat.items() if times}
            if column not in self._introduced:
                vector = {each.term: times for each, times in value.items()}
                definitions[column.term.key] = column.group.term(vector)


def _prefer(column: Column, other: Column) -> bool:
    if column.reluctance != other.reluctance:
        return column.reluctance < other.reluctance
    return len(column.rows) < len(other.rows)
