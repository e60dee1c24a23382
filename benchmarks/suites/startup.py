"""The cost of importing the library and asking a first question."""

import os
import subprocess
import sys
from statistics import median
from time import perf_counter

from benchmarks.report import Settings, Table, duration

_FIRST_QUERY = """
from cru_plugin import Theory
theory = Theory.builtin("xor").with_constructors(h=1, pair=2, a=0, b=0)
print(list(theory.unify("pair(X xor Y, h(Y)) =? pair(a, h(b))")))
"""


def run(settings: Settings) -> Table:
    # In turns, so that a slow spell of the machine falls on both.
    runs = [(_seconds("pass"), _seconds(_FIRST_QUERY)) for _ in range(10 * settings.rounds)]
    bare, first = map(median, zip(*runs, strict=True))
    row = [duration(bare), duration(first), duration(first - bare)]
    return Table("Start-up", ["Python alone", "import and a first XOR query", "difference"], [row])


def _seconds(program: str) -> float:
    start = perf_counter()
    # An installed package has its bytecode, so a checkout may write it too.
    usual = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-c", program]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=usual)
    return perf_counter() - start
