"""Wording the terms of a witness in the syntax that the reader wrote."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.term import AnyTerm, wrap
from cru_plugin.check.subject import Line
from cru_plugin.errors import CruError

Show = Callable[[AnyTerm], str]

_LONGEST = 2_000  # symbols in a term that is printed


def worded(core: TheoryCore, show: Show, lines: Sequence[Line]) -> tuple[str, list[AnyTerm]]:
    """The text of the lines, and their terms in order."""
    terms: list[AnyTerm] = []
    texts = []
    for line in lines:
        text = ""
        for piece in line:
            if not isinstance(piece, str):
                terms.append(wrap(core, core.translate([piece])[0]))
                piece = _text(show, terms[-1])
            text += piece
        texts.append(text)
    return "\n".join(texts), terms


def _text(show: Show, term: AnyTerm) -> str:
    if term._inner.size > _LONGEST:
        return f"<a term of {term._inner.size:,} symbols>"
    try:
        return show(term)
    except CruError:  # the tool has no spelling for it
        return str(term)
