"""Queries recorded from Maude-NPA."""

from statistics import median

from benchmarks.cases import SHARED, read_cases
from benchmarks.peer import time_maude
from benchmarks.report import Settings, Table, duration, figure
from benchmarks.timing import time_cases


def run(settings: Settings) -> Table:
    columns = ["", "Maude", "ours", "ratio", "our median", "our slowest", "Maude wins", "minimal"]
    table = Table("Maude-NPA's queries", columns)
    paths = sorted((SHARED / "maude-npa").glob("*.maude"))
    if not paths:
        raise FileNotFoundError(f"the recordings are not in {SHARED / 'maude-npa'}")
    totals = [0.0, 0.0]
    for path in paths:
        cases = read_cases(path)
        peer = [t.seconds for t in time_maude(cases, settings.seconds)]
        ours = [t.seconds for t in time_cases(cases, settings.seconds, settings.rounds)]
        minimal = time_cases(cases, settings.seconds, 1, minimal=True)
        ratios = [theirs / own for theirs, own in zip(peer, ours, strict=True)]
        table.ratios += ratios
        table.rows.append(
            [
                path.stem,
                duration(sum(peer)),
                duration(sum(ours)),
                figure(sum(peer) / sum(ours)),
                duration(median(ours)),
                duration(max(ours)),
                f"{sum(ratio < 1 for ratio in ratios)} of {len(cases)}",
                duration(sum(t.seconds for t in minimal)),
            ]
        )
        totals = [totals[0] + sum(peer), totals[1] + sum(ours)]
    table.notes.append(
        f"In all: {duration(totals[0])} against {duration(totals[1])}, "
        f"a ratio of {figure(totals[0] / totals[1])}."
    )
    return table
