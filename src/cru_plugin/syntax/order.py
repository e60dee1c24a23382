"""The order in which people expect to read the arguments of a commutative operator."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, Final

from cru_plugin.terms.term import Term

# Terms that agree this far keep their canonical order, which is as deterministic.
_DEPTH: Final = 3
_WIDTH: Final = 8
_DIGITS: Final = re.compile(r"([0-9]{1,30})")


def readable(terms: Iterable[Term]) -> list[Term]:
    """Variables, then constants, then the rest; each by name, with V2 before V10."""
    return sorted(terms, key=_key)


def readable_args(term: Term) -> tuple[Term, ...]:
    return tuple(readable(term.args)) if term.symbol.comm else term.args


def _key(term: Term, depth: int = _DEPTH) -> tuple[Any, ...]:
    name: list[Any] = _DIGITS.split(term.name)
    name[1::2] = map(int, name[1::2])
    if not term.args:
        return (0 if term.is_variable else 1, name, term.key)
    below = [_key(arg, depth - 1) for arg in term.args[:_WIDTH]] if depth else []
    return (2, name, sorted(below) if term.symbol.comm else below)
