"""Sums in prefix form. The tool's comma joins messages, so it finds `f(a, b, c)` ambiguous."""

from __future__ import annotations

import re
from typing import Final

from cru_plugin import Theory

_TOKEN: Final = re.compile(r'(?:[^\s()\[\]{},`"]|`\S|"(?:[^"\\]|\\.)*")+|\S')


def nested(theory: Theory, text: str) -> str:
    """The text with each `f(a, b, c)` of an associative operator as `f(a, f(b, c))`."""
    sums = {op.name for op in theory.operators if op.assoc}
    sums -= {op.name for op in theory.operators if op.arity > 2}
    insertions: list[tuple[int, str]] = []
    opened: list[tuple[str, list[int]]] = []  # the word before each bracket, and its commas
    word, end = "", 0
    for token in _TOKEN.finditer(text):
        if token[0] in "([{":
            opened.append((word if token[0] == "(" and token.start() == end else "", []))
        elif token[0] == "," and opened:
            opened[-1][1].append(token.end())
        elif token[0] in ")]}" and opened:
            name, commas = opened.pop()
            if name in sums:
                insertions += [(comma + 1, f"{name}(") for comma in commas[:-1]]
                insertions.append((token.start(), ")" * len(commas[:-1])))
        word, end = token[0], token.end()
    parts, done = [], 0
    for position, inserted in sorted(insertions):
        parts += [text[done:position], inserted]
        done = position
    return "".join([*parts, text[done:]])
