"""From tokens to terms, finding the kind of each variable that is given no sort."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from cru_plugin.errors import CruError, LimitExceeded
from cru_plugin.syntax import diagnosis
from cru_plugin.syntax.chart import Node, Stuck, leaves, recognise
from cru_plugin.syntax.forest import Ambiguous, evaluate
from cru_plugin.syntax.grammar import END, Grammar, Word
from cru_plugin.syntax.lexer import Line, Token, check_brackets
from cru_plugin.syntax.names import spell
from cru_plugin.syntax.vocabulary import Vocabulary, named_leaf
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.term import Term


class Given(Token):
    """A term that is built already, among the tokens of those that are not."""

    __slots__ = ("term",)

    def __init__(self, term: Term) -> None:
        super().__init__("", Line(1, "", ""), 1)
        self.term = term


class Phrase(NamedTuple):
    """Tokens to parse, and the shape to find in them: see `Grammar.goal`."""

    tokens: list[Token]
    between: tuple[str, ...] = ()
    joiner: str = ""
    kind: Sort | None = None


class Parser:
    """Parses the phrases of one problem, across which one name is one variable."""

    def __init__(self, vocabulary: Vocabulary, phrases: Sequence[Phrase], implicit: bool) -> None:
        for phrase in phrases:
            check_brackets(phrase.tokens)
        self._vocabulary = vocabulary
        self._phrases = [p._replace(tokens=vocabulary.glue(p.tokens)) for p in phrases]
        self._implicit = implicit
        self._candidates: dict[str, list[Term]] = {}  # what each bare name may yet stand for

    def parse(self, known: Sequence[Term] = ()) -> list[list[Term]]:
        """The terms of each phrase. A bare name may stand for a variable in `known`."""
        if self._implicit:
            self._find_bare_names(known)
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

    def _find_bare_names(self, known: Sequence[Term]) -> None:
        vocabulary = self._vocabulary
        texts = dict.fromkeys([token.text for p in self._phrases for token in p.tokens])
        bare = [text for text in texts if vocabulary.is_implicit(text)]
        if not bare:
            return
        sorted_leaves: dict[str, dict[str, Term]] = {}
        for leaf in [*known, *[vocabulary.sorted_leaf(text) for text in texts if ":" in text]]:
            if leaf is not None:
                sorted_leaves.setdefault(spell(leaf), {})[leaf.key] = leaf
        for text in bare:
            candidates = list(sorted_leaves.get(text, {}).values())
            if len(candidates) != 1:
                candidates = [named_leaf(text, sort) for sort in vocabulary.default_sorts.values()]
            self._candidates[text] = candidates

    def _words(self, phrase: Phrase, grammar: Grammar) -> list[Word]:
        known: dict[str, Word] = {}
        words = []
        for token in phrase.tokens:
            word = known.get(token.text)
            if word is None:
                if isinstance(token, Given):
                    word = grammar.word("", [grammar.leaf(token.term)])
                elif token.text in self._candidates:
                    steps = [grammar.leaf(leaf) for leaf in self._candidates[token.text]]
                    word = known[token.text] = grammar.word("", steps)
                else:
                    word = known[token.text] = self._vocabulary.word(token, grammar)
            words.append(word)
        words.append(Word(grammar.bits[END]))
        return words

    def _recognise(self, phrase: Phrase) -> Node:
        grammar = self._vocabulary.grammar
        words = self._words(phrase, grammar)
        root = recognise(grammar, grammar.goal(*phrase[1:]), words)
        if isinstance(root, Stuck):
            raise self._explain(phrase, words, root)
        return root

    def _explain(self, phrase: Phrase, words: list[Word], stuck: Stuck) -> CruError:
        vocabulary, tokens = self._vocabulary, phrase.tokens
        for position, token in enumerate(tokens):
            if not words[position].mask:
                return diagnosis.unknown(vocabulary, token, self._implicit)
        if stuck.overworked:
            return diagnosis.ambiguous(vocabulary, tokens[0], [])
        grammar = vocabulary.kindless_grammar
        root = recognise(grammar, grammar.goal(*phrase[1:]), self._words(phrase, grammar))
        if not isinstance(root, Stuck):
            return diagnosis.ill_kinded(vocabulary, tokens, root, phrase.kind, stuck.position)
        if root.overworked:
            return diagnosis.unexpected(vocabulary, vocabulary.grammar, tokens, stuck)
        return diagnosis.unexpected(vocabulary, grammar, tokens, root)

    def _narrow(self, phrase: Phrase, root: Node) -> tuple[bool, list[Token]]:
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

    def _evaluate(self, phrase: Phrase, root: Node) -> list[Term]:
        try:
            return evaluate(root)
        except Ambiguous as ambiguity:
            if (terms := self._as_applications(phrase)) is not None:
                return terms
            token = phrase.tokens[ambiguity.position]
            raise diagnosis.ambiguous(self._vocabulary, token, ambiguity.readings) from None
        except LimitExceeded as error:
            raise phrase.tokens[0].error(str(error)) from None

    def _as_applications(self, phrase: Phrase) -> list[Term] | None:
        """The one reading in which each `f(` applies f.

        Where f is also a constant and terms may be juxtaposed, no text could otherwise say that.
        """
        grammar, named = self._vocabulary.grammar, self._vocabulary.signature.named
        words = self._words(phrase, grammar)
        for position, (name, token) in enumerate(pairwise(phrase.tokens), 1):
            opens = token.text == "(" and name.touches(token)
            if opens and any(symbol.arity for symbol in named.get(name.text, ())):
                words[position] = Word(words[position].mask)  # it starts no term in parentheses
        root = recognise(grammar, grammar.goal(*phrase[1:]), words)
        with suppress(Ambiguous, LimitExceeded):
            return None if isinstance(root, Stuck) else evaluate(root)
        return None
