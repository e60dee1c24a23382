"""Problems in another tool's syntax, which has terms but no equations."""

from __future__ import annotations

import re

from cru_plugin.api.typed import Term
from cru_plugin.errors import ParseError
from cru_plugin.interchange.registry import Model


def pairs_in(model: Model, text: str, arrow: str) -> list[tuple[Term, Term]]:
    """The sides of `l =? r /\\ …`. `arrow` is a regular expression."""
    texts = []
    for equation in _split(text, r"/\\|∧"):
        sides = _split(equation, arrow)
        if len(sides) == 1:
            sides = _split(equation, "=")
        if len(sides) != 2:
            column = text.find(equation) + 1
            raise ParseError("expected two terms with =? between them", 1, column, "", text)
        texts += sides
    terms = terms_in(model, texts)
    return list(zip(terms[::2], terms[1::2], strict=True))


def terms_in(model: Model, texts: list[str]) -> list[Term]:
    """Terms that share their variables, so that one may show the type of another's."""
    together = getattr(model, "parse_terms", None)
    return list(together(texts) if together else map(model.parse_term, texts))


def _split(text: str, separator: str) -> list[str]:
    """Split outside 'quoted names'."""
    parts, start = [], 0
    for found in re.finditer(rf"(?<![\w'])'[^']*'|({separator})", text):
        if found[1]:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    return [*parts, text[start:].strip()]
