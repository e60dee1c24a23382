"""From the parses that the chart found to terms."""

from __future__ import annotations

from itertools import islice
from typing import Final

from cru_plugin.runtime.context import Context
from cru_plugin.syntax.chart import Node, argument_lists
from cru_plugin.syntax.grammar import Rule
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make, power

_MAX_READINGS: Final = 200  # of one rule over the same tokens


class Ambiguous(Exception):
    """The tokens from `position` on have readings that differ modulo the axioms."""

    def __init__(self, position: int, readings: list[list[Term]]) -> None:
        self.position = position
        self.readings = readings  # two, or none if there were too many to compare


def evaluate(root: Node, context: Context) -> list[Term]:
    """The terms of the whole text."""
    values: dict[int, list[Term]] = {}
    todo: list[tuple[Node, list[tuple[Rule, list[Node]]] | None]] = [(root, None)]
    while todo:
        context.poll()
        node, readings = todo.pop()
        if readings is None:
            if id(node) in values:
                continue
            rule, path, _ = node[0]
            if path is None and len(node) == 1:
                values[id(node)] = _apply(rule, [])
                continue
            readings = _readings(node)
            todo.append((node, readings))
            todo += [(arg, None) for _, args in readings for arg in args]
            continue
        for rule, args in readings:
            value = _apply(rule, [values[id(arg)][0] for arg in args])
            first = values.setdefault(id(node), value)
            if first is not value and first != value:
                raise Ambiguous(node[0][2], [first, value])
    return values[id(root)]


def _apply(rule: Rule, args: list[Term]) -> list[Term]:
    if rule.symbol is None:
        return args if rule.leaf is None else [rule.leaf]
    return [make(rule.symbol, args) if rule.times == 1 else power(rule.symbol, args[0], rule.times)]


def _readings(node: Node) -> list[tuple[Rule, list[Node]]]:
    readings = []
    for rule, path, start in node:
        for count, args in enumerate(argument_lists(path)):
            if count > _MAX_READINGS:
                raise Ambiguous(start, [])
            symbol = rule.symbol
            readings.append((rule, _flatten(symbol, args) if symbol and symbol.assoc else args))
    return readings


def _flatten(symbol: Symbol, args: list[Node]) -> list[Node]:
    """Gather a whole sum first: building it a term at a time would take quadratic time."""
    flat = []
    todo = args[::-1]
    while todo:
        node = todo.pop()
        rule, path, _ = node[0]
        if len(node) == 1 and path is not None and rule.symbol in (symbol, None):
            ways = list(islice(argument_lists(path), 2))
            if len(ways) == 1:
                todo += reversed(ways[0])
                continue
        flat.append(node)
    return flat
