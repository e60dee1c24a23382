"""Reads and writes the theories in ProVerif's .pv and .pvl files."""

# Every file that is not Maude's is shown to `detect`, so the rest waits for its use.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from cru_proverif.model import Model
    from cru_proverif.reader import load, loads
    from cru_proverif.writer import dumps, export

__all__ = ["Model", "detect", "dumps", "export", "load", "loads"]

# What `export` writes, or else reports as lost. `convert` reports the rest.
KEEPS = (
    *("sorts", "subsorts", "assoc", "comm", "idem", "identity", "identity_side"),
    *("private", "destructor", "nonexec"),
)

_HOMES = {
    "Model": "model",
    "dumps": "writer",
    "export": "writer",
    "load": "reader",
    "loads": "reader",
}


def detect(text: str, path: str) -> bool:
    """Whether a file with this text and path is in ProVerif's typed language."""
    import re

    if path.lower().endswith((".pv", ".pvl")):
        return True
    declaration = r"(?m)^[ \t]*(?:fun\s+[\w']+\s*\([\w',\s]*\)|(?:free|const)\s[\w', \t]+)\s*:"
    foreign = path.lower().endswith((".maude", ".spthy", ".sapic"))
    return not foreign and re.search(declaration, text) is not None


def comment(line: str) -> str:
    """Comments nest, so the line can neither open nor close one."""
    return f"(* {line.replace('(*', '( *').replace('*)', '* )')} *)"


if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
