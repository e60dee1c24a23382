"""Queries recorded from Maude-NPA, solving alone."""

from statistics import median

from benchmarks.cases import read_cases, recordings
from benchmarks.peer import time_maude
from benchmarks.referee import NO_VERDICTS
from benchmarks.report import Settings, Table, duration, figure
from benchmarks.solving import confirm, costs_of
from benchmarks.timing import time_cases

_STRATEGIES = ("variant", "auto")


def run(settings: Settings) -> Table:
    columns = ["", "strategy", "Maude", "ours", "ratio", "our median", "our slowest", "Maude wins"]
    table = Table("Maude-NPA's queries, solving alone", columns)
    ratios: dict[str, list[float]] = {strategy: [] for strategy in _STRATEGIES}
    totals = dict.fromkeys(["Maude", *_STRATEGIES], 0.0)
    verdicts = NO_VERDICTS
    for path in recordings("maude-npa", "*.maude"):
        cases = read_cases(path)
        theirs = time_maude(cases, settings.seconds)
        peer = [timing.seconds for timing in theirs]
        totals["Maude"] += sum(peer)
        for strategy in _STRATEGIES:
            timings = time_cases(cases, settings.seconds, settings.rounds, strategy)
            verdicts += confirm(cases, timings, theirs, strategy)
            ours = [timing.seconds for timing in timings]
            totals[strategy] += sum(ours)
            each = [their / own for their, own in zip(peer, ours, strict=True)]
            ratios[strategy] += each
            times = [duration(sum(peer)), duration(sum(ours)), figure(sum(peer) / sum(ours))]
            times += [duration(median(ours)), duration(max(ours))]
            wins = f"{sum(ratio < 1 for ratio in each)} of {len(cases)}"
            table.rows.append([path.stem, f"`{strategy}`", *times, wins])
    table.ratios = ratios["variant"]
    variant, auto = (figure(totals["Maude"] / totals[strategy]) for strategy in _STRATEGIES)
    table.notes.append(
        f"In all, the ratio is {variant} under `variant`, which Maude-NPA needs, and {auto} under "
        f"`auto`. {verdicts}"
    )
    return table


def costs(settings: Settings) -> dict[str, float]:
    return {
        f"{path.stem}, {strategy}": sum(costs_of([path], settings, strategy).values())
        for path in recordings("maude-npa", "*.maude")
        for strategy in _STRATEGIES
    }
