"""Steps as a reader sees them: numbered, none twice, with the way to each unifier marked."""

from __future__ import annotations

from typing import Final, NamedTuple

_BRANCHES: Final = ("case", "variant")
_ENDS: Final = ("unifier", "drop", "clash")
_AGAIN: Final = "again"


class Step(NamedTuple):
    """One thing that the solver did. `depth` counts the cases that it lies within."""

    rule: str
    text: str
    depth: int

    def __str__(self) -> str:
        return f"{'| ' * self.depth}{self.rule:<11} {self.text}".rstrip()


class Layout:
    """`answers` gives, for some `unifier` steps by their place, the number of the final answer."""

    def __init__(self, steps: list[Step], answers: dict[int, int]) -> None:
        leads: list[list[int]] = [[] for _ in steps]
        for at, number in answers.items():
            for place in _path(steps, at):
                leads[place].append(number)
        self.steps: list[Step] = []
        self.leads: list[list[int]] = []  # for each step, the answers whose path it is on
        self._first: dict[tuple[str, str], int] = {}  # the number of the step that said it
        self._run: list[int] = []  # the steps that the last one refers to
        for at, step in enumerate(steps):
            self._add(step, leads[at], at in answers)

    def _add(self, step: Step, leads: list[int], is_answer: bool) -> None:
        earlier = self._first.get(step[:2])
        if earlier is None or is_answer:
            self._first[step[:2]] = len(self.steps) + 1
        elif step.rule in _BRANCHES or step.rule in _ENDS:
            step = step._replace(text=f"as in step {earlier}")
        else:
            joins = self._run and self.steps[-1].depth == step.depth
            self._run = sorted({*self._run, earlier}) if joins else [earlier]
            if joins:
                del self.steps[-1], self.leads[-1]
            self.steps.append(Step(_AGAIN, _numbers(self._run), step.depth))
            self.leads.append(leads)
            return
        self._run = []
        self.steps.append(step)
        self.leads.append(leads)

    def lines(self) -> list[str]:
        width = len(str(len(self.steps)))
        lines = []
        for number, (step, leads) in enumerate(zip(self.steps, self.leads, strict=True), 1):
            named = leads and (step.rule in _BRANCHES or step.rule == "unifier")
            end = f"   ⇒ unifier {', '.join(map(str, sorted(leads)))}" if named else ""
            lines.append(f"{'*' if leads else ' '} {number:>{width}}  {step}{end}")
        return lines


def _path(steps: list[Step], end: int) -> list[int]:
    """The places of the steps that lead to this one: none within a case that it is not in."""
    path, depth = [end], steps[end].depth
    for at in range(end - 1, -1, -1):
        step = steps[at]
        if step.depth < depth or (step.depth == depth and step.rule not in _BRANCHES + _ENDS):
            path.append(at)
            depth = step.depth
    return path


def _numbers(run: list[int]) -> str:
    if len(run) == 1:
        return f"step {run[0]}"
    if len(run) > 2 and run == list(range(run[0], run[-1] + 1)):
        return f"steps {run[0]} to {run[-1]}"
    return f"steps {', '.join(map(str, run))}"
