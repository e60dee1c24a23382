"""Spans over Z[h], which has no division with remainder: a Gröbner basis takes Hermite's place."""

from __future__ import annotations

from typing import final

from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Leaf, Recipe
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.solvers.linear.polynomials import INTEGER_POLYNOMIALS
from cru_plugin.solvers.linear.span import Combination, Lattice, Row, leading_atom
from cru_plugin.terms.term import Term


@final
class PolynomialLattice(Lattice):
    """The rows that one atom leads form a chain: as their degrees rise, their leading numbers fall.

    Each has been raised to the degree of the next, and reduced. Insertion ends, as every new row
    lowers the leading number at some degree, and leaves those at lower degrees alone.
    """

    def __init__(self, module: FreeModule) -> None:
        super().__init__(module)
        self._chains: dict[Term, list[Row]] = {}

    def empty(self) -> Lattice:
        return PolynomialLattice(self.module)

    def insert(self, row: Row, kernel: list[Recipe], context: Context) -> None:
        ring = INTEGER_POLYNOMIALS
        todo = [row]
        while todo:
            row = todo.pop()
            self.reduce(row, context)
            if not row.vector:
                kernel.append(row.recipe)
                continue
            atom = leading_atom(row.vector)
            degree = ring.degree(row.vector[atom])
            chain = self._chains.setdefault(atom, [])
            while chain and ring.degree(chain[-1].vector[atom]) >= degree:
                todo.append(chain.pop().copy())
            if chain:
                raised = Row({}, Combination(self.module, [], []))
                shift = (degree - ring.degree(chain[-1].vector[atom])) * ring.width
                raised.subtract(self.module, chain[-1], -1 << shift)
                todo.append(raised)
            chain.append(row)
        self.rows = [each for chain in self._chains.values() for each in chain]

    def reduce(self, row: Row, context: Context) -> None:
        ring = INTEGER_POLYNOMIALS
        while row.vector:
            context.tick(len(row.vector))
            atom = leading_atom(row.vector)
            entry = row.vector[atom]
            divisor: Row | None = None
            for other in self._chains.get(atom, []):
                if ring.degree(other.vector[atom]) <= ring.degree(entry):
                    divisor = other
            times = 0 if divisor is None else ring.leading_quotient(entry, divisor.vector[atom])
            if divisor is None or not times:
                return
            row.subtract(self.module, divisor, times)


def lattice_of(module: FreeModule) -> Lattice:
    return Lattice(module) if module.ring.is_euclidean else PolynomialLattice(module)


@final
class Solutions:
    """The ways to combine some vectors, each of which has a name."""

    def __init__(self, module: FreeModule, vectors: dict[Term, Vector], context: Context) -> None:
        self.module = module
        self.context = context
        self._lattice = lattice_of(module)
        self._zeros: list[Recipe] = []
        for name, vector in vectors.items():
            self._lattice.insert(Row(vector, Leaf(name)), self._zeros, context)

    def cancelling(self, vector: Vector) -> Vector | None:
        """A combination, by name, whose sum with the vector is zero."""
        row = Row(vector, Combination(self.module, [], []))
        self._lattice.reduce(row, self.context)
        return None if row.vector else self._by_name(row.recipe)

    def kernel(self) -> list[Vector]:
        """Combinations that are zero, and span all that are."""
        found = [vector for zero in self._zeros if (vector := self._by_name(zero))]
        if len(found) < 2:
            return found
        basis = lattice_of(self.module)
        for vector in found:
            basis.insert(Row(vector.copy(), Combination(self.module, [], [])), [], self.context)
        return [row.vector for row in basis.rows] if len(basis.rows) < len(found) else found

    def _by_name(self, recipe: Recipe) -> Vector:
        flat = Combination(self.module, [recipe], [1]).flat(self.context)
        return {part.term([]): times for part, times in flat.items()}
