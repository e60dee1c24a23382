"""The search for states that unify with a goal, breadth first."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, cast, final

from cru_plugin.reachability.folding import Folding
from cru_plugin.reachability.steps import Step, Stepper
from cru_plugin.terms.substitution import Bindings, bind_all, substitute, substitute_all
from cru_plugin.terms.term import Term, variables
from cru_plugin.unification.failure_pairs import is_failure_pair
from cru_plugin.unification.problem import Problem
from cru_plugin.unification.search import UnifierSearch
from cru_plugin.unification.strategy import Strategy

SAMPLE: Final = 300  # the first so many states are kept for a picture


@final
class State:
    """A node of the tree. It knows only its parent, so a branch that has ended is freed."""

    __slots__ = (
        "constraints", "depth", "folded_into", "goal", "number", "parent", "step", "term",
    )  # fmt: skip

    def __init__(
        self,
        term: Term,
        goal: Term,
        constraints: list[Term],
        parent: State | None,
        step: Step | None,
    ) -> None:
        self.term = term
        self.goal = goal  # this and the constraints are instantiated as the start is
        self.constraints = constraints
        self.parent = parent
        self.step = step
        self.depth: int = 0 if parent is None else parent.depth + 1
        self.number = -1
        self.folded_into = -1  # the number of a state that has taken its place


@final
class Solution:
    __slots__ = ("state", "unifier")

    def __init__(self, state: State, unifier: Bindings) -> None:
        self.state = state
        self.unifier = unifier  # of the state and its goal


@final
class Search:
    """Set the attributes that are not arguments before asking for the solutions."""

    def __init__(
        self, stepper: Stepper, starts: list[Term], goal: Term, constraints: list[Term]
    ) -> None:
        self.stepper = stepper
        self.context = stepper.context
        self.starts = starts
        self.goal = goal
        self.constraints = constraints
        self.least_depth = 0
        self.most_depth: int | None = None
        self.only_final = False  # whether a solution must be a state with no step
        self.folding: Folding | None = None
        self.goal_strategy: Strategy = stepper.strategy
        self.keeps_frontier = False  # whether to keep the states at the greatest depth

        self.count = 0  # of the states made so far,
        self.folded = 0  # and of those that were dropped for others
        self.depth = 0
        self.is_at_bound = False  # whether a state was left at the greatest depth
        self.sample: list[State] = []
        self.left_over: list[State] = []
        self.waiting: list[State] = []  # the rest of the layer in hand, last first
        self.next_layer: list[State] = []
        own = variables(starts + constraints)
        self._shares = any([key in own for key in variables([goal])])

    def frontier(self) -> list[State]:
        """The states whose steps have not all been taken."""
        states = self.left_over + self.waiting[::-1] + self.next_layer
        return [state for state in states if state.folded_into < 0]

    def solutions(self) -> Iterator[Solution]:
        stepper = self.stepper
        context = self.context
        stepper.engine.check_solvable()
        if stepper.engine.rewriter.any_reducible(self.constraints, context):
            return
        goal = stepper.simplifier.normalize(self.goal, context)
        for start in stepper.simplifier.normalize_all(self.starts, context):
            self._admit(State(start, goal, self.constraints, None, None))
        if self.least_depth == 0 and not self.only_final:
            for state in self.frontier():
                yield from self._reach(state)
        while self.next_layer:
            self.waiting = [state for state in reversed(self.next_layer) if state.folded_into < 0]
            self.next_layer = []
            stepper.rename_rules()
            while self.waiting:
                yield from self._expand(self.waiting[-1])
                self.waiting.pop()

    def _expand(self, state: State) -> Iterator[Solution]:
        is_last = state.depth == self.most_depth
        is_final = self.only_final
        if is_final or not is_last:
            self.depth = state.depth if is_last else state.depth + 1
            for step in self.stepper.steps(state.term, state.constraints, True):
                is_final = False
                if is_last:
                    break
                child = self._child(state, step)
                if self._admit(child) and not self.only_final:
                    yield from self._reach(child)
        if is_final:
            yield from self._reach(state)
        elif is_last:
            self._leave(state)

    def _child(self, state: State, step: Step) -> State:
        goal = state.goal
        if self._shares:
            goal = self.stepper.simplifier.normalize(substitute(goal, step.bindings), self.context)
        constraints = state.constraints
        if constraints:
            constraints = substitute_all(constraints, step.bindings)
        return State(step.term, goal, constraints, state, step)

    def _admit(self, state: State) -> bool:
        """Queue the state, unless it is folded."""
        self.context.tick(4)
        state.number = self.count
        self.count += 1
        if state.number < SAMPLE:
            self.sample.append(state)
        folding = self.folding
        # A start that cannot be a solution must not stand for a state that can.
        if folding is not None and state.depth >= self.least_depth:
            row = [state.term, state.goal] if self._shares else [state.term]
            row += state.constraints
            cover = folding.cover(row)
            if cover is not None:
                state.folded_into = cast(State, cover).number
                self.folded += 1
                return False
            # One from an earlier layer is still expanded, or the paths would not be the shortest.
            for each in folding.add(row, state):
                cast(State, each).folded_into = state.number
                self.folded += 1
        if state.depth == self.most_depth and state.depth > 0 and not self.only_final:
            self._leave(state)
        else:
            self.next_layer.append(state)
        return True

    def _leave(self, state: State) -> None:
        self.is_at_bound = True
        if self.keeps_frontier:
            self.left_over.append(state)

    def _reach(self, state: State) -> Iterator[Solution]:
        engine = self.stepper.engine
        if is_failure_pair(state.goal, state.term, engine.rewriter):
            return
        problem = Problem([(state.goal, state.term)], state.constraints)
        minimal = self.stepper.minimal
        strategy = self.goal_strategy
        lazily = not (minimal or strategy.minimal)
        search = UnifierSearch(
            engine, problem, strategy, minimal, False, lazily, None, self.context
        )
        while (found := search.next()) is not None:
            if lazily:
                yield Solution(state, bind_all(problem.variables, found.images))
        if not lazily:
            for unifier in search.most_general.kept:
                yield Solution(state, bind_all(problem.variables, unifier.images))
