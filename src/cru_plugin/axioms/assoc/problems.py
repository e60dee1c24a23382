"""Equations between terms as a system of word equations, and its solutions as equations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from cru_plugin.axioms.assoc.letters import Alphabet, Move, Word, number_of
from cru_plugin.axioms.assoc.matching import combinations
from cru_plugin.axioms.assoc.search import Graph
from cru_plugin.axioms.assoc.systems import System, has_linear_side, is_quadratic, size
from cru_plugin.axioms.shapes import collapses, collapsible, is_element, may_vanish
from cru_plugin.axioms.word_shapes import edge, is_one_sided, is_padded, letters_of, padded
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import MAX_WIDTH, Term, equal, from_arranged, make, too_wide


@final
class WordProblem:
    """Equations under one associative operator, in a flat list, to be solved together."""

    def __init__(self, symbol: Symbol, equations: list[Term], context: Context) -> None:
        self.symbol = symbol
        self.equations = equations
        self.context = context
        self.alphabet = Alphabet(symbol)
        self.system: System = [self.alphabet.spell(letters_of(symbol, t)) for t in equations]
        context.tick(size(self.system))
        self._graph: Graph | None = None
        self._backwards = False

    def is_easy(self) -> bool:
        """Whether it has finitely many unifiers by its form alone."""
        return len(self.system) == 2 and has_linear_side(self.system[0], self.system[1])

    def is_finite(self) -> bool:
        """Whether a search shows that it has finitely many unifiers."""
        if self._forwards().is_finite():
            return True
        if is_quadratic(self.system):
            return False
        # A search that grows without end from one side may soon fail from the other.
        graph = Graph([word[::-1] for word in self.system[::-1]], self.alphabet, self.context)
        if graph.is_finite():
            self._graph = graph
            self._backwards = True
        return self._backwards

    def _forwards(self) -> Graph:
        graph = Graph(self.system, self.alphabet, self.context)
        self._graph = graph
        return graph

    def branches(self, finite: bool) -> Iterator[list[Term]]:
        """Sets of simpler equations. If it is `finite`, they have all its solutions."""
        graph = self._graph or self._forwards()
        for path in graph.paths() if finite else graph.sample():
            values = self._values(path)
            if is_one_sided(self.symbol):
                yield from self._paddings(values)
            else:
                yield self._equations(values)
        yield from self.collapses()

    def _values(self, path: list[Move]) -> dict[int, Word]:
        """The value of each letter that the path changes, all by their numbers."""
        values: dict[int, Word] = {}
        for at in range(len(path) - 1, -1, -1):
            move = path[at]
            value: Word = []
            for letter in move.word:
                known = values.get(number_of(letter))
                if known is None:
                    value.append(number_of(letter))
                else:
                    value.extend(known)
            if len(value) > MAX_WIDTH:
                raise too_wide()
            self.context.tick(1 + (len(value) >> 4))
            if len(value) != 1 or value[0] != move.number:
                values[move.number] = value
        if self._backwards:
            for value in values.values():
                value.reverse()
        return values

    def _part_of(self, variable: Term) -> Term:
        """A fresh variable for a part of the value of another."""
        sort = variable.sort
        return self.context.fresh(sort if self.symbol.closed(sort) else sort.kind)

    def _equations(self, values: dict[int, Word]) -> list[Term]:
        terms = self.alphabet.terms
        parts = terms.copy()
        for number, value in values.items():
            if number in value:
                parts[number] = self._part_of(terms[number])
        # The variables go on top, to be bound before the aliens that hold them are unified.
        aliens: list[Term] = []
        bound: list[Term] = []
        for number, value in values.items():
            term = terms[number]
            equations = bound if term.symbol is VARIABLE_SYMBOL else aliens
            equations.append(term)
            equations.append(from_arranged(self.symbol, [parts[n] for n in value]))
        return aliens + bound

    def _paddings(self, values: dict[int, Word]) -> Iterator[list[Term]]:
        """The values leave out a one-sided identity, which each variable may have at its edge."""
        symbol = self.symbol
        terms = self.alphabet.terms
        edges = [edge(symbol, term) for term in self.equations]
        involved = set(values)
        for value in values.values():
            involved.update(value)
        for at in range(0, len(edges), 2):
            if not equal(edges[at], edges[at + 1]):
                involved.update([n for n, term in enumerate(terms) if term in edges[at : at + 2]])
        numbers = sorted(involved)
        parts = {n: self._part_of(terms[n]) if terms[n].is_variable else terms[n] for n in numbers}

        options: list[list[list[Term]]] = []
        for number in numbers:
            term = terms[number]
            letters = [parts[n] for n in values.get(number, [number])]
            ways = [[term, from_arranged(symbol, letters)]]
            if letters and (may_vanish(symbol, term) or not is_element(symbol, term)):
                ways.append([term, padded(symbol, letters)])
            options.append(ways if term.is_variable else ways[:1])
        for equations in combinations(options, self.context):
            images = {equations[at]: equations[at + 1] for at in range(0, len(equations), 2)}
            ends = [is_padded(symbol, images.get(term, term)) for term in edges]
            if ends[::2] == ends[1::2]:
                yield equations

    def collapses(self) -> Iterator[list[Term]]:
        """The cases in which an alien loses its root, or is the identity."""
        symbol = self.symbol
        identity = symbol.identity
        for alien in self.alphabet.terms:
            if not alien.args or not alien.mask:
                continue
            ways = collapses(alien) if collapsible(alien) else []
            if (
                identity is not None
                and identity.symbol is alien.symbol
                and may_vanish(symbol, alien)
            ):
                ways.append((identity, [alien, identity]))
            for kept, needed in ways:
                self.context.tick(size(self.system))
                yield [_replaced(symbol, term, alien, kept) for term in self.equations] + needed


def _replaced(symbol: Symbol, term: Term, old: Term, new: Term) -> Term:
    args = term.args if term.symbol is symbol else (term,)
    return make(symbol, [new if equal(arg, old) else arg for arg in args])
