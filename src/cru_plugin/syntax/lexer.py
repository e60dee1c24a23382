"""Maude's tokens, each with its place."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from cru_plugin.errors import ParseError, SortError
from cru_plugin.syntax.source import plain_text

SPECIALS: Final = "()[]{},"
NESTING: Final = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
MAX_BRACKETS: Final = 20_000  # above a term's depth, since a long sum may be written nested

_TOKEN: Final = re.compile(r'(?:[^\s()\[\]{},`"]++|`\S|"(?:[^"\\]|\\.)*+")++|\S')
_PARENTHESIS: Final = re.compile(r"`.|[()]")


class Line(NamedTuple):
    number: int
    text: str
    source: str


class Token:
    __slots__ = ("column", "ends_line", "line", "text")

    def __init__(self, text: str, line: Line, column: int) -> None:
        self.text = text
        self.line = line
        self.column = column
        self.ends_line = False

    @property
    def place(self) -> str:
        source = self.line.source
        return f"{source}{':' if source else ''}{self.line.number}:{self.column}"

    def error(self, reason: str) -> ParseError:
        line = self.line
        return ParseError(reason, line.number, self.column, line.source, line.text)

    def sort_error(self, reason: str) -> SortError:
        return SortError(str(self.error(reason)))

    def after(self) -> Token:
        """An empty token just past this one, to point at what is missing."""
        return Token("", self.line, self.column + len(self.text))

    def touches(self, following: Token) -> bool:
        return self.line is following.line and self.column + len(self.text) == following.column


def scan(text: str | Iterable[str], source: str = "") -> Iterator[Token]:
    """The tokens of a text, or of lines that are read only as they are needed."""
    opening: Token | None = None  # of the comment in parentheses that is still open
    depth = 0
    for line in _lines(text, source):
        tokens: list[Token] = []
        start = 0
        while True:
            if opening is not None:
                start, depth = _skip_comment(line.text, start, depth)
                if depth:
                    break
            opening = _scan_line(line, start, tokens)
            if opening is None:
                break
            start = opening.column - 1
        if tokens:
            tokens[-1].ends_line = True
            yield from tokens
    if opening is not None:
        raise opening.error("a comment that starts with `(` runs to its `)`, and this has none")


def tokenize(text: str) -> list[Token]:
    """The tokens of a term or a problem, of which there must be some."""
    tokens = list(scan(text))
    if not tokens:
        raise ParseError("expected a term, but the text is empty")
    return tokens


def check_brackets(tokens: list[Token]) -> None:
    """Refuse hopeless nesting now: finding the term too deep would first take a whole parse."""
    if len(tokens) > MAX_BRACKETS:
        depth = 0
        for token in tokens:
            depth += NESTING.get(token.text, 0)
            if depth > MAX_BRACKETS:
                raise token.error(f"brackets are nested more than {MAX_BRACKETS:,} deep here")


def split(tokens: list[Token], separator: str) -> list[list[Token]]:
    """The runs of tokens between the separators that no bracket encloses."""
    runs: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += NESTING.get(token.text, 0)
        if depth == 0 and token.text == separator:
            runs.append([])
        else:
            runs[-1].append(token)
    return runs


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about a word that may be mistyped."""
    from difflib import get_close_matches

    names = {name.lower(): name for name in sorted(known) if name != word}
    close = get_close_matches(word[:100].lower(), names, 1)
    return f"; did you mean `{names[close[0]]}`?" if close else ""


def _lines(text: str | Iterable[str], source: str) -> Iterator[Line]:
    number = 0
    for chunk in [text] if isinstance(text, str) else text:
        for line in plain_text(chunk).removesuffix("\n").split("\n"):
            number += 1
            yield Line(number, line, source)


def _scan_line(line: Line, start: int, tokens: list[Token]) -> Token | None:
    """Add the tokens up to a comment. Returns the comment's start if it is in parentheses."""
    for match in _TOKEN.finditer(line.text, start):
        word = match[0]
        token = Token(word, line, match.start() + 1)
        if word.startswith(("---", "***")):
            return token if line.text[match.start() + 3 :].lstrip().startswith("(") else None
        tokens.append(token)
        if word == '"':  # a string that is never closed: trying each later quote is quadratic
            rest = re.compile(r"[^\s()\[\]{},]+|\S").finditer(line.text, match.end())
            tokens += [Token(found[0], line, found.start() + 1) for found in rest]
            break
    return None


def _skip_comment(text: str, start: int, depth: int) -> tuple[int, int]:
    for match in _PARENTHESIS.finditer(text, start):
        depth += NESTING.get(match[0], 0)
        if depth == 0:
            return match.end(), 0
    return len(text), depth
