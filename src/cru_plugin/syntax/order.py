"""The order in which people expect to read the arguments of a commutative operator."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, Final

from cru_plugin.terms.term import Term

# Terms that agree this far keep their canonical order, which is as deterministic.
_DEPTH: Final = 3
_WIDTH: Final = 8
_DIGITS: Final = r"([0-9]{1,30})"


def readable(terms: Iterable[Term]) -> list[Term]:
    """Variables, then constants, then the rest; each by name, with V2 before V10."""
    listed = list(terms)
    if len(listed) < 2:
        return listed
    roots = [term.symbol.name for term in listed if term.args]
    depth = _DEPTH if len(set(roots)) < len(roots) else 0
    keyed = [(_key(term, depth), number) for number, term in enumerate(listed)]
    keyed.sort()
    return [listed[number] for _, number in keyed]


def readable_args(term: Term) -> tuple[Term, ...]:
    return tuple(readable(term.args)) if term.symbol.comm else term.args


def _key(term: Term, depth: int) -> tuple[Any, ...]:
    name = _numbered(term.name) if term.key else _cut(term.symbol.name)
    if not term.args:
        return (0 if term.is_variable else 1, name, term.key)
    below = [_key(arg, depth - 1) for arg in term.args[:_WIDTH]] if depth else []
    return (2, name, sorted(below) if term.symbol.comm else below)


def _numbered(name: str) -> list[Any]:
    """The name cut into text, a number, text, and so on."""
    stem = name.rstrip("0123456789")
    if len(name) <= 30 and (stem.isalpha() or stem == "#"):
        return [name] if stem == name else [stem, int(name[len(stem) :]), ""]
    return _cut(name)


@lru_cache(maxsize=256)
def _cut(name: str) -> list[Any]:
    parts: list[Any] = re.split(_DIGITS, name)
    for i in range(1, len(parts), 2):
        parts[i] = int(parts[i])
    return parts
