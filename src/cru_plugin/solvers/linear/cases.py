"""A sum as one case of a split."""

from __future__ import annotations

from cru_plugin.rewriting.purification import Hole
from cru_plugin.solvers.base import Case
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.terms.term import Pair, Term


def sum_case(
    equations: list[Pair], value: Term, module: FreeModule, vector: Vector, irreducible: list[Term]
) -> Case:
    """The case in which the equations hold, and `value` is the normal form of the vector's sum."""
    term = module.term(vector)
    if module.is_sum(term):
        return Case(equations, [Hole(value, term, nested=True)], irreducible)
    return Case([(value, term), *equations], None, irreducible)
