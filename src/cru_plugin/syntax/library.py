"""The modules that a text has defined, each flattened when it is first needed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from itertools import pairwise, takewhile
from typing import Final, NamedTuple

from cru_plugin.errors import CruError
from cru_plugin.syntax import prelude
from cru_plugin.syntax.declarations import unsupported
from cru_plugin.syntax.flattening import check_outline, flatten
from cru_plugin.syntax.lexer import Line, Token, scan
from cru_plugin.syntax.module import Module, build, merge
from cru_plugin.syntax.names import pieces
from cru_plugin.syntax.spec import ModuleSpec
from cru_plugin.syntax.statements import IMPORTS, Cursor, ModuleText, Splitter, Statement
from cru_plugin.syntax.wording import suggestion

MAX_IMPORT_DEPTH: Final = 100

_NOWHERE: Final = Line(1, "", prelude.SOURCE)
_NAMING: Final = ("sort", "sorts", "op", "ops", "var", "vars")


class Import(NamedTuple):
    """What a module passes on to one that imports it."""

    specs: list[ModuleSpec]
    offered: frozenset[str] = frozenset()  # parts of the prelude, there for the mentioning
    arithmetic: Token | None = None  # what brought in operators that only Maude can compute


class Library:
    def __init__(self, predefined: Mapping[str, ModuleSpec]) -> None:
        self._predefined = predefined
        self._texts: dict[str, tuple[ModuleText, list[Token]]] = {}
        self._built: dict[str, tuple[Module, Import] | CruError] = {}
        self._widened: dict[str, dict[tuple[str, ...], Module]] = {}
        self._importers: dict[str, list[str]] = {}
        self._open: list[str] = []
        self.automatic = {"BOOL": Token("BOOL", _NOWHERE, 1)}  # into later modules, not theories

    def include(self, spec: ModuleSpec) -> None:
        """Have every later module import this one, under a name that no text can have."""
        name = f"{spec.name} "
        self._predefined = {**self._predefined, name: spec}
        self.automatic[name] = Token(name, _NOWHERE, 1)

    def knows(self, name: str) -> bool:
        """Whether Maude would have such a module, even if we cannot use it."""
        return name in self._texts or name in self._predefined or name in prelude.MAUDE_MODULES

    def define(self, text: ModuleText) -> Token:
        """Add a module, or replace one and so all that import it. Returns its name."""
        if text.keyword.text == "view":
            raise unsupported(text.keyword, "a view")
        name = Cursor(text.keyword, text.header).take("the module's name")
        automatic = [token for token in self.automatic.values() if token.text != name.text]
        self._texts[name.text] = text, [] if text.keyword.text in ("fth", "th") else automatic
        stale = [name.text]
        while stale:
            self._built.pop(stale[-1], None)
            self._widened.pop(stale[-1], None)
            stale += self._importers.pop(stale.pop(), [])
        return name

    def theory(self, token: Token) -> Module:
        """The module, unless its equations are not all there is to know of it."""
        module, passed = self._entry(token)
        if passed.arithmetic is not None:
            raise unsupported(passed.arithmetic, "Maude's built-in arithmetic")
        return module

    def get(self, token: Token, mentions: Iterable[Token] = ()) -> Module:
        """The module, with any part of the prelude that a command in it mentions."""
        module, passed = self._entry(token)
        if not passed.offered:
            return module
        vocabulary = module.notation.vocabulary
        declared = {*vocabulary.tokens, *vocabulary.variables, *module.spec.sorts}
        wanted = prelude.mentioned({each.text for each in mentions}, declared)
        parts = tuple(sorted(passed.offered.intersection(wanted)))
        if not parts:
            return module
        widened = self._widened.setdefault(token.text, {})
        if parts not in widened:
            spec = merge(module.spec.name, [*map(prelude_part, parts), module.spec])
            widened[parts] = build(spec._replace(variables=module.spec.variables))
        return widened[parts]

    def _entry(self, token: Token) -> tuple[Module, Import]:
        name = token.text
        if name in self._open:
            cycle = " imports ".join([*self._open[self._open.index(name) :], name])
            raise token.error(f"the imports form a cycle: {cycle}")
        if len(self._open) > MAX_IMPORT_DEPTH:
            raise token.error(f"imports are nested more than {MAX_IMPORT_DEPTH} deep")
        if name not in self._built and name not in self._texts:
            passed = self._outside(token)
            given = self._predefined.get(name)
            self._built[name] = build(given or merge(name, passed.specs)), passed
        elif name not in self._built:
            self._open.append(name)
            try:
                self._built[name] = self._flatten(*self._texts[name])
            except CruError as error:
                self._built[name] = error
            finally:
                self._open.pop()
        entry = self._built[name]
        if isinstance(entry, CruError):
            raise entry.with_traceback(None)
        return entry

    def _outside(self, token: Token) -> Import:
        name = token.text
        if name in self._predefined:
            return Import([self._predefined[name]])
        if name in prelude.IMPORTS:
            given, offered = prelude.IMPORTS[name]
            arithmetic = token if name in prelude.ARITHMETIC else None
            return Import([prelude_part(part) for part in given], frozenset(offered), arithmetic)
        if name in prelude.MAUDE_MODULES:
            raise token.error(f"Maude's built-in module {name} is not supported")
        known = [*self._texts, *self._predefined]
        raise token.error(f"there is no module {name}{suggestion(name, known)}")

    def _flatten(self, text: ModuleText, automatic: list[Token]) -> tuple[Module, Import]:
        name = check_outline(text)
        tokens = [token for each in text.statements(*IMPORTS) for token in _summands(each)]
        imports = [self._import(name, token) for token in automatic + tokens]
        specs = [spec for each in imports for spec in each.specs]
        offered = frozenset([part for each in imports for part in each.offered])
        wanted = _mentioned(text, specs, offered, ("eq",))
        if text.statements("rl"):
            # A rule must not change the theory: it brings in neither arithmetic nor a sort.
            sorts = {sort for spec in [*specs, *map(prelude_part, wanted)] for sort in spec.sorts}
            parts = offered.difference(prelude.ARITHMETIC)
            harmless = [part for part in parts if sorts.issuperset(prelude_part(part).sorts)]
            wanted = _mentioned(text, specs, harmless, ("eq", "rl")) | wanted
        module = flatten(name, text, [*map(prelude_part, wanted), *specs])
        if "NAT-OPS" in offered and "NAT-OPS" not in wanted and _extends_arithmetic(module):
            wanted["NAT-OPS"] = text.header[0]
            module = flatten(name, text, [*map(prelude_part, wanted), *specs])
        causes = [*(each.arithmetic for each in imports), wanted.get("NAT-OPS")]
        arithmetic = next(filter(None, causes), None)
        return module, Import([module.spec], offered.difference(wanted), arithmetic)

    def _import(self, importer: str, token: Token) -> Import:
        self._importers.setdefault(token.text, []).append(importer)
        return self._entry(token)[1] if token.text in self._texts else self._outside(token)


@cache
def prelude_part(name: str) -> ModuleSpec:
    library = Library({})
    library.automatic.clear()
    texts = [(prelude.TEXT, prelude.SOURCE)]
    if name in prelude.ARITHMETIC:
        texts.append((prelude.ARITHMETIC_TEXT, prelude.ARITHMETIC_SOURCE))
    for text, source in texts:
        for item in Splitter().split(scan(text, source)):
            assert isinstance(item, ModuleText)
            library.define(item)
    return library.get(Token(name, _NOWHERE, 1)).spec


def _summands(statement: Statement) -> Iterator[Token]:
    """The names of the modules that an import sums."""
    cursor = Cursor(*statement[:2])
    while True:
        while cursor.accept("("):
            pass
        token = cursor.take("a module's name")
        if cursor.peek().text == "{":
            raise token.error(f"a module with parameters (`{token.text}{{…}}`) is not supported")
        while cursor.accept(")"):
            pass
        if cursor.peek().text == "*":
            raise unsupported(cursor.peek(), "renaming a module")
        yield token
        if not cursor.accept("+"):
            cursor.finish()
            return


def _mentioned(
    text: ModuleText,
    imported: list[ModuleSpec],
    offered: Collection[str],
    with_terms: tuple[str, ...],
) -> dict[str, Token]:
    """The offered parts that the module uses without declaring them, each with a use."""
    tokens = {
        token.text: token
        for statement in text.statements(*_NAMING, "subsort", "subsorts", *with_terms)[::-1]
        for token in _unlabelled(statement.rest)
        # Outside terms, a sign is punctuation, as in `A < B` and `gather (& E)`.
        if statement.keyword.text in with_terms or token.text[0].isalnum()
    }
    names = [op.name for spec in imported for op in spec.operators]
    names += [sort for spec in imported for sort in spec.sorts]
    for statement in text.statements(*_NAMING):
        named = list(takewhile(lambda token: token.text not in (":", ":->"), statement.rest))
        if any(token.text == "ditto" for token in statement.rest):  # it needs a first declaration
            tokens |= {token.text: token for token in named}
        else:
            names += [token.text for token in named]
    declared = {*names, *(piece for name in names for piece in pieces(name))}
    found = prelude.mentioned(tokens, declared)
    return {part: tokens[found[part]] for part in sorted(found) if part in offered}


def _unlabelled(tokens: list[Token]) -> list[Token]:
    """Without the name in `[name] :` and in `[label name]`."""
    if [token.text for token in tokens[:4]][2:] == ["]", ":"]:
        tokens = tokens[4:]
    return tokens[:1] + [token for before, token in pairwise(tokens) if before.text != "label"]


def _extends_arithmetic(module: Module) -> bool:
    """Whether it declares, say, `_+_` on numbers, where Maude would add them up."""
    signature = module.signature
    numbers = signature.find_sort("Nat")
    over_numbers = {
        (symbol.name, symbol.arity)
        for symbol in signature.symbols
        if numbers and set(symbol.domain) == {numbers.kind} and symbol.name != "s_"
    }
    return bool(over_numbers) and any(
        (op.name, len(op.domain)) in over_numbers for op in prelude_part("NAT-OPS").operators
    )
