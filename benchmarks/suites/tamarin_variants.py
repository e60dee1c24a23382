"""The variants that Tamarin asks for as it loads a model, whole process."""

from functools import partial

from benchmarks import referee
from benchmarks.cases import recordings
from benchmarks.processes import Dialogue, Run, best_of
from benchmarks.report import Settings, Table, figure, outcome, spread, stops
from benchmarks.timing import Timing


def run(settings: Settings) -> Table:
    table = Table("The variants of Tamarin's rules", ["", "Maude", "ours", "ratio"])
    peer, own, verdicts = [], [], referee.NO_VERDICTS
    for name, dialogue in _dialogues().items():
        replays = (
            partial(dialogue.replay, who, settings.seconds) for who in ("maude", "cru-maude")
        )
        theirs, ours = best_of(settings.rounds, *replays)
        verdicts += dialogue.confirm(ours, theirs)
        peer.append(_timing(theirs))
        own.append(_timing(ours))
        table.ratios.append(theirs.seconds / ours.seconds)
        table.rows.append([name, outcome(peer[-1]), outcome(own[-1]), figure(table.ratios[-1])])
    table.notes.append(
        f"Whole process, with no cache. {spread(table.ratios)} {stops('Maude', peer)} "
        f"{stops('`cru-maude`', own)} {verdicts}"
    )
    return table


def costs(settings: Settings) -> dict[str, float]:
    return {
        name: dialogue.replay("cru-maude", settings.seconds).seconds
        for name, dialogue in _dialogues().items()
    }


def _dialogues() -> dict[str, Dialogue]:
    paths = recordings("tamarin-variants", "*.in")
    return {path.stem: Dialogue.of(path.read_bytes()) for path in paths}


def _timing(run: Run) -> Timing:
    return Timing(run.seconds, None if run.replies is None else sum(referee.counts(run.replies)))
