"""Queries on which some strategy, or Maude, is far slower than the others."""

from benchmarks import referee
from benchmarks.cases import CASES, read_cases
from benchmarks.cliffs.bound import BOUND, is_past
from benchmarks.peer import time_maude
from benchmarks.report import Settings, Table, figure, outcome, spread, stops
from benchmarks.solving import confirm, costs_of
from benchmarks.timing import time_cases

_PATHS = sorted((CASES / "cliffs").glob("*.maude"))


def run(settings: Settings) -> Table:
    table = Table("Known cliffs", ["", "Maude", "`auto`", "ratio", "`variant`"])
    verdicts, peer, past = referee.NO_VERDICTS, [], []
    for path in _PATHS:
        cases = read_cases(path)
        theirs = time_maude(cases, settings.brief)
        ours = time_cases(cases, settings.brief, settings.rounds)
        plain = time_cases(cases, settings.brief / 4, settings.rounds, "variant")
        for n, (their, own, other) in enumerate(zip(theirs, ours, plain, strict=True), 1):
            name, ratio = f"{path.stem} {n}", their.seconds / own.seconds
            table.ratios.append(ratio)
            table.rows.append([name, outcome(their), outcome(own), figure(ratio), outcome(other)])
            if own.answers is None or is_past(own, their):
                past.append(name)
        verdicts += confirm(cases, ours, theirs)
        peer += theirs
    table.notes.append(
        f"Solving alone. {BOUND} Past it, or stopped: {', '.join(past) or 'none'}. "
        f"{spread(table.ratios)} {stops('Maude', peer)} {verdicts}"
    )
    return table


def costs(settings: Settings) -> dict[str, float]:
    return costs_of(_PATHS, settings)
