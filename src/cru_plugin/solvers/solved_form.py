"""Holes turned into definitions of distinct variables, with no cycle."""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Evaluator, Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import Bindings, Resolver, bind_all, substitute
from cru_plugin.terms.symbols import VARIABLE_SYMBOL
from cru_plugin.terms.term import ALL, Pair, Term, variables


@final
class SolvedForm:
    """One node of the search as the solvers see it, and the definitions made for it so far.

    A definition's term may hold defined variables, and need not be in normal form.
    """

    __slots__ = (
        "_apart", "_constraints", "_sides", "_states", "context", "definitions", "enclosing",
        "holes", "owners", "resolver", "rewriter",
    )  # fmt: skip

    def __init__(
        self,
        rewriter: Rewriter,
        holes: list[Hole],
        constraints: list[Term],
        apart: list[Pair] | None,
        states: dict[Evaluator, object] | None,
        resolver: Resolver,
        context: Context,
    ) -> None:
        self.rewriter = rewriter
        self.holes = holes  # every solver's
        self.resolver = resolver  # the node's bindings
        self.context = context
        self.definitions: Bindings = {}
        self.owners: dict[str, Hole] = {}  # the hole to open if a definition will not do
        # The defined variables that are no sums, and larger than each variable of their terms.
        self.enclosing: set[str] = set()
        self._constraints = constraints
        self._apart = apart
        self._states = states
        self._sides = {h: (resolver.resolve(h.value), resolver.resolve(h.term)) for h in holes}

    def value(self, hole: Hole) -> Term:
        """The hole's value under the node's bindings."""
        return self._sides[hole][0]

    def term(self, hole: Hole) -> Term:
        """The hole's term under the node's bindings."""
        return self._sides[hole][1]

    def constraints(self) -> list[Term]:
        """The terms that the query wants irreducible. Their variables are best left undefined."""
        return self.resolver.resolve_all(self._constraints)

    def offenders(self) -> list[Term]:
        """The defined variables of a constraint that the definitions make reducible, if any."""
        resolver: Resolver | None = None
        for constraint in self.constraints():
            defined = [v for v in variables([constraint]).values() if v.key in self.definitions]
            if defined:
                resolver = resolver or Resolver(self.definitions, ALL)
                values = self.rewriter.normalize_all(resolver.resolve_all(defined), self.context)
                instance = substitute(constraint, bind_all(defined, values))
                if self.rewriter.is_reducible(instance, self.context):
                    return defined
        return []

    def apart(self) -> set[Pair]:
        """The pairs, both ways round, whose `Merge` an earlier case has covered."""
        found: set[Pair] = set()
        for left, right in self._apart or []:
            found.add((left, right))
            found.add((right, left))
        return found

    def state(self, solver: Evaluator) -> object:
        """What the latest of the solver's cases above this node gave as `state`, if any did."""
        return None if self._states is None else self._states.get(solver)

    def define(self, variable: Term, term: Term, hole: Hole) -> None:
        self.definitions[variable.key] = term
        self.owners[variable.key] = hole

    def clear(self) -> None:
        if self.definitions or self.owners:
            self.definitions = {}
            self.owners = {}
            self.enclosing = set()

    def eliminate(self, holes: list[Hole]) -> list[Hole]:
        """Define each hole's value as its term. Returns the holes that are in the way, if any."""
        blocking: list[Hole] = []
        for hole in holes:
            value, term = self._sides[hole]
            sort = self.rewriter.normal_sort(term)
            if value.symbol is not VARIABLE_SYMBOL or not sort.bit & value.sort.below:
                blocking.append(hole)
            elif value.key in self.definitions:
                blocking.append(hole)
                blocking.append(self.owners[value.key])
            else:
                self.define(value, term, hole)
        return blocking

    def constructor_root_unifier(self) -> list[Hole]:
        """Make each hole the value of a variable of its own, or else give those in the way."""
        blocking = self.eliminate(self.holes)
        if blocking:
            return blocking
        # Holes come innermost first, so as a rule none depends on a later one.
        later = 0
        for i in range(len(self.holes) - 1, -1, -1):
            value, term = self._sides[self.holes[i]]
            later |= value.mask
            if term.mask & later:
                return self.cycle()
        return blocking

    def cycle(self) -> list[Hole]:
        """The holes behind definitions that depend on themselves; none if there is no cycle."""
        definitions = self.definitions
        done: set[str] = set()
        for start in definitions:
            if start in done:
                continue
            path = {start: list(variables([definitions[start]]))}
            stack = [start]
            while stack:
                self.context.tick()
                todo = path[stack[-1]]
                if not todo:
                    done.add(stack[-1])
                    del path[stack.pop()]
                    continue
                key = todo.pop()
                if key in path:
                    return [self.owners[k] for k in stack[stack.index(key) :] if k in self.owners]
                if key in definitions and key not in done:
                    path[key] = list(variables([definitions[key]]))
                    stack.append(key)
        return []
