"""The span of some vectors, kept as they come. Each row remembers its recipe."""

from __future__ import annotations

from typing import final

from mypy_extensions import mypyc_attr

from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Recipe, Test
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.terms.term import Term, compare


@final
class Combination(Recipe):
    """A sum of multiples of recipes. Sums within it are multiplied out when it is asked for."""

    def __init__(self, module: FreeModule, parts: list[Recipe], times: list[int]) -> None:
        super().__init__(parts)
        self.module = module
        self.times = times
        self._flat: dict[Recipe, int] | None = None

    def flat(self, context: Context) -> dict[Recipe, int]:
        flat = self._flat
        if flat is None:
            flat = self._flat = self._multiplied_out(context)
        return flat

    def _multiplied_out(self, context: Context) -> dict[Recipe, int]:
        ring = self.module.ring
        users: dict[Recipe, int] = {}  # a sum hands its coefficient on once it has the whole of it
        sums = [self]
        for each in sums:
            context.tick()
            for part in each.parts:
                if isinstance(part, Combination) and part.module is self.module:
                    if part not in users:
                        sums.append(part)
                    users[part] = users.get(part, 0) + 1
        totals: dict[Recipe, int] = {self: 1}
        ready = [self]
        for each in ready:
            factor = totals.pop(each)
            for i in range(len(each.parts)):
                part = each.parts[i]
                totals[part] = ring.add(totals.get(part, 0), ring.multiply(factor, each.times[i]))
                if isinstance(part, Combination) and part.module is self.module:
                    users[part] -= 1
                    if not users[part]:
                        ready.append(part)
        return {part: times for part, times in totals.items() if times}

    def operands(self, context: Context) -> list[Recipe]:
        return list(self.flat(context))

    def term(self, args: list[Term]) -> Term:
        assert self._flat is not None
        times = list(self._flat.values())
        vector: Vector = {}
        for i in range(len(args)):
            self.module.add(vector, args[i], times[i])
        return self.module.term(vector)


@final
class Row:
    """A vector, and a recipe for its sum."""

    def __init__(self, vector: Vector, recipe: Recipe) -> None:
        self.vector = vector
        self.recipe = recipe

    def copy(self) -> Row:
        return Row(self.vector.copy(), self.recipe)

    def subtract(self, module: FreeModule, other: Row, times: int) -> None:
        ring = module.ring
        less = ring.negate(times)
        for atom, entry in other.vector.items():
            total = ring.add(self.vector.get(atom, 0), ring.multiply(less, entry))
            if total:
                self.vector[atom] = total
            else:
                self.vector.pop(atom, None)
        self.recipe = Combination(module, [self.recipe, other.recipe], [1, less])


@mypyc_attr(allow_interpreted_subclasses=True)
class Lattice:
    """The rows that have no entry to divide by, in Hermite's form.

    This takes division with remainder. A ring without it needs a subclass, with a completion.
    """

    def __init__(self, module: FreeModule) -> None:
        self.module = module
        self.rows: list[Row] = []  # none is changed once it is here
        self._led_by: dict[Term, int] = {}

    def empty(self) -> Lattice:
        return Lattice(self.module)

    def insert(self, row: Row, kernel: list[Recipe], context: Context) -> None:
        """Take the row. Add to `kernel` recipes for zero that, with those before, span all such."""
        ring = self.module.ring
        while row.vector:
            context.tick(len(row.vector))
            lead = leading_atom(row.vector)
            at = self._led_by.get(lead, -1)
            if at < 0:
                self._led_by[lead] = len(self.rows)
                self.rows.append(row)
                return
            other = self.rows[at]
            row.subtract(self.module, other, ring.quotient(row.vector[lead], other.vector[lead]))
            if lead in row.vector:  # Euclid's step: the remainder is the next divisor
                self.rows[at] = row
                row = other.copy()
        kernel.append(row.recipe)

    def reduce(self, row: Row, context: Context) -> None:
        """Subtract rows from this one. It ends empty just when it is in their span."""
        ring = self.module.ring
        while row.vector:
            context.tick(len(row.vector))
            lead = leading_atom(row.vector)
            at = self._led_by.get(lead, -1)
            if at < 0 or not ring.divides(self.rows[at].vector[lead], row.vector[lead]):
                return
            other = self.rows[at]
            row.subtract(self.module, other, ring.quotient(row.vector[lead], other.vector[lead]))


def leading_atom(vector: Vector) -> Term:
    lead: Term | None = None
    for atom in vector:
        if lead is None or compare(atom, lead) < 0:
            lead = atom
    assert lead is not None
    return lead


@final
class Span:
    """An atom with the entry ±1 in a new row becomes its pivot, and leaves every other row.

    The pivot is the atom in the fewest rows, so a chain of n sums costs n log n in any order.
    """

    def __init__(self, lattice: Lattice) -> None:
        self.module = lattice.module
        self.lattice = lattice
        self.kernel: list[Recipe] = []
        self._pivots: dict[Term, Row] = {}
        self._users: dict[Term, dict[Term, None]] = {}  # the pivots whose rows may hold each atom

    def copy(self, context: Context) -> Span:
        other = Span(self.lattice.empty())
        for row in self.lattice.rows:
            other.lattice.insert(row.copy(), [], context)
        other.kernel = self.kernel.copy()
        other._pivots = {atom: row.copy() for atom, row in self._pivots.items()}
        other._users = {atom: users.copy() for atom, users in self._users.items()}
        return other

    def eliminate(self, row: Row, context: Context) -> None:
        """Subtract rows from this one until it holds no pivot."""
        for atom in list(row.vector):
            other = self._pivots.get(atom)
            if other is not None:
                context.tick(len(other.vector))
                times = self.module.ring.multiply(row.vector[atom], other.vector[atom])
                row.subtract(self.module, other, times)

    def insert(self, row: Row, context: Context) -> list[Term]:
        """Take the row. What is left of a vector has one of the atoms given, if it is now in."""
        self.eliminate(row, context)
        if not row.vector:
            self.kernel.append(row.recipe)
            return []
        pivot = self._choose(row.vector)
        if pivot is None:
            self.lattice.insert(row, self.kernel, context)
            return self._lattice_atoms(context)
        ring = self.module.ring
        users: dict[Term, None] = {pivot: None}
        for user in self._users.pop(pivot, {}):
            other = self._pivots[user]
            if pivot in other.vector:
                context.tick(len(row.vector))
                times = ring.multiply(other.vector[pivot], row.vector[pivot])
                other.subtract(self.module, row, times)
                users[user] = None
        for atom in row.vector:
            if atom is not pivot:
                self._users.setdefault(atom, {}).update(users)
        self._pivots[pivot] = row
        rows = self.lattice.rows
        context.tick(len(rows))
        if not any([pivot in other.vector for other in rows]):
            return [pivot]
        self.lattice = self.lattice.empty()
        for other in rows:
            other = other.copy()
            self.eliminate(other, context)
            self.lattice.insert(other, self.kernel, context)
        return [pivot, *self._lattice_atoms(context)]

    def _choose(self, vector: Vector) -> Term | None:
        best: Term | None = None
        fewest = 0
        for atom, entry in vector.items():
            if self.module.ring.norm(entry) == 1:
                users = self._users.get(atom)
                count = 0 if users is None else len(users)
                if best is None or count < fewest:
                    best = atom
                    fewest = count
        return best

    def _lattice_atoms(self, context: Context) -> list[Term]:
        context.tick(len(self.lattice.rows))
        return [atom for row in self.lattice.rows for atom in row.vector]

    def tests(self, context: Context) -> list[Test]:
        """Each recipe for zero, as an equation with no subtraction."""
        module = self.module
        tests: list[Test] = []
        for zero in self.kernel:
            left: dict[Recipe, int] = {}
            right: dict[Recipe, int] = {}
            for part, times in Combination(module, [zero], [1]).flat(context).items():
                if times > 0 if module.ring.signed else not left:
                    left[part] = times
                else:
                    right[part] = module.ring.negate(times)
            if left or right:
                tests.append((_sum(module, left), _sum(module, right)))
        return tests


def _sum(module: FreeModule, parts: dict[Recipe, int]) -> Recipe:
    return Combination(module, list(parts), list(parts.values()))
