"""Reads and writes the Tamarin prover's .spthy files."""

# `cru-maude` starts here too, five times for each model, so every import waits for its use.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from cru_tamarin.model import Model
    from cru_tamarin.reader import load, loads
    from cru_tamarin.rules import Fact, Rule
    from cru_tamarin.writer import dumps, export

__all__ = ["Fact", "Model", "Rule", "detect", "dumps", "export", "load", "loads"]

# What `export` writes, or else reports as lost. `convert` reports the rest.
KEEPS = (
    *("sorts", "subsorts", "assoc", "comm", "idem", "identity", "identity_side"),
    *("private", "destructor", "nonexec"),
)

_HOMES = {
    "Fact": "rules",
    "Model": "model",
    "Rule": "rules",
    "dumps": "writer",
    "export": "writer",
    "load": "reader",
    "loads": "reader",
}


def detect(text: str, path: str) -> bool:
    """Whether a file with this text and path is a Tamarin theory."""
    import re

    header = r"(?m)^[ \t]*theory\s+\w+\s*(?:begin\b|configuration\b|//|/\*)"
    return path.lower().endswith((".spthy", ".sapic")) or re.search(header, text) is not None


def comment(line: str) -> str:
    return f"// {line}"


if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
