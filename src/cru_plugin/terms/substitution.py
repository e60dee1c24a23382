"""Applying substitutions. A substitution maps the keys of variables to terms."""

from __future__ import annotations

from typing import final

from mypy_extensions import mypyc_attr

from cru_plugin.terms.symbols import FREE, VARIABLE_SYMBOL
from cru_plugin.terms.term import ALL, SHALLOW, SMALL, Pair, Term, build, check_depth, make

Bindings = dict[str, Term]


def bind_all(variables: list[Term], values: list[Term]) -> Bindings:
    return {variables[i].key: values[i] for i in range(len(variables))}


def substitute(term: Term, bindings: Bindings, mask: int = ALL) -> Term:
    """Replace all the bound variables at once. `mask` must cover their masks."""
    if not term.mask & mask:
        return term
    if term.symbol is VARIABLE_SYMBOL:
        return bindings.get(term.key, term)
    if term.size > SMALL:
        return _substitute_graph(term, bindings, mask, {})
    symbol = term.symbol
    if symbol.form == FREE and symbol.arity <= 2:  # most terms, which then need no list
        left = substitute(term.args[0], bindings, mask)
        if symbol.arity == 1:
            return term if left is term.args[0] else build(symbol, (left,))
        right = substitute(term.args[1], bindings, mask)
        same = left is term.args[0] and right is term.args[1]
        return term if same else build(symbol, (left, right))
    args: list[Term] = []
    changed = False
    for arg in term.args:
        value = substitute(arg, bindings, mask) if arg.mask & mask else arg
        if value is not arg:
            changed = True
        args.append(value)
    return make(term.symbol, args) if changed else term


def substitute_all(terms: list[Term], bindings: Bindings, mask: int = ALL) -> list[Term]:
    """`substitute` on each term, keeping what they share."""
    for term in terms:
        if term.size > SMALL:
            done: dict[Term, Term] = {}
            return [_substitute_graph(each, bindings, mask, done) for each in terms]
    return [substitute(each, bindings, mask) for each in terms]


def _substitute_graph(term: Term, bindings: Bindings, mask: int, done: dict[Term, Term]) -> Term:
    if term.size <= SMALL or not term.mask & mask:
        return substitute(term, bindings, mask)
    result = done.get(term)
    if result is None:
        result = rebuild(term, [_substitute_graph(arg, bindings, mask, done) for arg in term.args])
        done[term] = result
    return result


def rebuild(term: Term, args: list[Term]) -> Term:
    """The term with new arguments; the same object if they are the old ones."""
    for i in range(len(args)):
        if args[i] is not term.args[i]:
            return make(term.symbol, args)
    return term


@final
@mypyc_attr(acyclic=True)
class Resolver:
    """Applies triangular bindings, whose values may hold bound variables but no cycle."""

    __slots__ = ("_graphs", "_values", "bindings", "mask")

    def __init__(self, bindings: Bindings, mask: int) -> None:
        self.bindings = bindings
        self.mask = mask
        self._values: Bindings = {}
        self._graphs: dict[Term, Term] | None = None

    def resolve(self, term: Term) -> Term:
        return self._resolve(term, 0) if term.mask & self.mask else term

    def resolve_all(self, terms: list[Term]) -> list[Term]:
        return [self.resolve(term) for term in terms]

    def resolve_pairs(self, pairs: list[Pair]) -> list[Pair]:
        return [(self.resolve(left), self.resolve(right)) for left, right in pairs]

    def _resolve(self, term: Term, depth: int) -> Term:
        if term.symbol is VARIABLE_SYMBOL:
            return self._value(term, depth)
        if depth > SHALLOW:
            check_depth(depth)
        graphs: dict[Term, Term] | None = None
        if term.size > SMALL:
            graphs = self._graphs = {} if self._graphs is None else self._graphs
            known = graphs.get(term)
            if known is not None:
                return known
        mask = self.mask
        args: list[Term] | None = None  # until one changes
        for i in range(len(term.args)):
            arg = term.args[i]
            if arg.mask & mask:
                value = self._resolve(arg, depth + 1)
                if value is not arg:
                    if args is None:
                        args = [each for each in term.args]  # noqa: C416 - quicker once compiled
                    args[i] = value
        result = term if args is None else make(term.symbol, args)
        if graphs is not None:
            graphs[term] = result
        return result

    def _value(self, variable: Term, depth: int) -> Term:
        value = self.bindings.get(variable.key)
        if value is None:
            return variable
        if not value.mask & self.mask:
            return value
        known = self._values.get(variable.key)
        if known is not None:
            return known
        if value.symbol is not VARIABLE_SYMBOL:
            known = self._values[variable.key] = self._resolve(value, depth)
            return known
        chain = [variable.key]  # followed in a loop: it can be as long as the problem
        while value.symbol is VARIABLE_SYMBOL:
            known = self._values.get(value.key)
            further = self.bindings.get(value.key)
            if known is not None or further is None:
                break
            chain.append(value.key)
            value = further
        if known is None:
            known = value if value.symbol is VARIABLE_SYMBOL else self._resolve(value, depth)
        for key in chain:
            self._values[key] = known
        return known
