"""How soon a query stops, after a time limit, a cancel or Ctrl-C."""

from time import monotonic

from benchmarks.hard import HARD, Hard, cancel, interrupter, time_out
from benchmarks.report import Settings, Table, duration

_MOMENTS = (0.003, 0.03, 0.3, 1.0, 3.0)  # seconds into a query


def run(settings: Settings) -> Table:
    columns = ["", "time limit", "cancel", "Ctrl-C", "freeing"]
    table = Table("The longest delay in stopping", columns)
    moments = [moment for moment in _MOMENTS if moment <= settings.brief] or [settings.brief]
    early = moments[:3]  # all three ways meet in one check, so one of them tries the late moments
    worst = 0.0
    with interrupter() as interrupt:
        for name, hard in HARD.items():
            late, freeing = zip(*[_time_out_and_free(hard, at) for at in moments], strict=True)
            delays = [
                max(late),
                max(cancel(hard, hard.theory(), moment)[0] for moment in early),
                max(interrupt(name, moment)[0] for moment in early),
            ]
            table.rows.append([name, *map(duration, delays), duration(max(freeing))])
            worst = max(worst, *delays)
    table.notes.append(
        f"Each query is stopped in a new theory, after {', '.join(map(duration, moments))}; "
        f"by a cancel and by Ctrl-C only up to {duration(early[-1])}. "
        f"The longest delay is {duration(worst)}; the target is 100 ms. "
        "Freeing is what it then takes to drop the error, with the search and `.partial`."
    )
    return table


def _time_out_and_free(hard: Hard, moment: float) -> tuple[float, float]:
    delay, error = time_out(hard, hard.theory(), moment)
    start = monotonic()
    del error
    return delay, monotonic() - start
