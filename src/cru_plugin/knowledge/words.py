"""An associative operator with no equations: words are joined, and never cut."""

from __future__ import annotations

from typing import final

from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Applied, Deducer, Known, Recipe, Test
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term


@final
class WordDeducer(Deducer):
    def __init__(self, join: Symbol) -> None:
        super().__init__([join], [])
        self.join = join
        self._words: dict[Term, dict[Term, Recipe]] = {}  # the known ones, by their first letters

    def copy(self, context: Context) -> Deducer:
        other = WordDeducer(self.join)
        other._words = {letter: words.copy() for letter, words in self._words.items()}
        return other

    def learn(self, term: Term, recipe: Recipe, own: bool, known: Known) -> None:
        if not own and term.symbol is self.join:
            self._words.setdefault(term.args[0], {})[term] = recipe
            known.wake(term.args[0])

    def build(self, term: Term, known: Known) -> Recipe | None:
        return self._spell(term, known) if term.symbol is self.join else None

    def _spell(self, term: Term, known: Known) -> Recipe | None:
        """From letters and shorter words."""
        letters = term.args
        reached: dict[int, tuple[int, Recipe]] = {}  # each prefix's last piece, and where it starts
        for at in range(len(letters)):
            if at and at not in reached:
                continue
            known.wait(letters[at])
            single = known.build(letters[at])
            if single is not None:
                reached.setdefault(at + 1, (at, single))
            for word, recipe in self._words.get(letters[at], {}).items():
                known.context.tick(len(word.args))
                end = at + len(word.args)
                if len(word.args) < len(letters) and letters[at:end] == word.args:
                    reached.setdefault(end, (at, recipe))
        end = len(letters)
        if end not in reached:
            return None
        parts: list[Recipe] = []
        while end:
            end, recipe = reached[end]
            parts.append(recipe)
        return Applied(self.join, parts[::-1])

    def tests(self, known: Known) -> list[Test]:
        tests: list[Test] = []
        for words in self._words.values():
            for word, recipe in words.items():
                other = self._spell(word, known)
                if other is not None:
                    tests.append((recipe, other))
        return tests

    def doubt(self, known: Known) -> str:
        for words in self._words.values():
            for word in words:
                if any([known.lookup(letter) is None for letter in word.args]):
                    return (
                        f"{self.join.name} is associative, and joins a term that is not derivable"
                    )
        return ""
