"""The instance order, modulo the axioms, on rows of terms."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from cru_plugin.axioms.instance_index import InstanceIndex, matches
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import FREE, ITERATED, VARIABLE_SYMBOL
from cru_plugin.terms.term import Term

_FEATURE_BITS: Final = 59
_FEATURE_DEPTH: Final = 4
_FEW: Final = 8  # so many rows are compared sooner than indexed


@final
@mypyc_attr(acyclic=True)
class TermTuple:
    """Terms that share their variables, with a summary that rules most matches out.

    A feature is an operator at a path from the root. Instantiation keeps every feature that
    lies above all collapsing operators, and makes no term smaller unless one collapses.
    """

    __slots__ = ("features", "least_sizes", "needs", "terms")

    def __init__(self, terms: list[Term]) -> None:
        self.terms = terms
        self.features = 0
        self.needs = 0  # the features that every instance has
        self.least_sizes: list[int] = []
        for i in range(len(terms)):
            self.least_sizes.append(self._survey(terms[i], i + 1, 0, True))

    def _survey(self, term: Term, path: int, depth: int, lasting: bool) -> int:
        """Record the term's features, and give a size that no instance is below."""
        symbol = term.symbol
        if symbol is VARIABLE_SYMBOL or depth == _FEATURE_DEPTH:
            return 1
        path = (path * 31 + (symbol.hash & 0xFFFF) + 1) & 0xFFFFFF
        feature = 1 << path % _FEATURE_BITS
        self.features |= feature
        lasting = lasting and not (symbol.collapses and term.mask)
        if lasting:
            self.needs |= feature
        if symbol.form == ITERATED:
            return 1  # an instance may be folded, which shortens the paths below
        size = 1
        for i in range(len(term.args)):
            step = path + i * 7919 if symbol.form == FREE else path
            size += self._survey(term.args[i], step, depth + 1, lasting)
        return size if lasting else 1

    def subsumes(self, other: TermTuple, context: Context) -> bool:
        if self.needs & ~other.features:
            return False
        terms = self.terms
        subjects = other.terms
        for i in range(len(terms)):
            if self.least_sizes[i] > subjects[i].size:
                return False
        return matches(terms, subjects, context)


@final
class Antichain:
    """The most general of the rows offered so far; of equivalent ones, the first."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.rows: list[TermTuple] = []
        self.labels: list[int] = []
        self.evicted: list[int] = []  # the labels that the last accepted row put out

    def covers(self, row: TermTuple) -> bool:
        context = self.context
        rows = self.rows
        context.tick(1 + (len(rows) >> 3))
        for i in range(len(rows) - 1, -1, -1):  # noqa: SIM110 - a generator would cost more
            if rows[i].subsumes(row, context):
                return True
        return False

    def offer(self, row: TermTuple, label: int) -> bool:
        """Keep the row unless it is an instance of one that is kept."""
        if self.covers(row):
            return False
        self.evicted = []
        for i in range(len(self.rows) - 1, -1, -1):
            if row.subsumes(self.rows[i], self.context):
                self.rows.pop(i)
                self.evicted.append(self.labels.pop(i))
        self.rows.append(row)
        self.labels.append(label)
        return True


def most_general(rows: list[list[Term]], context: Context) -> list[int]:
    """The places, in order, of the rows that are instances of no other."""
    if len(rows) > _FEW:
        places = _by_index(rows, context)
        if places is not None:
            return places
    kept = Antichain(context)
    for i in range(len(rows)):
        kept.offer(TermTuple(rows[i]), i)
    return kept.labels


def _by_index(rows: list[list[Term]], context: Context) -> list[int] | None:
    # No row that the index takes has a smaller instance. So the general rows come first, and
    # most of the others are struck out before their turn.
    sizes = [sum([term.size for term in row]) for row in rows]
    places = sorted(range(len(rows)), key=sizes.__getitem__)
    index = InstanceIndex(len(rows[0]), context)
    for place in places:
        if not index.add(rows[place]):
            return None
    alive = (1 << len(rows)) - 1
    struck = [False] * len(rows)
    for number in range(len(rows)):
        if not struck[places[number]]:
            for instance in index.instances(number, alive ^ 1 << number):
                struck[places[instance]] = True
                alive ^= 1 << instance
    return [place for place in range(len(rows)) if not struck[place]]
