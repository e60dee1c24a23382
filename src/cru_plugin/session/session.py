"""The modules that a dialogue has defined, and the replies to its commands."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, Final

from cru_plugin.api.composing import Importable
from cru_plugin.api.limits import Limits, checked_limits
from cru_plugin.api.query import Query, Strategy
from cru_plugin.api.result import Result
from cru_plugin.errors import CruError
from cru_plugin.runtime.depth import with_room
from cru_plugin.session.reply import Reply, refusal, reply_to, subject
from cru_plugin.session.task import Settings, Task, Theories
from cru_plugin.session.verbs import VERBS
from cru_plugin.syntax.commands import Command
from cru_plugin.syntax.reader import Failure, Reader

if TYPE_CHECKING:
    from concurrent.futures import Executor

_BATCH: Final = 512  # commands that wait to be solved together


class Session:
    """Answers Maude's commands, and remembers the modules and settings from one text to the next.

    `limits` holds for each command. With an `executor`, unifications that follow each other are
    read ahead and solved together; the replies are the same, and in the same order.
    """

    def __init__(
        self,
        *,
        strategy: Strategy = "auto",
        minimal: bool = False,
        limits: Limits | None = None,
        executor: Executor | None = None,
    ) -> None:
        self._settings = Settings(strategy, minimal, checked_limits(limits))
        self._executor = executor
        self._verbs = {verb.form: verb for verb in VERBS}
        self._reader = Reader(list(self._verbs), Importable({}))
        self._theories: dict[tuple[str, int], Theories] = {}
        self._latest: Reply | None = None  # to a command, for `continue` and `show`

    def run(self, text: str | Iterable[str], source: str = "") -> Iterator[Reply]:
        """A reply for each command, and for each other statement that is wrong.

        `text` may be an iterator of lines, which is read no further than the next reply needs.
        `source` names it in messages, and `load` looks for files beside it.
        """
        items = self._reader.run(text, source)
        batch: list[tuple[Task, Query]] = []
        while (item := with_room(next, items, None)) is not None:
            if isinstance(item, Failure):
                yield from self._solve_together(batch)
                self._latest = None if item.is_command else self._latest
                yield refusal(item.error, item.is_command)
                continue
            try:
                task, query = with_room(self._prepare, item)
            except CruError as error:
                yield from self._solve_together(batch)
                self._latest = None
                yield refusal(error, True, item.place)
                continue
            if batch and not (query and len(batch) < _BATCH and batch[0][0].theory is task.theory):
                yield from self._solve_together(batch)
            if item.form.follows:
                task.previous = cache(partial(subject, self._latest))
            if query is None:
                self._latest = reply_to(task, partial(task.verb.answer, task))
                yield self._latest
            else:
                self._latest = None
                batch.append((task, query))
        yield from self._solve_together(batch)

    def reply(self, text: str) -> str:
        """All the replies to a text, in Maude's format."""
        return "".join(map(str, self.run(text)))

    def _prepare(self, command: Command) -> tuple[Task, Query | None]:
        """The task, and its query if that is for the executor."""
        module = command.module
        key = module.spec.name, len(module.spec.operators)  # the prelude may widen a module
        if key not in self._theories or self._theories[key].module is not module:
            self._theories[key] = Theories(module)
        task = Task(command, self._verbs[command.form], self._theories[key], self._settings)
        return task, None if self._executor is None else task.verb.query(task)

    def _solve_together(self, batch: list[tuple[Task, Query]]) -> Iterator[Reply]:
        """The replies to the batch, which this empties."""
        waiting = batch.copy()
        batch.clear()

        @cache
        def outcomes() -> list[Result | CruError]:
            queries = [query for _, query in waiting]
            return waiting[0][0].theory.solve_many(queries, executor=self._executor)

        for number, (task, _) in enumerate(waiting):
            yield reply_to(task, partial(lambda n: outcomes()[n], number))
