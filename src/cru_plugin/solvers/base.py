"""The interface between the search and the direct solvers.

A solver is one module: a subclass of `Solver`, and a `Recogniser` that `registry.py` lists.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import mypyc_attr

from cru_plugin.errors import LimitExceeded
from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Evaluator, Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Deducer
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Pair, Term, equal


@final
class Case:
    """One way in which some holes can hold. Its terms are pure.

    Cases share their lists, so none is changed once the case is made.
    """

    __slots__ = ("equations", "holes", "irreducible", "redexes", "state")

    def __init__(
        self,
        equations: list[Pair],
        holes: list[Hole] | None = None,
        irreducible: list[Term] | None = None,
        state: object = None,
    ) -> None:
        self.equations = equations  # to be solved modulo the axioms
        self.holes = holes or []  # new ones
        self.irreducible = irreducible or []  # terms that the case takes for normal forms
        self.state = state  # if not None, what `SolvedForm.state` gives the solver from here on
        self.redexes: list[Term] | None = None  # for a trace: the holes' terms in this case


class Outcome:
    """What a solver made of its holes."""


@final
class Solved(Outcome):
    """The definitions that it added to the form are the holes' most general solution."""


@final
class Split(Outcome):
    """The cases take the place of `holes`, and cover every solution. With no case there is none."""

    def __init__(self, holes: list[Hole], cases: list[Case]) -> None:
        self.holes = holes
        self.cases = cases


@final
class Merge(Outcome):
    """Every solution makes one of these pairs of pure terms equal. The holes stay.

    Unlike those of a `Split`, the cases are kept disjoint, and their unifiers compare quickly.
    """

    def __init__(self, pairs: list[Pair]) -> None:
        self.pairs = pairs


@final
class Blocked(Outcome):
    """One of these holes must be opened first: by its solver's `cases`, or else by variants."""

    def __init__(self, holes: list[Hole]) -> None:
        self.holes = holes


SOLVED: Final = Solved()


@mypyc_attr(allow_interpreted_subclasses=True)
class Solver(Evaluator):
    """Solves the holes of some operators without narrowing. Each says why its splits end.

    From `Evaluator` it has `covers` and `normal_form`, which serve every strategy.
    """

    def __init__(self, symbols: list[Symbol]) -> None:
        super().__init__()
        self.symbols = symbols  # it does the work of all the equations at these roots
        self.avoids_cycles = False  # whether the search need not check its definitions
        self.has_finite_variants = False  # whether narrowing, too, is known to end on its operators

    def solve(self, holes: list[Hole], form: SolvedForm) -> Outcome:
        """Solve all its holes together. Variables that the form has defined are not its to bind."""
        raise NotImplementedError

    def cases(self, hole: Hole, form: SolvedForm) -> list[Case] | None:
        """What takes the place of a hole that must be opened. None leaves it to variants."""
        return None

    def settled(self, hole: Hole, form: SolvedForm) -> Term | None:
        """The pure term that bindings have made of a nested hole, if they have made one."""
        return None

    def tie(self, hole: Hole, form: SolvedForm) -> Pair | None:
        """Two pure terms that are equal just when a nested hole holds, if there are such."""
        return None

    def exposed(self, hole: Hole, form: SolvedForm) -> list[Term] | None:
        """Pure terms, if it knows them, that the value is built from by its operators alone."""
        return None

    def deducers(self) -> list[Deducer]:
        """New ones, for an attacker's knowledge. With none, it applies the equations as any."""
        return []


# It examines equations, never names. It sees the solvers found so far, and may take over their
# operators by listing them as its own.
Recogniser = Callable[[Rewriter, list[Solver], Context], list[Solver]]


def normalizes_to(rewriter: Rewriter, term: Term, expected: Term, context: Context) -> bool:
    """A recogniser's probe. It is false where the equations give the term no normal form."""
    try:
        return equal(rewriter.normalize(term, context), expected)
    except LimitExceeded:
        context.poll()  # the query's own limits still stand
        return False


def largest_first(kind: Sort, mask: int) -> list[Sort]:
    """The sorts of the kind that are in `mask`, in the order in which to try them as carriers."""
    sorts = [sort for sort in kind.members if sort.bit & mask]
    return sorted(sorts, key=lambda sort: -sort.below.bit_count())
