"""What an attacker derives in an algebra of sums: the span of the known terms."""

from __future__ import annotations

from typing import final

from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Deducer, Known, Recipe, Test
from cru_plugin.solvers.linear.span import Combination, Row, Span
from cru_plugin.terms.term import Term


@final
class SumDeducer(Deducer):
    """Only the atoms of known sums are columns: any other must be built by itself."""

    def __init__(self, span: Span) -> None:
        super().__init__(span.module.symbols, [span.module.unit.symbol])
        self.module = span.module
        self.span = span
        self._columns: set[Term] = set()

    def copy(self, context: Context) -> Deducer:
        other = SumDeducer(self.span.copy(context))
        other._columns = self._columns.copy()
        return other

    def covers(self, term: Term) -> bool:
        return self.module.covers(term)

    def parts(self, term: Term) -> list[Term]:
        return list(self.module.vector(term))

    def _takes(self, term: Term) -> bool:
        module = self.module
        return module.covers(term) if module.is_sum(term) else term in self._columns

    def learn(self, term: Term, recipe: Recipe, own: bool, known: Known) -> None:
        if own or not self._takes(term):
            return
        vector = self.module.vector(term)
        for atom in vector:
            if atom not in self._columns:
                self._columns.add(atom)
                known.wake(atom)
                found = known.lookup(atom)
                if found is not None:
                    self._insert(Row({atom: 1}, found), known)
        self._insert(Row(vector, recipe), known)

    def _insert(self, row: Row, known: Known) -> None:
        for atom in self.span.insert(row, known.context):
            known.wake(atom)

    def build(self, term: Term, known: Known) -> Recipe | None:
        if not self._takes(term):
            return None
        module = self.module
        rest = Row({}, Combination(module, [], []))  # the term less the recipe's negative
        parts: list[Recipe] = []
        times: list[int] = []
        for atom, entry in module.vector(term).items():
            if atom in self._columns:
                rest.vector[atom] = entry
                continue
            part = known.build(atom)
            if part is None:
                return None
            parts.append(part)
            times.append(entry)
        if rest.vector:
            self.span.eliminate(rest, known.context)
            for atom in rest.vector:
                known.wait(atom)
            self.span.lattice.reduce(rest, known.context)
            if rest.vector:
                return None
            parts.append(rest.recipe)
            times.append(module.ring.negate(1))
        return Combination(module, parts, times)

    def tests(self, known: Known) -> list[Test]:
        return self.span.tests(known.context)
