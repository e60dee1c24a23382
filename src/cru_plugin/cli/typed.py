"""Queries in the built-in theories as people type them, put into Maude's notation."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from cru_plugin.errors import ParseError

_NAME = r"[\w#][\w'#]*(?::(?:\w+|\[\w+\]))?"
_TOKEN = re.compile(
    rf"""\s*(?P<text>
        (?P<quoted>['‘’"“”](?P<inside>[^'‘’"“”\s]+)['‘’"“”](?P<sort>:\w+)?) | (?P<name>{_NAME})
        | <=\?? | =\? | == | /\\ | && | \+\+ | \*\* | [^\w\s] )""",
    re.VERBOSE,
)
_SPELLINGS = {
    **dict.fromkeys(["⊕", "⊻", "⨁"], "xor"),
    **dict.fromkeys(["−", "–"], "-"),
    **dict.fromkeys(["·", "⋅", "×", "∗"], "*"),
    **dict.fromkeys(["=", "==", "≟", "≐"], "=?"),
    **dict.fromkeys(["∧", "&", "&&", ";"], "/\\"),
    **dict.fromkeys(["⟨", "〈"], "<"),
    **dict.fromkeys(["⟩", "〉"], ">"),
    "<=": "<=?",
    "≤": "<=?",
    "**": "^",
}
# The operators that each sign needs the theory to have.
_SUMS = {"xor": ("_xor_",), "+": ("_+_",), "-": ("_+_", "-_"), "++": ("_++_",)}
_PRODUCTS = {"*": ("_*_",), "/": ("_*_", "inv")}
_PUNCTUATION = ("(", ")", ",", "<", ">", "=?", "<=?", "/\\", "")
_OPENING, _CLOSING = "‘“", "’”"
_DEEPEST = 100  # what nests deeper was not typed by a person


class Reading(NamedTuple):
    text: str
    notes: list[str]  # on what might have been meant otherwise


class _Token(NamedTuple):
    text: str
    is_operand: bool
    column: int


def requoted(words: list[str]) -> list[str]:
    """Join the words that a shell left apart, since it knows no typographic quotes."""
    for start, first in enumerate(words):
        if first[:1] and first[0] in _OPENING:
            for end in range(start, len(words)):
                inside = " ".join(words[start : end + 1])[1:-1]
                balanced = sum(map(inside.count, _OPENING)) == sum(map(inside.count, _CLOSING))
                is_name = re.fullmatch(r"\w*", inside) or re.match(rf"\w*[{_CLOSING}]", inside)
                if words[end].endswith(tuple(_CLOSING)) and balanced and not is_name:
                    return [*words[:start], inside, *requoted(words[end + 1 :])]
    return words


def read(text: str, operators: Collection[str]) -> Reading:
    """A term or a problem. `operators` are the theory's, by name."""
    reader = _Reader(text, operators)
    written = reader.problem()
    # Later errors then point into the text as it was typed.
    is_same = not reader.ranked and _words(written) == _words(text)
    return Reading(text if is_same else written, reader.notes)


def _words(text: str) -> list[str]:
    return re.sub(r"[(),]", " ", text).split()


class _Reader:
    """By falling precedence: `^`, a leading minus, `*` and `/`, and then the sums."""

    def __init__(self, text: str, operators: Collection[str]) -> None:
        self.text = text
        self.operators = operators
        self.tokens = [self._token(found) for found in _TOKEN.finditer(text)]
        self.tokens.append(_Token("", False, len(text.rstrip()) + 1))
        self.at = 0
        self.depth = 0
        self.notes: list[str] = []
        self.ranked = False  # whether precedence had to settle something

    def _token(self, found: re.Match[str]) -> _Token:
        text, column = found["text"], found.start("text") + 1
        if found["quoted"]:
            return _Token(f"'{found['inside']}'{found['sort'] or ''}", True, column)
        if text == "0" and "0" not in self.operators and "zero" in self.operators:
            return _Token("zero", True, column)
        return _Token(_SPELLINGS.get(text, text), bool(found["name"]), column)

    def _peek(self) -> str:
        return self.tokens[self.at].text

    def _accept(self, *texts: str) -> str:
        text = self._peek()
        self.at += text in texts
        return text if text in texts else ""

    def _expect(self, text: str) -> None:
        if not self._accept(text):
            raise self._unexpected(f"`{text}`")

    def _sign(self, table: dict[str, tuple[str, ...]]) -> str:
        """The infix sign that comes next, if it is one of these."""
        sign = self._peek().lower()
        if sign not in table:
            return ""
        self._need(*table[sign])
        self.at += 1
        return sign

    def _need(self, *names: str) -> None:
        if not all(name in self.operators for name in names):
            raise self._unknown()

    def _error(self, reason: str) -> ParseError:
        return ParseError(reason, 1, self.tokens[self.at].column, "", self.text.replace("\n", " "))

    def _unknown(self) -> ParseError:
        own = ", ".join(name.strip("_") for name in self.operators)
        return self._error(f"the theory has no operator `{self._peek()}`; its own are {own}")

    def _unexpected(self, wanted: str) -> ParseError:
        token = self.tokens[self.at]
        is_infix = token.is_operand and self.tokens[self.at + 1].is_operand
        if is_infix or not (token.is_operand or token.text in _PUNCTUATION):
            return self._unknown()
        return self._error(
            f"expected {wanted}, not {f'`{token.text}`' if token.text else 'the end'}"
        )

    def problem(self) -> str:
        parts = [self._sum()]
        while arrow := self._accept("=?", "<=?"):
            parts += [arrow, self._sum()]
            if not self._accept("/\\", ",", "and"):
                break
            parts += ["/\\", self._sum()]
        if self._accept("such"):
            self._expect("that")
            parts += ["such that", ", ".join(self._terms()), "irreducible"]
            self._expect("irreducible")
        if self._peek():
            raise self._unexpected("an operator or the end")
        return " ".join(parts)

    def _terms(self) -> list[str]:
        terms = [self._sum()]
        while self._accept(","):
            terms.append(self._sum())
        return terms

    def _sum(self) -> str:
        terms, joiner = [self._product()], ""
        while sign := self._sign(_SUMS):
            if joiner not in ("", sign.replace("-", "+")):
                self.at -= 1
                raise self._error(f"`{sign}` beside `{joiner}` needs brackets")
            joiner = sign.replace("-", "+")
            term = self._product()
            terms.append(f"- {_operand(term)}" if sign == "-" else term)
        return self._joined(terms, joiner)

    def _product(self) -> str:
        start = self.at
        terms = [self._negation()]
        while sign := self._sign(_PRODUCTS):
            if terms[-1].startswith("exp(") and self._has_bare_power(start):
                self.notes.append("g^X*Y is read as (g^X)*Y; write g^(X*Y) for the other")
            start = self.at
            term = self._negation()
            terms.append(f"inv({term})" if sign == "/" else term)
        return self._joined(terms, "*")

    def _has_bare_power(self, start: int) -> bool:
        depth = 0
        for token in self.tokens[start : self.at]:
            depth += (token.text in ("(", "<")) - (token.text in (")", ">"))
            if token.text == "^" and not depth:
                return True
        return False

    def _joined(self, terms: list[str], sign: str) -> str:
        if len(terms) == 1:
            return terms[0]
        self.ranked = self.ranked or any(_operand(t) != t and t[0] != "-" for t in terms)
        return f" {sign} ".join(map(_operand, terms))

    def _negation(self) -> str:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise self._error("the term nests too deeply")
        if self._peek() == "-":
            self._need("-_")
            self.at += 1
            term = f"- {_operand(self._negation())}"
        else:
            term = self._power()
        self.depth -= 1
        return term

    def _power(self) -> str:
        term, count = self._atom(), 0
        while self._sign({"^": ("exp",)}):
            if self._peek() == "-":  # g^-X, and X^-1
                self._need("inv")
                self.at += 1
                exponent = self._atom()
                if exponent == "1":
                    self.notes.append("X^-1 is read as inv(X)")
                term = f"inv({term})" if exponent == "1" else f"exp({term}, inv({exponent}))"
            else:
                term = f"exp({term}, {self._atom()})"
            count += 1
        if count > 1:
            self.notes.append("g^X^Y is read as (g^X)^Y")
        return term

    def _atom(self) -> str:
        token = self.tokens[self.at]
        if self._accept("("):
            terms = self._terms()
            self._expect(")")
            return _tuple(terms) if len(terms) > 1 else f"({terms[0]})"
        if self._accept("<"):
            terms = self._terms()
            self._expect(">")
            return _tuple(terms)
        name = token.text
        if self.tokens[min(self.at + 1, len(self.tokens) - 1)].text != "(" or name in _PUNCTUATION:
            if not token.is_operand:
                raise self._unexpected("a term")
            self.at += 1
            return name
        infix = name.lower() if f"_{name.lower()}_" in self.operators else name.strip("_")
        if f"_{infix}_" not in self.operators:
            infix = ""
            if not token.is_operand or name.lower() == "xor" != name:
                raise self._unknown()
            if name[0].isupper():
                name = name.lower()
                if name not in self.operators:
                    raise self._error(f"`{token.text}` is a variable; an operator is in lower case")
        self.at += 2
        args = self._terms()
        self._expect(")")
        if infix and len(args) > 1:
            return f"({self._joined(args, infix)})"
        return f"{name}({', '.join(args)})"


def _operand(term: str) -> str:
    """The term, in brackets unless it is a name, an application or in brackets already."""
    depth = 0
    for character in term:
        depth += (character == "(") - (character == ")")
        if character == " " and not depth:
            return f"({term})"
    return term


def _tuple(terms: list[str]) -> str:
    nested = terms[-1]
    for term in reversed(terms[:-1]):
        nested = f"pair({term}, {nested})"
    return nested
