"""Narrowing with rules: `cru run` against `maude`, whole process; and a search's memory."""

import tracemalloc
from functools import partial
from pathlib import Path

from benchmarks import referee
from benchmarks.processes import best_of, execute, program
from benchmarks.report import Settings, Table, duration, figure
from cru_plugin import Theory

CASES = Path(__file__).parents[2] / "tests" / "cases" / "narrowing"
# Each state has four successors, and only two of them are new.
TREE = """mod TREE is sorts Word State . op e : -> Word . ops l r : Word -> Word .
  op at : Word Word -> State . vars W X : Word .
  rl at(W, X) => at(l(W), X) . rl at(W, X) => at(r(W), X) .
  rl at(W, X) => at(W, l(X)) . rl at(W, X) => at(W, r(X)) . endm"""


def run(settings: Settings) -> Table:
    table = Table("Searches with rules, whole process", ["", "Maude", "ours", "ratio"])
    rounds = max(settings.rounds, 10)  # our runs are short enough for one slow start to show
    for path in sorted(CASES.glob("*.maude")):
        maude = partial(execute, program("maude"), "-no-banner", "-no-advise", "-batch", path)
        theirs, ours = best_of(rounds, maude, partial(execute, program("cru"), "run", path))
        assert theirs.replies is not None and ours.replies is not None
        referee.compare_existence(*(_solutions(each) for each in (ours.replies, theirs.replies)))
        ratio = theirs.seconds / ours.seconds
        table.rows.append(
            [path.stem, duration(theirs.seconds), duration(ours.seconds), figure(ratio)]
        )
    sizes = " and ".join(_memory(depth) for depth in (8, 11))
    table.notes.append(
        "Starting, reading, searching and printing. The small cases time little but the start. "
        f"For each state that it keeps, a folded search peaks at {sizes}."
    )
    return table


def _solutions(replies: list[str]) -> list[int | None]:
    return [reply.count("\nSolution ") for reply in replies]


def _memory(depth: int) -> str:
    search = Theory.parse(TREE).search("at(e, X)", "at(e, e)", depth=depth)
    tracemalloc.start()
    list(search)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    kept = search.states - search.folded
    return f"{peak / kept / 1000:.1f} kB with {kept:,}"
