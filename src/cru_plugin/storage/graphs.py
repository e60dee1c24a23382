"""A document's terms as one graph, written and read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import astuple

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.query import read_groups
from cru_plugin.api.substitution import Pairs
from cru_plugin.errors import SortError
from cru_plugin.storage import schema
from cru_plugin.storage.schema import malformed
from cru_plugin.syntax.spec import Head, Portable, encode_all
from cru_plugin.terms.term import Term as Inner


class Table:
    """One graph for a document's terms."""

    def __init__(self, terms: list[Inner]) -> None:
        portable, roots = encode_all(terms)
        self.graph = to_graph(portable)
        self._numbers = dict(zip(map(id, terms), roots, strict=True))

    def number(self, term: Inner) -> int:
        return self._numbers[id(term)]

    def pairs(self, pairs: Pairs) -> list[tuple[int, int]]:
        return [(self.number(left), self.number(right)) for left, right in pairs]


def to_graph(portable: Portable) -> schema.Graph:
    heads: Sequence[Any] = portable.heads
    return schema.Graph([schema.Symbol(*head) for head in heads], list(map(list, portable.nodes)))


class Nodes:
    """The terms of a graph, for references that come from outside and may be wrong."""

    def __init__(self, core: TheoryCore, graph: schema.Graph) -> None:
        self._core = core
        try:
            self._terms = core.unpack((to_portable(graph, "$.graph"), [*range(len(graph.nodes))]))
        except SortError as error:
            raise SortError(f"{error} @ $.graph") from None

    def at(self, number: int | None, path: str) -> Inner:
        if number is None or not 0 <= number < len(self._terms):
            raise malformed(f"expected the number of a node @ {path}")
        return self._terms[number]

    def pairs(self, pairs: list[tuple[int, int]], path: str) -> Pairs:
        groups = [[self.at(side, f"{path}[{n}]") for side in pair] for n, pair in enumerate(pairs)]
        try:
            return [(left, right) for left, right in read_groups(self._core, groups)]
        except SortError as error:
            raise SortError(f"{error} @ {path}") from None

    def bindings(self, pairs: list[tuple[int, int]], path: str) -> Pairs:
        bindings, bound = self.pairs(pairs, path), set()
        for n, (variable, _) in enumerate(bindings):
            if not variable.is_variable or variable.key in bound:
                raise malformed(f"expected a variable that is not yet bound @ {path}[{n}][0]")
            bound.add(variable.key)
        return bindings


def to_portable(graph: schema.Graph, path: str) -> Portable:
    for n, symbol in enumerate(graph.symbols):
        if not symbol.name:
            raise malformed(f"expected a name @ {path}.symbols[{n}].name")
    for n, node in enumerate(graph.nodes):
        where = f"@ {path}.nodes[{n}]"
        if not node or not 0 <= node[0] < len(graph.symbols):
            raise malformed(f"expected the number of a symbol first {where}")
        if not all(0 <= argument < n for argument in node[1:]):
            raise malformed(f"expected the numbers of earlier nodes as arguments {where}")
        if len(node) > 1 and graph.symbols[node[0]].role != "op":
            raise malformed(f"only an operator takes arguments {where}")
    heads = tuple(Head(*astuple(symbol, recurse=False)) for symbol in graph.symbols)
    return Portable(heads, tuple(map(tuple, graph.nodes)))
