"""The interface between the attacker's knowledge and the solvers: recipes, and who finds them.

The **universe** holds the frame's terms and their parts. A derivable term outside it can be put
together from known members, with no destructor. A `Deducer` keeps that true for its operators.
"""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make, variable

_LARGEST: Final = 1 << 40


@mypyc_attr(allow_interpreted_subclasses=True)
class Recipe:
    """A way to compute a term. It is a graph, and becomes a term only when it is asked for."""

    def __init__(self, parts: list[Recipe]) -> None:
        self.parts = parts
        size = 1
        for part in parts:
            size += part.size
        self.size: int = min(size, _LARGEST)  # an estimate, by which the smallest is taken first

    def operands(self, context: Context) -> list[Recipe]:
        return self.parts

    def term(self, args: list[Term]) -> Term:
        """Its term, given those of its operands."""
        raise NotImplementedError


@final
class Leaf(Recipe):
    """A handle, a public name, or a `probe`."""

    def __init__(self, leaf: Term) -> None:
        super().__init__([])
        self.leaf = leaf

    def term(self, args: list[Term]) -> Term:
        return self.leaf


@final
class Applied(Recipe):
    def __init__(self, symbol: Symbol, parts: list[Recipe]) -> None:
        super().__init__(parts)
        self.symbol = symbol

    def term(self, args: list[Term]) -> Term:
        return make(self.symbol, args)


Test = tuple[Recipe, Recipe]


def probe(number: int, sort: Sort) -> Term:
    """A name of the attacker's own. From 1 on, it stands for any term of the sort."""
    return variable(f" probe {number}", sort)  # no variable of a user's has a space in its name


def is_probe(term: Term) -> bool:
    return term.is_variable and term.key.startswith(" probe ")


@mypyc_attr(allow_interpreted_subclasses=True)
class Known:
    """What a deducer may ask of the knowledge, and tell it."""

    def __init__(self, context: Context) -> None:
        self.context = context

    def build(self, term: Term) -> Recipe | None:
        """A recipe for a normal form. If there is none, the work at hand waits for one."""
        raise NotImplementedError

    def lookup(self, term: Term) -> Recipe | None:
        """The recipe of a known member of the universe."""
        raise NotImplementedError

    def wait(self, signal: Term) -> None:
        """If the work at hand fails, try it again after `wake(signal)`."""
        raise NotImplementedError

    def wake(self, signal: Term) -> None:
        """Only within `Deducer.learn`. Each term that becomes known is a signal already."""
        raise NotImplementedError

    def offer(self, term: Term, recipe: Recipe) -> None:
        """Only within `Deducer.learn`: make a normal form known, and a member if it is none."""
        raise NotImplementedError


@mypyc_attr(allow_interpreted_subclasses=True)
class Deducer:
    """Does for the attacker the work of all the equations on some operators, for one frame.

    Only `learn` may change it: threads share the finished knowledge.
    """

    def __init__(self, symbols: list[Symbol], needs: list[Symbol]) -> None:
        self.symbols = symbols  # the roots of the terms that it puts together
        self.needs = needs  # the other operators in its recipes
        self.lesser: Deducer | None = None  # does its work for an attacker with fewer operators

    def copy(self, context: Context) -> Deducer:
        """One that has learnt the same, and goes on by itself."""
        raise NotImplementedError

    def covers(self, term: Term) -> bool:
        """Whether its laws hold of this term, whose root is one of its operators."""
        return True

    def parts(self, term: Term) -> list[Term]:
        """What joins the universe with a term that it covers."""
        return list(term.args)

    def rules(self) -> list[Equation]:
        """Equations of its operators whose cuts it wants taken, as any other's are."""
        return []

    def learn(self, term: Term, recipe: Recipe, own: bool, known: Known) -> None:
        """A member, with any root, has become known; by this deducer's `build` if `own`."""
        raise NotImplementedError

    def build(self, term: Term, known: Known) -> Recipe | None:
        """A recipe that ends in one of its operators, for a normal form with any root.

        It must find one if there is one over derivable terms. It may `build` the term's parts, but
        not the term. If it fails, it must `wait` for whatever else could change that.
        """
        raise NotImplementedError

    def tests(self, known: Known) -> list[Test]:
        """Tests that hold, and from which, by its laws, each equality of its recipes follows."""
        raise NotImplementedError

    def doubt(self, known: Known) -> str:
        """Why its tests may not be all, if they may not."""
        return ""
