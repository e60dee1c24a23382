"""The variants of some terms."""

from benchmarks.cases import CASES
from benchmarks.report import Settings, Table
from benchmarks.solving import compare, costs_of

_PATHS = [CASES / "variants.maude"]


def run(settings: Settings) -> Table:
    return compare("Variant generation", _PATHS, settings)


def costs(settings: Settings) -> dict[str, float]:
    return costs_of(_PATHS, settings)
