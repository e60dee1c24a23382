"""When a search that finds nothing should stop to test the parts of its problem one by one."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.errors import LimitExceeded, OutOfWork
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.trace import Pruned

_PATIENCE: Final = 200  # steps without a solution, before the first probe


class Part:
    """Some of what a level of the search has left to solve."""

    def has_solution(self, context: Context) -> bool:
        raise NotImplementedError


class Level:
    """A choice on the stack of a depth-first search."""

    def __init__(self) -> None:
        self.untested: list[Part] | None = None

    def parts(self) -> list[Part]:
        """If one has no solution, nor has any branch that is under way or still to come."""
        raise NotImplementedError


@final
class Probing:
    """Finds the part that has no solution, before the others' choices are multiplied out.

    It takes at most a third of the search's steps, and changes none of its answers.
    """

    __slots__ = ("context", "due", "fruitful", "patience")

    def __init__(self, context: Context) -> None:
        self.context = context
        self.patience = _PATIENCE
        self.due = context.work + _PATIENCE  # the search calls `prune` once its work passes this
        self.fruitful = 0  # how many levels, from the bottom, have led to a solution

    def note_solution(self, levels: list[Level]) -> None:
        self.fruitful = len(levels)
        self.due = self.context.work + self.patience

    def push(self, levels: list[Level], level: Level) -> None:
        self.fruitful = min(self.fruitful, len(levels))
        levels.append(level)

    def prune(self, levels: list[Level]) -> None:
        """Take off the stack the lowest level that is found hopeless, and those above it."""
        context = self.context
        trial = context.trial(self.patience // 2)
        hopeless = self._lowest_hopeless(levels, trial)
        context.charge(trial)
        if hopeless == len(levels):
            self.patience *= 2
        else:
            self.patience = _PATIENCE
            del levels[hopeless:]
            if context.trace is not None:
                context.trace.add(Pruned())
        self.due = context.work + self.patience

    def _lowest_hopeless(self, levels: list[Level], trial: Context) -> int:
        for at in range(self.fruitful, len(levels)):
            level = levels[at]
            if level.untested is None:
                level.untested = level.parts()
            while level.untested:
                part = level.untested.pop()
                trial.complete = True
                try:
                    if not part.has_solution(trial) and trial.complete:
                        return at
                except OutOfWork:
                    level.untested.insert(0, part)  # the others go first next time
                    return len(levels)
                except LimitExceeded:
                    self.context.poll()  # the query's own limits still stand
        return len(levels)
