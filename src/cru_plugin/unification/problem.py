"""A query in the engine's own terms."""

from __future__ import annotations

from typing import final

from cru_plugin.terms.term import Pair, Term, sides_of, variables


@final
class Problem:
    """Equations to solve, or (pattern, subject) pairs to match, with their side conditions."""

    __slots__ = ("avoid", "distinct", "irreducible", "pairs", "sides", "variables")

    def __init__(
        self,
        pairs: list[Pair],
        irreducible: list[Term] | None = None,
        distinct: list[Pair] | None = None,
        avoid: set[str] | None = None,
    ) -> None:
        self.pairs = pairs
        self.irreducible = irreducible or []
        self.distinct = distinct or []
        self.sides = sides_of(pairs)
        self.variables = list(variables(self.sides).values())
        # The names that an answer's new variables may not take.
        others = variables(self.irreducible + sides_of(self.distinct))
        self.avoid = {v.name for v in self.variables + list(others.values())} | (avoid or set())
