"""The index. A trie finds the candidates, and a screen drops most of those that would fail."""

from __future__ import annotations

from typing import Any, final

from cru_plugin.indexing.keys import Speller
from cru_plugin.indexing.postings import Features, Postings
from cru_plugin.indexing.retrieval import GENERALIZATIONS, INSTANCES, UNIFIABLE, Retrieval
from cru_plugin.indexing.screen import Screen
from cru_plugin.indexing.skeleton import Skeleton
from cru_plugin.indexing.trie import Entry as Entry
from cru_plugin.indexing.trie import Node, all_entries, delete, insert
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import substitute
from cru_plugin.terms.term import Term, equal, variables


@final
class RowIndex:
    """Rows of terms that share their variables, all of one length.

    A query gives perhaps too many entries but never too few, oldest first. It is modulo the
    rewriter's equations, or with no rewriter, modulo the axioms alone.
    """

    __slots__ = ("_added", "_postings", "_root", "_speller", "count", "rewriter")

    def __init__(self, rewriter: Rewriter | None) -> None:
        self.rewriter = rewriter
        self.count = 0
        self._added = 0
        self._root = Node(0, 0)
        self._speller = Speller()
        self._postings: Postings | None = None  # made when a query first wants them

    def add(self, row: list[Term], value: Any, context: Context) -> Entry:
        """A limit that stops this leaves the index as it was."""
        normal = self._normal(row, context)
        shape = Skeleton(normal, self.rewriter, context)
        entry = Entry(normal, shape, self._speller.key(shape.terms), value, self._added)
        insert(self._root, entry, self._speller)
        if self._postings is not None:
            self._postings.add(entry)
        self._added += 1
        self.count += 1
        return entry

    def remove(self, entry: Entry) -> None:
        """The entry must be in the index."""
        delete(self._root, entry)
        if self._postings is not None:
            self._postings.remove(entry)
        self.count -= 1

    def generalizations(self, row: list[Term], context: Context) -> list[Entry]:
        return self.find(GENERALIZATIONS, row, context)

    def instances(self, row: list[Term], context: Context) -> list[Entry]:
        return self.find(INSTANCES, row, context)

    def unifiable(self, row: list[Term], context: Context) -> list[Entry]:
        """With the variables apart, and so also without."""
        return self.find(UNIFIABLE, row, context)

    def find(self, mode: int, row: list[Term], context: Context) -> list[Entry]:
        normal = self._normal(row, context)
        screen = Screen(mode != UNIFIABLE, context)
        if mode == GENERALIZATIONS:
            entries = self._walk(mode, normal, context)
            found = [e for e in entries if self._may_match(e.skeleton, normal, screen)]
        else:
            query = Skeleton(normal, self.rewriter, context)
            if mode == INSTANCES:
                entries = self._below(query.terms, context)
                found = [e for e in entries if self._may_match(query, e.normal_forms, screen)]
            else:
                entries = self._walk(mode, query.terms, context)
                found = [e for e in entries if screen.passes(e.skeleton.terms, query.terms)]
        if len(found) > 1:
            found.sort(key=_serial)
        return found

    def _walk(self, mode: int, query: list[Term], context: Context) -> list[Entry]:
        buckets = Retrieval(mode, self._speller, context).run(self._root, query)
        return [entry for bucket in buckets for entry in bucket.entries]

    def _below(self, query: list[Term], context: Context) -> list[Entry]:
        features = Features(query, True)
        if not (features.has_open_sum and features.found):
            return self._walk(INSTANCES, query, context)
        postings = self._postings
        if postings is None:
            postings = Postings()
            for entry in all_entries(self._root):
                context.tick()
                postings.add(entry)
            self._postings = postings
        return postings.having(features.found, context)

    def _may_match(self, pattern: Skeleton, subjects: list[Term], screen: Screen) -> bool:
        """A hole whose variables are all bound elsewhere is a wildcard no longer."""
        if not screen.passes(pattern.terms, subjects):
            return False
        values = screen.left_values
        for wildcard, term in pattern.holes:
            if wildcard.key in values and all([key in values for key in variables([term])]):
                instance = self._normal([substitute(term, values)], screen.context)[0]
                if not equal(instance, values[wildcard.key]):
                    return False
        return True

    def _normal(self, row: list[Term], context: Context) -> list[Term]:
        return row if self.rewriter is None else self.rewriter.canonical_all(row, context)


def _serial(entry: Entry) -> int:
    return entry.serial
