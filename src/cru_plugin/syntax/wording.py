"""Parts of error messages."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

_SHOWN: Final = 120  # characters of a term or a token in a message


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about a word that may be mistyped."""
    from difflib import get_close_matches

    names = {name.lower(): name for name in sorted(known) if name != word}
    close = get_close_matches(word[:100].lower(), names, 1)
    return f"; did you mean `{names[close[0]]}`?" if close else ""


def undeclared_sort(name: str, known: list[str]) -> str:
    if name == "Bool":
        return "the sort Bool is not declared, and the module does not import BOOL"
    return f"the sort {short(name)} is not declared{suggestion(name, known)}"


def short(text: str) -> str:
    return text if len(text) <= _SHOWN else text[:_SHOWN] + "…"
