"""From terms as written to terms of the theory: names, `let` and macros."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence

from cru_plugin import LimitExceeded, ParseError, Term, Theory, TheoryError
from cru_tamarin import builtin
from cru_tamarin.grammar import Definition, Node
from cru_tamarin.names import RESERVED, hint, read_literal, read_variable
from cru_tamarin.scanner import Scanner
from cru_tamarin.signature import Signature, Symbol
from cru_tamarin.walking import Walk, run

MAX_EXPANSIONS = 100_000  # in one item: macros that call each other twice grow exponentially

Scope = Mapping[Term, Term]  # the values of `let` variables or of parameters

_SORTS = {
    **dict.fromkeys(["", "msg"], "Msg"),
    **dict.fromkeys(["~", "fresh"], "Fresh"),
    **dict.fromkeys(["$", "pub"], "Pub"),
    **dict.fromkeys(["%", "nat"], "Nat"),
}
TIME_SORTS = ("#", "node")


class MalformedEquation(ParseError, TheoryError):
    """An equation that reads well, but cannot be used from left to right."""


class TermReader:
    """Reads the terms of one item, which sees only what was declared before it."""

    def __init__(
        self, theory: Theory, signature: Signature, scanner: Scanner, item: int = sys.maxsize
    ) -> None:
        self.theory = theory
        self.signature = signature
        self.scanner = scanner
        self.item = item
        self._expansions: dict[tuple[object, ...], Term] = {}
        self._call: Node | None = None  # the outermost macro call that is being expanded

    def term(self, node: Node, scope: Scope) -> Term:
        return run(self._term(node, scope, self.item))

    def error(self, reason: str, node: Node) -> ParseError:
        return self.scanner.error(reason, (self._call or node).at)

    def variable(self, node: Node) -> Term:
        sort = _SORTS.get(node.sort)
        if node.sort in TIME_SORTS:
            raise self.error("a time point is not a message", node)
        if sort is None:
            raise self.error(f"there is no sort {node.sort}: use msg, fresh, pub or nat", node)
        name = read_variable(node.name, self.signature.lookalikes(sort))
        return self.theory.var(name, self._declared(sort, node))

    def _declared(self, sort: str, node: Node) -> str:
        if sort not in self.theory.sorts:
            raise self.error("the sort nat needs `builtins: natural-numbers`", node)
        return sort

    def _term(self, node: Node, scope: Scope, item: int) -> Walk[Term]:
        kind, operands = node.kind, node.args
        if kind == "word":
            known = self.signature.lookup(node.name, item)
            if (known and not known.arity) or node.name in ("1", "DH_neutral"):
                kind = "call"
        if kind in ("word", "variable"):
            variable = self.variable(node)
            return scope.get(variable, variable)
        if kind == "literal":
            if node.sort not in ("", "~", "%"):
                raise self.error("a name is written 'c', ~'n' or %'n'", node)
            sort = self._declared(_SORTS[node.sort or "$"], node)
            return self.theory.literal(read_literal(node.name[1:-1]), sort)
        if kind not in ("tuple", "infix", "call", "braces"):
            raise self.error("expected a term, but found a formula", node)

        symbol = None if kind == "tuple" else self._symbol(node, item)
        if kind == "infix" and node.name != "^":
            operands = _operands(node)
        args = []
        for operand in operands:
            args.append((yield self._term(operand, scope, item)))
        try:
            if symbol is None:
                return self._tuple(args)
            if symbol.arity == 1:
                args = [self._tuple(args)]
            if symbol.macro is None:
                return self.theory.app(symbol.operator, *args)
        except LimitExceeded as error:
            raise self.error(str(error), node) from None
        return (yield from self._expand(node, symbol.macro, args, symbol.since - 1))

    def _tuple(self, items: list[Term]) -> Term:
        result = items[-1]
        for item in reversed(items[:-1]):
            result = self.theory.app("pair", item, result)
        return result

    def _symbol(self, node: Node, item: int) -> Symbol:
        word, count = node.name, len(node.args)
        symbol = self.signature.lookup(word, item)
        if symbol is None and word in builtin.SAVED and node.kind == "call" and count > 1:
            symbol = self.signature.lookup(builtin.SAVED[word], item)
            count = 2
        if symbol is None:
            raise self.error(self._undeclared(word), node)
        if node.kind == "braces" and symbol.arity != 2:
            raise self.error(f"{word}{{...}} needs a function of two arguments", node)
        if count != symbol.arity and not (
            (symbol.arity == 1 and count) or ("AC" in symbol.attributes and count > 2)
        ):
            wanted = f"{symbol.arity} argument{'' if symbol.arity == 1 else 's'}"
            raise self.error(f"{word} takes {wanted}, but has {count} here", node)
        return symbol

    def _undeclared(self, word: str) -> str:
        if word in self.signature.symbols:
            return f"{word} is used before it is declared"
        if word == "diff":
            return "diff is known only in a model whose rules use it"
        if name := builtin.providing(word):
            return f"{word} needs `builtins: {name}`"
        return f"the function {word} is not declared{hint(word, list(self.signature.symbols))}"

    def _expand(self, call: Node, macro: Definition, args: list[Term], item: int) -> Walk[Term]:
        key = (macro.name, *args)
        if key not in self._expansions:
            if len(self._expansions) > MAX_EXPANSIONS:
                raise self.error(f"macros expand more than {MAX_EXPANSIONS:,} times", call)
            outer, self._call = self._call, self._call or call
            scope = dict(zip(map(self.variable, macro.parameters), args, strict=True))
            self._expansions[key] = yield self._term(macro.body, scope, item)
            self._call = outer
        return self._expansions[key]

    def check_macro(self, macro: Definition) -> None:
        parameters = [self.variable(parameter) for parameter in macro.parameters]
        if len(set(parameters)) < len(parameters):
            raise self.scanner.error(f"the macro {macro.name} repeats a parameter", macro.at)
        run(self._term(macro.body, {}, self.item - 1))

    def equation(self, left: Node, right: Node) -> tuple[Term, Term]:
        todo = [right, left]
        while todo:
            node = todo.pop()
            todo += reversed(node.args)
            if node.kind == "literal" and not node.sort:
                raise self.error(
                    f"the public name {node.name} cannot stand in an equation; "
                    "declare a constant instead",
                    node,
                )
            if node.kind in ("infix", "call", "braces") and (
                node.name in (*RESERVED, *builtin.INFIX, "diff")
                and (node.name == "diff" or not self.signature.is_own(node.name))
            ):
                raise self.error(f"the reserved name {node.name} cannot stand in an equation", node)
        sides = self.term(left, {}), self.term(right, {})
        bound = sides[0].variables
        if sides[0] in bound:
            raise self._malformed(
                f"the left side is the variable {left.name}, so the equation would rewrite every "
                "term; declare it as a constant, or reverse the equation",
                left,
            )
        for variable in sides[1].variables:
            if variable not in bound:
                raise self._malformed(
                    f"the variable {variable.name} is on the right of the equation but not on the "
                    "left, so rewriting has no value for it",
                    right,
                )
        return sides

    def _malformed(self, reason: str, node: Node) -> MalformedEquation:
        return MalformedEquation(*self.error(reason, node).args)


def _operands(node: Node) -> Sequence[Node]:
    """Those of a whole sum, since building it two at a time would take quadratic time."""
    operands, todo = [], [node]
    while todo:
        part = todo.pop()
        if part.kind == "infix" and part.name == node.name:
            todo += reversed(part.args)
        else:
            operands.append(part)
    return operands
