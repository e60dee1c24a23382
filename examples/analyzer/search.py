"""The backward search: from what the intruder must know, to where it could have learnt it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from cru_plugin import Incomplete, LimitExceeded, Limits, Substitution, Term
from examples.analyzer import intruder
from examples.analyzer.messages import THEORY, renaming
from examples.analyzer.model import Protocol, Run, start


class Bound(NamedTuple):
    runs: int = 2  # of honest agents
    depth: int = 2  # how deep the intruder nests XOR, products and powers to derive one message


class Event(NamedTuple):
    run: int
    step: int


END = Event(-1, 0)  # after every other event


class Goal(NamedTuple):
    """A term that the intruder must derive before an event."""

    term: Term
    before: Event
    depth: int  # what is left of the bound
    serves: tuple[Term, ...] = ()  # what the intruder is to gain by it

    def through(self, terms: Iterable[Term]) -> list["Goal"]:
        return [self._replace(term=term, serves=(self.term, *self.serves)) for term in terms]


@dataclass(frozen=True)
class State:
    """The end of a trace. Its terms are all to be read under `unifier`."""

    runs: tuple[Run, ...] = ()
    events: frozenset[Event] = frozenset()
    order: tuple[tuple[Event, Event], ...] = ()  # (earlier, later)
    goals: tuple[Goal, ...] = ()
    unifier: Substitution = Substitution()
    solved: int = 0

    def value(self, term: Term) -> Term:
        return THEORY.normalize(self.unifier(term))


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


@dataclass
class Search:
    protocol: Protocol
    bound: Bound
    limits: Limits | None
    states: int = 0

    def final_state(self) -> State:
        """The claimed runs have finished, and the intruder knows the secret."""
        state = State()
        for run, (role, given) in enumerate(self.protocol.finished):
            state = replace(state, runs=(*state.runs, start(role, run + 1, given)))
            state = self.reach(state, Event(run, len(role.steps) - 1), ())
        secret = Goal(THEORY.term(self.protocol.secret), END, self.bound.depth)
        return need(state, [secret])

    def solve(self, state: State) -> State | None:
        """A state whose goals the intruder can all meet unaided."""
        self.states += 1
        if any(is_circular(state, goal) for goal in state.goals):
            return None
        goals = [goal for goal in state.goals if not intruder.is_free(state.value(goal.term))]
        if not goals:
            return state
        # Any goal will do. Keys and ciphertexts have few sources, so they fail soonest.
        goal = min(goals, key=lambda goal: state.value(goal.term).sort != "Msg")
        others = tuple(other for other in state.goals if other is not goal)
        state = replace(state, goals=others, solved=state.solved + 1)
        for earlier in self.derivations(state, goal):
            if (solved := self.solve(earlier)) is not None:
                return solved
        return None

    def derivations(self, state: State, goal: Goal) -> Iterator[State]:
        """One state for each last step by which the intruder can derive the goal."""
        yield from self.holding(state, goal, goal.term)
        for rule in intruder.BUILDINGS:
            result, *parts = instance(rule, state)
            for unified in self.unify(state, goal.term, result):
                yield need(unified, goal.through(parts))
        for rule in intruder.COMBINATIONS if goal.depth else ():
            result, held, rest = instance(rule, state)
            for unified in self.unify(state, goal.term, result):
                nested = goal._replace(depth=goal.depth - 1)
                yield from self.holding(need(unified, nested.through([rest])), nested, held)

    def holding(self, state: State, goal: Goal, term: Term) -> Iterator[State]:
        """The states in which the term is known from the start, or is overheard in time."""
        for known in instance(intruder.KNOWN, state):
            yield from self.unify(state, term, known)
        for source, event, message in self.sends(state):
            for piece, keys in intruder.pieces(message):
                if intruder.is_known(state.value(piece)):
                    continue
                listening = goal._replace(serves=(piece, *goal.serves))
                for unified in self.unify(source, term, piece):
                    heard = self.reach(unified, event, (goal.term, *listening.serves))
                    heard = replace(heard, order=(*heard.order, (event, goal.before)))
                    if schedule(heard) is not None:
                        yield need(heard, listening.through(keys))

    def sends(self, state: State) -> Iterator[tuple[State, Event, Term]]:
        """Each message that a run sends, with the state that has the run: an old one, or a new."""
        candidates = [(state, run) for run in range(len(state.runs))]
        for role in self.protocol.roles if len(state.runs) < self.bound.runs else ():
            runs = (*state.runs, start(role, len(state.runs) + 1, {}))
            candidates.append((replace(state, runs=runs), len(state.runs)))
        for source, run in candidates:
            role, values = source.runs[run]
            for step, (sent, message) in enumerate(role.steps):
                if sent:
                    yield source, Event(run, step), values(message)

    def reach(self, state: State, last: Event, serves: tuple[Term, ...]) -> State:
        """Take a run as far as this event. What it receives on the way becomes a goal."""
        role, values = state.runs[last.run]
        events = [Event(last.run, step) for step in range(last.step + 1)]
        goals = [
            Goal(values(message), event, self.bound.depth, serves)
            for event, (sent, message) in zip(events, role.steps, strict=False)
            if not sent and event not in state.events
        ]
        return need(replace(state, events=state.events.union(events)), goals)

    def unify(self, state: State, left: Term, right: Term) -> Iterator[State]:
        so_far = state.unifier
        problem = [(so_far(left), so_far(right))]
        # `unifiers` raises Incomplete, where a plain loop would just end, if it was cut off.
        for unifier in THEORY.unifiers(problem, avoid=so_far, limits=self.limits):
            yield replace(state, unifier=so_far.then(unifier))


def instance(rule: list[Term], state: State) -> list[Term]:
    """The rule over variables that the state does not use."""
    return list(map(renaming(rule, f"+{state.solved}"), rule))


def need(state: State, goals: list[Goal]) -> State:
    return replace(state, goals=(*goals, *state.goals))


def is_circular(state: State, goal: Goal) -> bool:
    """Whether the intruder must already know what it is to gain. Such a detour adds nothing."""
    return state.value(goal.term) in map(state.value, goal.serves)


def schedule(state: State) -> tuple[Event, ...] | None:
    """The events in an order in which they can happen, if there is one."""
    sorter = TopologicalSorter({END: sorted(state.events)})
    for run, step in sorted(state.events):
        if step:
            sorter.add(Event(run, step), Event(run, step - 1))
    for earlier, later in state.order:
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
    events = schedule(state)
    assert events is not None
    return Attack(tuple(runs), events)
