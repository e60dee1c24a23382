"""Problems with Diffie-Hellman, or with XOR and destructors."""

from benchmarks.cases import CASES
from benchmarks.report import Settings, Table
from benchmarks.solving import compare, costs_of

_PATHS = sorted((CASES / "mixed").glob("*.maude"))


def run(settings: Settings) -> Table:
    return compare("Diffie-Hellman and destructors", _PATHS, settings)


def costs(settings: Settings) -> dict[str, float]:
    return costs_of(_PATHS, settings)
