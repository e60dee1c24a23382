"""From tokens to terms by the chart: for text with several readings, or none.

It also finds the kinds of bare names that only the rest of a problem settles.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from cru_plugin.errors import CruError, LimitExceeded
from cru_plugin.runtime.context import Context
from cru_plugin.syntax import diagnosis
from cru_plugin.syntax.chart import Node, Stuck, leaves, recognise
from cru_plugin.syntax.forest import Ambiguous, evaluate
from cru_plugin.syntax.grammar import END, Grammar, Word
from cru_plugin.syntax.lexer import Token
from cru_plugin.syntax.phrase import GIVEN, Phrase, namesakes
from cru_plugin.syntax.vocabulary import Vocabulary, named_leaf
from cru_plugin.terms.term import Term


class _Placed(NamedTuple):
    """A phrase with its tokens."""

    shape: Phrase
    tokens: list[Token]


class ChartParser:
    """Parses the phrases of one problem, across which one name is one variable."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        phrases: list[Phrase],
        implicit: bool,
        known: list[Term],
        context: Context | None,
    ) -> None:
        self._vocabulary = vocabulary
        self._phrases = [_Placed(phrase, phrase.tokens()) for phrase in phrases]
        self._implicit = implicit
        self._known = known  # a bare name may stand for one of their variables
        self._context = context or Context()
        self._candidates: dict[str, list[Term]] = {}  # what each bare name may yet stand for

    def parse(self) -> list[list[Term]]:
        """The terms of each phrase."""
        if self._implicit:
            self._find_bare_names()
        found: dict[int, list[Term]] = {}
        pending = list(range(len(self._phrases)))
        while pending:
            progress = False
            unclear: list[Token] = []
            for number in pending:
                phrase = self._phrases[number]
                root = self._recognise(phrase)
                narrowed, open_names = self._narrow(phrase, root)
                progress |= narrowed
                unclear += open_names
                if not open_names:
                    found[number] = self._evaluate(phrase, root)
            if unclear and not progress:
                raise diagnosis.unclear(unclear[0], self._candidates[unclear[0].text])
            # Turning round settles a chain of equations in two passes, from either end.
            pending = [number for number in reversed(pending) if number not in found]
        return [found[number] for number in range(len(found))]

    def _find_bare_names(self) -> None:
        vocabulary = self._vocabulary
        phrases = [phrase.shape for phrase in self._phrases]
        sorted_leaves = namesakes(vocabulary, phrases, self._known, self._context)
        for text in dict.fromkeys([word for phrase in phrases for word in phrase.words()]):
            self._context.poll()
            if vocabulary.is_implicit(text):
                leaf = sorted_leaves.get(text)
                sorts = vocabulary.default_sorts.values()
                self._candidates[text] = [leaf] if leaf else [named_leaf(text, s) for s in sorts]

    def _words(self, phrase: _Placed, grammar: Grammar) -> list[Word]:
        known: dict[str, Word] = {}
        given = iter(phrase.shape.passage.given)
        words = []
        for token in phrase.tokens:
            word = known.get(token.text)
            if word is None:
                self._context.poll()
                if token.text == GIVEN:
                    word = _word_of_leaves([next(given)], grammar)
                elif token.text in self._candidates:
                    word = known[token.text] = _word_of_leaves(
                        self._candidates[token.text], grammar
                    )
                else:
                    word = known[token.text] = self._word(token, grammar)
            words.append(word)
        words.append(grammar.word(END, []))
        return words

    def _word(self, token: Token, grammar: Grammar) -> Word:
        vocabulary = self._vocabulary
        try:
            leaf = vocabulary.leaf(token.text)
            powers, times = vocabulary.powers(token.text)
        except LimitExceeded as error:
            raise token.error(str(error)) from None
        more = [] if leaf is None else [grammar.leaf(leaf.sort.kind, leaf)]
        more += [grammar.prefix_form(symbol, times) for symbol in powers]
        return grammar.word(token.text, more, vocabulary.qualifier(token.text))

    def _chart(self, phrase: _Placed, grammar: Grammar, words: list[Word]) -> Node | Stuck:
        shape = phrase.shape
        goal = grammar.goal(shape.between, shape.joiner, shape.kind)
        return recognise(grammar, goal, words, self._context)

    def _recognise(self, phrase: _Placed) -> Node:
        grammar = self._vocabulary.grammar
        words = self._words(phrase, grammar)
        root = self._chart(phrase, grammar, words)
        if isinstance(root, Stuck):
            raise self._explain(phrase, words, root)
        return root

    def _explain(self, phrase: _Placed, words: list[Word], stuck: Stuck) -> CruError:
        vocabulary, tokens = self._vocabulary, phrase.tokens
        for position, token in enumerate(tokens):
            if not words[position].mask:
                return diagnosis.unknown(vocabulary, token, self._implicit)
        if stuck.overworked:
            return diagnosis.ambiguous(vocabulary, tokens[0], [])
        grammar = Grammar(vocabulary.signature, vocabulary.fixities, kindless=True)
        root = self._chart(phrase, grammar, self._words(phrase, grammar))
        if not isinstance(root, Stuck):
            return diagnosis.ill_kinded(vocabulary, tokens, root, phrase.shape.kind, stuck.position)
        if root.overworked:
            return diagnosis.unexpected(vocabulary, vocabulary.grammar, tokens, stuck)
        return diagnosis.unexpected(vocabulary, grammar, tokens, root)

    def _narrow(self, phrase: _Placed, root: Node) -> tuple[bool, list[Token]]:
        """Drop the candidates that no parse uses. Says if any were, and what is still open."""
        if not self._candidates or len(self._vocabulary.signature.kinds) == 1:
            return False, []
        used: dict[int, list[Term]] = {}
        for position, rule in leaves(root):
            if rule.leaf is not None and phrase.tokens[position].text in self._candidates:
                used.setdefault(position, []).append(rule.leaf)
        narrowed = False
        open_names = []
        for position in sorted(used):
            token = phrase.tokens[position]
            before = self._candidates[token.text]
            after = self._candidates[token.text] = [c for c in before if c in used[position]]
            if not after:
                raise diagnosis.two_kinds(token, used[position][0], before[0])
            narrowed |= len(after) < len(before)
            if len(used[position]) > 1:
                open_names.append(token)
        return narrowed, open_names

    def _evaluate(self, phrase: _Placed, root: Node) -> list[Term]:
        try:
            return evaluate(root, self._context)
        except Ambiguous as ambiguity:
            if (terms := self._as_applications(phrase)) is not None:
                return terms
            token = phrase.tokens[ambiguity.position]
            raise diagnosis.ambiguous(self._vocabulary, token, ambiguity.readings) from None
        except LimitExceeded as error:
            if error.cause != "size":
                raise
            raise phrase.tokens[0].error(str(error)) from None

    def _as_applications(self, phrase: _Placed) -> list[Term] | None:
        """The one reading in which each `f(` applies f.

        Where f is also a constant and terms may be juxtaposed, no text could otherwise say that.
        """
        grammar, named = self._vocabulary.grammar, self._vocabulary.signature.named
        words = self._words(phrase, grammar)
        for position, (name, token) in enumerate(pairwise(phrase.tokens), 1):
            opens = token.text == "(" and name.touches(token)
            if opens and any(symbol.arity for symbol in named.get(name.text, ())):
                words[position] = Word(words[position].mask, [])  # it starts no term
        root = self._chart(phrase, grammar, words)
        with suppress(Ambiguous, LimitExceeded):
            return None if isinstance(root, Stuck) else evaluate(root, self._context)
        self._context.poll()  # raises again what was not about the term's size
        return None


def _word_of_leaves(terms: list[Term], grammar: Grammar) -> Word:
    return grammar.word("", [grammar.leaf(term.sort.kind, term) for term in terms])
