"""The words of a term or a problem, and the parts of them that are parsed as one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, final

from cru_plugin.errors import ParseError
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.grammar import BESIDE
from cru_plugin.syntax.lexer import (
    POLL_EVERY,
    Line,
    Token,
    nesting,
    poll,
    token_at,
    tokenize,
    words_of,
)
from cru_plugin.syntax.names import spell
from cru_plugin.syntax.oversize import MAX_BRACKETS, excess
from cru_plugin.syntax.vocabulary import Vocabulary, named_leaves
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.term import Term

GIVEN: Final = " given"  # the word for a term that is built already
_LONGEST_SORT: Final = 200  # in tokens


@final
class Passage:
    """Texts and terms side by side, or some tokens of a file. Places are found only on demand."""

    __slots__ = ("_context", "_glued", "_items", "_tokens", "given", "is_glued", "words")

    def __init__(
        self,
        vocabulary: Vocabulary,
        items: Sequence[str | Term],
        tokens: list[Token] | None = None,
        context: Context | None = None,
    ) -> None:
        self._items = items
        self._tokens = tokens
        self._context = context
        self._glued: list[tuple[int, int]] = []
        self.given: list[Term] = []
        words: list[str] = [] if tokens is None else [token.text for token in tokens]
        may_glue = tokens is not None
        for item in items:
            if words:
                words.append(BESIDE)
            if isinstance(item, str):
                more = words_of(item, context)
                if not more:
                    raise ParseError("expected a term, but the text is empty")
                words += more
                may_glue = may_glue or "[" in item or "{" in item
            else:
                words.append(GIVEN)
                self.given.append(item)
        self.words = words
        if may_glue:
            self._glue(vocabulary)
        self.is_glued = bool(self._glued)
        if len(words) > MAX_BRACKETS:
            position, reason = excess(vocabulary, self.words, context)
            if reason:
                raise self.error(position, reason)

    def tokens(self) -> list[Token]:
        """One for each word."""
        tokens = self._tokens
        if tokens is None:
            tokens = []
            for item in self._items:
                if tokens:
                    past = tokens[-1].after()
                    tokens.append(Token(BESIDE, past.line, past.column))
                if isinstance(item, str):
                    tokens.extend(tokenize(item, self._context))
                else:
                    tokens.append(Token(GIVEN, Line(1, "", ""), 1))
        if self._glued:
            glued: list[Token] = []
            done = 0
            for start, end in self._glued:
                glued.extend(tokens[done:start])
                glued.append(
                    Token(self.words[len(glued)], tokens[start].line, tokens[start].column)
                )
                done = end
            tokens = glued + tokens[done:]
            self._glued = []
        self._tokens = tokens
        return tokens

    def _glue(self, vocabulary: Vocabulary) -> None:
        """Make one word of `X:[A,B]` and of `X:List{A}`, which the lexer takes apart."""
        words = self.words
        glued: list[str] = []
        done = 0
        for start in range(len(words) - 1):
            opener = words[start + 1]
            if start < done or (opener != "[" and opener != "{"):
                continue
            text = words[start]
            if text in vocabulary.tokens or not (":" in text or text.startswith(".")):
                continue
            depth = 0
            for end in range(start + 1, min(start + 1 + _LONGEST_SORT, len(words))):
                text += words[end]
                depth += nesting(words[end])
                if depth == 0:
                    if vocabulary.sorted_leaf(text) or vocabulary.sort(text.removeprefix(".")):
                        glued.extend(words[done:start])
                        glued.append(text)
                        done = end + 1
                        self._glued.append((start, done))
                    break
        if done:
            self.words = glued + words[done:]

    def error(self, position: int, reason: str) -> ParseError:
        text = self._items[0] if len(self._items) == 1 else None
        if isinstance(text, str) and self._tokens is None and not self._glued:
            return token_at(text, position, self._context).error(reason)
        return self.tokens()[position].error(reason)


@final
class Phrase:
    """Some words of a passage, and the shape to find in them: see `Grammar.goal`."""

    __slots__ = ("between", "end", "joiner", "kind", "passage", "start")

    def __init__(
        self,
        passage: Passage,
        start: int,
        end: int,
        between: tuple[str, ...] = (),
        joiner: str = "",
        kind: Sort | None = None,
    ) -> None:
        self.passage = passage
        self.start = start
        self.end = end
        self.between = between
        self.joiner = joiner
        self.kind = kind

    def words(self) -> list[str]:
        return self.passage.words[self.start : self.end]

    def tokens(self) -> list[Token]:
        return self.passage.tokens()[self.start : self.end]

    def error(self, reason: str) -> ParseError:
        return self.passage.error(self.start, reason)

    def cut(self) -> list[Phrase]:
        """The parts between the joiners that no bracket encloses; none if one is empty."""
        words = self.passage.words
        parts: list[Phrase] = []
        start = self.start
        depth = 0
        if self.joiner in words:
            for position in range(self.start, self.end):
                word = words[position]
                depth += nesting(word)
                if depth == 0 and word == self.joiner:
                    if start == position:
                        return []
                    parts.append(Phrase(self.passage, start, position, self.between))
                    start = position + 1
        if start == self.end:
            return []
        parts.append(Phrase(self.passage, start, self.end, self.between))
        return parts


def namesakes(
    vocabulary: Vocabulary, phrases: list[Phrase], known: list[Term], context: Context | None
) -> dict[str, Term | None]:
    """By name, the leaves that a problem gives sorts: None where one name is given two."""
    leaves = named_leaves(known)
    for phrase in phrases:
        words = phrase.passage.words
        for position in range(phrase.start, phrase.end):
            if ":" in words[position]:
                leaf = vocabulary.sorted_leaf(words[position])
                if leaf is not None:
                    leaves.append(leaf)
                    if len(leaves) % POLL_EVERY == 0:
                        poll(context)
    found: dict[str, Term | None] = {}
    for each in leaves:
        name = spell(each)
        first = found.setdefault(name, each)
        if first is not None and first.key != each.key:
            found[name] = None
    return found
