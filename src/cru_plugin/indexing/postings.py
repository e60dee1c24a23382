"""Entries by what their normal forms show, for instances of a sum that has a variable member.

The trie would have to read every sum, as any member may be the one that is wanted.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.indexing.keys import is_bag
from cru_plugin.indexing.skeleton import is_lasting, is_open
from cru_plugin.indexing.trie import Entry
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import HASH_MASK, ITERATED, VARIABLE_SYMBOL
from cru_plugin.terms.term import Term

_LEVELS: Final = 6
_SUBTERMS: Final = 400
_UNREAD: Final = -1  # the feature of an entry with more subterms in those levels


@final
class Features:
    """Hashes of the paths to operators. Of skeletons, those that all their instances have."""

    __slots__ = ("found", "fuel", "has_open_sum", "of_skeletons")

    def __init__(self, terms: list[Term], of_skeletons: bool) -> None:
        self.of_skeletons = of_skeletons
        self.found: set[int] = set()
        self.fuel = _SUBTERMS
        self.has_open_sum = False
        for i in range(len(terms)):
            self._survey(terms[i], i, _LEVELS)
        if self.fuel < 0 and not of_skeletons:
            self.found = {_UNREAD}

    def _survey(self, term: Term, path: int, levels: int) -> None:
        symbol = term.symbol
        self.fuel -= 1
        if symbol is VARIABLE_SYMBOL or self.fuel < 0:
            return
        # A sum with an identity may be just one member, so its members are where it is.
        if not (symbol.assoc and symbol.collapses):
            path = (path * 1_000_003 + (term.hash if term.key else symbol.hash)) & HASH_MASK
            self.found.add(path)
            levels -= 1
        if not levels or symbol.form == ITERATED:
            return
        for i in range(len(term.args)):
            arg = term.args[i]
            if self.of_skeletons and is_open(symbol, arg):
                self.has_open_sum = True
            elif not self.of_skeletons or is_lasting(symbol, arg):
                self._survey(arg, path if is_bag(symbol) else path + i, levels)


@final
class Postings:
    __slots__ = ("entries",)

    def __init__(self) -> None:
        self.entries: dict[int, set[Entry]] = {}

    def add(self, entry: Entry) -> None:
        for feature in Features(entry.normal_forms, False).found:
            self.entries.setdefault(feature, set()).add(entry)

    def remove(self, entry: Entry) -> None:
        for feature in Features(entry.normal_forms, False).found:
            entries = self.entries[feature]
            entries.remove(entry)
            if not entries:
                del self.entries[feature]

    def having(self, features: set[int], context: Context) -> list[Entry]:
        """There must be at least one feature."""
        none: set[Entry] = set()
        lists = sorted([self.entries.get(feature, none) for feature in features], key=len)
        context.tick(1 + (len(lists[0]) >> 4))
        return [*lists[0].intersection(*lists[1:]), *self.entries.get(_UNREAD, none)]
