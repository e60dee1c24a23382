"""The modules that a text has defined, each flattened when it is first needed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from cru_plugin.errors import CruError
from cru_plugin.syntax import declarations
from cru_plugin.syntax.declarations import OperatorText, unsupported
from cru_plugin.syntax.lexer import Token, suggestion
from cru_plugin.syntax.module import Module, build, equation, merge
from cru_plugin.syntax.parser import Phrase
from cru_plugin.syntax.spec import ModuleSpec, OperatorSpec, encode
from cru_plugin.syntax.statements import (
    DECLARATIONS,
    IMPORTS,
    MODULE_ENDS,
    Cursor,
    ModuleText,
    Statement,
)
from cru_plugin.terms.signature import Signature

MAX_IMPORT_DEPTH: Final = 100

# Importing these does no harm until one of their operators is used.
_TRUTH: Final = ("BOOL", "TRUTH-VALUE", "TRUTH", "BOOL-OPS", "EXT-BOOL")
MAUDE_MODULES: Final = frozenset([
    *_TRUTH, "NAT", "INT", "RAT", "FLOAT", "STRING", "QID", "QID-LIST", "QID-SET", "NAT-LIST",
    "CONVERSION", "RANDOM", "COUNTER", "BOUND", "LIST", "SET", "MAP", "ARRAY", "TRIV",
    "CONFIGURATION", "LOOP-MODE", "META-TERM", "META-MODULE", "META-LEVEL", "LEXICAL",
    "BOOLEAN", "INTEGER", "REAL", "REAL-INTEGER",
])  # fmt: skip
_REFUSED: Final = {
    **dict.fromkeys(["ceq", "cq"], "a conditional equation"),
    **dict.fromkeys(["mb", "cmb"], "a membership"),
    **dict.fromkeys(["class", "subclass", "subclasses", "msg", "msgs"], "an object declaration"),
    **dict.fromkeys(["strat", "strats", "sd", "csd"], "a strategy"),
    **dict.fromkeys(["smod", "sth"], "a strategy module"),
    **dict.fromkeys(["omod", "oth"], "an object-oriented module"),
    "view": "a view",
}


class Library:
    def __init__(self, predefined: Mapping[str, ModuleSpec]) -> None:
        self._predefined = predefined
        self._texts: dict[str, ModuleText] = {}
        self._built: dict[str, Module | CruError] = {}
        self._importers: dict[str, list[str]] = {}
        self._open: list[str] = []

    def knows(self, name: str) -> bool:
        """Whether Maude would have such a module, even if we cannot use it."""
        return name in self._texts or name in self._predefined or name in MAUDE_MODULES

    def define(self, text: ModuleText) -> Token:
        """Add a module, or replace one and so all that import it. Returns its name."""
        if text.keyword.text == "view":
            raise unsupported(text.keyword, _REFUSED["view"])
        name = Cursor(text.keyword, text.header).take("the module's name")
        self._texts[name.text] = text
        stale = [name.text]
        while stale:
            self._built.pop(stale[-1], None)
            stale += self._importers.pop(stale.pop(), [])
        return name

    def get(self, token: Token) -> Module:
        name = token.text
        if name in self._open:
            cycle = " imports ".join([*self._open[self._open.index(name) :], name])
            raise token.error(f"the imports form a cycle: {cycle}")
        if len(self._open) > MAX_IMPORT_DEPTH:
            raise token.error(f"imports are nested more than {MAX_IMPORT_DEPTH} deep")
        if name not in self._built:
            if name not in self._texts:
                return self._outside(token)
            self._open.append(name)
            try:
                self._built[name] = self._flatten(self._texts[name])
            except CruError as error:
                self._built[name] = error
            finally:
                self._open.pop()
        module = self._built[name]
        if isinstance(module, CruError):
            raise module.with_traceback(None)
        return module

    def _outside(self, token: Token) -> Module:
        name = token.text
        if name in self._predefined:
            module = self._built[name] = build(self._predefined[name])
            return module
        if name in MAUDE_MODULES:
            raise token.error(f"Maude's built-in module {name} is not supported")
        raise token.error(f"there is no module {name}{suggestion(name, self._texts)}")

    def _flatten(self, text: ModuleText) -> Module:
        name = _check_outline(text)

        def statements(*keywords: str) -> list[Statement]:
            return [each for each in text.body if each.keyword.text in keywords]

        parts = [spec for each in statements(*IMPORTS) for spec in self._imports(name, each)]
        own = [
            sort for each in statements("sort", "sorts") for sort in declarations.read_sorts(each)
        ]
        spec = merge(name, [*parts, ModuleSpec(name, tuple(own))])
        sorts = dict.fromkeys(spec.sorts)
        subsorts = list(spec.subsorts)
        for each in statements("subsort", "subsorts"):
            subsorts += declarations.read_subsorts(each, sorts)
        variables: dict[str, str] = {}
        for each in statements("var", "vars"):
            for token, sort in declarations.read_variables(each, sorts):
                if variables.setdefault(token.text, sort) != sort:
                    earlier = variables[token.text]
                    raise token.error(f"{token.text} is already a variable of sort {earlier}")
        operators = [
            op
            for each in statements("op", "ops")
            for op in declarations.read_operators(each, sorts)
        ]
        spec = spec._replace(
            subsorts=tuple(dict.fromkeys(subsorts)), variables=tuple(variables.items())
        )
        try:
            order = Signature(spec.sorts, spec.subsorts, ())
        except CruError as error:
            raise type(error)(f"{text.keyword.place}: {error}") from None
        module = build(_with_operators(spec, order, operators))

        added = tuple(
            declarations.read_equation(each, module.notation) for each in statements("eq")
        )
        return module._replace(
            spec=module.spec._replace(equations=spec.equations + added),
            equations=module.equations + [equation(module.notation, each) for each in added],
        )

    def _imports(self, importer: str, statement: Statement) -> list[ModuleSpec]:
        cursor = Cursor(*statement[:2])
        specs = []
        while True:
            while cursor.accept("("):
                pass
            token = cursor.take("a module's name")
            name = token.text
            if cursor.peek().text == "{":
                raise token.error(f"a module with parameters (`{name}{{…}}`) is not supported")
            self._importers.setdefault(name, []).append(importer)
            if name not in _TRUTH or name in self._texts or name in self._predefined:
                specs.append(self.get(token).spec)
            while cursor.accept(")"):
                pass
            if cursor.peek().text == "*":
                raise unsupported(cursor.peek(), "renaming a module")
            if not cursor.accept("+"):
                cursor.finish()
                return specs


def _check_outline(text: ModuleText) -> str:
    """Refuse a module that is cut short or holds what is not supported. Returns its name."""
    keyword = text.keyword
    if keyword.text in _REFUSED:
        raise unsupported(keyword, _REFUSED[keyword.text])
    cursor = Cursor(keyword, text.header)
    name = cursor.take("the module's name").text
    if cursor.peek().text == "{":
        raise cursor.peek().error(f"a module with parameters (`{name}{{…}}`) is not supported")
    cursor.expect("is")
    for statement in text.body:
        token = statement.keyword
        if token.text in _REFUSED:
            raise unsupported(token, _REFUSED[token.text])
        if token.text not in DECLARATIONS:
            hint = suggestion(token.text, [*DECLARATIONS, MODULE_ENDS[keyword.text]])
            raise token.error(f"`{token.text}` does not begin a declaration{hint}")
        if token.text in ("rl", "crl") and keyword.text in ("fmod", "fth"):
            raise token.error(f"a rule (`{token.text}`) cannot stand in an `{keyword.text}`")
        statement.check_closed()
    end = MODULE_ENDS[keyword.text]
    if text.end is None:
        raise keyword.error(f"the module {name} has no `{end}`")
    if text.end.text != end:
        raise text.end.error(f"expected `{end}`, to close `{keyword.text} {name}`")
    return name


def _with_operators(spec: ModuleSpec, order: Signature, texts: list[OperatorText]) -> ModuleSpec:
    """Add the operators, once each `ditto` is resolved and each identity is parsed."""

    def family(op: OperatorSpec) -> tuple[object, ...]:
        sorts = [order.find_sort(name) for name in (*op.domain, op.result)]
        return (op.name, *[sort and sort.kind for sort in sorts])

    texts = [OperatorText(op, [], None) for op in spec.operators] + texts
    models = {family(text.spec): text for text in reversed(texts) if text.ditto is None}
    for number, (op, _, ditto) in enumerate(texts):
        if ditto is not None:
            model = models.get(family(op))
            if model is None:
                raise ditto.error(f"`ditto` needs another declaration of {op.name} in these kinds")
            op = model.spec._replace(
                domain=op.domain, result=op.result, ctor=op.ctor, place=op.place
            )
            texts[number] = model._replace(spec=op)

    operators = [text.spec for text in texts]
    if any(text.identity for text in texts):
        plain = tuple(op._replace(identity=None) for op in operators)
        notation = build(spec._replace(operators=plain, equations=())).notation
        for number, (op, tokens, _) in enumerate(texts):
            if tokens:
                beside = (
                    op.domain[op.identity_side == "right"] if len(op.domain) == 2 else op.result
                )
                [identity] = notation.phrase(Phrase(tokens, kind=notation.signature.sort(beside)))
                operators[number] = op._replace(identity=encode(identity))
    return spec._replace(operators=tuple(operators))
