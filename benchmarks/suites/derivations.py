"""`cru check --derivations` on the public Tamarin models, from the process's start to its end."""

import subprocess
import sys
from statistics import median
from time import perf_counter

from benchmarks.cases import SHARED
from benchmarks.report import Settings, Table, duration

_MODELS = SHARED / "tamarin-models"


def run(settings: Settings) -> Table:
    seconds = costs(settings)
    slowest = max(seconds, key=seconds.__getitem__)
    row = [str(len(seconds)), duration(median(seconds.values())), duration(seconds[slowest])]
    notes = [f"The slowest is {slowest}. The target is a second for each."]
    return Table("Checking derivations", ["models", "median", "slowest"], [row], notes)


def costs(settings: Settings) -> dict[str, float]:
    seconds = {}
    for path in sorted(path for path in _MODELS.iterdir() if path.suffix == ".spthy"):
        start = perf_counter()
        command = [sys.executable, "-m", "cru_plugin.cli", "check", "--derivations", path]
        done = subprocess.run(command, capture_output=True, text=True)
        seconds[path.stem] = perf_counter() - start
        if done.returncode > 1:
            raise RuntimeError(f"{path.name}: {done.stdout}{done.stderr}")
    return seconds
