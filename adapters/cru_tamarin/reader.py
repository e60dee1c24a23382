"""Reading a .spthy file. Its items are collected first, since terms need the whole signature."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Any

from cru_plugin import App, Term, Theory, TheoryBuilder, read_text
from cru_tamarin.grammar import Definition, Node, RuleBody, parse
from cru_tamarin.model import Model
from cru_tamarin.names import IDENTIFIER
from cru_tamarin.preprocessor import items
from cru_tamarin.restrictions import Predicate
from cru_tamarin.rules import read_rule
from cru_tamarin.scanner import Scanner
from cru_tamarin.signature import Signature
from cru_tamarin.skipping import item_ahead, skip_brackets, skip_item
from cru_tamarin.terms import TermReader
from cru_tamarin.walking import subterms

_PROCESSES = ("process", "equivLemma", "diffEquivLemma")
_UNCHECKED = re.compile(r"[\[,]\s*no_derivcheck\s*[\],]")
_ASIDES = re.compile(r'"[^"]*"|//.*|/\*(?s:.*?)\*/')
_MACRO = re.compile(rf"{IDENTIFIER}\s*\(")


def load(path: str | os.PathLike[str], *, flags: Iterable[str] = ()) -> Model:
    """The model in a file. `flags` are defined for `#ifdef`, as by Tamarin's `-D`."""
    return loads(read_text(path), flags=flags, source=os.fspath(path))


def loads(text: str, *, flags: Iterable[str] = (), source: str = "") -> Model:
    """The model in a text. `source` is its path, for errors and for `#include`."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    scanner = Scanner(text, source)
    scanner.expect(r"theory\b", "`theory`")
    name = scanner.expect(IDENTIFIER, "the theory's name")
    if scanner.take(r"configuration\b"):
        scanner.expect(":", "`:`")
        scanner.expect(r'"[^"]*"', "a string")
    scanner.expect(r"begin\b", "`begin`")
    contents = _Contents()
    for keyword, inner in items(scanner, [flags] if isinstance(flags, str) else flags):
        contents.read(keyword, inner)
    return contents.model(name)


class _Contents:
    def __init__(self) -> None:
        self.signature = Signature()
        self.item = 0  # counts items, and each macro
        self.words: set[str] = set()  # the tokens of all terms
        self.equations: list[tuple[Node, Node, Scanner, int]] = []
        self.macros: list[tuple[Definition, Scanner, int]] = []
        self.rules: list[tuple[str, RuleBody, Scanner, int]] = []
        self.predicates: list[tuple[Scanner, int]] = []  # where they start
        self.notes: list[str] = []
        self.unchecked: set[str] = set()  # the rules marked no_derivcheck

    def read(self, keyword: str, scanner: Scanner) -> None:
        self.item += 1
        if keyword == "rule":
            self._rules(scanner)
        elif keyword == "builtins":
            for word in parse(_after_colon(scanner), "builtins"):
                self.signature.add_builtin(word, scanner, self.item)
        elif keyword in ("functions", "function"):
            for function in parse(_after_colon(scanner), "functions"):
                self.signature.add_function(function, scanner, self.item)
        elif keyword == "equations":
            if scanner.take(r"\["):
                scanner.expect(r"convergent\s*\]", "`convergent]`")
            for left, right in self._parse(_after_colon(scanner), "equations"):
                self.equations.append((left, right, scanner, self.item))
        elif keyword == "macros":
            self._macros(_after_colon(scanner))
        else:
            if keyword in _PROCESSES:
                self.notes.append(
                    f"{scanner.place(scanner.at - len(keyword))}: this {keyword} was skipped, so "
                    "the rules that Tamarin makes of it are missing"
                )
            if keyword in ("predicates", "predicate"):
                self.predicates.append((scanner, _after_colon(scanner).at))
            skip_item(scanner, keyword)

    def _parse(self, scanner: Scanner, start: str) -> Any:
        return parse(scanner, start, self.signature.custom_infix, self.words)

    def _macros(self, scanner: Scanner) -> None:
        """Tamarin saves them without commas."""
        while True:
            for macro in self._parse(scanner, "macros"):
                self.item += 1
                self.signature.add_macro(macro, scanner, self.item)
                self.macros.append((macro, scanner, self.item))
            if item_ahead(scanner) or not _MACRO.match(scanner.text, scanner.at):
                return

    def _rules(self, scanner: Scanner) -> None:
        """A rule, and the variants or sides that follow it."""
        modulo_ac, name, body = self._rule(scanner)
        if not modulo_ac:
            self.rules.append((name, body, scanner, self.item))
        while scanner.take(r"(?:variants|left|right)\b|,"):
            if scanner.take(r"rule\b"):
                self._rule(scanner)

    def _rule(self, scanner: Scanner) -> tuple[bool, str, RuleBody]:
        modulo = scanner.take(r"\(\s*modulo\s+(?:E|AC)\s*\)") or ""
        name = scanner.expect(r"\w+", "the rule's name")
        if "AC" in modulo:
            scanner.take(r"\d+")  # an attacker rule's bound
        if scanner.text.startswith("[", scanner.skip_space()):
            start = scanner.at
            skip_brackets(scanner)
            if _UNCHECKED.search(_ASIDES.sub(" ", scanner.text[start : scanner.at])):
                self.unchecked.add(name)
        return "AC" in modulo, name, self._parse(_after_colon(scanner), "rule")

    def model(self, name: str) -> Model:
        predicates = {}
        if "_restrict" in self.words:  # nothing else needs them
            for scanner, start in self.predicates:
                scanner.at = start
                for definition in self._parse(scanner, "predicates"):
                    predicates[definition.name] = Predicate(definition, scanner)
                if not item_ahead(scanner):
                    scanner.expect(r"\Z", "the end of the predicate")
        builder = self.signature.builder(name, self.words)
        theory = builder.build()
        for macro, scanner, item in self.macros:
            TermReader(theory, self.signature, scanner, item).check_macro(macro)
        if self.equations:
            theory = self._with_equations(builder, theory)
        rules = (
            read_rule(rule, body, TermReader(theory, self.signature, scanner, item), predicates)
            for rule, body, scanner, item in self.rules
        )
        return Model(
            theory, tuple(rules), self.signature, tuple(self.notes), frozenset(self.unchecked)
        )

    def _with_equations(self, builder: TheoryBuilder, theory: Theory) -> Theory:
        # Tamarin's own output repeats the builtins' equations, over other variables.
        known = {_shape(equation.left, equation.right) for equation in theory.equations}
        for left, right, scanner, item in self.equations:
            sides = TermReader(theory, self.signature, scanner, item).equation(left, right)
            if (shape := _shape(*sides)) not in known:
                known.add(shape)
                builder.equation(*sides, place=scanner.place(left.at))
        return builder.build()


def _after_colon(scanner: Scanner) -> Scanner:
    scanner.expect(":", "`:`")
    return scanner


def _shape(left: Term, right: Term) -> tuple[object, ...]:
    """The equation without its variables' names."""
    numbers = {term: number for number, term in enumerate(subterms([left, right]))}
    parts = [
        (term.op, *map(numbers.get, term.args)) if isinstance(term, App) else term.sort
        for term in numbers
    ]
    return numbers[left], numbers[right], *parts
