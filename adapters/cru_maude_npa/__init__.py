"""Maude-NPA's protocol files, read and written."""

from cru_maude_npa.model import (
    Attack,
    Comparison,
    Constraint,
    Gap,
    Message,
    Model,
    Pattern,
    Strand,
    Synchronization,
)
from cru_maude_npa.reader import detect, load, loads
from cru_maude_npa.writer import KEEPS as KEEPS
from cru_maude_npa.writer import dumps, export

__all__ = [
    "Attack",
    "Comparison",
    "Constraint",
    "Gap",
    "Message",
    "Model",
    "Pattern",
    "Strand",
    "Synchronization",
    "detect",
    "dumps",
    "export",
    "load",
    "loads",
]


def comment(line: str) -> str:
    return f"--- | {line}"
