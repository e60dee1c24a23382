"""The cost of importing the library and asking a first question."""

import sys
from functools import partial

from benchmarks.processes import best_of, execute, program
from benchmarks.report import Settings, Table, duration

_FIRST_QUERY = """
from cru_plugin import Theory
theory = Theory.builtin("xor").with_constructors(h=1, pair=2, a=0, b=0)
assert str(*theory.unify("pair(X xor Y, h(Y)) =? pair(a, h(b))")) == "{X ↦ a xor b, Y ↦ b}"
"""


def run(settings: Settings) -> Table:
    bare, times = _measure(settings)
    rows = [[name, duration(seconds), duration(seconds - bare)] for name, seconds in times.items()]
    return Table("Start-up", ["", "whole process", "beyond starting Python"], rows)


def costs(settings: Settings) -> dict[str, float]:
    return _measure(settings)[1]


def _measure(settings: Settings) -> tuple[float, dict[str, float]]:
    commands = {
        "import, and a first XOR query": [sys.executable, "-c", _FIRST_QUERY],
        "`cru unify`": [program("cru"), "unify", "--theory", "xor", "X xor Y =? zero"],
    }
    contenders = [partial(execute, *words) for words in commands.values()]
    bare, *runs = best_of(
        3 * settings.rounds, partial(execute, sys.executable, "-c", ""), *contenders
    )
    return bare.seconds, {name: each.seconds for name, each in zip(commands, runs, strict=True)}
