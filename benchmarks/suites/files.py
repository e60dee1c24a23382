"""Suites that are just the commands of some files, each beside Maude."""

from pathlib import Path
from statistics import geometric_mean

from benchmarks.cases import CASES, read_cases
from benchmarks.peer import time_maude
from benchmarks.report import Settings, Table, figure, outcome
from benchmarks.timing import time_cases


def mixed(settings: Settings) -> Table:
    paths = sorted((CASES / "mixed").glob("*.maude"))
    return _compare("Diffie-Hellman and destructors", paths, settings)


def variants(settings: Settings) -> Table:
    return _compare("Variant generation", [CASES / "variants.maude"], settings)


def _compare(title: str, paths: list[Path], settings: Settings) -> Table:
    table = Table(title, ["", "Maude", "ours", "ratio"])
    for path in paths:
        cases = read_cases(path)
        peer = time_maude(cases, settings.seconds)
        ours = time_cases(cases, settings.seconds, settings.rounds)
        for n, (theirs, own) in enumerate(zip(peer, ours, strict=True), 1):
            ratio = theirs.seconds / own.seconds
            table.ratios.append(ratio)
            table.rows.append([f"{path.stem} {n}", outcome(theirs), outcome(own), figure(ratio)])
    table.notes.append(
        f"Geometric mean {figure(geometric_mean(table.ratios))}, least {figure(min(table.ratios))}."
    )
    return table
