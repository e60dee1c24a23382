"""Reading a model's declarations, with its libraries and its macros."""

from __future__ import annotations

import os
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

from cru_plugin import OptionError, read_text
from cru_proverif import m4, names
from cru_proverif.assembly import Assembly, Destructor
from cru_proverif.grammar import Node, parse
from cru_proverif.model import Model
from cru_proverif.signature import Binder, Converter, Function, Law, Macro, Scope, Signature
from cru_proverif.tokens import Source, Word, declarations, outside_macros, tokens, tuple_sizes

MAX_EXPANDED = 200_000  # tokens
MAX_NESTING = 100  # of `expand`
MAX_TUPLE = 100

_TYPED = dict.fromkeys(["false", "none", "attacker", "no"], True)
_TYPED |= dict.fromkeys(["true", "all", "yes"], False)

Path = str | os.PathLike[str]


def load(path: Path, libraries: Iterable[Path] = (), *, flags: Iterable[str] = ()) -> Model:
    """The model in a .pv or .pvl file, read after the `libraries`, as with ProVerif's -lib.

    A file named like `x.m4.pv` goes through m4's conditionals first, with `flags` defined.
    """
    name = os.fspath(path)
    return loads(read_text(name), libraries, flags=flags, source=name)


def loads(
    text: str, libraries: Iterable[Path] = (), *, flags: Iterable[str] = (), source: str = ""
) -> Model:
    """The model in a text. `source` names it in messages."""
    if not isinstance(text, str):
        raise TypeError(f"expected the text of a model, not {type(text).__name__}")
    paths = [libraries] if isinstance(libraries, str | os.PathLike) else libraries
    sources = [*map(_library, paths), Source(text, source)]
    defined = [flags] if isinstance(flags, str) else list(flags)
    if defined and source and not any(".m4." in os.path.basename(s.name) for s in sources):
        raise OptionError(f"{source} is not named like x.m4.pv, so it has no flag {defined[0]}")
    for i, each in enumerate(sources):
        if ".m4." in os.path.basename(each.name) or (defined and not each.name):
            sources[i] = m4.expand(each, defined)
    return _Reader([tokens(each) for each in sources]).model()


def _library(path: Path) -> Source:
    name = os.fspath(path)
    if not os.path.isfile(name) and os.path.isfile(f"{name}.pvl"):
        name += ".pvl"
    return Source(read_text(name), name)


class _Definition(NamedTuple):
    parameters: list[str]
    words: list[Word]
    body: list[list[Word]]


class _Reader:
    def __init__(self, files: list[list[Word]]) -> None:
        self.files = files
        self.declared = [each for words in files for each in declarations(words)]
        self.signature = Signature(self._is_typed(), {type: type for type in names.TYPES})
        self.equations: list[Law] = []
        self.destructors: dict[str, Destructor] = {}
        self.notes: list[str] = []
        self.definitions: dict[str, _Definition] = {}
        self.spelt = {word.text for words in files for word in words}
        self.operators = {"true", "false", names.ZERO, names.SUCCESSOR}
        self.expanding: list[str] = []
        self.expanded = 0
        self.locals = count(1)

    def model(self) -> Model:
        self._declare_builtins()
        for words in self.declared:
            self._declaration(words, {})
        assembly = Assembly(self.signature, self.equations, self.destructors)
        return Model(assembly.theory(), self.signature, (*self.notes, *assembly.notes))

    def _is_typed(self) -> bool:
        """The setting holds for the whole file, wherever it stands."""
        typed = False
        for words in self.declared:
            if [word.text for word in words[:3]] == ["set", "ignoreTypes", "="]:
                if words[3].text not in _TYPED:
                    raise words[3].unexpected("true, false or attacker")
                typed = _TYPED[words[3].text]
        return typed

    def _declare_builtins(self) -> None:
        for word in ("true", "false"):
            self.signature.add(word, Function(word, (), "bool"))
        for size in names.TUPLES:
            self._declare_tuple(size)
        read = [words for words in self.declared if words[0].text != "def"]
        for words in self.files:
            self._declare_used(outside_macros(words), read)

    def _declare_used(self, words: list[Word], read: list[list[Word]]) -> None:
        """The tuples and numbers of a file or a macro. The process `0` is no number."""
        for size, bracket in tuple_sizes(words):
            if size > MAX_TUPLE:
                raise bracket.error(f"this tuple has more than {MAX_TUPLE} parts")
            self._declare_tuple(size)
        numerals = (w.kind == "NUMBER" for each in read if each[0].text != "set" for w in each)
        if any(word.text == "nat" for word in words) or any(numerals):
            self.signature.add(names.ZERO, Function(names.ZERO, (), "nat"))
            successor = Function(names.SUCCESSOR, ("nat",), "nat", data=True)
            self.signature.add(names.SUCCESSOR, successor)

    def _declare_tuple(self, size: int) -> None:
        name = names.tuple_of(size)
        if name not in self.signature.symbols:
            self.signature.add(name, Function(name, (names.ANY,) * size, "bitstring", data=True))

    def _declaration(self, words: list[Word], scope: Scope) -> None:
        keyword = words[0].text
        if keyword == "def":
            self._define(words)
        elif keyword == "letfun":
            self._letfun(words, scope)
        elif keyword == "channel":
            free, colon = words[0]._replace(text="free"), words[0]._replace(text=":")
            self._declaration([free, *words[1:-1], colon, words[0], words[-1]], scope)
        elif keyword != "set":
            node = parse([*words, words[-1]], "declaration")
            getattr(self, f"_{node.kind}")(scope, *node.parts)

    # Names

    def _resolve(self, word: Word, scope: Scope) -> str:
        """What a name that is about to be declared stands for. In a macro it may be its own."""
        if self.expanding and word.text not in scope:
            spellings = (f"{word.text}_{number}" for number in self.locals)
            scope[word.text] = next(each for each in spellings if each not in self.spelt)
        return scope.get(word.text, word.text)

    def _new(self, word: Word, scope: Scope) -> str:
        identifier = self._resolve(word, scope)
        if word.text[0].isdigit():
            raise word.unexpected("a name")
        if identifier in self.signature.symbols:
            raise word.error(f"{identifier} is declared twice")
        return identifier

    def _operator(self, identifier: str) -> str:
        """An escaped name is restored, unless something else has it."""
        name = names.read(identifier)
        if name in self.operators or names.tuple_size(name) is not None or "-proj-" in name:
            name = identifier
        self.operators.add(name)
        return name

    def _binders(self, groups: Node, scope: Scope) -> list[Binder]:
        return [
            Binder(word, self.signature.type_of(group.parts[1], scope), group.kind != "group")
            for group in groups.parts
            for word in group.parts[0].parts
        ]

    def _laws(self, laws: Node, scope: Scope) -> list[Law]:
        return [Law(self._binders(law.parts[0], scope), law.parts[1], scope) for law in laws.parts]

    # Declarations

    def _type(self, scope: Scope, word: Word, options: Node) -> None:
        identifier, types = self._resolve(word, scope), self.signature.types
        if identifier in types:
            raise word.error(f"the type {identifier} is declared twice")
        sort = names.read(identifier)
        usable = sort not in (names.ANY, *types.values()) and not sort.startswith("[")
        types[identifier] = sort if usable else identifier

    def _constants(self, scope: Scope, words: Node, type: Word, options: Node) -> None:
        for word in words.parts:
            self._fun(scope, word, words._replace(parts=[]), type, options)

    def _fun(self, scope: Scope, word: Word, domain: Node, result: Word, options: Node) -> None:
        given = _options(options, "data", "private", "typeConverter", "projection", "uniform")
        *types, type = (self.signature.type_of(each, scope) for each in (*domain.parts, result))
        identifier = self._new(word, scope)
        if "typeConverter" in given:
            if len(types) != 1:
                raise word.error(f"the type converter {word.text} must take one argument")
            if not self.signature.typed:
                self.signature.symbols[identifier] = Converter()
                return
        data = not given.isdisjoint(["data", "typeConverter"])
        operator = self._operator(identifier)
        function = Function(operator, tuple(types), type, "private" in given, data, word=word)
        self.signature.add(identifier, function)

    def _equation(self, scope: Scope, laws: Node, options: Node) -> None:
        _options(options, "convergent", "linear", "manual")
        self.equations += self._laws(laws, scope)

    def _reduc(self, scope: Scope, laws: Node, options: Node) -> None:
        node = laws.parts[0].parts[1]
        while node.kind == "let":
            node = node.parts[2]
        if node.kind != "equal" or node.parts[0].kind != "call":
            raise node.word.error("a rewrite rule has the form f(...) = ...")
        self._destructor(scope, node.parts[0].word, None, laws, options)

    def _ordered_reduc(
        self, scope: Scope, word: Word, domain: Node, result: Word, laws: Node, options: Node
    ) -> None:
        types = [self.signature.type_of(each, scope) for each in (*domain.parts, result)]
        self._destructor(scope, word, types, laws, options)

    def _destructor(
        self, scope: Scope, word: Word, types: list[str] | None, laws: Node, options: Node
    ) -> None:
        private = "private" in _options(options, "private")
        if earlier := self.destructors.get(identifier := self._resolve(word, scope)):
            self.notes.append(f"{word.place}: {identifier} is defined again, and this one stands")
            operator = earlier.operator
        else:
            operator = self._operator(self._new(word, scope))
        rules = self._laws(laws, scope)
        self.destructors[identifier] = Destructor(word, operator, types, rules, private)
        # Its place is kept until its rules are read.
        self.signature.symbols[identifier] = Function(operator, (), "", destructor=True)

    def _letfun(self, words: list[Word], scope: Scope) -> None:
        end = next((i for i, word in enumerate(words) if word.text == "="), len(words) - 1)
        word, parameters = parse(words[: end + 1], "heading").parts
        if words[end].text != "=":
            raise words[end].unexpected("`=`")
        macro = Macro(self._binders(parameters, scope), words[end + 1 :], scope)
        self.signature.symbols[self._new(word, scope)] = macro

    # Macros

    def _define(self, words: list[Word]) -> None:
        start = next((i for i, word in enumerate(words) if word.text == "{"), len(words) - 1)
        word, parameters = parse(words[: start + 1], "heading").parts
        if self.expanding:
            raise word.error("a macro cannot be defined within a macro")
        if word.text in self.definitions:
            raise word.error(f"the macro {word.text} is defined twice")
        inside, given = words[start + 1 :], [each.text for each in parameters.parts]
        self.definitions[word.text] = _Definition(given, inside, list(declarations(inside)))

    def _expand(self, scope: Scope, word: Word, args: Node) -> None:
        if word.text not in self.definitions:
            advice = names.hint(word.text, self.definitions) or "; is its library named (--lib)?"
            raise word.error(f"the macro {word.text} is not defined{advice}")
        parameters, inside, body = self.definitions[word.text]
        if len(args.parts) != len(parameters):
            raise word.error(f"{word.text} takes {len(parameters)} names, not {len(args.parts)}")
        self.expanded += len(inside)
        if word.text in self.expanding:
            raise word.error(f"the macro {word.text} expands itself")
        if self.expanded > MAX_EXPANDED or len(self.expanding) >= MAX_NESTING:
            raise word.error(f"the macro {word.text} expands too far")
        inner = {p: self._argument(a, scope) for p, a in zip(parameters, args.parts, strict=True)}
        self._declare_used(inside, body)
        self.expanding.append(word.text)
        for words in body:
            self._declaration(words, inner)
        self.expanding.pop()

    def _argument(self, word: Word, scope: Scope) -> str:
        known = word.text in self.signature.types or word.text in self.signature.symbols
        return scope.get(word.text, word.text) if known else self._resolve(word, scope)


def _options(options: Node, *allowed: str) -> set[str]:
    for word in options.parts:
        if word.text not in allowed:
            advice = names.hint(word.text, allowed)
            raise word.error(f"{word.text} is not an option of this declaration{advice}")
    return {word.text for word in options.parts}
