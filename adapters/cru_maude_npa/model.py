"""A protocol: its theory, strands and attacks."""

from __future__ import annotations

from functools import cached_property

from attrs import field, frozen

from cru_maude_npa.definitions import regrouped
from cru_maude_npa.nesting import nested
from cru_maude_npa.numerals import with_literals, without_literals
from cru_plugin import ParseError, SortError, Term, Theory, Var


@frozen
class Message:
    """`+(term)` if it is sent, and `-(term)` if it is received."""

    sent: bool
    term: Term


@frozen
class Comparison:
    """The test `left eq right`, or `left neq right`."""

    equal: bool
    left: Term
    right: Term


@frozen
class Constraint:
    """A `Boolean` term about times, for an SMT solver."""

    term: Term


@frozen
class Synchronization:
    """`{parents -> children ;; mode ;; term}`, which composes two strands."""

    parents: tuple[Term, ...]
    children: tuple[Term, ...]
    mode: str
    term: Term


@frozen
class Gap:
    """In a pattern, a variable that stands for items."""

    name: str


Item = Message | Comparison | Constraint | Synchronization | Gap


@frozen
class Strand:
    """One run of a role, or one ability of the intruder. `items[:bar]` are in the past."""

    fresh: tuple[Var, ...]
    items: tuple[Item, ...]
    bar: int = 0
    intruder: bool = False
    more_fresh: bool = False  # in a pattern, a `FreshSet` variable stands for any others

    @property
    def messages(self) -> tuple[Message, ...]:
        return tuple(item for item in self.items if isinstance(item, Message))


@frozen
class Pattern:
    """Strands that have run as far as their bars, and facts about the intruder."""

    strands: tuple[Strand, ...]
    known: tuple[Term, ...]  # t inI
    unknown: tuple[Term, ...]  # t !inI
    distinct: tuple[tuple[Term, Term], ...]  # t != u
    constraints: tuple[Term, ...]  # smt(b)
    irreducible: tuple[Term, ...] = field(default=(), kw_only=True)  # irr(t)
    instantiated: tuple[Term, ...] = field(default=(), kw_only=True)  # inst(t)


@frozen
class Attack(Pattern):
    """The state that a search starts from. States that match one of `never` are dropped."""

    number: int
    never: tuple[Pattern, ...]


@frozen
class Model:
    """A protocol file. The theory declares the variables of the specification module."""

    theory: Theory
    strands: tuple[Strand, ...]
    attacks: tuple[Attack, ...]

    def parse_term(self, text: str, /) -> Term:
        """Read a term: as a message, where it could also be something else."""
        text = with_literals(self.theory, text)
        if "Msg" in self.theory.sorts:
            try:
                return self.theory.term(self._reading.term(text, "Msg"))
            except (ParseError, SortError):
                pass
        return self.theory.term(self._reading.term(text))

    @cached_property
    def _reading(self) -> Theory:
        return regrouped(self.theory, "Ee")

    def format_term(self, term: Term, /) -> str:
        """The term as the specification module would hold it."""
        return without_literals(nested(self.theory, self.theory.format(term, implicit=False)))
