"""Saturation: close the universe under building, and apply the equations, until nothing is added.

Work that fails waits for a signal, so a chain of n keys takes n steps in any order. Terms become
known in order of their recipes' sizes, so recipes are small.
"""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final, final

from cru_plugin.errors import OutOfWork
from cru_plugin.knowledge.attacker import Attacker
from cru_plugin.knowledge.cuts import Application, Cut, instance_of
from cru_plugin.knowledge.schemas import are_closed
from cru_plugin.knowledge.state import Builder, State, Task
from cru_plugin.runtime.context import NO_BOUND, Context
from cru_plugin.solvers.deducer import Deducer, Leaf, Recipe, probe
from cru_plugin.terms.substitution import substitute
from cru_plugin.terms.term import Term

_SPARE: Final = 500  # the equations may add so many members,
_GROWTH: Final = 10  # and so many for each of the frame's
_DEEPEST: Final = 4_000
_MOST_SCHEMAS: Final = 200
_PATIENCE: Final = 300  # steps for each member, once only a witness is to be had


@final
class Offer:
    def __init__(self, term: Term, recipe: Recipe, finder: Deducer | None, is_test: bool) -> None:
        self.term = term
        self.recipe = recipe
        self.finder = finder
        self.is_test = is_test  # whether no other test says that two recipes for it are equal


def saturate(
    attacker: Attacker,
    start: State | None,
    terms: list[Term],
    handles: list[Term],
    context: Context,
) -> State:
    """The state of a frame that has these normal forms after those of `start`.

    `handles` are those of the whole frame.
    """
    if start is not None and not start.schemas and not start.is_abandoned:
        state = start.copy(context)
        rules = []
    else:  # what stuck cuts gave is left behind, since the new terms may free them
        terms = terms if start is None else start.frame + terms
        state = State(attacker, [deducer.copy(context) for deducer in attacker.deducers])
        rules = attacker.rules
    saturation = Saturation(state, context)
    for term in terms:
        saturation.enter(term, True)
        saturation.queue(Offer(term, Leaf(handles[len(state.frame)]), None, True))
        state.frame.append(term)
    try:
        for rule in rules:
            saturation.explore(Cut(rule.left, [rule.left], {}, {}).written(rule.left))
        saturation.run()
        saturation.use_stuck_cuts()
    except OutOfWork:
        state.is_abandoned = True
        state.doubt = state.doubt or state.stuck_doubt() or "the search was given up"
    finally:
        context.max_work = NO_BOUND
    return state


@final
class Saturation(Builder):
    def __init__(self, state: State, context: Context) -> None:
        super().__init__(state, context)
        self._tasks: dict[Task, None] = {}
        self._offers: dict[int, list[Offer]] = {}  # by size
        self._sizes: list[int] = []  # a heap
        self._overflowed = False

    def wake(self, signal: Term) -> None:
        tasks = self.state.waiting.pop(signal, None)
        if tasks is not None:
            self._tasks.update(tasks)

    def offer(self, term: Term, recipe: Recipe) -> None:
        state = self.state
        if term not in state.universe:
            room = _SPARE + _GROWTH * (len(state.universe) - state.grown)
            if state.grown > room or term.depth > _DEEPEST:
                self._overflowed = True
                state.doubt = state.doubt or "the equations give ever more terms"
                return
            self.enter(term, False)
        self.queue(Offer(term, recipe, None, True))

    def queue(self, offer: Offer) -> None:
        size = offer.recipe.size
        if size not in self._offers:
            self._offers[size] = []
            heappush(self._sizes, size)
        self._offers[size].append(offer)

    def enter(self, term: Term, from_frame: bool) -> None:
        state = self.state
        todo = [term]
        while todo:
            member = todo.pop()
            if member not in state.universe:
                self.context.tick()
                state.universe[member] = from_frame
                state.grown += 0 if from_frame else 1
                self._tasks[member] = None
                if member.args:
                    state.doubt = state.doubt or state.oddity(member)
                    todo += state.parts(member)

    def run(self) -> None:
        while self._tasks or self._sizes:
            if self.state.doubt:
                self._bound_work()
            if self._sizes and (self._sizes[0] == 1 or not self._tasks):
                for offer in self._offers.pop(heappop(self._sizes)):
                    self._learn(offer)
                continue
            tasks = self._tasks
            self._tasks = {}
            for task in tasks:
                self.forget()
                if not self._attempt(task):
                    for signal in self.signals:
                        self.state.waiting.setdefault(signal, {})[task] = None

    def _bound_work(self) -> None:
        context = self.context
        if context.max_work == NO_BOUND:
            members = len(self.state.universe) - self.state.grown
            context.max_work = context.work + _PATIENCE * (members + 100)

    def use_stuck_cuts(self) -> None:
        """One instance of a stuck cut may free it, as `X xor c` gives X.

        Those that stay stuck build the instances of their values.
        """
        state = self.state
        if not state.stuck:
            return
        self._bound_work()
        for application in list(state.stuck):
            names = {each.key: probe(0, each.sort) for each in application.probes.values()}
            instance = substitute(application.value, names)
            value = state.attacker.rewriter.canonical(instance, self.context)
            if not state.attacker.has_failed(value):
                self.offer(value, application.instance({}))
        self.run()
        while len(state.schemas) < _MOST_SCHEMAS:
            new = [application for application in state.stuck if application not in state.schemas]
            if not new:
                break
            state.schemas = self.schemas = (state.schemas + new)[:_MOST_SCHEMAS]
            for signal in list(state.waiting):
                self.wake(signal)
            self.run()
        state.is_closed = not state.doubt and are_closed(state, self.context)

    def _attempt(self, task: Task) -> bool:
        if isinstance(task, Cut):
            return self._finish(task)
        if isinstance(task, Application):
            return task not in self.state.stuck or self._place(task)
        if task in self.state.known:
            return True
        recipe = self.assemble(task)
        if recipe is None:
            self.wait(task)
            return False
        self.queue(Offer(task, recipe, self.finder, False))
        return True

    def _learn(self, offer: Offer) -> None:
        state = self.state
        term = offer.term
        recipe = offer.recipe
        self.context.tick()
        earlier = state.known.get(term)
        if earlier is not None:
            if offer.is_test:
                state.tests.append((earlier, recipe))
                if recipe.size < earlier.size:
                    state.known[term] = recipe
            return
        state.known[term] = recipe
        self.wake(term)
        for deducer in state.deducers:
            deducer.learn(term, recipe, deducer is offer.finder, self)
        if not term.args or (self._overflowed and not state.universe[term]):
            return
        self.forget()
        if self.compose(term) is None:
            state.facts.setdefault(term.symbol, []).append(term)
            for cut in state.open.get(term.symbol, []).copy():
                for further in cut.matched(term, recipe, self.context):
                    self.explore(further)

    def explore(self, start: Cut) -> None:
        """Take the cut as far as the facts allow, in every way."""
        state = self.state
        todo = [start]
        while todo:
            self.context.tick()
            cut = todo.pop()
            pattern = cut.open
            if pattern is None:
                self._tasks[cut] = None
                continue
            state.open.setdefault(pattern.symbol, []).append(cut)
            for fact in state.facts.get(pattern.symbol, []):
                todo += cut.matched(fact, state.known[fact], self.context)
            if state.attacker.can_write(pattern):
                todo.append(cut.written(pattern))

    def _finish(self, cut: Cut) -> bool:
        """Apply the cut, if all that the attacker must supply builds."""
        state = self.state
        if cut in state.finished:
            return True
        context = self.context
        context.tick()
        rewriter = state.attacker.rewriter
        probes = cut.probes()
        given = cut.seen.copy()
        for pattern in cut.pending:
            if pattern.key not in probes:
                part = self.build(rewriter.canonical(instance_of(pattern, cut, {}), context))
                if part is None:
                    return False
                given[pattern] = part
        state.finished.add(cut)
        value = rewriter.canonical(instance_of(cut.left, cut, probes), context)
        application = Application(cut.left, given, probes, value)
        if application.is_general:
            state.stuck[application] = None
            self._tasks[application] = None
        elif not state.attacker.has_failed(value):
            if value not in state.universe and self.build(value) is not None:
                state.placed.append(application)
            else:
                recipe = application.instance({}) if probes else application.recipe
                self.offer(value, recipe)
                state.tests.append((application.recipe, recipe))
        return True

    def _place(self, application: Application) -> bool:
        """A value with a probe must build: the universe cannot hold all its instances."""
        schemas = self.schemas
        self.schemas = []
        recipe = self.build(application.value)
        self.schemas = schemas
        if recipe is not None:
            del self.state.stuck[application]
            self.state.placed.append(application)
        return recipe is not None
