"""Solving alone, on the commands of a file, beside Maude."""

import tempfile
from pathlib import Path

from benchmarks import referee
from benchmarks.cases import Case, read_cases
from benchmarks.peer import time_maude
from benchmarks.processes import execute, program
from benchmarks.report import Settings, Table, figure, outcome, spread, stops
from benchmarks.timing import Timing, time_cases


def confirm(
    cases: list[Case], ours: list[Timing], theirs: list[Timing], strategy: str = "auto"
) -> referee.Verdicts:
    """Solves again what we finished in time, and has Maude judge the answers."""
    referee.compare_existence([t.answers for t in ours], [t.answers for t in theirs])
    ended = [i for i, timing in enumerate(ours) if timing.answers is not None]
    script = cases[0].source + "\n" + "".join(cases[i].command for i in ended)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cases.maude")
        path.write_text(script, encoding="utf-8")
        replies = execute(program("cru"), "run", "--strategy", strategy, path).replies or []
    if referee.counts(replies) != [ours[i].answers for i in ended]:
        raise referee.Disagreement("`cru run` does not give the answers that were timed")
    hopeless = {number for number, i in enumerate(ended, 1) if theirs[i].seconds > 0.5}
    return referee.judge(script, replies, 1, hopeless=hopeless)


def compare(title: str, paths: list[Path], settings: Settings) -> Table:
    table = Table(title, ["", "Maude", "ours", "ratio"])
    verdicts, peer, timings = referee.NO_VERDICTS, [], []
    for path in paths:
        cases = read_cases(path)
        theirs = time_maude(cases, settings.brief)
        ours = time_cases(cases, settings.brief, settings.rounds)
        for n, (their, own) in enumerate(zip(theirs, ours, strict=True), 1):
            ratio = their.seconds / own.seconds
            table.ratios.append(ratio)
            table.rows.append([f"{path.stem} {n}", outcome(their), outcome(own), figure(ratio)])
        verdicts += confirm(cases, ours, theirs)
        peer += theirs
        timings += ours
    table.notes.append(
        f"Solving alone. {spread(table.ratios)} {stops('Maude', peer)} "
        f"{stops('Our engine', timings)} {verdicts}"
    )
    return table


def costs_of(paths: list[Path], settings: Settings, strategy: str = "auto") -> dict[str, float]:
    return {
        f"{path.stem} {n}": timing.seconds
        for path in paths
        for n, timing in enumerate(
            time_cases(read_cases(path), settings.brief, settings.rounds, strategy), 1
        )
    }
