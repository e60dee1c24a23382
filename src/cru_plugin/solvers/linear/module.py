"""Terms as vectors: what the linear solver needs to know of an algebra of sums."""

from __future__ import annotations

from mypy_extensions import mypyc_attr

from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.linear.rings import Ring
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, equal

Vector = dict[Term, int]  # each atom's coefficient; never zero


@mypyc_attr(allow_interpreted_subclasses=True)
class FreeModule:
    """The terms within `carrier`, as a free module over `ring`.

    `symbols` build its sums. Any other term but the unit is an atom.
    """

    def __init__(self, ring: Ring, symbols: list[Symbol], unit: Term, carrier: Sort) -> None:
        self.ring = ring
        self.symbols = symbols
        self.unit = unit
        self.carrier = carrier
        self.has_finite_variants = False  # as for a `Solver`
        self.within: FreeModule | None = None  # the same sums, if its last operator made atoms
        # The sorts, as bit sets, that are closed under the operators, and those that hold no sum.
        self.subgroups = 0
        self.atomic = 0
        for sort in carrier.members:
            if unit.sort.leq(sort) and all([symbol.closed(sort) for symbol in symbols]):
                self.subgroups |= sort.bit
            elif not any([symbol.domains(sort) for symbol in symbols]):
                self.atomic |= sort.bit

    def add(self, vector: Vector, term: Term, times: int) -> None:
        """Add a multiple of the term to the vector."""
        raise NotImplementedError

    def term(self, vector: Vector) -> Term:
        """The sum, in normal form if the atoms are."""
        raise NotImplementedError

    def is_normal(self, term: Term) -> bool:
        """Whether a sum with normal arguments is in normal form."""
        return equal(term, self.term(self.vector(term)))

    def variants(
        self,
        term: Term,
        row: list[Term],
        found: list[list[Term]],
        rewriter: Rewriter,
        context: Context,
    ) -> bool:
        """As `Evaluator.variants`, for a sum that it covers."""
        return False

    def covers(self, term: Term) -> bool:
        return term.sort.bit & self.carrier.below != 0

    def is_sum(self, term: Term) -> bool:
        return term.symbol in self.symbols

    def vector(self, term: Term) -> Vector:
        vector: Vector = {}
        self.add(vector, term, 1)
        return vector

    def subtract(self, vector: Vector, term: Term) -> None:
        self.add(vector, term, self.ring.negate(1))
