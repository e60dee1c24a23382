"""A query in the engine's own terms."""

from __future__ import annotations

from typing import final

from cru_plugin.terms.term import Term, variables


@final
class Problem:
    """Equations to solve, or (pattern, subject) pairs to match, with their side conditions."""

    __slots__ = ("avoid", "distinct", "irreducible", "pairs", "sides", "variables")

    def __init__(
        self,
        pairs: list[tuple[Term, Term]],
        irreducible: list[Term] | None = None,
        distinct: list[tuple[Term, Term]] | None = None,
        avoid: set[str] | None = None,
    ) -> None:
        self.pairs = pairs
        self.irreducible = irreducible or []
        self.distinct = distinct or []
        self.sides = [side for pair in pairs for side in pair]
        self.variables = list(variables(self.sides).values())
        # The names that an answer's new variables may not take.
        others = variables(self.irreducible + [side for pair in self.distinct for side in pair])
        self.avoid = {v.name for v in self.variables + list(others.values())} | (avoid or set())
