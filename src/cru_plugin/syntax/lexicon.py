"""What tokens mean to the LR parser."""

from __future__ import annotations

from typing import final

from cru_plugin.syntax.grammar import Word
from cru_plugin.syntax.vocabulary import Vocabulary
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term


@final
class Meaning:
    """A token's part in the grammar, and the details that the grammar leaves to it."""

    __slots__ = ("leaf", "times", "word")

    def __init__(self, word: Word, leaf: Term | None = None, times: int = 0) -> None:
        self.word = word
        self.leaf = leaf
        self.times = times  # the 3 of f^3


@final
class Lexicon:
    """Tokens that parse alike share a `Word`, so that the signature bounds the automaton."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        grammar = vocabulary.grammar
        steps = {kind: grammar.leaf(kind) for kind in vocabulary.signature.kinds}
        self._leaves = {kind: grammar.word("", [step]) for kind, step in steps.items()}
        self._others: dict[tuple[str, Sort | None, Sort | None, tuple[Symbol, ...]], Word] = {}
        self.any_leaf = Meaning(grammar.word("", list(steps.values())))
        self.declared: dict[str, Meaning] = {}  # of the module's own tokens

    def of_leaf(self, leaf: Term) -> Meaning:
        return Meaning(self._leaves[leaf.sort.kind], leaf)

    def meaning(self, text: str) -> Meaning:
        """For a token that is not a bare name."""
        vocabulary = self._vocabulary
        grammar = vocabulary.grammar
        leaf = vocabulary.leaf(text)
        qualifies = vocabulary.qualifier(text)
        powers, times = vocabulary.powers(text)
        own = text if grammar.knows(text) else ""
        if leaf is not None and not own and qualifies is None and not powers:
            meaning = self.of_leaf(leaf)
        else:
            kind = None if leaf is None else leaf.sort.kind
            key = (own, kind, qualifies, tuple(powers))
            word = self._others.get(key)
            if word is None:
                more = [grammar.prefix_form(symbol, 0) for symbol in powers]
                if kind is not None:
                    more.append(grammar.leaf(kind))
                word = grammar.word(own, more, qualifies)
                self._others[key] = word
            meaning = Meaning(word, leaf, times)
        is_sort = qualifies is not None and text[1:] == qualifies.name
        if own or is_sort or text in vocabulary.variables:
            self.declared[text] = meaning
        return meaning
