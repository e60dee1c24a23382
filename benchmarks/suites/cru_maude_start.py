"""What Tamarin waits for before its first answer: a start, and the loading of its module."""

from functools import partial

from benchmarks.cases import recordings
from benchmarks.processes import Dialogue, best_of
from benchmarks.referee import NO_VERDICTS
from benchmarks.report import Settings, Table, duration, figure

# An engine that put off loading until it is needed would still pay in the second row.
_FIRST = b"unify in MSG : x0:Msg =? x1:Fresh .\n"


def run(settings: Settings) -> Table:
    table = Table("Starting under Tamarin", ["", "Maude", "ours", "ratio"])
    verdicts = NO_VERDICTS
    for name, dialogue in _dialogues().items():
        replays = (
            partial(dialogue.replay, who, settings.seconds) for who in ("maude", "cru-maude")
        )
        theirs, ours = best_of(5 * settings.rounds, *replays)
        verdicts += dialogue.confirm(ours, theirs)
        ratio = theirs.seconds / ours.seconds
        table.ratios.append(ratio)
        table.rows.append([name, duration(theirs.seconds), duration(ours.seconds), figure(ratio)])
    table.notes.append(f"Whole process. The target is a ratio of at least 0.667. {verdicts}")
    return table


def costs(settings: Settings) -> dict[str, float]:
    return {
        name: best_of(5, partial(dialogue.replay, "cru-maude", settings.seconds))[0].seconds
        for name, dialogue in _dialogues().items()
    }


def _dialogues() -> dict[str, Dialogue]:
    [path] = recordings("tamarin-variants", "wireguard.in")
    opening = Dialogue.of(path.read_bytes()).opening
    return {
        "start, and load WireGuard's module": Dialogue(opening, []),
        "the same, and a first unifier": Dialogue(opening, [_FIRST]),
    }
