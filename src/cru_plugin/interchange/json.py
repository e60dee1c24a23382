"""JSON for theories, terms, substitutions, queries and results. See docs/json.md."""

from __future__ import annotations

from typing import Any, TypeVar

from cru_plugin.api.query import Query
from cru_plugin.api.result import Result
from cru_plugin.api.substitution import Substitution
from cru_plugin.api.term import Term
from cru_plugin.api.theory import Theory
from cru_plugin.errors import CruError, ParseError

Value = Theory | Term | Substitution | Query | Result[Any]
T = TypeVar("T", bound=Value)


def to_json(value: Value) -> str:
    """The value as one line of JSON."""
    from cru_plugin.interchange import documents  # cattrs is slow to import

    return documents.dump(value)


def from_json(text: str | bytes, type: type[T], theory: Theory | None = None) -> T:
    """Read a value of that type. All but a theory need the `theory` that they are over."""
    from cru_plugin.interchange import documents

    try:
        return documents.load(text, type, theory)
    except CruError as error:
        raise _on_one_line(error) from None


def _on_one_line(error: CruError) -> CruError:
    """A document's names may hold line breaks, which would part a message from its path."""
    if isinstance(error, ParseError):
        return ParseError(error.reason.replace("\n", "\\n"), error.line, error.column)
    return error.__class__(str(error).replace("\n", "\\n"))
