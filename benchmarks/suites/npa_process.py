"""Queries recorded from Maude-NPA: `cru run` against `maude`, whole process."""

from functools import partial
from pathlib import Path

from benchmarks import referee
from benchmarks.cases import recordings
from benchmarks.processes import Run, best_of, execute, program
from benchmarks.report import Settings, Table, duration, figure


def run(settings: Settings) -> Table:
    table = Table("Maude-NPA's queries, whole process", ["", "Maude", "ours", "ratio"])
    times, verdicts = {}, referee.NO_VERDICTS
    for path in recordings("maude-npa", "*.maude"):
        theirs, ours = best_of(settings.rounds, partial(_maude, path), partial(_cru, path))
        assert theirs.replies is not None and ours.replies is not None
        referee.compare_existence(referee.counts(ours.replies), referee.counts(theirs.replies))
        verdicts += referee.judge(path.read_text("utf-8"), ours.replies, 1)
        times[path.stem] = theirs.seconds, ours.seconds
        table.ratios.append(theirs.seconds / ours.seconds)
    times["in all"] = sum(t for t, _ in times.values()), sum(t for _, t in times.values())
    for name, (their, own) in times.items():
        table.rows.append([name, duration(their), duration(own), figure(their / own)])
    table.notes.append(
        "`cru run --strategy variant` against `maude`: starting, reading, solving and printing. "
        f"{verdicts}"
    )
    return table


def costs(settings: Settings) -> dict[str, float]:
    return {path.stem: _cru(path).seconds for path in recordings("maude-npa", "*.maude")}


def _cru(path: Path) -> Run:
    return execute(program("cru"), "run", "--strategy", "variant", path)


def _maude(path: Path) -> Run:
    return execute(program("maude"), "-no-banner", "-no-advise", "-no-wrap", "-batch", path)
