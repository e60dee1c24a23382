"""Readable names for the engine's variables and holes, and the text of terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import count

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.term import wrap
from cru_plugin.api.typed import Term
from cru_plugin.syntax.order import readable
from cru_plugin.terms.substitution import Bindings, Resolver, substitute_all
from cru_plugin.terms.term import ALL, FRESH_MASK, variable, variables
from cru_plugin.terms.term import Term as Inner

_LARGE = 500  # symbols; shared subterms can make a term's text exponential


class Spelling:
    """Holes become Hole1, Hole2, …, and other fresh variables #1, #2, …, as they come up."""

    def __init__(self, core: TheoryCore, taken: set[str], show: Callable[[Term], str]) -> None:
        self.core = core
        self.holes: Bindings = {}  # the term that each hole's variable stands for
        self._show = show
        self._names: Bindings = {}
        self._hole_names = (f"Hole{n}" for n in count(1) if f"Hole{n}" not in taken)
        self._other_names = (f"#{n}" for n in count(1) if f"#{n}" not in taken)

    def named(self, term: Inner) -> Inner:
        for key, fresh in variables([term], FRESH_MASK).items():
            if key not in self._names:
                supply = self._hole_names if key in self.holes else self._other_names
                self._names[key] = variable(next(supply), fresh.sort)
        return substitute_all([term], self._names, FRESH_MASK)[0]

    def filled(self, term: Inner, closed: Iterable[str] = ()) -> Inner:
        """The term with each hole's own term in its place, except for the `closed` ones."""
        holes = dict(self.holes)
        for key in closed:
            del holes[key]
        return Resolver(holes, ALL).resolve(term)

    def public(self, term: Inner) -> Term:
        return wrap(self.core, self.named(term))

    def text(self, term: Inner) -> str:
        if term.size > _LARGE:
            return printable(f"{term.name}(… {term.size:,} symbols)")
        return printable(self._show(self.public(term)))

    def equations(self, pairs: Iterable[tuple[Inner, Inner]]) -> str:
        return " /\\ ".join(f"{self.text(left)} =? {self.text(right)}" for left, right in pairs)

    def bindings(self, pairs: Iterable[tuple[Inner, Inner]]) -> str:
        values = {bound: value for bound, value in pairs if bound != value}
        texts = [f"{self.text(bound)} ↦ {self.text(values[bound])}" for bound in readable(values)]
        return "{" + ", ".join(texts) + "}"


def printable(text: str) -> str:
    """Escape what would steer a terminal, break a line or spoil XML."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
