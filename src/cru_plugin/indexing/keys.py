"""Skeletons spelt out as numbers, root first: the paths of the trie.

A term with a commutative or associative root is a bag. Its key gives the least width, then each
distinct key of a member that cannot vanish or spread, in order and with its count.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.indexing.skeleton import is_lasting, is_open, is_wildcard
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import LITERAL_SYMBOL, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, unfolded_args

# A token is `payload * TAGS + tag`.
TAGS: Final = 16
OPERATOR: Final = 0  # its number; its arguments follow
LITERAL: Final = 1  # its hash
BAG: Final = 2  # the operator's number; a width, members and an end follow
MEMBER: Final = 3  # a term and a count follow
END: Final = 4
# The tokens from here on are tested, not looked up.
VARIABLE: Final = 5  # the number of its sort
WILDCARD: Final = 6  # the same
LOOSE_BAG: Final = 7  # of an operator with an identity, so that any term is one
AT_LEAST: Final = 8  # a width
EXACTLY: Final = 9
COUNT: Final = 10

KEY_DEPTH: Final = 32
_SUBTERMS: Final = 200  # in one key. The rest, and what is deeper, is spelt as wildcards
_MEMBERS: Final = 32  # of one bag. The rest are left out


def is_bag(symbol: Symbol) -> bool:
    return symbol.assoc or symbol.comm


def root_token(term: Term) -> int:
    """Of a term that is not a variable."""
    symbol = term.symbol
    if symbol is LITERAL_SYMBOL:
        return term.hash * TAGS + LITERAL
    if not is_bag(symbol):
        return symbol.index * TAGS + OPERATOR
    return symbol.index * TAGS + (LOOSE_BAG if symbol.assoc and symbol.collapses else BAG)


@final
class Speller:
    """Makes the keys of one trie, and knows what their tokens stand for."""

    __slots__ = ("fuel", "numbers", "sorts", "symbols")

    def __init__(self) -> None:
        self.symbols: dict[int, Symbol] = {}
        self.sorts: list[Sort] = []
        self.numbers: dict[Sort, int] = {}
        self.fuel = 0

    def key(self, skeletons: list[Term]) -> list[int]:
        key: list[int] = []
        for skeleton in skeletons:
            self.fuel = _SUBTERMS
            self._spell(skeleton, 0, key)
        return key

    def owed(self, token: int) -> int:
        """By how much the token changes the number of items that are still to be read."""
        tag = token % TAGS
        if tag == OPERATOR:
            return self.symbols[token // TAGS].arity - 1
        if tag == MEMBER:
            return 2
        return 1 if tag in (BAG, LOOSE_BAG) else -1

    def _spell(self, term: Term, depth: int, key: list[int]) -> None:
        symbol = term.symbol
        self.fuel -= 1
        if symbol is VARIABLE_SYMBOL and not is_wildcard(term):
            key.append(self._number(term.sort) * TAGS + VARIABLE)
        elif symbol is VARIABLE_SYMBOL or depth == KEY_DEPTH or self.fuel < 0:
            key.append(self._number(term.sort) * TAGS + WILDCARD)
        else:
            key.append(root_token(term))
            self.symbols[symbol.index] = symbol
            if is_bag(symbol):
                self._spell_bag(term, depth + 1, key)
            else:
                for arg in unfolded_args(term):
                    self._spell(arg, depth + 1, key)

    def _spell_bag(self, term: Term, depth: int, key: list[int]) -> None:
        symbol = term.symbol
        width = 0
        singles = 0
        members: list[list[int]] = []
        for member in term.args:
            if is_lasting(symbol, member):
                width += 1
                if not is_open(symbol, member):
                    singles += 1
                    if singles <= _MEMBERS and self.fuel > 0:
                        members.append([MEMBER])
                        self._spell(member, depth, members[-1])
        key.append(width * TAGS + (EXACTLY if singles == len(term.args) else AT_LEAST))
        members.sort()
        count = 0
        for i in range(len(members)):
            count += 1
            if i + 1 == len(members) or members[i] != members[i + 1]:
                key.extend(members[i])
                key.append(count * TAGS + COUNT)
                count = 0
        key.append(END)

    def _number(self, sort: Sort) -> int:
        number = self.numbers.get(sort)
        if number is None:
            number = self.numbers[sort] = len(self.sorts)
            self.sorts.append(sort)
        return number
