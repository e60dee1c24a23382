"""What a session says to one command."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from typing import Any, Final

from cru_plugin.api.result import Result
from cru_plugin.errors import CruError
from cru_plugin.runtime.depth import attempt, with_room
from cru_plugin.session.printing import INCOMPLETE, RULE
from cru_plugin.session.task import Task

_BATCH: Final = 64  # lines that are written under one raising of the recursion limit


class Reply:
    """The reply to a command, or to any statement that could not be read.

    A command is solved when its answer is first asked for, so a caller may show `heading` first.
    """

    def __init__(
        self, task: Task | None, solve: Callable[[], Any], heading: str, place: str
    ) -> None:
        self._task = task
        self._solve = solve
        self._heading = heading
        self._place = place

    @property
    def verb(self) -> str:
        """Such as `variant unify`, without `filtered` or `irredundant`; empty if unread."""
        return self._task.command.verb if self._task else ""

    @property
    def place(self) -> str:
        """Where the command stands, as `file:line:column`; empty if only the error knows."""
        return self._place

    @property
    def heading(self) -> str:
        """Maude's line of `=` and its echo of the command; empty for what is no command."""
        return self._heading

    def answer(self) -> Any:
        """A `Term` for `reduce`, and otherwise a `Result`. Raises the error if there is one."""
        outcome = self._outcome
        if isinstance(outcome, CruError):
            raise outcome
        return outcome

    @property
    def warnings(self) -> tuple[str, ...]:
        """What Maude's text cannot say, each with its place."""
        outcome, task = self._outcome, self._task
        if task is None:
            return ()
        cut = isinstance(outcome, Result) and not outcome.complete
        at_bound = cut and len(outcome) == task.command.bound
        return (*task.warnings, *[f"{self._place}: {INCOMPLETE}"] * (cut and not at_bound))

    def lines(self) -> Iterator[str]:
        """The answer in Maude's format. Raises the error if there is one."""
        answer = self.answer()
        assert self._task is not None
        lines = self._task.verb.lines(self._task, answer)
        batch: list[str] = []
        while True:
            try:
                with_room(batch.extend, islice(lines, _BATCH))
            except CruError:
                yield from batch
                raise
            yield from batch
            if len(batch) < _BATCH:
                return
            batch.clear()

    def __str__(self) -> str:
        """The heading, then the answer or else `Error: …`."""
        try:
            return self._heading + "".join([f"{line}\n" for line in self.lines()])
        except CruError as error:
            return f"{self._heading}Error: {error}\n"

    @cached_property
    def _outcome(self) -> Any:
        try:
            return attempt(self._solve)
        except CruError as error:
            return error


def subject(reply: Reply | None) -> Task | None:
    """Answer the reply, and give its task, or the one that its command follows."""
    if reply is None or reply._task is None:
        return None
    reply._outcome  # noqa: B018
    return reply._task.previous() if reply._task.command.form.follows else reply._task


def reply_to(task: Task, solve: Callable[[], Any]) -> Reply:
    return Reply(task, solve, task.echo and f"{RULE}\n{task.echo}\n", task.command.place)


def refusal(error: CruError, is_command: bool, place: str = "") -> Reply:
    return Reply(None, lambda: error, f"{RULE}\n" if is_command else "", place)
