"""The index. A trie finds the candidates, and a screen drops most of those that would fail."""

from __future__ import annotations

from typing import Any, final

from cru_plugin.indexing.keys import Speller
from cru_plugin.indexing.retrieval import GENERALIZATIONS, INSTANCES, UNIFIABLE, Retrieval
from cru_plugin.indexing.screen import Screen
from cru_plugin.indexing.skeleton import skeletons
from cru_plugin.indexing.trie import Entry as Entry
from cru_plugin.indexing.trie import Node, delete, insert
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.term import Term


@final
class RowIndex:
    """Rows of terms that share their variables, all of one length.

    A query gives perhaps too many entries but never too few, oldest first. It is modulo the
    rewriter's equations, or with no rewriter, modulo the axioms alone.
    """

    __slots__ = ("_added", "_root", "_speller", "count", "rewriter")

    def __init__(self, rewriter: Rewriter | None) -> None:
        self.rewriter = rewriter
        self.count = 0
        self._added = 0
        self._root = Node(0, 0)
        self._speller = Speller()

    def add(self, row: list[Term], value: Any, context: Context) -> Entry:
        """A limit that stops this leaves the index as it was."""
        normal = self._normal(row, context)
        shape = skeletons(normal, self.rewriter, context)
        entry = Entry(normal, shape, self._speller.key(shape), value, self._added)
        insert(self._root, entry, self._speller)
        self._added += 1
        self.count += 1
        return entry

    def remove(self, entry: Entry) -> None:
        """The entry must be in the index."""
        delete(self._root, entry)
        self.count -= 1

    def generalizations(self, row: list[Term], context: Context) -> list[Entry]:
        return self.find(GENERALIZATIONS, row, context)

    def instances(self, row: list[Term], context: Context) -> list[Entry]:
        return self.find(INSTANCES, row, context)

    def unifiable(self, row: list[Term], context: Context) -> list[Entry]:
        """With the variables apart, and so also without."""
        return self.find(UNIFIABLE, row, context)

    def find(self, mode: int, row: list[Term], context: Context) -> list[Entry]:
        query = self._normal(row, context)
        if mode != GENERALIZATIONS:
            query = skeletons(query, self.rewriter, context)
        screen = Screen(mode != UNIFIABLE, context)
        found: list[Entry] = []
        for bucket in Retrieval(mode, self._speller, context).run(self._root, query):
            for entry in bucket.entries:
                if (
                    screen.passes(query, entry.normal_forms)
                    if mode == INSTANCES
                    else screen.passes(entry.skeletons, query)
                ):
                    found.append(entry)
        if len(found) > 1:
            found.sort(key=_serial)
        return found

    def _normal(self, row: list[Term], context: Context) -> list[Term]:
        return row if self.rewriter is None else self.rewriter.normalize_all(row, context)


def _serial(entry: Entry) -> int:
    return entry.serial
