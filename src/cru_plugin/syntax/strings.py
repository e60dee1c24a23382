"""Maude's string literals, which hold bytes and end on their line."""

from __future__ import annotations

import re
from typing import Final

_LETTERS: Final = dict(zip(b"abfnrtv", b"\a\b\f\n\r\t\v", strict=True))
_ESCAPE: Final = re.compile(rb'\\([0-3][0-7]{2}|[abfnrtv\\"\'?])')


def quote(text: str) -> str:
    """The literal. What does not print is written as its bytes, in octal."""
    return f'"{"".join([_escaped(char) for char in text])}"'


def unquote(literal: str) -> str:
    data = _ESCAPE.sub(_unescaped, literal[1:-1].encode("utf-8", "surrogatepass"))
    try:
        return data.decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _escaped(char: str) -> str:
    if char in '\\"\n':
        return "\\" + char.replace("\n", "n")
    if char.isprintable():
        return char
    return "".join([f"\\{byte:03o}" for byte in char.encode("utf-8", "surrogatepass")])


def _unescaped(found: re.Match[bytes]) -> bytes:
    code = found[1]
    return bytes([int(code, 8) if len(code) == 3 else _LETTERS.get(code[0], code[0])])
