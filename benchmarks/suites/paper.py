"""The 30 problems of the constructor-root paper, under each strategy."""

from statistics import geometric_mean

from benchmarks.cases import CASES, read_cases
from benchmarks.peer import time_maude
from benchmarks.report import Settings, Table, figure, outcome
from benchmarks.timing import Timing, time_cases


def run(settings: Settings) -> Table:
    peer: list[Timing] = []
    ours: dict[str, list[Timing]] = {strategy: [] for strategy in settings.strategies}
    for name in ("xor", "abelian-group"):
        cases = read_cases(CASES / "paper" / f"{name}.maude")
        peer += time_maude(cases, settings.seconds)
        for strategy, timings in ours.items():
            timings += time_cases(cases, settings.seconds, settings.rounds, strategy)

    table = Table("The paper's problems", ["", "Maude"])
    table.rows = [[f"P{n}", outcome(timing)] for n, timing in enumerate(peer, 1)]
    for strategy, timings in ours.items():
        ratios = [theirs.seconds / own.seconds for theirs, own in zip(peer, timings, strict=True)]
        table.columns += [f"`{strategy}`", "ratio"]
        for row, timing, ratio in zip(table.rows, timings, ratios, strict=True):
            row += [outcome(timing), "" if timing.answers is None else figure(ratio)]
        table.notes.append(
            f"- `{strategy}`: geometric mean {figure(geometric_mean(ratios))}, "
            f"least {figure(min(ratios))}."
        )
        table.ratios = table.ratios or ratios
    return table
