"""How names are spelled in ProVerif. One that it cannot spell is escaped, and read back."""

from __future__ import annotations

import re
from collections.abc import Iterable

MESSAGE = "Msg"  # the one sort, where types are ignored
ANY = "any-type"  # the sort above every type, where they are not

# What ProVerif has without a declaration starts with a digit, as none of a model's names can.
ZERO = "0-nat"
SUCCESSOR = "1-plus"
TUPLES = (2, 3, 4)  # the sizes that every theory has, for the terms that are asked about
DERIVED = r"[0-9]+-(?:proj|rule)-(?:[0-9]+-tuple|1-plus|[^\W\d_][\w']*)"

TYPES = ("bitstring", "bool", "channel", "nat")
RESERVED = frozenset(
    """among any_type attacker axiom choice clauses const def diff do elimtrue else equation
    equivalence event expand fail false for forall foreach free fun get if implementation in insert
    is_nat lemma let letfun letproba mess new noninterf noselect not nounif or otherwise out param
    phase pred proba process proof public_vars putbegin query reduc restriction secret select set
    sid subterm suchthat sync table then time true type weaksecret yield""".split()  # noqa: SIM905
    + [*TYPES]
)

_MARK = "cru_"
_LITERAL = "cru'"
_NEW = "new_"  # new_1 is the variable #1 of an answer
_PLAIN = re.compile(r"(?!cru[_'])[A-Za-z][A-Za-z0-9_']*")


def tuple_of(size: int) -> str:
    return f"{size}-tuple"


def tuple_size(operator: str) -> int | None:
    found = re.fullmatch(r"(0|[2-9]|[1-9][0-9]{1,3})-tuple", operator)
    return int(found[1]) if found else None


def projection(place: int, operator: str) -> str:
    """ProVerif's own name for what takes an argument, counted from 1, out of data."""
    return f"{place}-proj-{operator}"


def _escape(name: str, mark: str = _MARK) -> str:
    return mark + re.sub(r"[^A-Za-z0-9_]", lambda found: f"'{ord(found[0]):x}'", name)


def _unescape(identifier: str, mark: str = _MARK) -> str | None:
    code = r"'(10[0-9a-f]{4}|[0-9a-f]{1,5})'"
    name = re.sub(code, lambda found: chr(int(found[1], 16)), identifier.removeprefix(mark))
    is_text = not any("\ud800" <= letter <= "\udfff" for letter in name)
    return name if name and is_text and _escape(name, mark) == identifier else None


def spell(name: str) -> str:
    """An operator's or a sort's identifier. Maude keeps `_` for arguments, so it is `-` there."""
    word = name.replace("-", "_")
    return word if "_" not in name and is_plain(word) else _escape(name)


def read(identifier: str) -> str:
    """The name that `spell` turns into this identifier, or else the nearest."""
    name = _unescape(identifier)
    return name if name and spell(name) == identifier else identifier.replace("_", "-")


def is_plain(word: str) -> bool:
    return _PLAIN.fullmatch(word) is not None and word not in RESERVED


def spell_variable(name: str, is_declared: bool) -> str:
    if re.fullmatch(r"#[1-9][0-9]*", name):
        return _NEW + name[1:]
    plain = is_plain(name) and not is_declared and read_variable(name) == name
    return name if plain else _escape(name, f"{_MARK}var'")


def read_variable(identifier: str) -> str:
    if re.fullmatch(rf"{_NEW}[1-9][0-9]*", identifier):
        return "#" + identifier.removeprefix(_NEW)
    return _unescape(identifier, f"{_MARK}var'") or identifier


def spell_literal(name: str) -> str:
    return _escape(name, _LITERAL)


def read_literal(identifier: str) -> str | None:
    return _unescape(identifier, _LITERAL)


def hint(name: str, known: Iterable[str]) -> str:
    """The end of a message about a misspelt name."""
    from difflib import get_close_matches

    return "".join(f"; did you mean {close}?" for close in get_close_matches(name, [*known], 1))
