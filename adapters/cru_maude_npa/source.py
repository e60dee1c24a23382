"""A file's tokens, and errors that point into it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from cru_plugin import CruError, ParseError, SortError

_TOKEN: Final = re.compile(r'(?:[^\s()\[\]{},`"]++|`\S|"(?:[^"\\\n]|\\.)*+")++|\S')
_COMMENT: Final = re.compile(r"(?:---|\*\*\*)(?:[^\S\n]*(\()|.*)")
_PARENTHESIS: Final = re.compile(r"`.|[()]")
_PLACED: Final = re.compile(r"1:(\d+): (.*)")


class Token(NamedTuple):
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


class Source(NamedTuple):
    text: str
    path: str

    def tokens(self) -> Iterator[Token]:
        """Maude's tokens, without the comments."""
        position = 0
        while match := _TOKEN.search(self.text, position):
            if comment := _COMMENT.match(self.text, match.start()):
                position = self._after_parentheses(comment) if comment[1] else comment.end()
            elif match[0] == '"':
                raise self.error(match.start(), "this string does not end on its line")
            else:
                yield Token(match[0], match.start())
                position = match.end()

    def _after_parentheses(self, comment: re.Match[str]) -> int:
        depth = 0
        for match in _PARENTHESIS.finditer(self.text, comment.start(1)):
            depth += (match[0] == "(") - (match[0] == ")")
            if not depth:
                return match.end()
        reason = "a comment that starts with `(` runs to its `)`, and this has none"
        raise self.error(comment.start(), reason)

    def error(self, offset: int, reason: str) -> ParseError:
        start = self.text.rfind("\n", 0, offset) + 1
        line = self.text[start:].partition("\n")[0]
        number = self.text.count("\n", 0, start) + 1
        return ParseError(reason, number, offset - start + 1, self.path, line)

    def relocated(self, error: CruError, tokens: Sequence[Token]) -> CruError:
        """An error about the tokens joined by spaces, moved to where they stand in the file."""
        column, reason = 1, str(error)
        if isinstance(error, ParseError):
            column, reason = error.column, error.reason
        elif placed := _PLACED.match(reason):
            column, reason = int(placed[1]), placed[2]
        offset = tokens[-1].end
        for token in tokens:
            if column <= len(token.text):
                offset = token.start
                break
            column -= len(token.text) + 1
        moved = self.error(offset, reason)
        return SortError(str(moved)) if isinstance(error, SortError) else moved
