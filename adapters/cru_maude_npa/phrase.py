"""Runs of tokens, taken apart outside their brackets."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from cru_maude_npa.source import Source, Token
from cru_plugin import ParseError

_CLOSERS: Final = {"(": ")", "[": "]", "{": "}"}


class Phrase:
    """A slice of a statement whose brackets are known to balance."""

    __slots__ = ("_all", "_partners", "_start", "_stop", "source")

    def __init__(
        self, source: Source, tokens: list[Token], partners: dict[int, int], start: int, stop: int
    ) -> None:
        self.source = source
        self._all = tokens
        self._partners = partners
        self._start = start
        self._stop = stop

    @staticmethod
    def of(source: Source, tokens: list[Token]) -> Phrase:
        partners: dict[int, int] = {}
        opened: list[int] = []
        for position, token in enumerate(tokens):
            if token.text in _CLOSERS:
                opened.append(position)
            elif token.text in _CLOSERS.values():
                if not opened:
                    raise source.error(token.start, f"this `{token.text}` closes nothing")
                wanted = _CLOSERS[tokens[opened[-1]].text]
                if token.text != wanted:
                    raise source.error(token.start, f"expected `{wanted}`, not `{token.text}`")
                partners[opened.pop()] = position
        if opened:
            token = tokens[opened[-1]]
            raise source.error(token.start, f"this `{token.text}` is never closed")
        return Phrase(source, tokens, partners, 0, len(tokens))

    def __len__(self) -> int:
        return self._stop - self._start

    def __getitem__(self, part: slice) -> Phrase:
        span = range(self._start, self._stop)[part]
        return Phrase(self.source, self._all, self._partners, span.start, span.start + len(span))

    @property
    def tokens(self) -> list[Token]:
        return self._all[self._start : self._stop]

    @property
    def text(self) -> str:
        return " ".join([token.text for token in self.tokens])

    def word(self, position: int) -> str:
        """The token at a position, counted from the end if negative, or else nothing."""
        if not -len(self) <= position < len(self):
            return ""
        return self._all[self._start + position % len(self)].text

    def is_word(self, *words: str) -> bool:
        return len(self) == 1 and self.word(0) in words

    def error(self, reason: str) -> ParseError:
        if self or not self._start:
            return self.source.error(self._all[self._start].start, reason)
        return self.source.error(self._all[self._start - 1].end, reason)

    def expected(self, what: str) -> ParseError:
        return self.error(f"expected {what}" + (f", not `{self.word(0)}`" if self else ""))

    def outer(self) -> Iterator[tuple[int, str]]:
        """The positions and texts of the tokens that no bracket encloses, openers included."""
        position = self._start
        while position < self._stop:
            yield position - self._start, self._all[position].text
            position = self._partners.get(position, position) + 1

    def find(self, *words: str) -> int | None:
        return next((position for position, word in self.outer() if word in words), None)

    def split(self, *separators: str) -> list[Phrase]:
        cuts = [-1, *[at for at, word in self.outer() if word in separators], len(self)]
        return [self[cuts[i] + 1 : cuts[i + 1]] for i in range(len(cuts) - 1)]

    def side_by_side(self) -> list[Phrase]:
        """Each outer token, or bracket with its contents."""
        cuts = [*[position for position, _ in self.outer()], len(self)]
        return [self[cuts[i] : cuts[i + 1]] for i in range(len(cuts) - 1)]

    def leading_call(self) -> Phrase:
        """The first token, with its arguments if it has any."""
        return self[
            : self._partners[self._start + 1] - self._start + 1 if self.word(1) == "(" else 1
        ]

    def is_enclosed(self, opener: str) -> bool:
        return self.word(0) == opener and self._partners[self._start] == self._stop - 1

    def bare(self) -> Phrase:
        """Without the parentheses around the whole."""
        phrase = self
        while phrase.is_enclosed("("):
            phrase = phrase[1:-1]
        return phrase

    def operands(self, *operators: str, unless: tuple[str, ...] = ()) -> list[Phrase]:
        """What an associative operator joins, however it is grouped.

        The first of `operators` is the loosest. The later ones do not split a phrase that holds
        one of `unless`, where they belong to a message.
        """
        found = []
        todo = [self]
        while todo:
            phrase = todo.pop().bare()
            parts = phrase.split(operators[0])
            if len(parts) == 1 and operators[1:] and phrase.find(*unless) is None:
                parts = phrase.split(*operators[1:])
            if len(parts) == 1:
                found.append(phrase)
            else:
                todo += reversed(parts)
        return found
