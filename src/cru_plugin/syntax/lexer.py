"""Maude's tokens, each with its place."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final, final

from cru_plugin.errors import ParseError, SortError
from cru_plugin.runtime import clock
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.source import plain_text

SPECIALS: Final = "()[]{},"
NESTING: Final = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
POLL_EVERY: Final = 1024  # tokens

_TOKEN: Final = r'(?:[^\s()\[\]{},`"]++|`\S|"(?:[^"\\]|\\.)*+")++|\S'
_LINE_COMMENT: Final = r"(?:---|\*\*\*)(?<![^\s()\[\]{},]...)(?![^\S\n]*\().*"
_PARENTHESIS: Final = r"`.|[()]"


@final
class Line:
    __slots__ = ("number", "source", "text")

    def __init__(self, number: int, text: str, source: str) -> None:
        self.number = number
        self.text = text
        self.source = source


@final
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


def poll(context: Context | None) -> None:
    """Let a time limit, a cancel or Ctrl-C act. Reading counts no steps."""
    if context is None:
        clock.poll(0.0, None, None)
    else:
        context.poll()


def scan(
    text: str | Iterable[str], source: str = "", context: Context | None = None
) -> Iterator[list[Token]]:
    """The tokens of each line that has any. Lines given apart are read only as they are needed."""
    opening: Token | None = None  # of the comment in parentheses that is still open
    depth = 0
    for line in _lines(text, source):
        if line.number % POLL_EVERY == 0:
            poll(context)
        tokens: list[Token] = []
        start = 0
        while True:
            if opening is not None:
                start, depth = _skip_comment(line.text, start, depth)
                if depth:
                    break
            opening = _scan_line(line, start, tokens, context)
            if opening is None:
                break
            start = opening.column - 1
        if tokens:
            tokens[-1].ends_line = True
            yield tokens
    if opening is not None:
        raise opening.error("a comment that starts with `(` runs to its `)`, and this has none")


def tokenize(text: str, context: Context | None = None) -> list[Token]:
    tokens: list[Token] = []
    for line in scan(text, "", context):
        tokens.extend(line)
    return tokens


def words_of(text: str, context: Context | None = None) -> list[str]:
    """The tokens without their places, which only an error needs."""
    plain = _made_plain(text)
    if plain is None:
        return [token.text for token in tokenize(text, context)]
    return split_plain(plain)


def token_at(text: str, position: int, context: Context | None) -> Token:
    """The token with that number, found with little work on the text after it."""
    plain = _made_plain(text)
    if plain is None:
        return tokenize(text, context)[position]
    size = 16
    while len(words := split_plain(plain[:size])) <= position + 1 and size < len(plain):
        size *= 4
    offset = 0
    for word in words[:position]:
        offset = plain.find(word, offset) + len(word)
    offset = plain.find(words[position], offset)
    above = plain.count("\n", 0, offset)
    line = Line(above + 1, plain_text(text).split("\n", above + 1)[above], "")
    return Token(words[position], line, offset - plain.rfind("\n", 0, offset))


def containing(tokens: list[Token], part: str) -> list[Token]:
    return [token for token in tokens if len(token.text) >= len(part) and part in token.text]


def nesting(word: str) -> int:
    """1 for a bracket that opens, -1 for one that closes, and otherwise 0."""
    return NESTING.get(word, 0) if len(word) == 1 else 0


def _is_plain(text: str) -> bool:
    """Whether it has no string, no escape and no comment."""
    return not ('"' in text or "`" in text or "---" in text or "***" in text)


def _made_plain(text: str) -> str | None:
    """The text with its words in the same places and no comments, if that is easily done."""
    text = plain_text(text)
    if _is_plain(text):
        return text
    text = re.sub(_LINE_COMMENT, "", text)  # what starts a string, or a longer comment, is left
    return text if _is_plain(text) else None


def split_plain(plain: str) -> list[str]:
    """The words of text with no string, escape or comment."""
    plain = plain.replace("(", " ( ").replace(")", " ) ").replace(",", " , ")
    plain = plain.replace("[", " [ ").replace("]", " ] ").replace("{", " { ").replace("}", " } ")
    return plain.split()


def _lines(text: str | Iterable[str], source: str) -> Iterator[Line]:
    number = 0
    chunks: Iterable[str] = [text] if isinstance(text, str) else text
    for chunk in chunks:
        for line in plain_text(chunk).removesuffix("\n").split("\n"):
            number += 1
            yield Line(number, line, source)


def _scan_line(
    line: Line, start: int, tokens: list[Token], context: Context | None
) -> Token | None:
    """Add the tokens up to a comment. Returns the comment's start if it is in parentheses."""
    text = line.text
    if not start and _is_plain(text):
        for word in split_plain(text):
            start = text.find(word, start)
            tokens.append(Token(word, line, start + 1))
            start += len(word)
            if len(tokens) % POLL_EVERY == 0:
                poll(context)
        return None
    for match in re.compile(_TOKEN).finditer(text, start):
        word = match[0]
        token = Token(word, line, match.start() + 1)
        if word.startswith(("---", "***")):
            return token if text[match.start() + 3 :].lstrip().startswith("(") else None
        tokens.append(token)
        if len(tokens) % POLL_EVERY == 0:
            poll(context)
        if word == '"':  # a string that is never closed: trying each later quote is quadratic
            rest = re.compile(r"[^\s()\[\]{},]+|\S").finditer(text, match.end())
            tokens += [Token(found[0], line, found.start() + 1) for found in rest]
            break
    return None


def _skip_comment(text: str, start: int, depth: int) -> tuple[int, int]:
    for match in re.compile(_PARENTHESIS).finditer(text, start):
        depth += NESTING.get(match[0], 0)
        if depth == 0:
            return match.end(), 0
    return len(text), depth
