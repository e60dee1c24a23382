"""How the narrowing commands are read and answered. The search is loaded when one is met."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Final, cast

from cru_plugin.api.result import Result
from cru_plugin.errors import OptionError
from cru_plugin.runtime.context import Context
from cru_plugin.session.printing import ending
from cru_plugin.session.task import Task, Theories, Verb
from cru_plugin.syntax.commands import Command, Form
from cru_plugin.syntax.grammar import SEARCH_ARROWS
from cru_plugin.syntax.notation import ParsedProblem
from cru_plugin.syntax.statements import Cursor
from cru_plugin.syntax.writer import format_side
from cru_plugin.theory import Theory

if TYPE_CHECKING:
    from cru_plugin.session.narrowing import Exploration

_BEFORE: Final = ("fold", "vfold", "path")
_AFTER: Final = ("delay", "filter")  # every step's unifiers are all found first, so `delay` is idle
_OR: Final = "\\/"


class Narrow(Verb):
    def __init__(self, name: str) -> None:
        self.form = Form((name,), SEARCH_ARROWS, bounds=2, options=_BEFORE + _AFTER)

    def theory(self, theories: Theories) -> Theory:
        return theories.marked

    def parse(self, command: Command, theory: Theory, context: Context | None) -> ParsedProblem:
        """A pair for each start, and the rules' sides as `extra`."""
        core = theory._core
        cursor = Cursor(command.body[0], command.body)
        others = []
        while _OR not in core.notation.vocabulary.tokens and cursor:
            others.append(cursor.until((_OR,)))
            if cursor.accept(_OR) and not (others[-1] and cursor):
                raise cursor.peek().error(f"expected a start state on each side of `{_OR}`")
        last = command._replace(body=others.pop()) if others else command
        pairs = last.parse(core.notation, context).pairs
        if len(pairs) > 1:
            raise command.body[0].error(f"`{command.verb}` takes one goal")
        goal = pairs[0][1]
        starts = [core.notation.phrase(tokens, kind=goal.sort.kind)[0] for tokens in others]
        stated = zip(core.spec.rules, core.module.rules, strict=True)
        sides = [[rule.left, rule.right] for how, rule in stated if how.narrowing]
        return ParsedProblem([*[(start, goal) for start in starts], *pairs], [], sides)

    def echo(self, task: Task) -> str:
        command, notation = task.command, task.theory._core.notation
        before, after = ([w for w in words if w in command.options] for words in (_BEFORE, _AFTER))
        bounds = ", ".join("" if n is None else str(n) for n in command.bounds)
        words = [
            *[f"{{{', '.join(before)}}}"] * bool(before),
            command.verb,
            *[f"{{{', '.join(after)}}}"] * bool(after),
            *[f"[{bounds}]"] * bool(bounds),
        ]
        starts = f" {_OR} ".join(format_side(notation, start) for start, _ in task.body.pairs)
        goal = format_side(notation, task.body.pairs[0][1])
        module = command.module.spec.name
        return f"{' '.join(words)} in {module} : {starts} {command.arrow} {goal} ."

    def answer(self, task: Task) -> Result[Any]:
        from cru_plugin.session.narrowing import Exploration

        task.progress = exploration = Exploration(task)
        return exploration.take(task.command.bound)

    def lines(self, task: Task, answer: Result[Any]) -> Iterator[str]:
        return _solutions(cast("Exploration", task.progress), 0, task, answer)


class FollowUp(Verb):
    """A command about the latest search."""

    def __init__(self, *spellings: str, bounds: int = 0, options: tuple[str, ...] = ()) -> None:
        self.form = Form(spellings, bounds=bounds, options=options, follows=True)

    def theory(self, theories: Theories) -> Theory:
        return theories.marked

    def parse(self, command: Command, theory: Theory, context: Context | None) -> ParsedProblem:
        return ParsedProblem([], [], [])

    def echo(self, task: Task) -> str:
        return ""

    def exploration(self, task: Task) -> Exploration:
        search = task.previous()
        if search is None or not isinstance(search.verb, Narrow) or search.progress is None:
            raise OptionError(
                f"`{task.command.verb}` is supported only after `vu-narrow` or `fvu-narrow`"
            )
        return cast("Exploration", search.progress)


class Continue(FollowUp):
    def answer(self, task: Task) -> Result[Any]:
        exploration = self.exploration(task)
        task.progress = len(exploration.solutions)
        return exploration.take(task.command.bound)

    def lines(self, task: Task, answer: Result[Any]) -> Iterator[str]:
        return _solutions(self.exploration(task), cast(int, task.progress), task, answer)


class ShowPath(FollowUp):
    def answer(self, task: Task) -> Result[Any]:
        exploration = self.exploration(task)
        if task.command.bound is None:
            raise OptionError("`show path` needs the number of a state")
        task.progress = state = exploration.state(task.command.bound)
        return exploration.paths_to([state])

    def lines(self, task: Task, answer: Result[Any]) -> Iterator[str]:
        if "labels" in task.command.options:
            return (step.rule.label or "(unlabeled rule)" for step in answer[0].steps)
        return self.exploration(task).path_lines(task.progress, not task.command.options)


class ShowStates(FollowUp):
    def answer(self, task: Task) -> Result[Any]:
        exploration = self.exploration(task)
        is_frontier = "frontier" in task.command.words
        task.progress = exploration.frontier() if is_frontier else exploration.most_general()
        return exploration.paths_to(task.progress)

    def lines(self, task: Task, answer: Result[Any]) -> Iterator[str]:
        yield from self.exploration(task).state_lines(task.progress)
        if not task.progress:
            yield "*** frontier is empty ***"


def _solutions(
    exploration: Exploration, first: int, task: Task, answer: Result[Any]
) -> Iterator[str]:
    end = first + len(answer)
    for number in range(first, end):
        yield ""
        yield from exploration.solution_lines(number)
    if len(answer) != task.command.bound:
        yield ""
        is_none = answer.complete and not end
        yield "No solution." if is_none else ending("Solution", end, answer.complete)


NARROWING_VERBS: Final[list[Verb]] = [
    Narrow("vu-narrow"),
    Narrow("fvu-narrow"),
    Continue("continue", "cont", bounds=1),
    ShowPath("show path", bounds=1, options=("states", "state", "labels")),
    ShowStates("show frontier states"),
    ShowStates("show most general states"),
]
