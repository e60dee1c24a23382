"""What a second core gives."""

from concurrent.futures import ProcessPoolExecutor
from statistics import median
from time import monotonic

from benchmarks.hard import SPAWN, builtin, join
from benchmarks.report import Settings, Table, duration, figure
from cru_plugin import CruError, Query, Theory


def run(settings: Settings) -> Table:
    theory = builtin("xor")
    solving: dict[int, list[float]] = {1: [], 2: []}
    counting: dict[int, list[float]] = {1: [], 2: []}
    for round_ in range(settings.rounds):
        queries = _batch(theory, f"r{round_}", 64)
        for workers in (1, 2):
            with ProcessPoolExecutor(workers, SPAWN) as pool:
                theory.solve_many(_batch(theory, "warm", 8), executor=pool)
                start = monotonic()
                outcomes = theory.solve_many(queries, executor=pool)
                solving[workers].append(monotonic() - start)
                start = monotonic()
                list(pool.map(_count, [1_000_000] * 16))
                counting[workers].append(monotonic() - start)
            for outcome in outcomes:
                if isinstance(outcome, CruError):
                    raise outcome
    table = Table("Two processes", ["", "one process", "two processes", "ratio"])
    for name, times in (("64 hard queries", solving), ("a plain loop", counting)):
        one, two = median(times[1]), median(times[2])
        table.rows.append([name, duration(one), duration(two), figure(one / two)])
    table.notes.append(
        "The queries go through `solve_many`, on a pool that has started. The target is 1.6. "
        "The loop shows what the machine itself gives."
    )
    return table


def _count(steps: int) -> int:
    return sum(len(str(step)) for step in range(steps))


def _batch(theory: Theory, prefix: str, count: int) -> list[Query]:
    left, right = join("xor", "h(X{})", 5), join("xor", "h(Y{})", 4)
    return [
        theory.query(f"{left} =? {right} xor h('{prefix}-{number}')") for number in range(count)
    ]
