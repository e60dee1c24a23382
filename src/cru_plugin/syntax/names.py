"""How the names of operators, variables and literals are spelled."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Final

from cru_plugin.syntax.lexer import SPECIALS, split_plain
from cru_plugin.terms.term import Term

HOLE: Final = "_"

# What Maude's module BOOL declares, and every module sees there unless it is switched off.
BOOL_WORDS: Final = frozenset(
    ["Bool", "true", "false", "and", "or", "not", "implies", "if", "==", "=/="]
)

# Constants that stand for a family of tokens. A signature that has one reads and prints those.
NUMERALS: Final = "<Numerals>"
QIDS: Final = "<Qids>"

# These are compiled on first use, as plain names need none of them.
_SORT_NAME: Final = r'[^\s()\[\]{},:`"]+(\{[^\s()\[\]:`"]+\})?'
_PIECE: Final = r'(?:"(?:[^"\\]|\\.)*"|[^\s`_()\[\]{},])+|[_()\[\]{},]'
_UNSAFE: Final = r"""[\s()\[\]{},`"\\\x00-\x1f\x7f-\x9f]|^['*-]|[^\x00-\x7f]"""
_ONE_TOKEN: Final = r'(?!---|\*\*\*)(?:[^\s()\[\]{},`"]|`\S|"(?:[^"\\]|\\.)*")+'
_ESCAPE: Final = r"\\u([0-9a-f]{4})"


def is_sort_name(name: str) -> bool:
    return name.replace("-", "").isalnum() or bool(re.fullmatch(_SORT_NAME, name))


def pieces(name: str) -> tuple[str, ...]:
    """The tokens and holes of an operator's name: `_[_]` has _, [, _ and ]."""
    if name.isalnum():
        return (name,)
    if '"' in name:
        return tuple(re.findall(_PIECE, name))
    return tuple(split_plain(name.replace("`", " ").replace(HOLE, " _ ")))


def join_name(words: Iterable[str]) -> str:
    """The name that these tokens declare. A backquote stays only where it parts two words."""
    name = ""
    for piece in pieces(" ".join(words)):
        if name and name[-1] not in SPECIALS + HOLE and piece not in SPECIALS + HOLE:
            name += "`"
        name += piece
    return name


def single_token(name: str) -> str:
    """An operator's name as one token, for its prefix form."""
    if name.isidentifier() or '"' in name:
        return name
    return "".join(["`" + c if c in SPECIALS else c for c in join_name([name])])


def is_literal(spelling: str) -> bool:
    return len(spelling) > 1 and spelling[0] == spelling[-1] == "'"


def is_verbatim(name: str) -> bool:
    """Whether the name, as it is, reads back as one token."""
    if name.removeprefix("#").isalnum():
        return True
    return bool(re.fullmatch(_ONE_TOKEN, name)) and name.isprintable() and unescape(name) == name


def spell(leaf: Term) -> str:
    """The name of a variable or a literal as one token, without its sort."""
    name = leaf.name
    if not name.isalnum() and (leaf.is_literal or name.startswith("'") or not is_verbatim(name)):
        name = re.sub(_UNSAFE, _escape, name)
    return f"'{name}'" if leaf.is_literal else name


def unescape(spelling: str) -> str:
    if "\\" not in spelling:
        return spelling
    return re.sub(_ESCAPE, lambda match: chr(int(match[1], 16)), spelling)


def _escape(match: re.Match[str]) -> str:
    char = match[0]
    if not char.isascii() and (char.isprintable() or ord(char) > 0xFFFF):
        return char
    return f"\\u{ord(char):04x}"
