"""Tamarin's recorded dialogues, replayed through `cru-maude` and Maude, whole process."""

import gzip
from functools import partial

from benchmarks.cases import recordings
from benchmarks.processes import Dialogue, best_of
from benchmarks.referee import NO_VERDICTS
from benchmarks.report import Settings, Table, duration, figure, spread

_NEVER = 600  # seconds


def run(settings: Settings) -> Table:
    table = Table("Tamarin's dialogues", ["", "Maude", "ours", "ratio", "with the cache", "ratio"])
    times, verdicts = {}, NO_VERDICTS
    for name, dialogue in _dialogues().items():
        theirs, ours, cached = runs = best_of(
            settings.rounds,
            partial(dialogue.replay, "maude", _NEVER),
            partial(dialogue.replay, "cru-maude", _NEVER),
            partial(dialogue.replay, "cru-maude", _NEVER, cache=True),
        )
        verdicts += dialogue.confirm(ours, theirs)
        if cached.replies != ours.replies:
            dialogue.confirm(cached, theirs)
        times[name] = [each.seconds for each in runs]
        table.ratios.append(theirs.seconds / ours.seconds)
    times["in all"] = [sum(column) for column in zip(*times.values(), strict=True)]
    for name, (their, *own) in times.items():
        cells = [text for t in own for text in (duration(t), figure(their / t))]
        table.rows.append([name, duration(their), *cells])
    table.notes.append(f"Whole process. Without the cache: {spread(table.ratios)} {verdicts}")
    return table


def costs(settings: Settings) -> dict[str, float]:
    return {name: each.replay("cru-maude", _NEVER).seconds for name, each in _dialogues().items()}


def _dialogues() -> dict[str, Dialogue]:
    return {
        path.name.removesuffix(".in.gz"): Dialogue.of(gzip.decompress(path.read_bytes()))
        for path in recordings("tamarin-wire", "*.in.gz")
    }
