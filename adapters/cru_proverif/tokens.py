"""A text's tokens, and the declarations that they fall into."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from cru_plugin import ParseError
from cru_proverif.names import DERIVED

_TOKEN = re.compile(
    rf"""\s*+(?:
        (?P<comment>\(\*)
      | (?P<NAME>[^\W\d_][\w']*+|{DERIVED})
      | (?P<float>[0-9]++\.[0-9]+)
      | (?P<NUMBER>[0-9]+)
      | (?P<string>"(?:[^"\\]|\\.)*+")
      | (?P<mark><-R\b|<-|<>|<=|>=|&&|\|\||\S)
    )""",
    re.VERBOSE | re.DOTALL,
)
_NESTING = re.compile(r"\(\*|\*\)")

READ = frozenset("channel const def equation expand free fun letfun reduc set type".split())  # noqa: SIM905
_MAIN = ("process", "equivalence")
_SKIPPED = frozenset(
    """axiom clauses elimtrue event implementation lemma let letproba noninterf noselect not nounif
    param pred proba proof query restriction select table weaksecret""".split()  # noqa: SIM905
)
_ONLY_AT_THE_START = (READ - {"channel", "reduc"}) | {*_MAIN}


class Source(NamedTuple):
    text: str
    name: str = ""

    def locate(self, at: int) -> tuple[int, int]:
        return self.text.count("\n", 0, at) + 1, at - self.text.rfind("\n", 0, at)

    def error(self, reason: str, at: int) -> ParseError:
        line, column = self.locate(at)
        excerpt = self.text[at - column + 1 :].partition("\n")[0]
        return ParseError(reason, line, column, self.name, excerpt)


class Word(NamedTuple):
    kind: str
    text: str
    at: int
    source: Source

    @property
    def place(self) -> str:
        line, column = self.source.locate(self.at)
        return f"{self.source.name}:{line}:{column}".removeprefix(":")

    def error(self, reason: str) -> ParseError:
        return self.source.error(reason, self.at)

    def unexpected(self, wanted: str) -> ParseError:
        found = f"`{self.text[:40]}`" if self.text else "the end of the text"
        return self.error(f"expected {wanted}, but found {found}")


def tokens(source: Source) -> list[Word]:
    """The last has the kind `$END`, and no text."""
    try:
        return _tokens(source, nested=True)
    except ParseError:  # in ProVerif 2.00, the first `*)` ends a comment
        return _tokens(source, nested=False)


def _tokens(source: Source, nested: bool) -> list[Word]:
    words, at = [], 0
    while found := _TOKEN.match(source.text, at):
        kind = found.lastgroup or ""
        if kind == "comment":
            at = _after_comment(source, found.start(kind), nested)
        else:
            words.append(Word(kind, found[kind], found.start(kind), source))
            at = found.end()
    return [*words, Word("$END", "", at, source)]


def _after_comment(source: Source, start: int, nested: bool) -> int:
    depth = 1
    for mark in _NESTING.finditer(source.text, start + 2):
        depth += -1 if mark[0] == "*)" else nested
        if not depth:
            return mark.end()
    raise source.error("this comment is never closed", start)


def declarations(words: list[Word]) -> Iterator[list[Word]]:
    """Those that bear on the theory, each with the `.` or `}` that ends it."""
    start = 0
    while start < len(words) - 1:
        first = words[start]
        if first.text in _MAIN:
            _check_skipped(words[start:], "the end of the file after the main process")
            return
        if first.text not in READ and first.text not in _SKIPPED:
            raise first.unexpected("a declaration or `process`")
        braced = first.text in ("def", "proof")
        end = _closing_brace(words, start) if braced else _full_stop(words, start)
        whole = words[start : end + 1]
        if not braced and first.text != "implementation":
            _check_skipped(whole, f"a `.` to end the `{first.text}` before it")
        if whole[-1].text != ("}" if braced else "."):
            raise first.error(f"this `{first.text}` never ends with `{'}' if braced else '.'}`")
        if first.text in READ:
            yield whole
        start = end + 1


def _full_stop(words: list[Word], start: int) -> int:
    return next((i for i in range(start, len(words)) if words[i].text == "."), len(words) - 1)


def _closing_brace(words: list[Word], start: int) -> int:
    depth = 0
    for i in range(start, len(words)):
        depth += (words[i].text == "{") - (words[i].text == "}")
        if words[i].text == "}" and depth <= 0:
            return i
    return len(words) - 1


def _check_skipped(words: list[Word], wanted: str) -> None:
    """A lost full stop must not hide the declaration after it."""
    for word in words[1:]:
        if word.text in _ONLY_AT_THE_START or (word.text == "reduc" and words[0].text != "fun"):
            raise word.unexpected(wanted)


def outside_macros(words: list[Word]) -> list[Word]:
    kept, at = [], 0
    while at < len(words):
        if words[at].text == "def":
            at = _closing_brace(words, at)
        kept.append(words[at])
        at += 1
    return kept


def tuple_sizes(words: list[Word]) -> Iterator[tuple[int, Word]]:
    """The size of each tuple, in processes too, with its bracket."""
    before_terms = ("in", "then", "else", "let", "if", "suchthat")
    opened: list[tuple[Word | None, int]] = []  # a tuple's bracket, and the commas so far
    for before, word in zip(words, words[1:], strict=False):
        if word.text in ("(", "["):
            is_call = before.kind == "NAME" and before.text not in before_terms
            opened.append((None if is_call or word.text == "[" else word, 0))
        elif word.text == "," and opened:
            opened[-1] = opened[-1][0], opened[-1][1] + 1
        elif word.text in (")", "]") and opened:
            bracket, commas = opened.pop()
            if bracket and (commas or before is bracket):
                yield (commas + 1 if commas else 0), bracket
