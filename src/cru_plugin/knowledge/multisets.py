"""An AC operator with no equations: a group without subtraction."""

from __future__ import annotations

from typing import final

from cru_plugin.knowledge.handles import handle
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Applied, Deducer, Known, Recipe, Test, probe
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.solvers.linear.rings import INTEGERS
from cru_plugin.solvers.linear.span import Lattice, Row, Span
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import MAX_WIDTH, Term, arguments, make, too_wide


@final
class Element(Recipe):
    """An element that is taken out of a multiset. No term says which, so it gets a handle."""

    def __init__(self, whole: Recipe, value: Term, handle: Term) -> None:
        super().__init__([whole])
        self.value = value
        self.handle = handle

    def operands(self, context: Context) -> list[Recipe]:
        return []

    def term(self, args: list[Term]) -> Term:
        return self.handle


@final
class Counts(FreeModule):
    """Multisets as vectors. Only one with no negative entry is a term."""

    def __init__(self, union: Symbol) -> None:
        super().__init__(INTEGERS, [union], union.identity or probe(0, union.kind), union.kind)
        self.union = union

    def add(self, vector: Vector, term: Term, times: int) -> None:
        for element in arguments(self.union, term):
            vector[element] = vector.get(element, 0) + times

    def term(self, vector: Vector) -> Term:
        if sum(vector.values()) > MAX_WIDTH:
            raise too_wide()
        return make(self.union, [atom for atom, times in vector.items() for _ in range(times)])


@final
class MultisetDeducer(Deducer):
    """If it `splits`, the attacker also takes multisets apart, as Tamarin's does."""

    def __init__(self, counts: Counts, splits: bool) -> None:
        super().__init__([counts.union], [])
        self.counts = counts
        self.splits = splits
        self.elements: list[Element] = []
        self._rows: list[Row] = []  # the known multisets that came from elsewhere
        self._holding: dict[Term, list[Row]] = {}

    def copy(self, context: Context) -> Deducer:
        other = MultisetDeducer(self.counts, self.splits)
        other.elements = self.elements.copy()
        other._rows = self._rows.copy()
        other._holding = {element: rows.copy() for element, rows in self._holding.items()}
        return other

    def learn(self, term: Term, recipe: Recipe, own: bool, known: Known) -> None:
        if own or term.symbol is not self.counts.union:
            return
        row = Row(self.counts.vector(term), recipe)
        self._rows.append(row)
        for element in row.vector:
            self._holding.setdefault(element, []).append(row)
            known.wake(element)
            if self.splits and known.lookup(element) is None:
                known.offer(element, self._split_off(recipe, element))

    def _split_off(self, whole: Recipe, element: Term) -> Element:
        name = f"E{len(self.elements) + 1}"
        self.elements.append(Element(whole, element, handle(name, element)))
        return self.elements[-1]

    def build(self, term: Term, known: Known) -> Recipe | None:
        union = self.counts.union
        if term.symbol is not union:
            return None
        wanted = self.counts.vector(term)
        singles = {element: known.build(element) for element in wanted}
        lacking = [element for element in wanted if singles[element] is None]
        # Known multisets must hold exactly the elements that cannot be had alone.
        seen: set[tuple[int, ...]] = set()
        todo: list[tuple[Vector, list[Recipe]]] = [(wanted, [])]
        while todo:
            rest, parts = todo.pop()
            known.context.tick(len(rest))
            missing = [element for element in lacking if rest[element]]
            if not missing:
                for element, single in singles.items():
                    if single is not None:
                        parts += [single] * rest[element]
                return parts[0] if len(parts) == 1 else Applied(union, parts)
            for row in self._holding.get(missing[0], []):
                known.context.tick(len(rest))
                if all([rest.get(element, 0) >= times for element, times in row.vector.items()]):
                    less = {e: times - row.vector.get(e, 0) for e, times in rest.items()}
                    key = tuple(less.values())
                    if key not in seen:
                        seen.add(key)
                        todo.append((less, [*parts, row.recipe]))
        return None

    def tests(self, known: Known) -> list[Test]:
        span = Span(Lattice(self.counts))
        for element in self._holding:
            recipe = known.lookup(element)
            if recipe is not None:
                span.insert(Row({element: 1}, recipe), known.context)
        for row in self._rows:
            span.insert(row.copy(), known.context)
        return span.tests(known.context)

    def is_opaque(self, known: Known) -> bool:
        """Whether some known multiset has an element that is not known."""
        return any([known.lookup(element) is None for element in self._holding])
