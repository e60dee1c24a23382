"""When a search that finds nothing should stop to test the parts of its problem one by one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, final

from cru_plugin.errors import LimitExceeded, OutOfWork
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.trace import Pruned

PATIENCE: Final = 200  # steps without a solution, before the first probe


class Part:
    """Some of what a level of the search has left to solve."""

    def has_solution(self, context: Context) -> bool:
        raise NotImplementedError


class Level:
    """A choice on the stack of a depth-first search."""

    found: int  # how many solutions the search had when it came to this
    untested: list[Part] | None

    def parts(self) -> list[Part]:
        """If one has no solution, nor has any branch that is under way or still to come."""
        raise NotImplementedError


@final
class Probing:
    """Finds the part that has no solution, before the others' choices are multiplied out.

    It takes at most a third of the search's steps, and changes none of its answers.
    """

    __slots__ = ("context", "found", "patience")

    def __init__(self, context: Context) -> None:
        self.context = context
        self.patience = PATIENCE  # how many steps the search should take before it asks again
        self.found = 0

    def viable(self, levels: Sequence[Level], found: int) -> int:
        """How many levels, from the bottom, may yet lead to a solution. It has `found` so far."""
        if found > self.found:
            self.found = found
            return len(levels)
        context = self.context
        trial = context.trial(self.patience // 2)
        count = self._below_hopeless(levels, trial)
        context.charge(trial)
        self.patience = 2 * self.patience if count == len(levels) else PATIENCE
        if count < len(levels) and context.trace is not None:
            context.trace.add(Pruned())
        return count

    def _below_hopeless(self, levels: Sequence[Level], trial: Context) -> int:
        for at in range(len(levels)):
            level = levels[at]
            if level.found < self.found:
                continue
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
