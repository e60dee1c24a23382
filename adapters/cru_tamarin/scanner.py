"""A place in a file's text: comments, strings, and errors that point there."""

from __future__ import annotations

import re

from cru_plugin import ParseError

QUOTED_NAME = r"'[^'\n]+'"

_SPACE = re.compile(r"(?:\s+|//[^\n]*)*+")
_COMMENT_MARK = re.compile(r"/\*|\*/")
_IN_FORMULA = re.compile(rf'"|//|/\*|{QUOTED_NAME}')


class Scanner:
    def __init__(self, text: str, source: str = "") -> None:
        self.text = text
        self.source = source
        self.at = 0

    def skip_space(self) -> int:
        """Pass spaces and comments, and give the new position."""
        while True:
            space = _SPACE.match(self.text, self.at)
            assert space is not None
            self.at = space.end()
            if not self.text.startswith("/*", self.at):
                return self.at
            self._skip_comment()

    def _skip_comment(self) -> None:
        depth = 0
        for mark in _COMMENT_MARK.finditer(self.text, self.at):
            depth += 1 if mark[0] == "/*" else -1
            if not depth:
                self.at = mark.end()
                return
        raise self.error("this comment is never closed (comments nest)")

    def take(self, pattern: str) -> str | None:
        """Pass the pattern if it comes next, and give its text."""
        found = re.compile(pattern).match(self.text, self.skip_space())
        if found is None:
            return None
        self.at = found.end()
        return found[0]

    def expect(self, pattern: str, wanted: str) -> str:
        found = self.take(pattern)
        if found is None:
            raise self.unexpected(wanted)
        return found

    def skip_string(self, kind: str) -> None:
        """Pass the "..." that starts here: a `formula`, `export` text, or a `raw` string."""
        start = self.at
        if kind == "formula":
            self.at += 1
            while found := _IN_FORMULA.search(self.text, self.at):
                if found[0].startswith("/"):
                    self.at = found.start()
                    self.skip_space()
                else:
                    self.at = found.end()
                    if found[0] == '"':
                        return
        elif self.take(r'(?s)"(?:[^"\\]|\\.)*+"' if kind == "export" else r'"[^"]*"'):
            return
        raise self.error("this string is never closed", start)

    def locate(self, at: int) -> tuple[int, int]:
        return self.text.count("\n", 0, at) + 1, at - self.text.rfind("\n", 0, at)

    def place(self, at: int) -> str:
        line, column = self.locate(at)
        return f"{self.source}:{line}:{column}".removeprefix(":")

    def error(self, reason: str, at: int | None = None) -> ParseError:
        at = self.at if at is None else at
        line, column = self.locate(at)
        end = self.text.find("\n", at)
        excerpt = self.text[at - column + 1 : end if end >= 0 else None]
        return ParseError(reason, line, column, self.source, excerpt)

    def unexpected(self, wanted: str, advice: str = "") -> ParseError:
        word = re.compile(r"#?\w{1,40}|\S").match(self.text, self.skip_space())
        found = f"`{word[0]}`" if word else "the end of the text"
        return self.error(f"expected {wanted}, but found {found}{advice}")
