"""The worked cases of the theories without finite variants. Maude cannot solve them."""

import json
from statistics import median

from benchmarks.cases import CASES, Case
from benchmarks.referee import Disagreement
from benchmarks.report import Settings, Table, duration
from benchmarks.timing import time_cases


def run(settings: Settings) -> Table:
    table = Table("Homomorphisms", ["", "cases", "median", "slowest"])
    measured = _measure(settings)
    measured["all"] = [seconds for times in measured.values() for seconds in times]
    for name, times in measured.items():
        table.rows.append([name, str(len(times)), duration(median(times)), duration(max(times))])
    return table


def costs(settings: Settings) -> dict[str, float]:
    return {name: sum(times) for name, times in _measure(settings).items()}


def _measure(settings: Settings) -> dict[str, list[float]]:
    """Solving alone, for minimal sets. A case that may be incomplete has no verdict to time."""
    worked = json.loads((CASES / "homomorphic" / "cases.json").read_text())
    exact = [each for each in worked["cases"] if not each.get("may_be_incomplete")]
    cases = [
        Case(worked["theories"][each["theory"]], each["theory"], "variant unify", each["problem"])
        for each in exact
    ]
    found: dict[str, list[float]] = {}
    timings = time_cases(cases, settings.seconds, settings.rounds, minimal=True)
    for case, timing in zip(exact, timings, strict=True):
        if timing.answers != case.get("unifiers", 0):
            raise Disagreement(f"{case['name']} gave {timing.answers} unifiers")
        found.setdefault(case["theory"], []).append(timing.seconds)
    return found
