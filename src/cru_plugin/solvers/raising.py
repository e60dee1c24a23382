"""What an attacker derives by raising to powers, and by pairing.

The derivable exponents are a subgroup, so the derivable powers of a base are some of its cosets.
"""

from __future__ import annotations

from typing import final

from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Applied, Deducer, Known, Leaf, Recipe, Test, probe
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make


@final
class Action:
    """An operator by which a group acts on the terms within `carrier`, its argument `base`."""

    def __init__(
        self, symbol: Symbol, base: int, group: FreeModule, carrier: Sort, neutrals: list[Term]
    ) -> None:
        self.symbol = symbol
        self.base = base
        self.group = group
        self.carrier = carrier
        self.neutrals = neutrals

    def is_power(self, term: Term) -> bool:
        return (
            term.symbol is self.symbol
            and term.args[self.base].sort.leq(self.carrier)
            and self.group.covers(term.args[1 - self.base])
        )

    def base_of(self, term: Term) -> Term:
        return term.args[self.base] if self.is_power(term) else term

    def exponent_of(self, term: Term) -> Term:
        return term.args[1 - self.base] if self.is_power(term) else self.group.unit

    def applied(self, base: Recipe, exponent: Recipe) -> Recipe:
        return Applied(self.symbol, [exponent, base] if self.base else [base, exponent])

    def reach(self, exponent: Term, start: Raised, known: Known) -> Recipe | None:
        """A recipe for the same base with this exponent."""
        known.context.tick()
        quotient: Vector = self.group.vector(exponent)
        self.group.subtract(quotient, start.exponent)
        if not quotient:
            return start.recipe
        found = known.build(self.group.term(quotient))
        return None if found is None else self.applied(start.recipe, found)


@final
class Raised:
    """A recipe for some base with this exponent."""

    def __init__(self, exponent: Term, recipe: Recipe) -> None:
        self.exponent = exponent
        self.recipe = recipe


@final
class PowerDeducer(Deducer):
    def __init__(self, action: Action) -> None:
        super().__init__([action.symbol], [*action.group.symbols, action.group.unit.symbol])
        self.action = action
        self.powers: dict[Term, list[Raised]] = {}  # by base: those that came from elsewhere

    def copy(self, context: Context) -> PowerDeducer:
        other = PowerDeducer(self.action)
        other.powers = {base: powers.copy() for base, powers in self.powers.items()}
        return other

    def covers(self, term: Term) -> bool:
        return self.action.is_power(term)

    def learn(self, term: Term, recipe: Recipe, own: bool, known: Known) -> None:
        action = self.action
        if not own and action.is_power(term):
            base = action.base_of(term)
            self.powers.setdefault(base, []).append(Raised(action.exponent_of(term), recipe))
            known.wake(base)

    def starts(self, base: Term, known: Known) -> list[Raised]:
        """A member of each derivable coset of the base's powers."""
        known.wait(base)
        itself = known.build(base)
        powers = self.powers.get(base, [])
        return powers if itself is None else [Raised(self.action.group.unit, itself), *powers]

    def build(self, term: Term, known: Known) -> Recipe | None:
        action = self.action
        if action.is_power(term):
            starts = self.starts(action.base_of(term), known)
        elif term in self.powers:
            starts = self.powers[term]
        else:
            return None
        return _first(action, action.exponent_of(term), starts, known)

    def tests(self, known: Known) -> list[Test]:
        action = self.action
        tests: list[Test] = []
        for base in self.powers:
            tests += _coset_tests(action, self.starts(base, known), known)
        for neutral in action.neutrals:
            recipe = known.lookup(neutral)
            if recipe is not None:
                tests.append((action.applied(recipe, Leaf(probe(1, action.group.carrier))), recipe))
        return tests


def _first(action: Action, exponent: Term, starts: list[Raised], known: Known) -> Recipe | None:
    for start in starts:
        recipe = action.reach(exponent, start, known)
        if recipe is not None:
            return recipe
    return None


def _coset_tests(action: Action, starts: list[Raised], known: Known) -> list[Test]:
    """Each power of one base against the first in its coset."""
    tests: list[Test] = []
    leaders: list[Raised] = []
    for start in starts:
        other = _first(action, start.exponent, leaders, known)
        if other is None:
            leaders.append(start)
        else:
            tests.append((start.recipe, other))
    return tests


@final
class PairingDeducer(Deducer):
    """An operator that turns a power by `inner[i]` in place i into one by `outer` of the whole.

    Its cosets over given bases are the products of one coset for each argument.
    """

    def __init__(
        self, symbol: Symbol, outer: Action, inner: dict[int, Action], domain: list[Sort]
    ) -> None:
        actions = [outer, *inner.values()]
        super().__init__([symbol], [s for a in actions for s in [a.symbol, *PowerDeducer(a).needs]])
        self.symbol = symbol
        self.outer = PowerDeducer(outer)
        self.inner = {at: PowerDeducer(action) for at, action in inner.items()}
        self.domain = domain
        self.cores: dict[Term, None] = {}  # its terms that are known, or have a known power

    def copy(self, context: Context) -> Deducer:
        actions = {at: inner.action for at, inner in self.inner.items()}
        other = PairingDeducer(self.symbol, self.outer.action, actions, self.domain)
        other.outer = self.outer.copy(context)
        other.inner = {at: inner.copy(context) for at, inner in self.inner.items()}
        other.cores = self.cores.copy()
        return other

    def covers(self, term: Term) -> bool:
        return all([term.args[i].sort.leq(self.domain[i]) for i in range(len(self.domain))])

    def learn(self, term: Term, recipe: Recipe, own: bool, known: Known) -> None:
        for inner in self.inner.values():
            inner.learn(term, recipe, False, known)
        core = self.outer.action.base_of(term)
        if core.symbol is self.symbol and self.covers(core):
            self.outer.learn(term, recipe, own, known)
            self.cores[core] = None

    def build(self, term: Term, known: Known) -> Recipe | None:
        action = self.outer.action
        core = action.base_of(term)
        if core.symbol is not self.symbol or not self.covers(core):
            return None
        return _first(action, action.exponent_of(term), self._pairings(core, known), known)

    def _pairings(self, core: Term, known: Known) -> list[Raised]:
        group = self.outer.action.group
        choices: list[list[Raised]] = [[]]
        for at in range(len(core.args)):
            if at in self.inner:
                starts = self.inner[at].starts(core.args[at], known)
            else:
                recipe = known.build(core.args[at])
                starts = [] if recipe is None else [Raised(group.unit, recipe)]
            known.context.tick(len(choices) * len(starts))
            choices = [[*choice, start] for choice in choices for start in starts]
        pairings: list[Raised] = []
        for choice in choices:
            product: Vector = {}
            for start in choice:
                group.add(product, start.exponent, 1)
            paired = Applied(self.symbol, [start.recipe for start in choice])
            pairings.append(Raised(group.term(product), paired))
        return pairings

    def tests(self, known: Known) -> list[Test]:
        # Beside the known ones, only bases with known powers matter. A probe stands for any other.
        rows: list[list[Term]] = [[]]
        for at in range(len(self.domain)):
            bases = [probe(at + 1, self.domain[at])]
            if at in self.inner:
                bases += list(self.inner[at].powers)
            known.context.tick(len(rows) * len(bases))
            rows = [[*row, base] for row in rows for base in bases]
        cores = self.cores.copy()
        for row in rows:
            cores[make(self.symbol, row)] = None
        tests: list[Test] = []
        action = self.outer.action
        for core in cores:
            starts = [*self.outer.powers.get(core, []), *self._pairings(core, known)]
            itself = known.lookup(core)
            if itself is not None:
                starts.insert(0, Raised(action.group.unit, itself))
            tests += _coset_tests(action, starts, known)
        return tests
