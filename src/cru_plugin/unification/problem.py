"""A query in the engine's own terms."""

from __future__ import annotations

from typing import final

from mypy_extensions import mypyc_attr

from cru_plugin.terms.term import Pair, Term, sides_of, variables


@final
@mypyc_attr(acyclic=True)
class Problem:
    """Equations to solve, or (pattern, subject) pairs to match, with their side conditions."""

    __slots__ = ("_avoid", "_given", "_variables", "distinct", "irreducible", "pairs")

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
        self._variables: list[Term] | None = None
        self._given = avoid
        self._avoid: set[str] | None = None

    @property
    def variables(self) -> list[Term]:
        found = self._variables
        if found is None:
            found = self._variables = list(variables(sides_of(self.pairs)).values())
        return found

    @property
    def avoid(self) -> set[str]:
        """The names that an answer's new variables may not take."""
        names = self._avoid
        if names is None:
            names = {variable.name for variable in self.variables}
            if self.irreducible or self.distinct:
                others = variables(self.irreducible + sides_of(self.distinct))
                names.update([variable.name for variable in others.values()])
            if self._given:
                names.update(self._given)
            self._avoid = names
        return names
