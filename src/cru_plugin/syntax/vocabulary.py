"""What single tokens mean in a module: operators, variables, literals and sorts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Final

from cru_plugin.syntax.fixity import Fixity, fixity
from cru_plugin.syntax.grammar import CACHE_SIZE, Grammar, Word
from cru_plugin.syntax.lexer import NESTING, Token
from cru_plugin.syntax.names import HOLE, NUMERALS, QIDS, is_literal, unescape
from cru_plugin.syntax.spec import MAX_DIGITS, OperatorSpec, exponent
from cru_plugin.terms.signature import Signature
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import ITERATED, Symbol
from cru_plugin.terms.term import MAX_DEPTH, Term, literal, make, power, variable

_NAME: Final = re.compile(r"#[\w.-]+|[\w'-]+")
_LONGEST_SORT: Final = 200  # in tokens


def default_sort(kind: Sort) -> Sort:
    """The sort of a variable that is given none: the one top sort, or else the kind."""
    tops = kind.tops()
    return tops[0] if len(tops) == 1 else kind.kind


def named_leaf(spelling: str, sort: Sort) -> Term:
    if is_literal(spelling):
        return literal(unescape(spelling[1:-1]), sort)
    return variable(unescape(spelling), sort)


class Vocabulary:
    def __init__(
        self, signature: Signature, operators: Sequence[OperatorSpec], variables: dict[str, Term]
    ) -> None:
        self.signature = signature
        self.variables = variables
        self._operators = operators
        self._words: dict[tuple[str, Grammar], Word] = {}

    @cached_property
    def fixities(self) -> dict[Symbol, Fixity]:
        specs: dict[object, list[OperatorSpec]] = {}
        for op in self._operators:
            specs.setdefault(op.declaration, []).append(op)
        return {
            symbol: fixity(symbol, [op for each in declarations for op in specs[each]])
            for symbol, declarations in self.signature.declarations.items()
        }

    @cached_property
    def tokens(self) -> frozenset[str]:
        """Every token in an operator's syntax."""
        forms = [(form.prefix, *form.pattern) for form in self.fixities.values()]
        return frozenset(token for form in forms for token in form) - {HOLE}

    @cached_property
    def default_sorts(self) -> dict[Sort, Sort]:
        return {kind: default_sort(kind) for kind in self.signature.kinds}

    @cached_property
    def grammar(self) -> Grammar:
        return Grammar(self.signature, self.fixities)

    @cached_property
    def kindless_grammar(self) -> Grammar:
        return Grammar(self.signature, self.fixities, kindless=True)

    @cached_property
    def numerals(self) -> tuple[Symbol, Term] | None:
        """The successor and the zero of NAT, where `2` stands for `s s 0`."""
        named = self.signature.named
        for marker in named.get(NUMERALS, ()):
            successors = [s for s in named.get("s_", ()) if s.kind is marker.kind]
            zeros = [s for s in named.get("0", ()) if s.kind is marker.kind and not s.arity]
            if successors and zeros and successors[0].form == ITERATED:
                return successors[0], make(zeros[0], [])
        return None

    @cached_property
    def qid_sort(self) -> Sort | None:
        """The sort of QID, whose literals are written `'name`."""
        markers = self.signature.named.get(QIDS)
        return markers[0].ranks[0].result if markers else None

    @cached_property
    def _has_structured_sorts(self) -> bool:
        return any("{" in name for name in self.signature.sorts)

    def is_implicit(self, text: str) -> bool:
        """Whether the token is a variable or a literal that takes its sort from its place."""
        if text in self.tokens or text in self.variables:
            return False
        if text[:1].isupper() or text[:1] == "#":
            # X+Y is one token, but nobody means it as a name.
            return bool(_NAME.fullmatch(text)) and not ("-" in text and "-" in self.tokens)
        return is_literal(text) and self.qid_sort is None

    def sorted_leaf(self, text: str) -> Term | None:
        """The variable `X:Sort` or the literal `'c':Sort`."""
        spelling, _, name = text.rpartition(":")
        sort = self._sort(name) if spelling else None
        return None if sort is None else named_leaf(spelling, sort)

    def word(self, token: Token, grammar: Grammar) -> Word:
        text = token.text
        word = self._words.get((text, grammar))
        if word is None:
            leaf = self.variables.get(text) or self.sorted_leaf(text) or self._constant(token)
            more = [] if leaf is None else [grammar.leaf(leaf)]
            if "^" in text:
                more += [grammar.prefix_form(*power) for power in self._powers(token)]
            word = grammar.word(text, more, self._sort(text[1:]) if text[:1] == "." else None)
            if len(self._words) > CACHE_SIZE:
                self._words.clear()
            self._words[text, grammar] = word
        return word

    def glue(self, tokens: list[Token]) -> list[Token]:
        """Make one token of `X:[A,B]` and of `X:List{A}`, which the lexer takes apart."""
        openers = ("[", "{") if self._has_structured_sorts else ("[",)
        glued: list[Token] = []
        done = 0
        for start in [i for i, token in enumerate(tokens) if token.text in openers]:
            if start <= done:
                continue
            head = tokens[start - 1]
            if head.text in self.tokens or not (":" in head.text or head.text[:1] == "."):
                continue
            text, depth = head.text, 0
            for end in range(start, min(start + _LONGEST_SORT, len(tokens))):
                text += tokens[end].text
                depth += NESTING.get(tokens[end].text, 0)
                if depth == 0:
                    if self.sorted_leaf(text) or self._sort(text.removeprefix(".")):
                        glued += [*tokens[done : start - 1], Token(text, head.line, head.column)]
                        done = end + 1
                    break
        return glued + tokens[done:] if done else tokens

    def _sort(self, name: str) -> Sort | None:
        return self.signature.find_sort(name) or self.signature.find_sort(name.replace("`", ""))

    def _powers(self, token: Token) -> list[tuple[Symbol, int]]:
        name, _, count = token.text.rpartition("^")
        symbols = [s for s, form in self.fixities.items() if form.prefix == name]
        counts = [(s, _count(token, s, count)) for s in symbols if s.form == ITERATED]
        return [(symbol, times) for symbol, times in counts if times]

    def _constant(self, token: Token) -> Term | None:
        """A numeral or a quoted identifier."""
        text = token.text
        if text[:1] == "'" and self.qid_sort is not None and text not in self.tokens:
            return literal(text[1:], self.qid_sort)
        if text[:1].isdigit() and self.numerals is not None:
            count = _count(token, self.numerals[0], text)
            return power(*self.numerals, count) if count else None
        return None


def _count(token: Token, symbol: Symbol, digits: str) -> int:
    """How often the digits say to apply the operator; 0 if they are no such number."""
    if len(digits) > MAX_DIGITS and digits.isdigit():
        raise token.error(f"this number has more than {MAX_DIGITS} digits")
    count = exponent(digits)
    if count >= MAX_DEPTH and not symbol.folds:
        raise token.error(
            f"this power of {symbol.name} is nested more than {MAX_DEPTH:,} deep; "
            "it cannot stay folded, as an equation may rewrite that operator"
        )
    return count
