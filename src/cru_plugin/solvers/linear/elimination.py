"""Linear elimination over GF(2) or the integers, in an order that makes no cycle."""

from __future__ import annotations

from math import gcd
from typing import final

from cru_plugin.runtime.context import Context
from cru_plugin.solvers.groups import Group
from cru_plugin.terms.substitution import Bindings
from cru_plugin.terms.term import FRESH_MASK, Term


@final
class Column:
    """An atom of one group's sums: a variable that can hold a sum, or an alien."""

    __slots__ = (
        "blockers", "group", "inside", "is_variable", "reluctance", "rows", "term", "value",
    )  # fmt: skip

    def __init__(self, term: Term, group: Group, is_variable: bool) -> None:
        self.term = term
        self.group = group
        self.is_variable = is_variable
        self.rows: dict[Row, None] = {}  # those that hold it, as an ordered set
        self.inside: list[Column] = []  # the variables that its value depends on
        self.blockers = 0  # how many columns that are still in some row have this one inside
        self.reluctance = 0 if term.mask & FRESH_MASK else 1  # to be solved for
        self.value: dict[Column, int] | None = None


@final
class Row:
    """A sum of columns that must be the unit."""

    __slots__ = ("entries", "group")

    def __init__(self, group: Group) -> None:
        self.group = group
        self.entries: dict[Column, int] = {}

    def add(self, column: Column, times: int) -> None:
        old = self.entries.get(column, 0)
        total = old + times
        if self.group.inverse is None:
            total &= 1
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

    def add_multiple(self, entries: dict[Column, int], factor: int) -> None:
        for column, times in entries.items():
            self.add(column, times * factor)

    def make_primitive(self) -> None:
        """Divide by the common factor: no element of a free abelian group has finite order."""
        common = 0
        for times in self.entries.values():
            common = gcd(common, times)
            if common == 1:
                return
        for column in self.entries:
            self.entries[column] //= common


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

    def run(self) -> None:
        self._solve_units()
        if not any([row.group.inverse is not None and self._smallest(row) for row in self.rows]):
            return
        self._triangulate()
        while self.rows:
            left = self._unsolved()
            self._solve_units()
            for row in self.rows:
                self._diagonalize(row)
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
                size = abs(times)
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
                if row.group.inverse is not None:
                    row.make_primitive()
                column = self._smallest(row)
                if column is not None and abs(row.entries[column]) == 1:
                    self._solve(row, column)
                    progress = True
                elif row.entries:
                    left.append(row)
            left.reverse()  # so that a chain is undone in one pass from either end
            self.rows = left

    def _solve(self, row: Row, column: Column) -> None:
        entries = row.entries
        sign = entries[column]
        for other in list(column.rows):
            if other is not row:
                self.context.tick(len(entries))
                other.add_multiple(entries, -other.entries[column] * sign)
        for each in entries:
            row.leave(each)
        row.entries = {}
        del entries[column]
        column.value = {each: -times * sign for each, times in entries.items()}
        self._solved.append(column)

    def _triangulate(self) -> None:
        """Echelon form without fractions. Euclid's algorithm alone lets the numbers explode."""
        done: set[Row] = set()
        for row in self.rows:
            done.add(row)
            column = self._smallest(row)
            if column is not None:
                self._clear(row, column, [other for other in column.rows if other not in done])
        self.rows.reverse()

    def _clear(self, row: Row, column: Column, others: list[Row]) -> None:
        pivot = row.entries[column]
        for other in others:
            self.context.tick(2 * len(row.entries))
            common = gcd(pivot, other.entries[column])
            factor = other.entries[column] // common
            scale = pivot // common
            if scale != 1:
                other.entries = {each: times * scale for each, times in other.entries.items()}
            other.add_multiple(row.entries, -factor)
            other.make_primitive()

    def _diagonalize(self, row: Row) -> None:
        """Leave the row one free variable, which no other row has, and remainders."""
        while True:
            row.make_primitive()
            column = self._smallest(row)
            if column is None:
                return
            pivot = row.entries[column]
            if abs(pivot) == 1:
                self._solve(row, column)
                return
            shift: dict[Column, int] = {}
            for each, times in row.entries.items():
                quotient = (times + abs(pivot) // 2) // abs(pivot)
                if quotient and each is not column:
                    shift[each] = -quotient if pivot > 0 else quotient
            if not shift:
                self._clear(row, column, [other for other in column.rows if other is not row])
                return
            self._shift(column, shift)

    def _shift(self, column: Column, shift: dict[Column, int]) -> None:
        """Change variables: the column becomes a new one plus `shift`."""
        fresh = Column(self.context.fresh(column.term.sort), column.group, True)
        self._introduced.add(fresh)
        shift[fresh] = 1
        for row in list(column.rows):
            self.context.tick(len(shift))
            times = row.entries[column]
            row.add_multiple(shift, times)
            row.add(column, -times)
        column.value = shift
        self._solved.append(column)

    def define(self, definitions: Bindings) -> None:
        """Add each solved variable's sum, over the columns that were not solved."""
        for column in reversed(self._solved):
            value = column.value
            assert value is not None
            flat: dict[Column, int] = {}
            for each, times in value.items():
                if each.value is None:
                    flat[each] = flat.get(each, 0) + times
                    continue
                self.context.tick(len(each.value))
                for atom, count in each.value.items():
                    flat[atom] = flat.get(atom, 0) + times * count
            if column.group.inverse is None:
                column.value = value = {each: 1 for each, times in flat.items() if times & 1}
            else:
                column.value = value = {each: times for each, times in flat.items() if times}
            if column not in self._introduced:
                vector = {each.term: times for each, times in value.items()}
                definitions[column.term.key] = column.group.term(vector)


def _prefer(column: Column, other: Column) -> bool:
    if column.reluctance != other.reluctance:
        return column.reluctance < other.reluctance
    return len(column.rows) < len(other.rows)
