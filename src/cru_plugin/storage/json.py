"""JSON for theories, terms, substitutions, queries and results. See docs/json.md."""

from __future__ import annotations

from types import UnionType
from typing import Any, TypeVar, overload

from cru_plugin.api.base import TheoryBase
from cru_plugin.api.query import Query
from cru_plugin.api.result import Result
from cru_plugin.api.substitution import Substitution
from cru_plugin.api.term import AnyTerm, Term
from cru_plugin.errors import CruError, ParseError

Value = TheoryBase | Term | Substitution | Query | Result[Any]
T = TypeVar("T", bound=Value)


def to_json(value: Value) -> str:
    """The value as one line of JSON."""
    from cru_plugin.storage import documents  # cattrs is slow to import

    return documents.dump(value)


@overload
def from_json(text: str | bytes, type: type[T], theory: TheoryBase | None = None) -> T: ...
@overload
def from_json(text: str | bytes, type: UnionType, theory: TheoryBase) -> AnyTerm: ...
def from_json(text: str | bytes, type: Any, theory: TheoryBase | None = None) -> Any:
    """Read a value of that type. All but a theory need the `theory` that they are over."""
    from cru_plugin.storage import documents

    try:
        return documents.load(text, type, theory)
    except CruError as error:
        raise _on_one_line(error) from None


def _on_one_line(error: CruError) -> CruError:
    """A document's names may hold line breaks, which would part a message from its path."""
    if isinstance(error, ParseError):
        return error.replace(reason=error.reason.replace("\n", "\\n"), excerpt="")
    return error.__class__(str(error).replace("\n", "\\n"))
