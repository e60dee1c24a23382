"""A unifier as a strategy gives it, before it is filtered and named."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from cru_plugin.terms.substitution import Resolver
from cru_plugin.terms.term import Pair, Term


@final
class Derivation:
    """The merges by which a unifier descends from a node of the search, with no other choice.

    It is then the most general solution of that node and those equations. So another unifier
    from the node is an instance of it if it solves them, which takes no matching to see.
    """

    __slots__ = ("branch_id", "is_exact", "is_instance", "merges", "resolver", "values")

    def __init__(self, branch_id: int, merges: list[Pair], resolver: Resolver) -> None:
        self.branch_id = branch_id  # names the node; 0 is the query itself
        self.merges = merges
        self.resolver = resolver  # gives the value of each variable in the search
        self.is_exact: bool | None = None  # whether only its instances solve the merges, once known
        self.is_instance = False  # of a later unifier
        self.values: dict[Term, Term] | None = None  # the normal forms of merged terms, under it


@final
class Unifier:
    __slots__ = ("images", "derivation")

    def __init__(self, images: list[Term], derivation: Derivation | None = None) -> None:
        self.images = images  # the normal form that each variable of the problem takes
        self.derivation = derivation


class UnifierIterator:
    """A complete set of unifiers, one at a time."""

    def __init__(self) -> None:
        self.overlaps = False  # whether it has split into cases that may give the same unifier
        self.has_restarted = False  # whether it has begun a set that is complete by itself

    def next(self) -> Unifier | None:
        raise NotImplementedError


@final
class ImageIterator(UnifierIterator):
    """Unifiers that come as the images of the unknowns, with no derivation."""

    def __init__(self, rows: Iterator[list[Term]], overlaps: bool) -> None:
        super().__init__()
        self.overlaps = overlaps
        self._rows = rows

    def next(self) -> Unifier | None:
        images = next(self._rows, None)
        return None if images is None else Unifier(images)
