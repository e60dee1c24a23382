"""What a model declares, before any of it is a theory."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from attrs import define, field

from cru_plugin import Term
from cru_proverif import names
from cru_proverif.grammar import Node
from cru_proverif.tokens import Word

Scope = dict[str, str]  # within a macro, the identifier that each of its own stands for


class Binder(NamedTuple):
    word: Word
    type: str
    may_fail: bool


class Law(NamedTuple):
    """An equation or a rewrite rule, as it is written."""

    binders: list[Binder]
    node: Node
    scope: Scope


class Function(NamedTuple):
    """An operator of the theory. Its domain and its result are types."""

    operator: str
    domain: tuple[str, ...]
    result: str
    private: bool = False
    data: bool = False
    destructor: bool = False
    word: Word | None = None


class Converter(NamedTuple):
    """A type converter, which is nothing at all where types are ignored."""


class Macro(NamedTuple):
    """A `letfun`. Its body is parsed when a term calls it."""

    binders: list[Binder]
    body: list[Word]
    scope: Scope


class Rule(NamedTuple):
    """A rewrite rule. `None` is `fail`."""

    args: tuple[Term | None, ...]
    result: Term | None
    may_fail: frozenset[Term]
    word: Word


class Cases(NamedTuple):
    """A function that no equations define, so that each call is evaluated as it is read."""

    rules: list[Rule]
    advice: str


Symbol = Function | Converter | Macro | Cases


@define
class Signature:
    typed: bool = False
    types: dict[str, str] = field(factory=dict)  # the sort of each, if types are kept
    symbols: dict[str, Symbol] = field(factory=dict)  # by identifier
    _new_names: Iterator[int] = field(factory=lambda: count(1))

    @property
    def top(self) -> str:
        return names.ANY if self.typed else names.MESSAGE

    def sort(self, type: str) -> str:
        return self.types.get(type, names.ANY) if self.typed else names.MESSAGE

    def type_of(self, word: Word, scope: Scope) -> str:
        type = scope.get(word.text, word.text)
        if type not in self.types:
            raise word.error(f"the type {word.text} is not declared{names.hint(type, self.types)}")
        return type

    def functions(self) -> dict[str, Function]:
        return {word: f for word, f in self.symbols.items() if isinstance(f, Function)}

    def add(self, identifier: str, function: Function) -> None:
        """With the projections of data."""
        self.symbols[identifier] = function
        for place, type in enumerate(function.domain if function.data else (), 1):
            operator = names.projection(place, function.operator)
            part = Function(operator, (function.result,), type, destructor=True, word=function.word)
            self.symbols[names.projection(place, identifier)] = part

    def new_name(self, word: str) -> str:
        """For `new`, which gives another name each time."""
        return f"{word}'{next(self._new_names)}"
