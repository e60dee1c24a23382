"""How names are spelled in Tamarin. One that it cannot spell is escaped, and read back."""

from __future__ import annotations

import re
from collections.abc import Container

IDENTIFIER = r"[^\W_]\w*"
SIGILS = {"Msg": "", "Fresh": "~", "Pub": "$", "Nat": "%"}
KEYWORDS = frozenset(["in", "let", "rule", "diff"])
RESERVED = frozenset(["mun", "one", "exp", "mult", "inv", "pmult", "em", "zero", "xor"])

_MARK = "cru_"
_NEW = "new"  # new.1 is the variable #1 of an answer
_VARIABLE = re.compile(rf"({IDENTIFIER})(\.[1-9][0-9]*)?")
# Tamarin reads 1 and DH_neutral off the front of a word.
_FUNCTION = re.compile(r"(?!1|DH-neutral|cru-|-)(?:[^\W_]|-)+")


def escape(name: str) -> str:
    """An identifier for any name: `_;_` becomes `cru__U3bU_`."""
    return _MARK + re.sub(r"[^A-TV-Za-z0-9_]", lambda found: f"U{ord(found[0]):x}U", name)


def unescape(identifier: str) -> str | None:
    """The name that `escape` turns into this identifier, if there is one."""
    if not identifier.startswith(_MARK):
        return None
    body = identifier.removeprefix(_MARK)
    name = re.sub(r"U(10[0-9a-f]{4}|[0-9a-f]{1,5})U", lambda found: chr(int(found[1], 16)), body)
    return name if name and escape(name) == identifier else None


def can_spell(operator: str) -> bool:
    """Whether a model could have declared a function of this name."""
    return bool(_FUNCTION.fullmatch(operator)) and operator not in KEYWORDS | {"XOR"}


def spell_function(operator: str, as_declared: bool = False) -> str:
    """Maude's notation keeps `_` for the places of arguments, so Tamarin's `_` is `-` there.

    Unless a model has declared it so, a name must suit every version, which sends Maude ASCII.
    """
    if can_spell(operator) and (as_declared or (operator.isascii() and operator not in RESERVED)):
        return operator.replace("-", "_")
    return escape(operator)


def read_function(identifier: str, arity: int, taken: Container[str]) -> str:
    """The operator's name for a declared function."""
    name = unescape(identifier)
    if name is not None and name not in taken and name.count("_") in (0, arity):
        return name
    return identifier.replace("_", "-")


def spell_variable(name: str, constants: Container[str]) -> str:
    """A variable's name and index. `constants` are the words that would be read otherwise."""
    if re.fullmatch(r"#[1-9][0-9]*", name):
        return f"{_NEW}.{name[1:]}"
    found = _VARIABLE.fullmatch(name)
    if found is None or name.startswith((_MARK, f"{_NEW}.")):
        return escape(name)
    return escape(name) if found[1] in KEYWORDS or name in constants else name


def read_variable(spelling: str, constants: Container[str]) -> str:
    if spelling.startswith(f"{_NEW}."):
        return f"#{spelling.partition('.')[2]}"
    name = unescape(spelling)
    return name if name and spell_variable(name, constants) == spelling else spelling


def spell_literal(name: str) -> str:
    """What stands between a name's quotes."""
    unsafe = "'" in name or not name.isprintable() or name.startswith((_MARK, " ", "//", "/*"))
    return escape(name) if unsafe else name


def read_literal(spelling: str) -> str:
    name = unescape(spelling)
    return name if name and spell_literal(name) == spelling else spelling


def hint(name: str, known: list[str]) -> str:
    """The end of a message about a misspelt name."""
    from difflib import get_close_matches

    close = get_close_matches(name, known, 1)
    return f"; did you mean {close[0]}?" if close else ""
