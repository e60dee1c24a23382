"""Parses in one pass, by the LR(1) automaton, whatever has just one reading.

Where the automaton has a choice, as for a constant of several kinds, each way gets a stack, and
most die within a token or two. So every parse is followed, and one that ends alone is the only
one. All other text is left to the chart parser.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.errors import LimitExceeded
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.automaton import Automaton, State
from cru_plugin.syntax.grammar import END, VARIADIC, Step
from cru_plugin.syntax.lexer import POLL_EVERY, poll
from cru_plugin.syntax.lexicon import Lexicon, Meaning
from cru_plugin.syntax.phrase import GIVEN, Phrase, namesakes
from cru_plugin.syntax.vocabulary import Vocabulary, named_leaf, named_leaves
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make, power

_MAX_STACKS: Final = 64


@final
class _Sum:
    """An application of an associative operator, built only when it can grow no further."""

    __slots__ = ("parts", "symbol")

    def __init__(self, symbol: Symbol, parts: list[Term | _Sum]) -> None:
        self.symbol = symbol
        self.parts = parts  # from last to first


@final
class _Frame:
    """The top of a stack: a token or a term, and the state after it."""

    __slots__ = ("below", "state", "value")

    def __init__(self, state: State, below: _Frame | None, value: Meaning | Term | _Sum) -> None:
        self.state = state
        self.below = below
        self.value = value


@final
class Tables:
    """What the problems of one module share."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.automaton = Automaton(vocabulary.grammar)
        self.lexicon = Lexicon(vocabulary)
        self.end = self.lexicon.meaning(END)
        self.opening = self.lexicon.meaning("(")


@final
class LRParser:
    """Parses the phrases of one problem, across which one name is one variable."""

    __slots__ = (
        "_bare", "_context", "_fuel", "_implicit", "_known", "_meanings", "_namesakes",
        "_phrases", "_tables",
    )  # fmt: skip

    def __init__(
        self,
        tables: Tables,
        phrases: list[Phrase],
        implicit: bool,
        known: list[Term],
        context: Context | None,
    ) -> None:
        self._tables = tables
        self._phrases = phrases
        self._implicit = implicit
        self._known = known  # a bare name may stand for one of their variables
        self._context = context
        self._fuel = POLL_EVERY
        self._meanings: dict[str, Meaning] = {}
        self._namesakes: dict[str, Term | None] | None = None
        self._bare: dict[str, list[Term]] = {}  # the leaves that some stack has read a name as

    def parse(self) -> list[list[Term]] | None:
        """The terms of each phrase, or None if there is no reading or may be another."""
        found: list[list[Term]] = []
        for phrase in self._phrases:
            terms = self._read(phrase)
            if terms is None:
                return None
            found.append(terms)
        return found if self._is_consistent(found) else None

    def _read(self, phrase: Phrase) -> list[Term] | None:
        tables = self._tables
        words = phrase.passage.words
        declared = tables.lexicon.declared
        start = tables.automaton.start(phrase.between, phrase.joiner, phrase.kind)
        stacks = [_Frame(start, None, tables.end)]
        shifted: list[_Frame] = []
        given = 0
        alone = True
        try:
            for position in range(phrase.start, phrase.end + 1):
                text = words[position] if position < phrase.end else END
                meaning = declared.get(text)
                if meaning is None:
                    if text == GIVEN:
                        meaning = tables.lexicon.of_leaf(phrase.passage.given[given])
                        given += 1
                    else:
                        meaning = self._meaning(text)
                        if meaning is None:
                            return None
                word = meaning.word
                while stacks:
                    top = stacks.pop()
                    move = top.state.move(word)
                    if move.shift is not None:
                        shifted.append(_Frame(move.shift, top, meaning))
                    if move.ends:
                        alone = not stacks and not shifted and len(move.ends) == 1
                        if len(shifted) > _MAX_STACKS:
                            return None
                        for last in move.ends:
                            reduced = self._reduce(top, last, meaning, position, words)
                            if reduced is not None:
                                stacks.append(reduced)
                    self._fuel -= 1
                    if self._fuel < 0:
                        self._fuel = POLL_EVERY
                        poll(self._context)
                if not shifted:
                    return None
                stacks, shifted = shifted, stacks
            if len(stacks) > 1:
                return None
            alone = True
            return self._terms(stacks[0])
        except LimitExceeded as error:
            if error.cause != "size":
                raise
            if alone:
                raise phrase.error(str(error)) from None
            return None

    def _meaning(self, text: str) -> Meaning | None:
        meaning = self._meanings.get(text)
        if meaning is None:
            lexicon = self._tables.lexicon
            vocabulary = self._tables.vocabulary
            if self._implicit and vocabulary.is_implicit(text):
                leaf = self._namesake(text)
                kinds = vocabulary.signature.kinds
                if leaf is None and len(kinds) == 1:
                    leaf = named_leaf(text, vocabulary.default_sorts[kinds[0]])
                meaning = lexicon.any_leaf if leaf is None else lexicon.of_leaf(leaf)
            else:
                try:
                    meaning = lexicon.meaning(text)
                except LimitExceeded:  # a number too large, whose place the chart parser gives
                    return None
            self._meanings[text] = meaning
        return meaning

    def _namesake(self, name: str) -> Term | None:
        if self._namesakes is None:
            self._namesakes = namesakes(
                self._tables.vocabulary, self._phrases, self._known, self._context
            )
        return self._namesakes.get(name)

    def _reduce(
        self, top: _Frame, last: Step, ahead: Meaning, position: int, words: list[str]
    ) -> _Frame | None:
        """The stack with the rule's term in place of its steps, unless that is a dead end."""
        first = top
        if last.length == VARIADIC:
            while first.value is not self._tables.opening:
                first = _below(first)
            first = _below(first)
        else:
            for _ in range(last.length - 1):
                first = _below(first)
        origin = _below(first)
        rule = last.rule
        state = origin.state.goto(rule)
        move = state.move(ahead.word)
        if move.shift is None and not move.ends:
            return None

        symbol = rule.symbol
        head = first.value
        if symbol is None and first is top:
            assert isinstance(head, Meaning)
            leaf = head.leaf
            if leaf is None:
                kind = self._tables.vocabulary.signature.kinds[rule.kind]
                leaf = self._bare_leaf(words[position - 1], kind)
            return _Frame(state, origin, leaf)

        parts: list[Term | _Sum] = []
        while top is not origin:
            value = top.value
            if not isinstance(value, Meaning):
                parts.append(value)
            top = _below(top)
        if symbol is None:
            return _Frame(state, origin, parts[0])
        if symbol.assoc:
            for i in range(len(parts)):
                part = parts[i]
                if isinstance(part, _Sum) and part.symbol is not symbol:
                    parts[i] = self._built(part)
            return _Frame(state, origin, _Sum(symbol, parts))
        args = [self._built(part) for part in parts]
        if rule.times == 0:
            assert isinstance(head, Meaning)
            return _Frame(state, origin, power(symbol, args[0], head.times))
        args.reverse()
        return _Frame(state, origin, make(symbol, args))

    def _built(self, value: Term | _Sum) -> Term:
        if isinstance(value, Term):
            return value
        args: list[Term] = []
        todo = value.parts.copy()
        while todo:
            part = todo.pop()
            if isinstance(part, Term):
                args.append(part)
            else:
                todo.extend(part.parts)
        self._fuel -= len(args)
        return make(value.symbol, args)

    def _terms(self, top: _Frame) -> list[Term]:
        terms: list[Term] = []
        while top.below is not None:
            value = top.value
            if not isinstance(value, Meaning):
                terms.append(self._built(value))
            top = top.below
        terms.reverse()
        return terms

    def _bare_leaf(self, name: str, kind: Sort) -> Term:
        leaves = self._bare.setdefault(name, [])
        for leaf in leaves:
            if leaf.sort.kind is kind:
                return leaf
        leaves.append(named_leaf(name, self._tables.vocabulary.default_sorts[kind]))
        return leaves[-1]

    def _is_consistent(self, found: list[list[Term]]) -> bool:
        """Whether each bare name has one kind."""
        used: set[Term] | None = None
        for leaves in self._bare.values():
            if len(leaves) > 1:
                if used is None:
                    used = set(named_leaves([term for terms in found for term in terms]))
                if len(used.intersection(leaves)) > 1:
                    return False
        return True


def _below(frame: _Frame) -> _Frame:
    below = frame.below
    assert below is not None
    return below
