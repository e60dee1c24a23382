"""Whole terms from nested tuples, and back: a `str` is a variable, `(op, *args)` an application."""

from __future__ import annotations

from typing import Any, Final, final

from cru_plugin.api.core import TheoryCore
from cru_plugin.errors import SortError
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import FREE, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import (
    MAX_DEPTH,
    SHALLOW,
    SMALL,
    Term,
    as_power,
    build,
    check_depth,
    is_folded,
    make,
    too_deep,
    variable,
)

Tree = Any  # str | tuple[str, *tuple[Tree, ...]], which a type checker cannot yet follow

_KEPT_VARIABLES: Final = 4096


@final
class TreeReader:
    __slots__ = ("core", "done", "nodes")

    def __init__(self, core: TheoryCore) -> None:
        self.core = core
        self.nodes = 0
        self.done: dict[tuple[int, Sort | None], Term] | None = None  # a large tree may be a graph

    def read(self, tree: object, kind: Sort | None, depth: int) -> Term:
        """`kind` is the one that the place demands, if that is known."""
        if isinstance(tree, str):
            return self._variable(tree, kind)
        if depth >= SHALLOW:
            check_depth(depth + 1)
        self.nodes += 1
        if self.nodes <= SMALL:
            return self._application(_node(tree), kind, depth)
        if self.done is None:
            self.done = {}
        key = id(tree), kind
        term = self.done.get(key)
        if term is None:
            term = self.done[key] = self._application(_node(tree), kind, depth)
        return term

    def _variable(self, text: str, kind: Sort | None) -> Term:
        found = named_variable(self.core, text)
        if found is None or (kind is not None and found.sort.members is not kind.members):
            if ":" in text or text in self.core.notation.variables:
                assert found is not None
            else:
                sort = self.core.sort(None) if kind is None else self.core.default_sort(kind)
                found = variable(text, sort)
        return found

    def _application(self, node: tuple[Any, ...], kind: Sort | None, depth: int) -> Term:
        name: str = node[0]
        count = len(node) - 1
        symbol = self.core.sole_operators.get(name)
        if symbol is None or count != symbol.arity:
            return self._unusual(node, kind, depth)
        if count == 0:
            return build(symbol, ())
        first = self._argument(node, 0, symbol, depth)
        if count == 1 and symbol.form == FREE:
            return build(symbol, (first,))
        if count == 2 and symbol.form == FREE:
            return build(symbol, (first, self._argument(node, 1, symbol, depth)))
        args = [first]
        for i in range(1, count):
            args.append(self._argument(node, i, symbol, depth))
        return make(symbol, args)

    def _argument(self, node: tuple[Any, ...], at: int, symbol: Symbol, depth: int) -> Term:
        kind = symbol.domain[at]
        arg = self.read(node[at + 1], kind, depth + 1)
        if arg.sort.members is not kind.members:
            raise SortError(f"argument {at + 1} of {symbol.name} is a {arg.sort}, not in {kind}")
        return arg

    def _unusual(self, node: tuple[Any, ...], kind: Sort | None, depth: int) -> Term:
        """A literal, a long sum, an operator whose name is overloaded, or a mistake."""
        core = self.core
        name: str = node[0]
        count = len(node) - 1
        constant = core.literal_named(name) if count == 0 else None
        if constant is not None:
            return constant
        symbols = core.operators_named(name, count, kind)
        args: list[Term] = []
        for i in range(count):
            args.append(self.read(node[i + 1], core.argument_kind(symbols, i), depth + 1))
        wanted = kind.name if kind is not None and len(symbols) > 0 else None
        return make(core.operator(name, args, wanted), args)


def _node(tree: object) -> tuple[Any, ...]:
    node: tuple[Any, ...] = ()
    if isinstance(tree, tuple):
        node = tree
    elif isinstance(tree, list):
        node = tuple(tree)
    if len(node) == 0 or not isinstance(node[0], str):
        from reprlib import repr

        raise TypeError(
            "a tree is a variable's name, or a tuple of an operator's name and trees, "
            f"not {repr(tree)}"
        )
    return node


def named_variable(core: TheoryCore, text: str) -> Term | None:
    """The variable that `X` or `X:Sort` means by itself, if the theory has a default sort."""
    found = core.recent_variables.get(text)
    if found is None:
        name, colon, sort = text.rpartition(":")
        if not (name if colon else text):
            raise SortError(f"a variable's name cannot be empty, as in {text!r}")
        if colon:
            found = variable(name, core.sort(sort))
        elif text in core.notation.variables:
            found = core.notation.variables[text]
        elif core.message_sort is not None:
            found = variable(text, core.message_sort)
        else:
            return None
        if len(core.recent_variables) >= _KEPT_VARIABLES:
            core.recent_variables.clear()
        core.recent_variables[text] = found
    return found


def to_tree(core: TheoryCore | None, term: Term, done: dict[Term, Tree] | None) -> Tree:
    """Give `done` for a large term, whose tree then shares what the term does."""
    if term.symbol is VARIABLE_SYMBOL:
        name = term.name
        bare = None if core is None or ":" in name else named_variable(core, name)
        return name if bare is not None and bare.sort is term.sort else term.key
    args = term.args
    if len(args) == 0:
        return (operator_name(term),)
    if term.size <= SMALL:
        done = None
    elif done is not None and term in done:
        return done[term]
    name = term.symbol.name
    tree: Tree
    if len(args) == 1:
        tree = (name, to_tree(core, args[0], done))
    elif is_folded(term):
        base, count = as_power(term.symbol, term)
        if count >= MAX_DEPTH:
            raise too_deep()
        tree = to_tree(core, base, done)
        for _ in range(count):
            tree = (name, tree)
    elif len(args) == 2:
        tree = (name, to_tree(core, args[0], done), to_tree(core, args[1], done))
    else:
        tree = (name, *[to_tree(core, arg, done) for arg in args])
    if done is not None:
        done[term] = tree
    return tree


def operator_name(term: Term) -> str:
    """A literal's is `'name':Sort`, so that it passes for no declared constant."""
    return f"'{term.name}':{term.sort.name}" if term.key else term.symbol.name
