"""Cuts a protocol file into modules and statements."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from cru_maude_npa.source import Source, Token

SYMBOLS: Final = "PROTOCOL-EXAMPLE-SYMBOLS"
ALGEBRAIC: Final = "PROTOCOL-EXAMPLE-ALGEBRAIC"
SPECIFICATION: Final = "PROTOCOL-SPECIFICATION"

INTRUDER: Final = "STRANDS-DOLEVYAO"
STRANDS: Final = "STRANDS-PROTOCOL"
PROCESSES: Final = "PROCESSES-PROTOCOL"
ATTACK_STATE: Final = "ATTACK-STATE"
ATTACK_PROCESS: Final = "ATTACK-PROCESS"
# These steer the tool's search, and say nothing about the protocol.
SETTINGS: Final = ("EXTRA-GRAMMARS", "INITIAL-GRAMMARS", "GENERATED-GRAMMARS", "TYPE-VARIANTS")
PARTS: Final = (INTRUDER, STRANDS, PROCESSES, ATTACK_STATE, ATTACK_PROCESS, *SETTINGS)

_ENDS: Final = {"fmod": "endfm", "mod": "endm"}
_BORDERS: Final = frozenset([*_ENDS, *_ENDS.values()])
_KEYWORDS: Final = _BORDERS | {
    "protecting", "pr", "including", "inc", "extending", "ex", "sort", "sorts", "subsort",
    "subsorts", "op", "ops", "var", "vars", "eq", "ceq", "cq", "mb", "cmb", "rl", "crl",
}  # fmt: skip


class Statement(NamedTuple):
    keyword: Token
    tokens: list[Token]  # without the period
    end: int

    @property
    def words(self) -> list[str]:
        return [token.text for token in self.tokens]


class Module(NamedTuple):
    keyword: Token
    name: str
    statements: list[Statement]
    body_end: int
    end: int

    def having(self, *keywords: str) -> list[Statement]:
        return [each for each in self.statements if each.keyword.text in keywords]


def read_outline(source: Source) -> list[Module]:
    """The modules up to the specification. Commands, `load` among them, are left out."""
    modules = list(_modules(source))
    names = [module.name for module in modules]
    for name in (SYMBOLS, ALGEBRAIC, SPECIFICATION):
        if name not in names:
            reason = f"a Maude-NPA protocol needs `fmod {name}`, and this file has none"
            raise source.error(len(source.text.rstrip()), reason)
    while modules[-1].name != SPECIFICATION:
        modules.pop()
    return modules


def _modules(source: Source) -> Iterator[Module]:
    tokens: list[Token] = []
    inside = False
    for token in source.tokens():
        if inside or token.text in _ENDS:
            tokens.append(token)
            inside = token.text not in _ENDS.values()
            if not inside:
                yield _module(source, tokens[:-1], token)
                tokens = []
        elif token.text in ("eof", "quit", "q") and source.text[token.start - 1] == "\n":
            return
    if tokens:
        yield _module(source, tokens, None)


def _module(source: Source, tokens: list[Token], closing: Token | None) -> Module:
    keyword = tokens[0]
    if len(tokens) < 3 or tokens[2].text != "is":
        raise source.error(keyword.start, f"expected `{keyword.text} NAME is`")
    name = tokens[1].text
    unclosed = f"the module {name} has no `{_ENDS[keyword.text]}`"
    statements = []
    start = 3
    for position in range(3, len(tokens)):
        token = tokens[position]
        if position == start and token.text in _ENDS:
            raise source.error(keyword.start, unclosed)
        if position > start + 1 and token.text in PARTS and tokens[position - 1].text == "eq":
            raise _no_period(source, tokens[start], tokens[position - 2])
        # Processes and grammars hold lone periods, so what follows decides.
        is_last = position + 1 == len(tokens)
        if token.text[-1] == "." and (is_last or tokens[position + 1].text in _KEYWORDS):
            glued = [Token(token.text[:-1], token.start)] if token.text != "." else []
            body = tokens[start + 1 : position] + glued
            statements.append(Statement(tokens[start], body, token.end))
            start = position + 1
    if start < len(tokens):
        raise _no_period(source, tokens[start], tokens[-1])
    end = tokens[-1].end
    # A published model stops after its last attack, so that much counts as whole.
    last = statements[-1].words[:1] if statements else []
    if closing is None and last not in ([ATTACK_STATE], [ATTACK_PROCESS]):
        raise source.error(keyword.start, unclosed)
    return Module(keyword, name, statements, end, end if closing is None else closing.end)


def _no_period(source: Source, keyword: Token, last: Token) -> Exception:
    return source.error(last.end, f"expected ` .` at the end of this `{keyword.text}`")
