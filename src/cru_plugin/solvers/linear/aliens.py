"""The aliens of one sum, and the merges that can cancel them."""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.shapes import clash
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.linear.module import FreeModule
from cru_plugin.terms.term import Pair, Term, equal


@final
class Aliens:
    """No pair in `apart` is offered as a merge."""

    __slots__ = ("apart", "coefficients", "context", "group", "terms")

    def __init__(self, group: FreeModule, apart: set[Pair], context: Context) -> None:
        self.group = group
        self.apart = apart
        self.context = context
        self.terms: list[Term] = []
        self.coefficients: list[int] = []

    def add(self, term: Term, times: int) -> None:
        self.terms.append(term)
        self.coefficients.append(times)

    def partners(self, alien: Term, times: int, alone: bool) -> list[Pair]:
        """What may cancel the alien. It is `alone` if no variable of the sum can hold it."""
        self.context.tick(len(self.terms))
        signed = alone and self.group.ring.signed
        merges: list[Pair] = []
        for i in range(len(self.terms)):
            if not (signed and (self.coefficients[i] > 0) == (times > 0)):
                offer_merge(alien, self.terms[i], self.apart, merges)
        offer_merge(alien, self.group.unit, self.apart, merges)
        return merges

    def fewest_merges(self, best: list[Pair] | None) -> list[Pair] | None:
        """For a sum without variables: some alien's partners, unless `best` is no longer."""
        for i in range(len(self.terms)):
            if best is not None and len(best) < 2:
                break
            merges = self.partners(self.terms[i], self.coefficients[i], True)
            if best is None or len(merges) < len(best):
                best = merges
        return best


def offer_merge(term: Term, other: Term, apart: set[Pair], merges: list[Pair]) -> None:
    if (
        other.sort.members is term.sort.members
        and not equal(term, other)
        and not clash(term, other)
        and not (apart and (term, other) in apart)
    ):
        merges.append((term, other))
