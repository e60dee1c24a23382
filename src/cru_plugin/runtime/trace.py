"""What a search did, as typed events. Explanations are made from them."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.terms.term import Pair, Term

MAX_EVENTS: Final = 50_000  # a trace this long has been cut off


class Event:
    def __init__(self) -> None:
        self.depth = 0  # in the tree of the constructor-root search


@final
class Trace:
    def __init__(self) -> None:
        self.events: list[Event] = []
        self.depth = 0

    def add(self, event: Event) -> None:
        if len(self.events) < MAX_EVENTS:
            event.depth = self.depth
            self.events.append(event)


# Unification modulo the axioms


@final
class Decomposed(Event):
    def __init__(self, left: Term, right: Term) -> None:
        self.left = left
        self.right = right


@final
class Bound(Event):
    def __init__(self, variable: Term, value: Term) -> None:
        self.variable = variable
        self.value = value


@final
class Clashed(Event):
    """An equation has no solution. `values` are its sides under the bindings so far."""

    def __init__(self, sides: Pair, values: Pair) -> None:
        self.sides = sides
        self.values = values


@final
class AxiomChoice(Event):
    """The axioms leave an equation several ways to hold. A `Branch` follows for each."""

    def __init__(self, left: Term, right: Term) -> None:
        self.left = left
        self.right = right


@final
class SortChoice(Event):
    """A term has several ways into a sort. A `Branch` follows for each."""

    def __init__(self, term: Term) -> None:
        self.term = term


@final
class Branch(Event):
    def __init__(self, equations: list[Pair], is_last: bool) -> None:
        self.equations = equations
        self.is_last = is_last


# The constructor-root search


@final
class NodeEntered(Event):
    """The search takes up a node. Each hole is given as its value and its term."""

    def __init__(
        self, equations: list[Pair], holes: list[Pair], redexes: list[Term] | None
    ) -> None:
        self.equations = equations
        self.holes = holes
        self.redexes = redexes  # what the node takes the terms of the holes that it narrows to be


class HoleOpened(Event):
    """The hole that `variable` stands for is taken up: `term` must have the normal form `value`."""

    def __init__(self, variable: Term, term: Term, value: Term) -> None:
        self.variable = variable
        self.term = term
        self.value = value


@final
class HoleRewritten(HoleOpened):
    """Bindings have settled its root, so it needs no cases."""


@final
class HoleNarrowed(HoleOpened):
    """It is split into cases."""


@final
class HoleSolved(HoleOpened):
    """A direct solver takes it."""


@final
class DeadEnd(Event):
    """The holes that were taken up last have no case."""


@final
class Reducible(Event):
    """A case is dropped: one of these terms must be in normal form, and is not."""

    def __init__(self, terms: list[Term]) -> None:
        self.terms = terms


@final
class Covered(Event):
    """A case is dropped: it merges two terms that an earlier case merged."""


@final
class Pruned(Event):
    """The cases still to come are dropped: a part of the problem has no solution in any."""


# Plain narrowing


@final
class QueryHandedOver(Event):
    """The strategy `variant` has finished first. Its unifiers follow."""


@final
class HolesHandedOver(Event):
    """An operator's variants seem endless, so plain narrowing gets these equations."""

    def __init__(self, equations: list[Pair]) -> None:
        self.equations = equations


@final
class NarrowingResumed(Event):
    """What follows, up to the next `VariantFound`, is unification with left sides."""


@final
class VariantFound(Event):
    """`equations` are the normal forms of the sides, once the unknowns have these images."""

    def __init__(
        self, equations: list[Pair], sides: list[Term], unknowns: list[Term], images: list[Term]
    ) -> None:
        self.equations = equations
        self.sides = sides
        self.unknowns = unknowns
        self.images = images


# Answers


@final
class UnifierFound(Event):
    def __init__(self, images: list[Term]) -> None:
        self.images = images


@final
class Redundant(Event):
    """The last unifier is dropped, as an instance of an earlier one."""


@final
class NotDistinct(Event):
    """The last unifier is dropped, as it makes a pair equal that must stay distinct."""
