"""Whether a long-lived host grows."""

import gc
import os
import subprocess
from concurrent.futures import ProcessPoolExecutor

from benchmarks.hard import (
    SPAWN,
    STRATEGIES,
    builtin,
)
from benchmarks.report import Settings, Table
from cru_plugin import Query, Theory


def run(settings: Settings) -> Table:
    # A process that has run other suites could grow unseen into what they have freed.
    with ProcessPoolExecutor(1, SPAWN) as pool:
        before, after = pool.submit(_resident_sizes, 20_000, 200_000).result()
    return Table(
        "Resident memory over different queries",
        ["after 20,000", "after 200,000", "growth"],
        [[f"{size / 1e6:.1f} MB" for size in (before, after, after - before)]],
        ["The target is growth under 10 MB."],
    )


def _resident_sizes(*counts: int) -> list[int]:
    theory = builtin("xor", "multiset", "diffie-hellman", "symmetric-encryption")
    sizes = []
    for number in range(1, max(counts) + 1):
        if not theory.solve(_fresh_query(theory, number)):
            raise RuntimeError(f"query {number} lost its unifiers")
        if number in counts:
            gc.collect()
            sizes.append(_resident())
    return sizes


def _fresh_query(theory: Theory, number: int) -> Query:
    """Over variables and a constant that no other query has; one in ten is read from text."""
    app, x, y, c = theory.app, theory.fresh(), theory.fresh(), theory.literal(f"n{number}")
    match number % 5:
        case 0:
            left, right = app("pair", x, app("h", y)), app("pair", c, app("h", x))
        case 1:
            left, right = app("_xor_", x, app("h", y)), app("_xor_", c, y)
        case 2:
            left, right = app("_++_", x, y), app("_++_", c, "a")
        case 3:
            left, right = app("sdec", x, y), app("h", c)
        case _:
            left, right = app("_*_", x, c), app("exp", c, y)
    problem = f"{left} =? {right}" if number % 50 < 5 else [(left, right)]
    return theory.query(problem, strategy=STRATEGIES[number % 499] if number % 499 < 4 else "auto")


def _resident() -> int:
    return 1024 * int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())]))
