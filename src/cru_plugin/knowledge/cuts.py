"""A cut of an equation's left side says which part the attacker writes, and which it has seen."""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.match import Match
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Applied, Leaf, Recipe, probe
from cru_plugin.terms.substitution import Bindings, substitute
from cru_plugin.terms.term import Term, is_folded, variables


@final
class Cut:
    """A cut under way. It never changes, so a longer frame shares it."""

    def __init__(
        self, left: Term, pending: list[Term], seen: dict[Term, Recipe], bindings: Bindings
    ) -> None:
        self.left = left
        self.seen = seen  # the patterns that were matched against facts
        self.bindings = bindings
        self.pending = pending  # the other patterns right below what the attacker writes
        self.open: Term | None = None  # the largest of those that has a choice left
        for pattern in pending:
            if pattern.args and (self.open is None or pattern.size > self.open.size):  # noqa: SIM102
                if not _is_bound(pattern, bindings):
                    self.open = pattern

    def written(self, pattern: Term) -> Cut:
        """The cut in which the attacker writes the pattern's root."""
        pending = [other for other in self.pending if other is not pattern]
        return Cut(self.left, pending + _args(pattern), self.seen, self.bindings)

    def matched(self, fact: Term, recipe: Recipe, context: Context) -> list[Cut]:
        """The cuts in which the open pattern is this fact."""
        pattern = self.open
        assert pattern is not None
        context.tick()
        match = Match(context)
        match.bindings = self.bindings.copy()
        if not match.add(pattern, fact):
            return []
        pending = [other for other in self.pending if other is not pattern]
        seen = self.seen.copy()
        seen[pattern] = recipe
        return [Cut(self.left, pending, seen, bindings) for bindings in match.solutions()]

    def probes(self) -> Bindings:
        """A probe for each variable that the attacker is free to choose."""
        probes: Bindings = {}
        for pattern in self.pending:
            if pattern.is_variable and pattern.key not in self.bindings:
                probes.setdefault(pattern.key, probe(len(probes) + 1, pattern.sort))
        return probes


def _is_bound(pattern: Term, bindings: Bindings) -> bool:
    return all([key in bindings for key in variables([pattern])])


def _args(pattern: Term) -> list[Term]:
    return [pattern.args[0]] if is_folded(pattern) else list(pattern.args)


def applied(term: Term, parts: list[Recipe]) -> Recipe:
    """The term's root over the recipes of its arguments. A folded power keeps its count."""
    if term.symbol.index < 0:
        return Leaf(term)
    return Applied(term.symbol, [parts[0], Leaf(term.args[1])] if is_folded(term) else parts)


def recipe_of(pattern: Term, given: dict[Term, Recipe]) -> Recipe:
    """The pattern, written down to the parts that are given."""
    found = given.get(pattern)
    if found is None:
        found = applied(pattern, [recipe_of(arg, given) for arg in _args(pattern)])
    return found


@final
class Application:
    """A finished cut: a recipe, perhaps with probes, and its value."""

    def __init__(
        self, left: Term, given: dict[Term, Recipe], probes: Bindings, value: Term
    ) -> None:
        self.left = left
        self.given = given
        self.probes = probes
        self.value = value
        self.is_general = len(probes) > 0 and any(
            [each in probes.values() for each in variables([value]).values()]
        )
        self.recipe = self.instance({each.key: Leaf(each) for each in probes.values()})

    def instance(self, chosen: dict[str, Recipe]) -> Recipe:
        """The recipe with these in place of probes, and a name that is no probe for the others."""
        given = self.given.copy()
        if self.probes:
            patterns = variables([self.left])
            for key, each in self.probes.items():
                given[patterns[key]] = chosen.get(each.key) or Leaf(probe(0, each.sort))
        return applied(self.left, [recipe_of(arg, given) for arg in _args(self.left)])

    def choices(self, term: Term, context: Context) -> list[Bindings]:
        """The values for the probes under which the value is the term."""
        match = Match(context)
        fixed = {
            key: v for key, v in variables([self.value]).items() if v not in self.probes.values()
        }
        match.bindings = fixed.copy()
        if not match.add(self.value, term):
            return []
        return [
            {key: value for key, value in bindings.items() if key not in fixed}
            for bindings in match.solutions()
        ]


def instance_of(pattern: Term, cut: Cut, probes: Bindings) -> Term:
    return substitute(pattern, cut.bindings | probes if probes else cut.bindings)
