"""Unification modulo the axioms: the search over the choices that a store leaves open."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from cru_plugin.axioms.ac.multisets import Multisets
from cru_plugin.axioms.assoc.words import cycle_branches, word_branches, word_operator
from cru_plugin.axioms.match import Match
from cru_plugin.axioms.shapes import collapses, collapsible
from cru_plugin.axioms.sort_constraints import sort_branches
from cru_plugin.axioms.store import Store, compound_identities
from cru_plugin.axioms.subsumption import most_general
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.probing import PATIENCE, Level, Part, Probing
from cru_plugin.runtime.trace import AxiomChoice, Branch, SortChoice
from cru_plugin.terms.symbols import FREE, ITERATED, MULTISET, VARIABLE_SYMBOL
from cru_plugin.terms.term import Pair, Term, equal, pairs_of, subterms, variables

_SORTINGS_COMPARED: Final = 200
_EQUATIONS_JOINED: Final = 8  # how far down the waiting equations to look for a system


@final
class _Waiting(Part):
    """One of a store's waiting equations."""

    def __init__(self, store: Store, sides: list[Term]) -> None:
        self.store = store
        self.sides = sides

    def has_solution(self, context: Context) -> bool:
        return Solutions(self.store.with_only(self.sides, context)).next() is not None


@final
class _Choice(Level):
    """A store and the branches still to try. The last branch takes the store itself."""

    def __init__(self, store: Store, branches: Iterator[list[Term]], found: int) -> None:
        self.found = found
        self.untested = None
        self.store = store
        self.branches = branches
        self.upcoming = next(branches, None)

    def parts(self) -> list[Part]:
        waiting = self.store.waiting
        return [_Waiting(self.store, waiting[i - 2 : i]) for i in range(len(waiting), 0, -2)]

    def advance(self) -> Store | None:
        while self.upcoming is not None:
            equations = self.upcoming
            self.upcoming = next(self.branches, None)
            store = self.store if self.upcoming is None else self.store.copy()
            if store.context.trace is not None:
                store.context.trace.add(Branch(pairs_of(equations), self.upcoming is None))
            if store.solve(equations):
                return store
        return None


@final
class Solutions:
    """The solved stores that extend a store, which it uses up, one at a time."""

    def __init__(self, store: Store, sorting: bool = False) -> None:
        self._start: Store | None = store
        self._choices: list[_Choice] = []
        self._context = store.context
        self._found = 0
        self._probing: Probing | None = None
        self._probe_at = store.context.work + PATIENCE
        self._sorted: list[Store] = []
        self._sorting = sorting  # whether this search is the one for the sorts of a unifier
        self._sortings: Solutions | None = None

    def next(self) -> Store | None:
        store = self._start
        self._start = None
        while True:
            if store is None:
                if self._sorted:
                    self._found += 1
                    return self._sorted.pop()
                if self._sortings is not None:
                    store = self._sortings.next()
                    if store is not None:
                        self._found += 1
                        return store
                    self._sortings = None
                if self._context.work > self._probe_at:
                    self._probe()
                if not self._choices:
                    return None
                choice = self._choices[-1]
                store = choice.advance()
                if choice.upcoming is None:
                    self._choices.pop()
                continue
            store.context.tick(4)
            if store.waiting:
                self._choices.append(_Choice(store, _equation_branches(store), self._found))
            elif not store.goals:
                self._found += 1
                return store
            elif self._sorting:
                term, sort = store.goals.pop()
                if store.context.trace is not None:
                    store.context.trace.add(SortChoice(store.resolver().resolve(term)))
                branches = sort_branches(store.resolver().resolve(term), sort, store.context)
                self._choices.append(_Choice(store, iter(branches), self._found))
            else:
                self._sort(store)
            store = None

    def _probe(self) -> None:
        probing = self._probing = self._probing or Probing(self._context)
        del self._choices[probing.viable(self._choices, self._found) :]
        self._probe_at = self._context.work + probing.patience

    def _sort(self, store: Store) -> None:
        """Solve the sort goals, keeping the maximal solutions unless there are too many."""
        goals = store.resolver().resolve_all([goal[0] for goal in store.goals])
        free = list(variables(goals).values())
        search = Solutions(store, True)
        found: list[Store] = []
        while len(found) < _SORTINGS_COMPARED:
            solved = search.next()
            if solved is None:
                break
            found.append(solved)
        else:
            self._sortings = search
        if len(found) > 1:
            rows = [each.resolver().resolve_all(free) for each in found]
            found = [found[i] for i in most_general(rows, store.context)]
        self._sorted = found[::-1]


def unify(equations: list[Pair], context: Context) -> Iterator[Store]:
    """A complete set of unifiers, unless it clears `context.complete`."""
    store = Store(context)
    if store.add(equations):
        search = Solutions(store)
        while (solved := search.next()) is not None:
            yield solved


def _equation_branches(store: Store) -> Iterator[list[Term]]:
    waiting = store.waiting
    resolver = store.resolver()
    right = resolver.resolve(waiting.pop())
    left = resolver.resolve(waiting.pop())
    context = store.context
    if context.trace is not None:
        context.trace.add(AxiomChoice(left, right))
    if equal(left, right):
        return iter([[]])
    operator = word_operator(left, right)
    if operator is not None:
        return word_branches(operator, left, right, store)
    if right.symbol is VARIABLE_SYMBOL:
        left, right = right, left
    if left.symbol is VARIABLE_SYMBOL:
        if not store.occurs(left, right):
            return iter([[left, right]])
        return iter(_break_cycle(left, right, context) + cycle_branches(left, right, context))
    if collapsible(right) and not collapsible(left):
        left, right = right, left
    symbol = left.symbol
    if symbol.form in (FREE, ITERATED) or (symbol is not right.symbol and not collapsible(left)):
        return iter([[left, right]])  # bindings have made it an equation that needs no choice
    if symbol.form == MULTISET:
        known = None if store.singles is None else store.singles.get(symbol)
        multisets = Multisets(symbol, resolver.resolve_all(known or []), context)
        if waiting and multisets.is_proper(left, right):
            sides = _take_system(store, multisets, left, right)
            if len(sides) > 2:
                return multisets.system_branches(sides)
        return multisets.branches(left, right)
    return iter(_binary_branches(left, right))


def _take_system(store: Store, multisets: Multisets, left: Term, right: Term) -> list[Term]:
    """The equation, and those that wait under the same operator and share an argument with it."""
    waiting = store.waiting
    resolver = store.resolver()
    sides = [left, right]
    shared = {arg for arg in left.args + right.args if arg.mask}
    for at in range(len(waiting) - 2, max(len(waiting) - 2 - 2 * _EQUATIONS_JOINED, -1), -2):
        a, b = resolver.resolve_all(waiting[at : at + 2])
        if multisets.is_proper(a, b) and not shared.isdisjoint(a.args + b.args):
            shared.update([arg for arg in a.args + b.args if arg.mask])
            sides += [a, b]
            del waiting[at : at + 2]
    return sides


def _binary_branches(left: Term, right: Term) -> list[list[Term]]:
    branches: list[list[Term]] = []
    if left.symbol is right.symbol:
        a, b = left.args
        c, d = right.args
        branches.append([a, c, b, d])
        if left.symbol.comm and not equal(a, b) and not equal(c, d):
            branches.append([a, d, b, c])
    for one, other in ((left, right), (right, left)):
        if collapsible(one):
            branches.extend([[kept, other, *needed] for kept, needed in collapses(one)])
    return branches


def _break_cycle(variable: Term, term: Term, context: Context) -> list[list[Term]]:
    """A term equals a variable inside it only if it collapses, or if the variable vanishes."""
    ways = collapses(term) if collapsible(term) else []
    direct = [way for way in ways if equal(way[0], variable)]
    if direct and term.symbol.comm and not term.symbol.idem:
        ways = direct[:1]  # in the other ways everything is the identity
    branches = [[variable, kept, *needed] for kept, needed in ways]
    # X =? g(X & a) holds for X ↦ g(a), where that is the identity of _&_.
    for value in _vanishing_values(variable, term, context):
        branches.append([variable, term, variable, value])
    return branches


def _vanishing_values(variable: Term, term: Term, context: Context) -> list[Term]:
    """The values under which a part of the term that holds the variable is a compound identity."""
    values: list[Term] = []
    for identity in compound_identities(term):
        for part in subterms([term]):
            match = Match(context)
            if part.mask & variable.mask and match.add(part, identity):
                for matcher in match.solutions():
                    value = matcher.get(variable.key)
                    if value is not None and value not in values:
                        values.append(value)
    return values
