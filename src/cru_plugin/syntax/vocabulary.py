"""What single tokens mean in a module: operators, variables, literals and sorts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Final, final

from cru_plugin.errors import LimitExceeded
from cru_plugin.syntax.fixity import Fixity, fixity
from cru_plugin.syntax.grammar import Grammar
from cru_plugin.syntax.names import HOLE, NUMERALS, QIDS, is_literal, unescape
from cru_plugin.syntax.spec import MAX_DIGITS, OperatorSpec, exponent
from cru_plugin.terms.signature import Signature
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import ITERATED, Symbol
from cru_plugin.terms.term import MAX_DEPTH, SMALL, Term, literal, make, power, variable

_NAME: Final = r"#[\w.-]+|[\w'-]+"


def default_sort(kind: Sort) -> Sort:
    """The sort of a variable that is given none: the one top sort, or else the kind."""
    tops = kind.tops()
    return tops[0] if len(tops) == 1 else kind.kind


def named_leaf(spelling: str, sort: Sort) -> Term:
    if is_literal(spelling):
        return literal(unescape(spelling[1:-1]), sort)
    return variable(unescape(spelling), sort)


def named_leaves(terms: list[Term]) -> list[Term]:
    """The variables and literals, found without recursion."""
    leaves: dict[Term, None] = {}
    seen: set[Term] = set()
    todo = terms.copy()
    while todo:
        term = todo.pop()
        if term.key:
            leaves[term] = None
        elif term.size <= SMALL:
            todo.extend(term.args)
        elif term not in seen:
            seen.add(term)
            todo.extend(term.args)
    return list(leaves)


@final
class Vocabulary:
    def __init__(
        self, signature: Signature, operators: Sequence[OperatorSpec], variables: dict[str, Term]
    ) -> None:
        self.signature = signature
        self.variables = variables
        self.default_sorts = {kind: default_sort(kind) for kind in signature.kinds}
        self.numerals = _numerals(signature)  # the successor and zero of NAT: `2` is `s s 0`
        markers = signature.named.get(QIDS)
        self.qid_sort = markers[0].ranks[0].result if markers else None  # its literals are `'name`
        self._operators = operators
        self._fixities: dict[Symbol, Fixity] | None = None
        self._tokens: frozenset[str] | None = None
        self._grammar: Grammar | None = None

    @property
    def fixities(self) -> dict[Symbol, Fixity]:
        if self._fixities is None:
            specs: dict[object, list[OperatorSpec]] = {}
            for op in self._operators:
                specs.setdefault(op.declaration, []).append(op)
            self._fixities = {
                symbol: fixity(symbol, [op for each in declarations for op in specs[each]])
                for symbol, declarations in self.signature.declarations.items()
            }
        return self._fixities

    @property
    def tokens(self) -> frozenset[str]:
        """Every token in an operator's syntax."""
        if self._tokens is None:
            forms = [(form.prefix, *form.pattern) for form in self.fixities.values()]
            self._tokens = frozenset([token for form in forms for token in form if token != HOLE])
        return self._tokens

    @property
    def grammar(self) -> Grammar:
        if self._grammar is None:
            self._grammar = Grammar(self.signature, self.fixities)
        return self._grammar

    def is_implicit(self, text: str) -> bool:
        """Whether the token is a variable or a literal that takes its sort from its place."""
        if text in self.tokens or text in self.variables:
            return False
        if text.startswith("#") or text[:1].isupper():
            if text.isalnum() or ":" in text:
                return ":" not in text
            # X+Y is one token, but nobody means it as a name.
            return bool(re.fullmatch(_NAME, text)) and not ("-" in text and "-" in self.tokens)
        return is_literal(text) and self.qid_sort is None

    def sort(self, name: str) -> Sort | None:
        return self.signature.find_sort(name) or self.signature.find_sort(name.replace("`", ""))

    def sorted_leaf(self, text: str) -> Term | None:
        """The variable `X:Sort` or the literal `'c':Sort`."""
        colon = text.rfind(":")
        sort = self.sort(text[colon + 1 :]) if colon > 0 else None
        return None if sort is None else named_leaf(text[:colon], sort)

    def leaf(self, text: str) -> Term | None:
        """The variable, literal, numeral or quoted identifier that a token is in any place."""
        leaf = self.variables.get(text) or self.sorted_leaf(text)
        if leaf is not None:
            return leaf
        if text.startswith("'") and self.qid_sort is not None and text not in self.tokens:
            return literal(text[1:], self.qid_sort)
        numerals = self.numerals
        if numerals is not None and text[:1].isdigit():
            count = _count(numerals[0], text)
            return power(numerals[0], numerals[1], count) if count else None
        return None

    def qualifier(self, text: str) -> Sort | None:
        """The sort of `.Sort`."""
        return self.sort(text[1:]) if text.startswith(".") else None

    def powers(self, text: str) -> tuple[list[Symbol], int]:
        """The operators that `f^3` may apply, and how often."""
        symbols: list[Symbol] = []
        times = 0
        if "^" in text:
            name, _, digits = text.rpartition("^")
            for symbol, form in self.fixities.items():
                if form.prefix == name and symbol.form == ITERATED:
                    times = _count(symbol, digits)
                    if times:
                        symbols.append(symbol)
        return symbols, times


def _numerals(signature: Signature) -> tuple[Symbol, Term] | None:
    named = signature.named
    for marker in named.get(NUMERALS, []):
        successors = [s for s in named.get("s_", []) if s.kind is marker.kind]
        zeros = [s for s in named.get("0", []) if s.kind is marker.kind and not s.arity]
        if successors and zeros and successors[0].form == ITERATED:
            return successors[0], make(zeros[0], [])
    return None


def _count(symbol: Symbol, digits: str) -> int:
    """How often the digits say to apply the operator; 0 if they are no such number."""
    if len(digits) > MAX_DIGITS and digits.isdigit():
        raise LimitExceeded(f"this number has more than {MAX_DIGITS} digits")
    count = exponent(digits)
    if count >= MAX_DEPTH and not symbol.folds:
        raise LimitExceeded(
            f"this power of {symbol.name} is nested more than {MAX_DEPTH:,} deep; "
            "it cannot stay folded, as an equation may rewrite that operator"
        )
    return count
