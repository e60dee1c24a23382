"""What a model declares: builtins, functions and macros."""

from __future__ import annotations

from collections.abc import Container
from typing import Any, NamedTuple

from cru_plugin import Theory, TheoryBuilder
from cru_tamarin import builtin
from cru_tamarin.grammar import Definition, Function, Node
from cru_tamarin.names import KEYWORDS, hint, read_function
from cru_tamarin.scanner import Scanner

MAX_ARITY = 10_000

MARKS = ("private", "destructor")
_SAVED_MACRO = frozenset(MARKS)  # Tamarin saves a macro as such a function too
_ATTRIBUTES = [*MARKS, "constructor", "AC", "NDC", "NDC-diff"]
# Tamarin reads these in any theory. A model has them only if it uses them.
_IMPLIED = {"diff": ("diff", 2), "1": ("1", 0), "DH_neutral": ("DH-neutral", 0)}

_Marks = dict[tuple[str, int], dict[str, Any]]  # a builder's keywords, by operator and arity


class Symbol(NamedTuple):
    """What a word stands for, from the item numbered `since` on."""

    operator: str
    arity: int
    since: int
    attributes: frozenset[str] = frozenset()
    earlier: Symbol | None = None
    macro: Definition | None = None


class Signature:
    def __init__(self) -> None:
        self.symbols: dict[str, Symbol] = {}
        self.builtins: list[str] = []
        self.custom_infix: set[str] = set()
        self._constants = {"1", "DH_neutral"}
        self._declared: dict[tuple[str, int], tuple[bool, str]] = {}  # AC or not, and the place
        self._operators: set[str] = set()
        self._include("pairing", 0)

    def add_builtin(self, word: Node, scanner: Scanner, item: int) -> None:
        name = word.name
        if name not in builtin.NAMES:
            advice = hint(name, list(builtin.NAMES))
            raise scanner.error(f"there is no builtin {name}{advice}", word.at)
        for reserved in builtin.RESERVES.get(name, ()):
            if self.is_own(reserved):
                reason = f"{name} reserves the name {reserved}, which is already taken"
                raise scanner.error(reason, word.at)
        for operator in builtin.builtin_theory(name).operators:
            spelling = builtin.spellings(operator.name)[0]
            known = self.symbols.get(spelling)
            if (
                known.macro or "AC" in known.attributes
                if known
                else operator.name in self._operators
            ):
                reason = f"{name} declares {spelling}, but that name is already taken"
                raise scanner.error(reason, word.at)
        self._include(name, item)

    def _include(self, name: str, item: int) -> None:
        self.builtins.append(name)
        for operator in builtin.builtin_theory(name).operators:
            self._declared.pop((operator.name, operator.arity), None)
            attributes = builtin.attributes(name, operator.name)
            for word in builtin.spellings(operator.name):
                # Tamarin lets a builtin follow a function of the same name, such as h/7. Both
                # stay declared, and the name means the one with fewer arguments.
                known = self.symbols.get(word)
                if known is None or operator.arity < known.arity:
                    self._add(word, Symbol(operator.name, operator.arity, item, attributes, known))
                elif operator.arity == known.arity:
                    self.symbols[word] = known._replace(attributes=known.attributes | attributes)

    def is_own(self, word: str) -> bool:
        """Whether the word is a macro or a function that no builtin has."""
        known = self.symbols.get(word)
        return known is not None and bool(known.macro or known[:2] in self._declared)

    def _check_declarable(self, word: str, scanner: Scanner, at: int) -> None:
        owners = [name for name in self.builtins if word in builtin.RESERVES.get(name, ())]
        if owners or word in KEYWORDS:
            owner = f"the builtin {owners[0]}" if owners else "Tamarin"
            raise scanner.error(f"the name {word} is reserved by {owner}; choose another", at)

    def lookalikes(self, sort: str) -> Container[str]:
        """The names under which a variable of this sort would read as a constant."""
        return self._constants if sort == "Msg" else ["1"] if sort == "Nat" else []

    def lookup(self, word: str, item: int) -> Symbol | None:
        """What the word means in an item."""
        symbol = self.symbols.get(word)
        while symbol and symbol.since > item:
            symbol = symbol.earlier
        return symbol

    def _add(self, word: str, symbol: Symbol) -> None:
        self.symbols[word] = symbol
        self._operators.add(symbol.operator)
        if not symbol.arity:
            self._constants.add(word)

    def add_function(self, function: Function, scanner: Scanner, item: int) -> None:
        word, count = function.name, str(function.arity)
        self._check_declarable(word, scanner, function.at)
        if not (count.isdecimal() and len(count) < 10 and int(count) <= MAX_ARITY):
            raise scanner.error(f"an arity is a number up to {MAX_ARITY:,}", function.at)
        arity = int(count)
        for attribute in function.attributes:
            if attribute.name not in _ATTRIBUTES:
                advice = hint(attribute.name, _ATTRIBUTES)
                raise scanner.error(f"there is no attribute {attribute.name}{advice}", attribute.at)
        attributes = frozenset(a.name for a in function.attributes) & {*MARKS, "AC"}
        if "AC" in attributes and arity != 2:
            raise scanner.error("only a function of two arguments can be AC", function.at)

        known = self.symbols.get(word)
        if known is None:
            operator = read_function(word, arity, self._operators)
            if operator in self._operators:
                raise scanner.error(f"the name {operator} is already taken", function.at)
            self._add(word, Symbol(operator, arity, item, attributes))
            self._declared[operator, arity] = "AC" in attributes, scanner.place(function.at)
            if "AC" in attributes:
                self.custom_infix.add(word)
        elif word not in ("fst", "snd") and (
            known.macro or (known.arity, known.attributes) != (arity, attributes)
        ):
            raise scanner.error(_taken(word, known), function.at)

    def add_macro(self, macro: Definition, scanner: Scanner, item: int) -> None:
        self._check_declarable(macro.name, scanner, macro.at)
        arity, known = len(macro.parameters), self.symbols.get(macro.name)
        if known is not None:
            listed = (known.arity, known.attributes) == (arity, _SAVED_MACRO)
            if not (listed and self.is_own(macro.name)):
                raise scanner.error(_taken(macro.name, known), macro.at)
            del self._declared[known.operator, arity]
        self._add(macro.name, Symbol("", arity, item, macro=macro))

    def builder(self, name: str, words: set[str]) -> TheoryBuilder:
        """The declarations so far, with what a model that uses these words has besides."""
        for word, (operator, arity) in _IMPLIED.items():
            if word in words and word not in self.symbols:
                self._add(word, Symbol(operator, arity, 0))
                self._declared[operator, arity] = False, ""
        if words & {"%", "%1"}:
            self._include("natural-numbers", 0)
        builder = TheoryBuilder(name).sort("Msg", "Fresh", "Pub")
        builder.subsort("Fresh", "Msg").subsort("Pub", "Msg")
        marks = self._marks()
        for included in dict.fromkeys(self.builtins):
            _add_marked(builder, builtin.builtin_theory(included), marks)
        for (operator, arity), (ac, place) in self._declared.items():
            own = marks.get((operator, arity), {})
            builder.op(operator, ["Msg"] * arity, "Msg", assoc=ac, comm=ac, place=place, **own)
        return builder

    def _marks(self) -> _Marks:
        found: _Marks = {}
        for latest in self.symbols.values():
            symbol: Symbol | None = latest
            while symbol:
                found[symbol[:2]] = {mark: mark in symbol.attributes for mark in MARKS}
                symbol = symbol.earlier
        return found


def _add_marked(builder: TheoryBuilder, theory: Theory, marks: _Marks) -> None:
    if not any(any(marks.get((op.name, op.arity), {}).values()) for op in theory.operators):
        builder.include(theory)
        return
    builder.sort(*theory.sorts)
    for lower, upper in theory.subsorts:
        builder.subsort(lower, upper)
    for operator in theory.operators:
        builder.op(**operator._asdict() | marks.get((operator.name, operator.arity), {}))
    for equation in theory.equations:
        builder.equation(**equation._asdict())


def _taken(word: str, known: Symbol) -> str:
    attributes = f" [{', '.join(sorted(known.attributes))}]" if known.attributes else ""
    owner = "a macro" if known.macro else f"the function {word}/{known.arity}{attributes}"
    return f"the name {word} is already taken by {owner}"
