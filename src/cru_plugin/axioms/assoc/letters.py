"""The letters of word equations, as integers, and the substitutions that act on them.

A letter packs the number of a term with what is known of its length: an upper bound, and whether
it may be empty. An alien has the length 1. When a variable loses a prefix, what remains of it
keeps its number, so that a search can see that it has been in a state before.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import clash, may_vanish
from cru_plugin.axioms.word_shapes import extent, is_one_sided
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import SMALL, Term, equal

UNBOUNDED: Final = 63

Word = list[int]


def pack(number: int, most: int, optional: bool) -> int:
    return number << 7 | most << 1 | (1 if optional else 0)


def number_of(letter: int) -> int:
    return letter >> 7


def bound(letter: int) -> int:
    return letter >> 1 & 63


def is_optional(letter: int) -> bool:
    return letter & 1 != 0


def is_single(letter: int) -> bool:
    """Whether its length is exactly 1."""
    return letter & 127 == 2


def required(letter: int) -> int:
    return letter & ~1


@final
class Move:
    """Replace a letter by a word. `other`, if it is a letter, has new limits on its length."""

    __slots__ = ("number", "other", "word")

    def __init__(self, letter: int, word: Word, other: int = -1) -> None:
        self.number = number_of(letter)
        self.word = word
        self.other = other

    def apply(self, word: Word) -> Word:
        changed = number_of(self.other)
        result: Word = []
        for letter in word:
            number = number_of(letter)
            if number == self.number:
                result.extend(self.word)
            else:
                result.append(self.other if number == changed else letter)
        return result


@final
class Alphabet:
    """The variables and aliens under one operator. Aliens are taken to keep their roots."""

    def __init__(self, symbol: Symbol) -> None:
        self.symbol = symbol
        # Whether an answer may leave open which of its variables are empty.
        self.lenient = not is_one_sided(symbol)
        self.terms: list[Term] = []
        self._sorts: list[int] = []  # those that the letters of each term's value can have
        self._letters: dict[Term, int] = {}
        self._overlaps: dict[int, bool] = {}

    def spell(self, terms: tuple[Term, ...]) -> Word:
        return [self._letter(term) for term in terms]

    def _letter(self, term: Term) -> int:
        letter = self._letters.get(term, -1)
        if letter < 0:
            number = len(self.terms)
            self.terms.append(term)
            if term.symbol is VARIABLE_SYMBOL:
                room = extent(self.symbol, term.sort)
                letter = pack(number, min(room.most, UNBOUNDED), may_vanish(self.symbol, term))
                self._sorts.append(room.letters)
            else:
                letter = pack(number, 1, False)
                self._sorts.append(term.symbol.results if term.mask else term.sort.bit)
            self._letters[term] = letter
        return letter

    def term(self, letter: int) -> Term:
        return self.terms[number_of(letter)]

    def overlap(self, one: int, other: int) -> bool:
        """False only if the values of two different letters cannot start alike."""
        i = number_of(one)
        j = number_of(other)
        if not self._sorts[i] & self._sorts[j]:
            return False
        a = self.terms[i]
        b = self.terms[j]
        if not a.args and not b.args:
            return a.mask != 0 or b.mask != 0
        key = i * len(self.terms) + j
        if key not in self._overlaps:
            if a.symbol is VARIABLE_SYMBOL:
                self._overlaps[key] = not _encloses(b, a)
            elif b.symbol is VARIABLE_SYMBOL:
                self._overlaps[key] = not _encloses(a, b)
            else:
                self._overlaps[key] = a.symbol is b.symbol and not clash(a, b)
        return self._overlaps[key]


def _encloses(term: Term, variable: Term) -> bool:
    """True only if the variable's value is within every instance of the term."""
    if not term.mask & variable.mask or term.symbol.collapses or term.size > SMALL:
        return False
    return equal(term, variable) or any([_encloses(arg, variable) for arg in term.args])
