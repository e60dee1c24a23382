"""This install beside another, such as the last release: the same suites, in turns."""

import json
import subprocess
import sys
from dataclasses import asdict, replace
from statistics import geometric_mean

from benchmarks import suites
from benchmarks.cases import CHECKOUT
from benchmarks.processes import version
from benchmarks.report import Settings, Table, figure

TOLERANCE = 1.1


def compare(names: list[str], settings: Settings, other: str) -> tuple[Table, bool]:
    """The table, and whether any suite is slower than the tolerance allows."""
    table = Table(f"Against {version(other)}", ["", "cases", "time", "worst case", "its time"])
    slower, left_out = [], []
    for name in names:
        best = _best_costs(name, settings, other) if hasattr(suites.load(name), "costs") else None
        if best is None:
            left_out.append(f"`{name}`")
            continue
        theirs, ours = best
        ratios = {case: ours[case] / theirs[case] for case in ours}
        mean, worst = geometric_mean(ratios.values()), max(ratios, key=ratios.__getitem__)
        table.rows.append(
            [f"`{name}`", str(len(ratios)), figure(mean), worst, figure(ratios[worst])]
        )
        if mean > TOLERANCE:
            slower.append(f"`{name}`")
    table.notes.append(
        "Our time over the other's, each at its best, as a geometric mean: under 1, we are faster. "
        f"Over {TOLERANCE - 1:.0%} slower: {', '.join(slower) or 'none'}. "
        f"Not compared: {', '.join(left_out) or 'none'}."
    )
    return table, bool(slower)


def _best_costs(name: str, settings: Settings, other: str) -> list[dict[str, float]] | None:
    once = json.dumps(asdict(replace(settings, rounds=1)))
    best: list[dict[str, float]] = [{}, {}]
    for _ in range(settings.rounds):
        for python, costs in zip((other, sys.executable), best, strict=True):
            command = [python, "-m", __name__, name, once]
            done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)
            if done.returncode:
                print(f"[{name} does not run in {python}]\n{done.stderr[-500:]}", file=sys.stderr)
                return None
            for case, seconds in json.loads(done.stdout).items():
                costs[case] = min(seconds, costs.get(case, seconds))
    return best


if __name__ == "__main__":
    print(json.dumps(suites.load(sys.argv[1]).costs(Settings(**json.loads(sys.argv[2])))))
