"""The term index, as users see it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Generic, TypeVar, final

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import read_within
from cru_plugin.api.run import run
from cru_plugin.api.term import AnyTerm, TermLike, Unchecked, read, wrap
from cru_plugin.indexing.retrieval import GENERALIZATIONS, INSTANCES, UNIFIABLE
from cru_plugin.indexing.rows import Entry, RowIndex
from cru_plugin.runtime.context import Context
from cru_plugin.terms.term import Term as Inner

V = TypeVar("V")


@final
class TermIndex(Generic[V]):
    """Terms with a value each. `Theory.index` makes one. Lock it if a thread may change it.

    A query yields (term, value) candidates, oldest first: perhaps too many, but never too few,
    modulo the theory. The index may be changed while they are read.
    """

    def __init__(self, core: TheoryCore | Unchecked) -> None:
        if not isinstance(core, TheoryCore):
            raise TypeError("make an index with Theory.index")
        self._core = core
        self._rows = run(lambda context: _empty(core, context), None)
        self._entries: dict[Inner, list[Entry]] = {}

    def add(self, term: TermLike, value: V, *, limits: Limits | None = None) -> None:
        """Keep the pair, even if it is there already."""
        inner = self._read(term, limits)
        pair = wrap(self._core, inner), value
        entry = run(lambda context: self._rows.add([inner], pair, context), limits)
        self._entries.setdefault(inner, []).append(entry)

    def remove(self, term: TermLike, value: V) -> None:
        """Drop the oldest pair that is `==` to this one. `KeyError` if there is none."""
        inner = read(self._core, term)
        entries = self._entries.get(inner, [])
        for at in range(len(entries)):
            kept = entries[at].value[1]
            if kept is value or kept == value:
                self._rows.remove(entries.pop(at))
                if not entries:
                    del self._entries[inner]
                return
        raise KeyError((wrap(self._core, inner), value))

    def unifiable(
        self, term: TermLike, *, limits: Limits | None = None
    ) -> Iterator[tuple[AnyTerm, V]]:
        """Those that may unify with the term, whether or not they are first renamed apart."""
        return self._find(UNIFIABLE, term, limits)

    def generalizations(
        self, term: TermLike, *, limits: Limits | None = None
    ) -> Iterator[tuple[AnyTerm, V]]:
        """Those that may match the term: it may be an instance of them."""
        return self._find(GENERALIZATIONS, term, limits)

    def instances(
        self, term: TermLike, *, limits: Limits | None = None
    ) -> Iterator[tuple[AnyTerm, V]]:
        """Those that the term may match."""
        return self._find(INSTANCES, term, limits)

    def _find(self, mode: int, term: TermLike, limits: Limits | None) -> Iterator[Any]:
        row = [self._read(term, limits)]
        entries = run(lambda context: self._rows.find(mode, row, context), limits)
        return iter([entry.value for entry in entries])

    def _read(self, term: TermLike, limits: Limits | None) -> Inner:
        if isinstance(term, str):
            return read_within(self._core, [[term]], limits)[0][0]
        return read(self._core, term)

    def __len__(self) -> int:
        return self._rows.count

    def __iter__(self) -> Iterator[tuple[AnyTerm, V]]:
        by_age = {entry.serial: entry.value for each in self._entries.values() for entry in each}
        return iter([by_age[serial] for serial in sorted(by_age)])

    def __repr__(self) -> str:
        return f"<TermIndex of {len(self):,} term{'' if len(self) == 1 else 's'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _revive, (self._core, list(self))


def _empty(core: TheoryCore, context: Context) -> RowIndex:
    engine = core.engine(context)
    engine.check_solvable()
    return RowIndex(engine.rewriter)


def _revive(core: TheoryCore, pairs: Iterable[tuple[AnyTerm, V]]) -> TermIndex[V]:
    index: TermIndex[V] = TermIndex(core)
    for term, value in pairs:
        index.add(term, value)
    return index
