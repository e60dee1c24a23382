"""Parses in one pass, by the LR(1) automaton, whatever has just one reading.

It takes a move only if no other can lead to a parse, so a parse that it finds is the only one.
All other text is left to the chart parser.
"""

from __future__ import annotations

from typing import final

from cru_plugin.errors import LimitExceeded
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.automaton import Automaton
from cru_plugin.syntax.grammar import END, VARIADIC
from cru_plugin.syntax.lexer import POLL_EVERY, poll
from cru_plugin.syntax.lexicon import Lexicon, Meaning
from cru_plugin.syntax.lookahead import SHIFT, UNDECIDED, Lookahead
from cru_plugin.syntax.phrase import GIVEN, Phrase, namesakes
from cru_plugin.syntax.vocabulary import Vocabulary, named_leaf
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make, power


@final
class _Sum:
    """An application of an associative operator, built only when it can grow no further."""

    __slots__ = ("parts", "symbol")

    def __init__(self, symbol: Symbol, parts: list[Term | _Sum]) -> None:
        self.symbol = symbol
        self.parts = parts


@final
class Tables:
    """What the problems of one module share."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.automaton = Automaton(vocabulary.grammar, len(vocabulary.fixities))
        self.lexicon = Lexicon(vocabulary)
        self.end = self.lexicon.meaning(END)


@final
class LRParser:
    """Parses the phrases of one problem, across which one name is one variable."""

    __slots__ = (
        "_context", "_implicit", "_known", "_leaves", "_meanings", "_namesakes",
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
        self._meanings: dict[str, Meaning] = {}
        self._namesakes: dict[str, Term | None] | None = None
        self._leaves: dict[str, Term] = {}  # of the bare names whose kinds their places settle

    def parse(self) -> list[list[Term]] | None:
        """The terms of each phrase, or None if there is no reading or may be another."""
        found: list[list[Term]] = []
        for phrase in self._phrases:
            values: list[Term | _Sum] = []
            try:
                if not self._read(phrase, values):
                    return None
                found.append([_built(value) for value in values])
            except LimitExceeded as error:
                if error.cause != "size":
                    raise
                raise phrase.error(str(error)) from None
        return found

    def has_one_reading(self) -> bool:
        """Whether each phrase surely has just one, even if a bare name could take two kinds."""
        return all([self._read(phrase, None) for phrase in self._phrases])

    def _read(self, phrase: Phrase, values: list[Term | _Sum] | None) -> bool:
        """Whether it has just one reading. Its terms are left in `values`, if those are wanted."""
        text = self._meanings_in(phrase)
        if text is None:
            return False
        state = self._tables.automaton.start(phrase.between, phrase.joiner, phrase.kind)
        states = [state] * (len(text) + 1)
        times: dict[int, int] = {}  # for each `f^3` on the stack, by its height
        height = 0
        count = 0  # of the values in use
        position = 0
        lookahead: Lookahead | None = None
        while position < len(text):
            last = state.only
            if last is None:
                move = state.move(text[position].word)
                last = move.only
                if move.forks:
                    lookahead = lookahead or Lookahead(states, text, self._context)
                    choice = lookahead.choose(height, position)
                    if choice == UNDECIDED:
                        return False
                    last = None if choice == SHIFT else move.ends[choice]
                if last is None:
                    if move.shift is None:
                        return False
                    state = move.shift
                    height += 1
                    states[height] = state
                    if text[position].times:
                        times[height] = text[position].times
                    position += 1
                    if position % POLL_EVERY == 0:
                        poll(self._context)
                    continue

            rule = last.rule
            symbol = rule.symbol
            length = last.length
            arity = 0 if symbol is None else symbol.arity
            if length == VARIADIC:
                while not states[height - 2 * arity].opens:
                    arity += 1
                length = 2 * arity + 2
            height -= length - 1
            state = states[height - 1].goto(rule)
            states[height] = state
            if values is None or (symbol is None and length > 1):
                continue

            value: Term | _Sum | None
            count -= arity
            if symbol is None:
                value = text[position - 1].leaf
                if value is None:
                    value = self._bare(phrase.passage.words[phrase.start + position - 1], rule.kind)
                    if value is None:
                        return False
            elif symbol.assoc:
                value = _Sum(symbol, [_part(symbol, values[count + i]) for i in range(arity)])
            elif rule.times == 0:
                value = power(symbol, _built(values[count]), times[height])
            else:
                value = make(symbol, [_built(values[count + i]) for i in range(arity)])
            if count < len(values):
                values[count] = value
            else:
                values.append(value)
            count += 1
        if values is not None:
            del values[count:]
        return True

    def _meanings_in(self, phrase: Phrase) -> list[Meaning] | None:
        """One for each word and one for the end; None if the chart parser must name a fault."""
        lexicon = self._tables.lexicon
        words = phrase.passage.words
        text = [self._tables.end] * (phrase.end - phrase.start + 1)
        given = 0
        for position in range(len(text) - 1):
            word = words[phrase.start + position]
            meaning = lexicon.declared.get(word)
            if meaning is None:
                if word == GIVEN:
                    meaning = lexicon.of_leaf(phrase.passage.given[given])
                    given += 1
                else:
                    meaning = self._meaning(word)
                    if meaning is None:
                        return None
            text[position] = meaning
        return text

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
                except LimitExceeded:  # a number too large
                    return None
            self._meanings[text] = meaning
            if len(self._meanings) % POLL_EVERY == 0:
                poll(self._context)
        return meaning

    def _namesake(self, name: str) -> Term | None:
        if self._namesakes is None:
            self._namesakes = namesakes(
                self._tables.vocabulary, self._phrases, self._known, self._context
            )
        return self._namesakes.get(name)

    def _bare(self, name: str, number: int) -> Term | None:
        """The leaf of that name in the kind of that number, unless it has been given another."""
        vocabulary = self._tables.vocabulary
        kind = vocabulary.signature.kinds[number]
        leaf = self._leaves.get(name)
        if leaf is None:
            leaf = named_leaf(name, vocabulary.default_sorts[kind])
            self._leaves[name] = leaf
        return leaf if leaf.sort.kind is kind else None


def _part(symbol: Symbol, value: Term | _Sum) -> Term | _Sum:
    return value if isinstance(value, Term) or value.symbol is symbol else _built(value)


def _built(value: Term | _Sum) -> Term:
    if isinstance(value, Term):
        return value
    args: list[Term] = []
    todo = value.parts
    while todo:
        part = todo.pop()
        if isinstance(part, Term):
            args.append(part)
        else:
            todo.extend(part.parts)
    args.reverse()
    return make(value.symbol, args)
