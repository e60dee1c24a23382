"""A unification problem under way, and the rules that solve it without a choice.

Here, and in the branches that the solvers for the axioms make, equations are flat lists with two
terms to each, which saves a tuple for every step. Everywhere else they are pairs.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import collapsible, may_fit
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.trace import Bound, Clashed, Decomposed
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.substitution import Bindings, Resolver
from cru_plugin.terms.symbols import FREE, ITERATED, MULTISET, SEQUENCE, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import (
    FRESH_MASK,
    SMALL,
    Pair,
    Term,
    equal,
    is_folded,
    peel,
    sides_of,
    variables,
)

_MANY: Final = 48  # past this many steps or bindings, bookkeeping pays for itself


@final
class Store:
    """Triangular bindings, with the equations and sort goals that need a choice."""

    __slots__ = ("bindings", "context", "goals", "mask", "mentioned", "singles", "waiting")

    def __init__(self, context: Context) -> None:
        self.context = context
        self.bindings: Bindings = {}
        self.mask = 0  # of the bound variables
        self.waiting: list[Term] = []  # a stack: the last equation is solved first
        self.goals: list[tuple[Term, Sort]] = []  # each term must come within its sort
        self.mentioned: set[str] | None = None  # the variables in the values, once there are many
        # Variables that the caller knows to be no sums of an AC operator, whatever their sorts.
        self.singles: dict[Symbol, list[Term]] | None = None

    def copy(self) -> Store:
        other = Store(self.context)
        other.singles = self.singles
        other.bindings = self.bindings.copy()
        other.mask = self.mask
        if self.waiting:
            other.waiting = self.waiting.copy()
        if self.goals:
            other.goals = self.goals.copy()
        if self.mentioned is not None:
            other.mentioned = self.mentioned.copy()
        return other

    def with_only(self, equations: list[Term], context: Context) -> Store:
        """A copy for another search, where these equations wait and no other."""
        other = self.copy()
        other.context = context
        other.waiting = equations.copy()
        other.goals = []
        return other

    def resolver(self) -> Resolver:
        return Resolver(self.bindings, self.mask)

    def is_solved(self) -> bool:
        return not self.waiting and not self.goals

    def walk(self, term: Term) -> Term:
        """The value of a bound variable, at the root only."""
        start = term
        steps = 0
        while term.symbol is VARIABLE_SYMBOL and term.mask & self.mask:
            value = self.bindings.get(term.key)
            if value is None:
                break
            term = value
            steps += 1
        if steps > 3:
            while start is not term:
                value = self.bindings[start.key]
                self.bindings[start.key] = term
                start = value
        return term

    def add(self, equations: list[Pair]) -> bool:
        """False if there is no solution. The last equation is taken first."""
        return self.solve(sides_of(equations))

    def solve(self, todo: list[Term]) -> bool:
        """`add`, for a flat list, which it uses up."""
        context = self.context
        first_waiting = len(self.waiting)
        seen: set[tuple[int, int]] | None = None
        steps = 0
        while todo:
            right = todo.pop()
            left = todo.pop()
            named = left.symbol is VARIABLE_SYMBOL or right.symbol is VARIABLE_SYMBOL
            if named:
                left = self.walk(left)
                right = self.walk(right)
            if left is right:
                continue
            steps += 1
            symbol = left.symbol
            if symbol is VARIABLE_SYMBOL:
                solvable = self._eliminate(left, right)
            elif right.symbol is VARIABLE_SYMBOL:
                solvable = self._eliminate(right, left)
            elif not left.mask and not right.mask:
                solvable = equal(left, right)
            elif symbol is right.symbol and symbol.form == FREE:
                if steps > _MANY and (named or left.size > SMALL):
                    # Shared subterms would otherwise be decomposed once for each path to them.
                    context.tick()
                    if seen is None:
                        seen = set()
                    if (id(left), id(right)) in seen:
                        continue
                    seen.add((id(left), id(right)))
                if context.trace is not None:
                    context.trace.add(Decomposed(left, right))
                for i in range(len(left.args) - 1, -1, -1):
                    todo.append(left.args[i])
                    todo.append(right.args[i])
                continue
            elif symbol is right.symbol and symbol.form == ITERATED:
                if context.trace is not None:
                    context.trace.add(Decomposed(left, right))
                todo.extend(peel(left, right))
                continue
            else:
                solvable = symbol is right.symbol or collapsible(left) or collapsible(right)
                if solvable:
                    self._postpone(left, right, first_waiting)
            if not solvable:
                if context.trace is not None:
                    resolver = self.resolver()
                    values = resolver.resolve(left), resolver.resolve(right)
                    context.trace.add(Clashed((left, right), values))
                return False
        context.tick(steps)
        return True

    def _postpone(self, left: Term, right: Term, floor: int) -> None:
        # Cheap equations go on top, but never below those of an earlier call: AC unification
        # is known to end when each step's subproblems are finished before the next equation.
        waiting = self.waiting
        cost = _cost(left, right)
        at = len(waiting)
        floor = max(floor, at - _MANY)
        while at > floor and _cost(waiting[at - 2], waiting[at - 1]) < cost:
            at -= 2
        waiting.insert(at, right)
        waiting.insert(at, left)

    def _eliminate(self, variable: Term, term: Term) -> bool:
        if term.symbol is VARIABLE_SYMBOL:
            return variable.key == term.key or self._identify(variable, term)
        if not may_fit(term, variable.sort):
            return False
        if term.mask & (self.mask | variable.mask) and self.occurs(variable, term):
            if not collapsible(term) and not compound_identities(self.resolver().resolve(term)):
                return False
            self.waiting.append(variable)
            self.waiting.append(term)
            return True
        self.bind(variable, term)
        return term.sort.bit & variable.sort.below != 0 or self.restrict(term, variable.sort)

    def _identify(self, left: Term, right: Term) -> bool:
        if left.sort is right.sort:
            if right.mask & FRESH_MASK and not left.mask & FRESH_MASK:
                self.bind(right, left)
            else:
                self.bind(left, right)
            return True
        if left.sort.bit & right.sort.below:
            self.bind(right, left)
            return True
        self.bind(left, right)
        return right.sort.bit & left.sort.below != 0 or self.restrict(right, left.sort)

    def bind(self, variable: Term, term: Term) -> None:
        self.bindings[variable.key] = term
        self.mask |= variable.mask
        if self.mentioned is not None and term.mask:
            self.mentioned.update(variables([term]))
        if self.context.trace is not None:
            self.context.trace.add(Bound(variable, term))

    def occurs(self, variable: Term, term: Term) -> bool:
        """Whether the unbound variable is in the term's value."""
        mask = self.mask | variable.mask
        mentioned = self.mentioned
        if mentioned is not None and variable.key not in mentioned:
            mask = variable.mask  # no binding leads to it, which keeps long chains linear
        seen: set[Term] | None = None
        steps = 0
        todo = [term]
        while todo:
            term = todo.pop()
            steps += 1
            if steps > _MANY and (term.size > SMALL or term.symbol is VARIABLE_SYMBOL):
                if seen is None:
                    seen = set()
                if term in seen:
                    continue
                seen.add(term)
            if term.symbol is VARIABLE_SYMBOL:
                if term.key == variable.key:
                    return True
                value = self.bindings.get(term.key)
                if value is not None and value.mask & mask:
                    todo.append(value)
            else:
                for arg in term.args:
                    if arg.mask & mask:
                        todo.append(arg)
        if steps > _MANY:
            self.context.tick(steps)
            if mentioned is None and len(self.bindings) > _MANY:
                self.mentioned = set(variables(list(self.bindings.values())))
        return False

    def restrict(self, term: Term, sort: Sort) -> bool:
        """Bring the term within the sort, or leave a goal where there are several ways."""
        seen: set[tuple[Term, Sort]] | None = None
        todo = [(term, sort)]
        while todo:
            term, sort = todo.pop()
            term = self.walk(term)
            if term.sort.bit & sort.below:
                continue
            if not may_fit(term, sort):
                return False
            symbol = term.symbol
            if symbol is VARIABLE_SYMBOL:
                meets = term.sort.meets(sort)
                if len(meets) == 1:
                    self.bind(term, self.context.fresh(meets[0]))
                else:
                    self.goals.append((term, sort))
                continue
            if seen is None:
                seen = set()
            if (term, sort) in seen:
                continue
            seen.add((term, sort))
            self.context.tick()
            if symbol.assoc and symbol.closed(sort):
                todo.extend([(arg, sort) for arg in term.args])
            elif symbol.assoc or symbol.collapses or is_folded(term):
                self.goals.append((term, sort))
            else:
                domains = [d for d in symbol.domains(sort) if self._may_take(term, d)]
                if not domains:
                    return False
                if len(domains) > 1:
                    self.goals.append((term, sort))
                else:
                    todo.extend([(term.args[i], domains[0][i]) for i in range(symbol.arity)])
        return True

    def _may_take(self, term: Term, domain: tuple[Sort, ...]) -> bool:
        return all([may_fit(self.walk(term.args[i]), domain[i]) for i in range(len(domain))])


def _cost(left: Term, right: Term) -> int:
    forms = max(left.symbol.form, right.symbol.form)
    if forms < MULTISET:
        return 0
    return len(left.args) + len(right.args) + (1000 if forms == SEQUENCE else 0)


def compound_identities(term: Term) -> list[Term]:
    """The identities of the term's operators that are not constants."""
    found: list[Term] = []
    seen: set[Term] = set()
    todo = [term]
    while todo:
        term = todo.pop()
        if term.mask and term not in seen:
            seen.add(term)
            identity = term.symbol.identity
            if identity is not None and identity.args and identity not in found:
                found.append(identity)
            todo.extend(term.args)
    return found
