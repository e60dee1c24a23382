"""`vu-narrow` and `fvu-narrow`, and the commands that go on from them.

The steps are Maude's, so that a search has a solution just where Maude's has.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from time import perf_counter
from typing import Any

from cru_plugin.api.declarations import rules as stated_rules
from cru_plugin.api.result import Result
from cru_plugin.api.run import run, stream
from cru_plugin.api.steps import Naming, Path, frozen_arguments
from cru_plugin.errors import CruError, Incomplete, OptionError, TheoryError
from cru_plugin.reachability.folding import Folding
from cru_plugin.reachability.paths import accumulated, ancestry
from cru_plugin.reachability.rules import RuleSet
from cru_plugin.reachability.search import Search, Solution, State
from cru_plugin.reachability.steps import BY_VARIANTS, Stepper
from cru_plugin.runtime.context import Context
from cru_plugin.session import unmarked
from cru_plugin.session.task import Task
from cru_plugin.syntax.writer import format_statement
from cru_plugin.terms.substitution import Bindings, substitute_all
from cru_plugin.terms.term import Term, variable, variables
from cru_plugin.unification.strategy import STRATEGIES


class Exploration:
    """One search, whose solutions are handed out to its command and to each `continue`."""

    def __init__(self, task: Task) -> None:
        task.refuse_arithmetic()
        self.task = task
        self.options = {*task.command.options, *["fold"] * (task.command.verb == "fvu-narrow")}
        self.simplifies = unmarked.warn(task)
        self.core = core = (task.theories.whole if self.simplifies else task.theory)._core
        for unread in core.spec.unread_rules:
            if unread.narrowing:
                raise TheoryError(unread.reason)
        self.numbers = [n for n, rule in enumerate(core.spec.rules) if rule.narrowing]
        stated = stated_rules(core)
        self.rules = tuple(stated[n] for n in self.numbers)
        terms = [start for start, _ in task.body.pairs] + [task.body.pairs[0][1]]
        *self.starts, self.goal = core.translate(terms) if self.simplifies else terms
        self.solutions: list[Solution] = []
        self._search: Search | None = None
        self._rest = stream(self._solve, task.limits, "path")
        self._error: CruError | None = None

    @property
    def search(self) -> Search:
        if self._search is None:
            raise OptionError("the latest search has not begun, so it has no states")
        return self._search

    def _solve(self, context: Context) -> Iterator[Path]:
        self.solutions = []
        given: Path | None = None
        search = self._search = self._prepare(context)
        if search.folding is None and self._may_fold(search) and "path" not in self.options:
            # Folding finds a shortest solution, or that there is none, among far fewer states.
            search.folding = Folding(search.stepper, False)
            first = next(search.solutions(), None)
            if first is None:
                return
            if self.task.command.bound == 1:
                self.solutions.append(first)
                yield (given := self._path(first, context))
            self._search = self._prepare(context)
        for solution in self.search.solutions():
            path = self._path(solution, context)
            if given is not None and path == given:
                given = None
            else:
                self.solutions.append(solution)
                yield path

    def _may_fold(self, search: Search) -> bool:
        """Whether no folding, even modulo the equations, changes what can be reached."""
        return search.stepper.rules.is_topmost and not (search.only_final or self.simplifies)

    def _prepare(self, context: Context) -> Search:
        task, core, options = self.task, self.core, self.options
        whole = core.engine(context)
        engine = unmarked.marked_engine(core, context) if self.simplifies else whole
        sides = [core.module.rules[n][:2] for n in self.numbers]
        rules = RuleSet(engine, whole.rewriter, sides, frozen_arguments(core), context)
        for rule, stated in zip(rules.rules, self.rules, strict=True):
            if rule.left.symbol in rule.sums:
                task.warnings.append(
                    f"{stated.place}: as in Maude, this rule does not narrow a part of a longer "
                    f"{rule.left.symbol.name}; `cru search` and `Theory.search` do"
                )
        arrow = task.command.arrow
        minimal = task.minimal or "filter" in options
        # Whether a state has a step depends on how far the unifiers before it have specialised it.
        literal = arrow == "=>!" and not minimal
        strategy = BY_VARIANTS if literal else STRATEGIES[task.strategy]
        search = Search(
            Stepper(engine, rules, strategy, minimal, True, context), self.starts, self.goal, []
        )
        search.goal_strategy = STRATEGIES[task.strategy]
        search.least_depth = int(arrow in ("=>1", "=>+"))
        search.most_depth = 1 if arrow == "=>1" else (*task.command.bounds, None, None)[1]
        search.only_final = arrow == "=>!"
        search.keeps_frontier = True
        if options & {"fold", "vfold"}:
            # The unifiers may be fewer and more general than Maude's, and fold only modulo more.
            search.folding = Folding(search.stepper, "vfold" in options or self._may_fold(search))
        return search

    def _start(self, state: State) -> Term:
        return self.starts[ancestry(state)[0].number]

    def _path(self, solution: Solution, context: Context) -> Path:
        start = self._start(solution.state)
        naming = Naming(self.core, self.rules, [start, self.goal], set(), None)
        return naming.path(solution, start, self.search.stepper.rules, context)

    def take(self, bound: int | None) -> Result[Path]:
        """The next solutions. They are complete only if the search ended."""
        found: list[Path] = []
        started = perf_counter()
        try:
            if self._error is not None:
                raise self._error
            found.extend(islice(self._rest, bound))
        except CruError as error:
            self._error = error
            if not isinstance(error, Incomplete):
                raise
        complete = self._error is None and len(found) != bound
        return Result(found, "path", complete, False, 0, perf_counter() - started)

    def paths_to(self, states: list[State]) -> Result[Any]:
        def paths(context: Context) -> list[Path]:
            return [self._path(Solution(state, {}), context) for state in states]

        return Result(run(paths, self.task.limits), "path", True, False, 0, 0)

    def state(self, number: int) -> State:
        for solution in self.solutions:
            for state in ancestry(solution.state):
                if state.number == number:
                    return state
        raise OptionError(f"state {number} is on no path to a solution")

    def frontier(self) -> list[State]:
        return self.search.frontier()

    def most_general(self) -> list[State]:
        if self.search.folding is None or not self.options & {"fold", "vfold"}:
            raise OptionError("most general states are computed only with {fold} or {vfold}")
        return [state for state in self.search.folding.values() if isinstance(state, State)]

    # Maude's format

    def solution_lines(self, number: int) -> Iterator[str]:
        solution = self.solutions[number]
        state, own = solution.state, variables([self.goal])
        names = _Renaming(self)
        yield f"Solution {number + 1}" + f" (state {state.number})" * ("path" in self.options)
        yield f"state: {names.text(state.term)}"
        if len(self.starts) > 1:
            yield f"initial state: {self.core.notation.format(self._start(state))}"
        yield from self._accumulated(state, names)
        yield "variant unifier:"
        shared = variables(self.starts)
        values = _Renaming(self, "@")
        for key, unknown in variables([state.goal, state.term]).items():
            is_own = key in own and key not in shared
            name = self.core.notation.format(unknown) if is_own else names.text(unknown)
            yield f"{name} --> {values.text(solution.unifier[key])}"

    def path_lines(self, last: State, with_rules: bool) -> Iterator[str]:
        notation = self.core.notation
        names = _Renaming(self)
        for state in ancestry(last):
            before, names = names, _Renaming(self, "#%"[state.depth % 2])
            text = names.text(state.term)
            if state.step is not None and state.parent is not None:
                copy, bindings = state.step.copy, state.step.bindings
                number = self.numbers[copy.rule.number]
                spec = self.core.spec.rules[number]
                if with_rules:
                    rule = format_statement(notation, spec, self.core.module.rules[number])
                    yield from (f"===[ {rule} . ]===>", "variant unifier:")
                    unknowns = list(variables([state.parent.term]).values())
                    shown = [
                        *map(notation.format, copy.rule.variables),
                        *map(before.text, unknowns),
                    ]
                    values = substitute_all(copy.variables + unknowns, bindings)
                    yield from map(" --> ".join, zip(shown, map(names.text, values), strict=True))
                else:
                    yield f"--- {spec.label} --->" if spec.label else "------>"
            yield f"state {state.number}, {state.term.sort}: {text}"
            yield from self._accumulated(state, names)

    def state_lines(self, states: list[State]) -> Iterator[str]:
        for state in states:
            yield _Renaming(self).text(state.term) + " \\/" * (state is not states[-1])

    def _accumulated(self, state: State, names: _Renaming) -> Iterator[str]:
        simplifier = self.search.stepper.simplifier
        bindings = run(lambda context: accumulated(state, simplifier, context), None)
        yield "accumulated substitution:"
        for key, unknown in variables([self._start(state)]).items():
            value = names.text(bindings.get(key, unknown))
            yield f"{self.core.notation.format(unknown)} --> {value}"


class _Renaming:
    """Numbers variables as it meets them, as #1, #2, …"""

    def __init__(self, exploration: Exploration, sign: str = "#") -> None:
        self.notation = exploration.core.notation
        self.taken = {v.name for v in variables([*exploration.starts, exploration.goal]).values()}
        self.sign = sign
        self.number = 0
        self.bindings: Bindings = {}

    def text(self, term: Term) -> str:
        for key, found in variables([term]).items():
            while key not in self.bindings:
                self.number += 1
                if f"{self.sign}{self.number}" not in self.taken:
                    self.bindings[key] = variable(f"{self.sign}{self.number}", found.sort)
        return self.notation.format(substitute_all([term], self.bindings)[0])
