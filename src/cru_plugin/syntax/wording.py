"""Parts of error messages."""

from __future__ import annotations

from typing import Final

from cru_plugin.syntax.lexer import suggestion

_SHOWN: Final = 120  # characters of a term or a token in a message


def undeclared_sort(name: str, known: list[str]) -> str:
    if name == "Bool":
        return "the sort Bool is not declared, and the module does not import BOOL"
    return f"the sort {short(name)} is not declared{suggestion(name, known)}"


def short(text: str) -> str:
    return text if len(text) <= _SHOWN else text[:_SHOWN] + "…"
