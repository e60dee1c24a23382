"""One step of matching under an associative operator."""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin.terms.context import Context
from cru_plugin.terms.errors import TheoryError
from cru_plugin.terms.substitution import Bindings
from cru_plugin.terms.term import Term


def word_splits(
    pattern: Term, subject: Term, bindings: Bindings, context: Context
) -> Iterator[list[Term]]:
    """Flat lists of smaller (pattern, subject) pairs that between them have just its matchers."""
    raise TheoryError(f"{pattern.symbol.name}: assoc without comm is not supported")
