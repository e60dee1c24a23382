"""The backward search: from what the intruder must know, to where it could have learnt it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from cru_plugin import App, Incomplete, LimitExceeded, Limits, Names, Rule, Substitution, Term
from examples.analyzer import intruder
from examples.analyzer.messages import THEORY
from examples.analyzer.model import Protocol, Run, start


class Bound(NamedTuple):
    runs: int = 2  # of honest agents
    depth: int = 2  # how deep the intruder nests XOR, products and powers to derive one message


class Event(NamedTuple):
    run: int
    step: int


END = Event(-1, 0)  # after every other event
Order = tuple[tuple[Event, Event], ...]  # (earlier, later)


class Goal(NamedTuple):
    """A term that the intruder must derive before an event."""

    term: Term
    before: Event
    depth: int  # what is left of the bound
    serves: tuple[Term, ...] = ()  # what the intruder is to gain by it

    def through(self, terms: Iterable[Term]) -> list["Goal"]:
        return [self._replace(term=term, serves=(self.term, *self.serves)) for term in terms]


class State(NamedTuple):
    """The end of a trace. Its terms are all to be read under `unifier`."""

    runs: tuple[Run, ...] = ()
    events: frozenset[Event] = frozenset()
    order: Order = ()
    goals: tuple[Goal, ...] = ()
    unifier: Substitution = Substitution()

    def value(self, term: Term) -> Term:
        return THEORY.normalize(self.unifier(term))

    def under(self, unifier: Substitution) -> "State":
        return self._replace(unifier=self.unifier.then(unifier))

    def need(self, goals: list[Goal]) -> "State":
        split = [goal._replace(term=part) for goal in goals for part in intruder.parts(goal.term)]
        return self._replace(goals=(*split, *self.goals))


@dataclass(frozen=True)
class Attack:
    runs: tuple[Run, ...]  # with ground values
    events: tuple[Event, ...]  # in the order in which they happen


@dataclass(frozen=True)
class NoAttack:
    """Every trace within the bound was ruled out."""

    states: int


@dataclass(frozen=True)
class Inconclusive:
    reason: str


def analyze(
    protocol: Protocol, bound: Bound, limits: Limits | None = None
) -> Attack | NoAttack | Inconclusive:
    """An attack with the fewest runs, if there is one. `limits` applies to each unification."""
    if bound.runs < len(protocol.finished) or bound.depth < 0:
        return Inconclusive("the bound leaves no room for the runs that must finish")
    states = 0
    try:
        for runs in range(len(protocol.finished), bound.runs + 1):
            search = Search(protocol, Bound(runs, bound.depth), limits)
            if (state := search.solve(search.final_state())) is not None:
                return ground(state)
            states += search.states
    except (LimitExceeded, Incomplete) as stop:
        return Inconclusive(str(stop))
    return NoAttack(states)


class Search:
    def __init__(self, protocol: Protocol, bound: Bound, limits: Limits | None) -> None:
        self.protocol, self.bound, self.limits = protocol, bound, limits
        self.pieces = intruder.pieces(protocol.roles)
        self.new_run = cache(lambda role, number: start(role, number, {}))
        self.names = Names()
        self.states = 0

    def final_state(self) -> State:
        """The claimed runs have finished, and the intruder knows the secret."""
        state = State()
        for run, (role, given) in enumerate(self.protocol.finished):
            state = state._replace(runs=(*state.runs, start(role, run + 1, given)))
            state = self.reach(state, Event(run, len(role.steps) - 1), ())
        return state.need([Goal(THEORY.term(self.protocol.secret), END, self.bound.depth)])

    def solve(self, state: State) -> State | None:
        """A state whose goals the intruder can all meet unaided."""
        self.states += 1
        value = cache(state.value)
        # To need what it is to gain is a detour, which adds nothing.
        if any(value(goal.term) in map(value, goal.serves) for goal in state.goals):
            return None
        goals = [goal for goal in state.goals if not intruder.is_free(value(goal.term))]
        if not goals:
            return state
        # Any goal will do. Keys and ciphertexts have few sources, so they fail soonest.
        goal = min(goals, key=lambda goal: value(goal.term).sort != "Msg")
        others = (g for g in state.goals if g is not goal and not intruder.is_known(value(g.term)))
        earlier = self.derivations(state._replace(goals=tuple(others)), goal)
        return next(filter(None, map(self.solve, earlier)), None)

    def derivations(self, state: State, goal: Goal) -> Iterator[State]:
        """One state for each last step by which the intruder can derive the goal."""
        yield from self.holding(state, goal, goal.term)
        for unified, parts in self.narrow(state, goal.term, intruder.BUILDINGS):
            yield unified.need(goal.through(parts))
        if goal.depth:
            nested = goal._replace(depth=goal.depth - 1)
            for unified, (held, rest) in self.narrow(state, goal.term, intruder.COMBINATIONS):
                yield from self.holding(unified.need(nested.through([rest])), nested, held)

    def holding(self, state: State, goal: Goal, term: Term) -> Iterator[State]:
        """The states in which the term is known from the start, or is overheard in time."""
        yield from (unified for unified, _ in self.narrow(state, term, intruder.KNOWN))
        term, so_far, runs = state.value(term), state.unifier, state.runs
        for pattern, (role, step, keys) in self.pieces.unifiable(term):
            new = [self.new_run(role, len(runs) + 1)] if len(runs) < self.bound.runs else []
            for number, run in enumerate([*runs, *new]):
                if run.role is not role or intruder.is_known(
                    piece := state.value(run.values(pattern))
                ):
                    continue
                source = state._replace(runs=(*runs, run)) if number == len(runs) else state
                listening = goal._replace(serves=(piece, *goal.serves))
                # `unifiers` raises Incomplete, where a plain loop would just end, if it is cut off.
                for unifier in THEORY.unifiers([(term, piece)], avoid=so_far, limits=self.limits):
                    heard = self.reach(source, Event(number, step), (goal.term, *listening.serves))
                    heard = heard._replace(order=(*heard.order, (Event(number, step), goal.before)))
                    if schedule(heard.events, heard.order) is not None:
                        yield heard.under(unifier).need(listening.through([run.values(keys)]))

    def narrow(
        self, state: State, term: Term, rules: list[Rule]
    ) -> Iterator[tuple[State, Sequence[Term]]]:
        """The states in which a rule gives the term, each with the terms that this takes."""
        task = THEORY.app("get", state.unifier(term))
        steps = THEORY.narrow(task, rules, names=self.names, limits=self.limits)
        if not steps.complete:
            raise Incomplete("the search was cut off")
        for step in steps:
            assert isinstance(step.term, App)
            yield state.under(step.substitution), step.term.args

    def reach(self, state: State, last: Event, serves: tuple[Term, ...]) -> State:
        """Take a run as far as this event. What it receives on the way becomes a goal."""
        role, values = state.runs[last.run]
        events = [Event(last.run, step) for step in range(last.step + 1)]
        goals = [
            Goal(values(message), event, self.bound.depth, serves)
            for event, (sent, message) in zip(events, role.steps, strict=False)
            if not sent and event not in state.events
        ]
        return state._replace(events=state.events.union(events)).need(goals)


@lru_cache(maxsize=4096)
def schedule(events: frozenset[Event], order: Order) -> tuple[Event, ...] | None:
    """The events in an order in which they can happen, if there is one."""
    sorter = TopologicalSorter({END: sorted(events)})
    for run, step in sorted(events):
        if step:
            sorter.add(Event(run, step), Event(run, step - 1))
    for earlier, later in order:
        sorter.add(later, earlier)
    try:
        return tuple(sorter.static_order())[:-1]
    except CycleError:
        return None


def ground(state: State) -> Attack:
    """The attack in which the intruder fills the variables that are left."""

    def fill(term: Term) -> Term:
        term = state.value(term)
        choices = Substitution({v: intruder.choose(v.sort) for v in term.variables})
        return THEORY.normalize(choices(term))

    runs = [
        Run(role, Substitution({variable: fill(value) for variable, value in values.items()}))
        for role, values in state.runs
    ]
    events = schedule(state.events, state.order)
    assert events is not None
    return Attack(tuple(runs), events)
