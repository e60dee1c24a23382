"""The terms that an embedded `_restrict(FORMULA)` adds to its rule."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from cru_plugin import Term, Var
from cru_tamarin.grammar import Definition, Node
from cru_tamarin.names import hint
from cru_tamarin.scanner import Scanner
from cru_tamarin.terms import MAX_EXPANSIONS, TIME_SORTS, Scope, TermReader
from cru_tamarin.walking import subterms


class Predicate(NamedTuple):
    definition: Definition
    scanner: Scanner


def restricted_terms(
    formula: Node, scope: Scope, reader: TermReader, predicates: Mapping[str, Predicate]
) -> list[Term]:
    """The formula's largest terms that hold a variable of the rule and no quantified one."""
    bound = reader.theory.fresh()  # stands for every quantified variable and time point
    terms = list(_terms(formula, scope, reader, predicates, bound))
    open_terms: set[Term] = set()
    quantified: set[Term] = {bound}
    for term in subterms(terms):
        if isinstance(term, Var) or not open_terms.isdisjoint(term.args):
            open_terms.add(term)
        if not quantified.isdisjoint(term.args):
            quantified.add(term)
    parts = subterms(terms, quantified.__contains__)
    return [term for term in parts if term in open_terms and term not in quantified]


def _terms(
    formula: Node,
    scope: Scope,
    reader: TermReader,
    predicates: Mapping[str, Predicate],
    bound: Term,
) -> Iterator[Term]:
    """The arguments of the formula's atoms, with its predicates expanded."""

    def value(node: Node) -> Term:
        return bound if node.sort in TIME_SORTS else reader.term(node, scope)

    def binder(node: Node) -> Term:  # a time point that was bound as #i may be used as i
        return reader.variable(node._replace(sort="") if node.sort in TIME_SORTS else node)

    calls = 0
    todo = [(formula, scope, reader)]
    while todo:
        node, scope, reader = todo.pop()
        if node.kind == "quantified":
            inner = {**scope, **{binder(variable): bound for variable in node.args[:-1]}}
            todo.append((node.args[-1], inner, reader))
        elif node.kind == "event" or (node.kind == "logic" and node.name in ("=", "<<", "(<)")):
            yield from map(value, node.args)
        elif node.kind == "logic":
            if node.name != "<":
                todo += [(part, scope, reader) for part in reversed(node.args)]
        elif node.kind == "call" and node.name in predicates:
            definition, scanner = predicates[node.name]
            calls += 1
            if calls > MAX_EXPANSIONS:
                raise reader.error(f"the predicate {node.name} expands without end", node)
            if len(node.args) != len(definition.parameters):
                count = len(definition.parameters)
                raise reader.error(f"the predicate {node.name} has {count} parameters", node)
            values = [value(arg) for arg in node.args]
            inner = dict(zip(map(binder, definition.parameters), values, strict=True))
            its_reader = TermReader(reader.theory, reader.signature, scanner, reader.item)
            todo.append((definition.body, inner, its_reader))
        elif node.kind == "call" and node.name == "Smaller":
            yield from map(value, node.args)
        elif node.kind == "call" and node.name != "last":
            advice = hint(node.name, list(predicates))
            raise reader.error(f"the predicate {node.name} is not declared{advice}", node)
        elif node.name not in ("last", "T", "F", "⊤", "⊥"):
            raise reader.error("expected a formula, but found a term", node)
