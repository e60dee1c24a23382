"""Carrying out the commands of a Maude file."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from itertools import islice
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple

from cru_plugin import CruError, Incomplete, Query, Result, Substitution, Theory, Variant, to_json
from cru_plugin.api import solving
from cru_plugin.api.substitution import flatten
from cru_plugin.api.term import wrap
from cru_plugin.cli import console, options
from cru_plugin.cli.answers import INCOMPLETE, Printer, ending
from cru_plugin.interchange.registry import NativeModel
from cru_plugin.syntax.commands import Command
from cru_plugin.syntax.module import Module
from cru_plugin.syntax.notation import ParsedProblem
from cru_plugin.syntax.reader import Failure
from cru_plugin.syntax.writer import format_command
from cru_plugin.terms.term import subterms
from cru_plugin.theory import from_spec
from cru_plugin.unification.problem import Problem

if TYPE_CHECKING:
    from concurrent.futures import Executor

_RULE = "=" * 42
_NOUNS = {"unify": "Unifier", "match": "Matcher", "variants": "Variant"}  # by a verb's last word
_QUEUE = 512  # commands that wait to be solved together


class Task(NamedTuple):
    """A command, read in the theory that answers it."""

    command: Command
    theory: Theory
    body: ParsedProblem


class Interpreter:
    def __init__(self, args: Namespace, executor: Executor | None) -> None:
        self.args = args
        self.executor = executor
        self.limits = options.limits(args)
        self.statuses = {console.DONE}
        self.queue: list[Task] = []
        self.theories: dict[tuple[str, int], tuple[Module, Theory]] = {}
        self.warned: set[str] = set()

    def run(self, items: Iterable[Command | Failure]) -> int:
        for item in items:
            try:
                if isinstance(item, Failure):
                    raise item.error
                theory = self._theory(item)
                task = Task(item, theory, item.parse(theory._core.notation))
            except CruError as error:
                self._drain()
                if not isinstance(item, Failure) or item.is_command:
                    self._begin(None)
                    self._fail(error, getattr(item, "place", ""))
                else:
                    self.statuses.add(console.report(error))
            else:
                self._submit(task)
        self._drain()
        return console.BAD_INPUT if console.BAD_INPUT in self.statuses else max(self.statuses)

    def _theory(self, command: Command) -> Theory:
        """`reduce` uses every equation, narrowing those marked `variant`, and the rest none."""
        spec = command.module.spec
        equations = spec.equations if command.verb == "reduce" else ()
        if "variant" in command.verb:
            equations = tuple(equation for equation in spec.equations if equation.variant)
        key = spec.name, len(equations)  # each of the three sets holds the next
        if key not in self.theories or self.theories[key][0] is not command.module:
            self.theories[key] = command.module, from_spec(spec._replace(equations=equations))
        return self.theories[key][1]

    def _submit(self, task: Task) -> None:
        command = task.command
        if self.executor is None or not command.verb.endswith("unify") or command.bound is not None:
            self._drain()
            self._answer(task, None)
            return
        if self.queue and (len(self.queue) == _QUEUE or self.queue[0].theory is not task.theory):
            self._drain()
        self.queue.append(task)

    def _drain(self) -> None:
        tasks, self.queue = self.queue, []
        if tasks:
            queries = [self._query(task) for task in tasks]
            with console.progress(f"solving {len(tasks)} commands"):
                outcomes = tasks[0].theory.solve_many(queries, executor=self.executor)
            for task, outcome in zip(tasks, outcomes, strict=True):
                self._answer(task, outcome)

    def _query(self, task: Task) -> Query:
        problem = Problem(list(task.body.pairs), list(task.body.irreducible))
        minimal = self.args.minimal or task.command.filtered or task.command.irredundant
        return Query(task.theory._core, problem, self.args.strategy, minimal, self.limits)

    def _answer(self, task: Task, outcome: Result | CruError | None) -> None:
        command = task.command
        try:
            self._begin(task)
            if "variant" in command.verb:
                self._warn_of_unmarked(task)
            if isinstance(outcome, CruError):
                raise outcome
            if command.verb == "reduce":
                self._reduce(task)
            else:
                with console.progress(f"{command.place}: {command.verb}"):
                    result = self._solve(task) if outcome is None else outcome
                self._print(task, result)
        except CruError as error:
            self._fail(error, command.place)
        sys.stdout.flush()

    def _begin(self, task: Task | None) -> None:
        if not self.args.json:
            print(_RULE)
            if task is not None:
                print(format_command(task.command, task.body, task.theory._core.module))
                sys.stdout.flush()

    def _fail(self, error: CruError, place: str) -> None:
        if self.args.json:
            import json

            print(json.dumps({"type": "error", "message": str(error)}))
        self.statuses.add(console.report(error, place))

    def _reduce(self, task: Task) -> None:
        theory = task.theory
        with console.progress(f"{task.command.place}: reduce"):
            term = theory.normalize(wrap(theory._core, task.body.extra[0][0]), limits=self.limits)
        if self.args.json:
            print(to_json(term))
        else:
            print(f"result {term.sort}: {theory.format(term, implicit=False)}")

    def _solve(self, task: Task) -> Result[Any]:
        command, core = task.command, task.theory._core
        if command.verb == "get variants":
            problem = core, task.body.extra[0][0], list(task.body.irreducible)
            if command.bound is None or command.irredundant or self.args.minimal:
                result = solving.variants(*problem, set(), self.limits)
                return result if command.bound is None else _first(task, iter(result))
            return _first(task, solving.each_variant(*problem, self.limits))
        matching = command.verb.endswith("match")
        if command.bound is None:
            return solving.solve(self._query(task), matching)
        return _first(task, solving.each_answer(self._query(task), matching))

    def _print(self, task: Task, result: Result[Any]) -> None:
        noun = _NOUNS[task.command.verb.split()[-1]]
        at_bound = len(result) == task.command.bound
        if self.args.json:
            print(to_json(result))
        else:
            print()
            Printer(NativeModel(task.theory), implicit=False).answers(noun, result)
            if not at_bound:
                print(ending(noun, len(result), result.complete))
        if not result.complete and not at_bound:
            console.say(f"warning: {task.command.place}: {INCOMPLETE}")

    def _warn_of_unmarked(self, task: Task) -> None:
        """An unmarked equation matters if the problem or narrowing can bring up its root."""
        module = task.command.module
        unmarked = [
            (spec, equation.left.symbol)
            for spec, equation in zip(module.spec.equations, module.equations, strict=True)
            if not spec.variant and not spec.nonexec and spec.place not in self.warned
        ]
        if not unmarked:
            return
        terms = flatten(list(task.body.pairs)) + list(task.body.irreducible)
        terms += [term for group in task.body.extra for term in group]
        terms += [side for e in task.theory._core.module.equations for side in (e.left, e.right)]
        used = {term.symbol.name for term in subterms(terms) if not term.key}
        for spec, root in unmarked:
            if root.name in used or root.collapses:
                self.warned.add(spec.place)
                console.say(
                    f"warning: {spec.place}: this equation for {root.name} is not marked "
                    "[variant], so narrowing does not use it"
                )


def _first(task: Task, answers: Iterator[Substitution] | Iterator[Variant]) -> Result[Any]:
    """The answers up to the command's bound. They are complete only if the search ended."""
    found: list[Any] = []
    started = perf_counter()
    try:
        found.extend(islice(answers, task.command.bound))
        complete = len(found) != task.command.bound
    except Incomplete:
        complete = False
    noun = "variant" if task.command.verb == "get variants" else "answer"
    return Result(found, noun, complete, False, 0, perf_counter() - started)
