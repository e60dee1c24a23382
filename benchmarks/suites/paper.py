"""The 30 problems of the constructor-root paper, under several strategies."""

from benchmarks.cases import CASES, read_cases
from benchmarks.peer import time_maude
from benchmarks.referee import NO_VERDICTS
from benchmarks.report import Settings, Table, figure, outcome, spread, stops
from benchmarks.solving import confirm, costs_of
from benchmarks.timing import Timing, time_cases

_PATHS = [CASES / "paper" / f"{name}.maude" for name in ("xor", "abelian-group")]


def run(settings: Settings) -> Table:
    files = [read_cases(path) for path in _PATHS]
    theirs = [time_maude(cases, settings.seconds) for cases in files]
    peer = [timing for timings in theirs for timing in timings]
    table = Table("The paper's problems", ["", "Maude"])
    table.rows = [[f"P{n}", outcome(timing)] for n, timing in enumerate(peer, 1)]
    table.notes += [f"Solving alone. {stops('Maude', peer)}", ""]
    for strategy in settings.strategies:
        ours: list[Timing] = []
        verdicts = NO_VERDICTS
        for cases, their in zip(files, theirs, strict=True):
            own = time_cases(cases, settings.brief, settings.rounds, strategy)
            verdicts += confirm(cases, own, their, strategy)
            ours += own
        ratios = []
        table.columns += [f"`{strategy}`", "ratio"]
        for row, maudes, timing in zip(table.rows, peer, ours, strict=True):
            if timing.answers is not None:
                ratios.append(maudes.seconds / timing.seconds)
            row += [outcome(timing), "" if timing.answers is None else figure(ratios[-1])]
        table.notes.append(
            f"- `{strategy}`, on the {len(ratios)} that it ends within {settings.brief:g} s. "
            f"{spread(ratios)} {verdicts}"
        )
        table.ratios = table.ratios or ratios
    return table


def costs(settings: Settings) -> dict[str, float]:
    return costs_of(_PATHS, settings)
