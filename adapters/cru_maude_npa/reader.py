"""From a protocol file to its model."""

from __future__ import annotations

import os
import re
from difflib import get_close_matches
from typing import Final

from cru_maude_npa import definitions, outline
from cru_maude_npa.abbreviations import Definition, Fragments, Messages
from cru_maude_npa.attacks import read_attack
from cru_maude_npa.model import Attack, Model, Strand
from cru_maude_npa.outline import Module, Statement
from cru_maude_npa.phrase import Phrase
from cru_maude_npa.processes import read_processes
from cru_maude_npa.signature import Declarations
from cru_maude_npa.source import Source
from cru_maude_npa.strands import Scope, read_strands
from cru_plugin import Theory, decode_text, read_text

_TELLTALE: Final = re.compile(
    rf"\bf?mod\s+{outline.SYMBOLS}\s|\b(protecting|pr|including|inc)\s+{definitions.MODULES[0]}\b"
)
_ATTRIBUTES: Final = ("nonexec", "owise", "otherwise", "variant", "label", "metadata", "print")


def detect(text: str, path: str = "", /) -> bool:
    """Whether the text is meant as a protocol file. Its name does not tell it from plain Maude."""
    return _TELLTALE.search(text) is not None


def load(path: str | os.PathLike[str], /) -> Model:
    """The protocol in a file."""
    return _read(Source(read_text(path), os.fspath(path)))


def loads(text: str, /) -> Model:
    """The protocol in a text."""
    return _read(Source(decode_text(text.encode("utf-8", "replace")), ""))


def _read(source: Source) -> Model:
    modules = outline.read_outline(source)
    declarations = Declarations(source, modules)
    written = declarations.theory()
    fragments = Fragments({**written.variables, **declarations.state_variables})
    parts, abbreviations = [], []
    for statement in modules[-1].having("eq"):
        definition = _definition(source, statement)
        name = definition.left.word(0)
        if name in outline.PARTS:
            parts.append(definition)
        elif name in declarations.state_operators:
            fragments.define(definition)
        else:
            _check_spelling(definition.left, written)
            abbreviations.append(definition)
    messages = Messages(written, abbreviations)
    spent = _declaring(modules[-1], messages.abbreviations)
    theory = definitions.regrouped(declarations.theory(spent) if spent else written, None)
    scope = Scope(theory, declarations, messages)
    has_processes = any(part.left.word(0) == outline.PROCESSES for part in parts)

    strands: list[Strand] = []
    attacks: list[Attack] = []
    for left, right, _ in parts:
        name = left.word(0)
        if name in outline.SETTINGS:
            continue
        body = fragments.expand(right)
        if name in (outline.ATTACK_STATE, outline.ATTACK_PROCESS):
            attacks.append(read_attack(scope, _number(left), body, name == outline.ATTACK_PROCESS))
        elif len(left) > 1:
            raise left[1:].expected("`=`")
        elif name == outline.PROCESSES:
            strands += read_processes(scope, body)
        elif name == outline.INTRUDER or not has_processes:
            strands += read_strands(scope, body, intruder=name == outline.INTRUDER)
    return Model(scope.theory, tuple(strands), tuple(attacks))


def _definition(source: Source, equation: Statement) -> Definition:
    phrase = Phrase.of(source, [equation.keyword, *equation.tokens])[1:]
    if [phrase.word(0), phrase.word(2), phrase.word(3)] == ["[", "]", ":"]:
        phrase = phrase[4:]
    attributes = []
    last = phrase.side_by_side()[-1] if phrase else phrase
    if last.word(0) == "[" and last.word(1) in _ATTRIBUTES:
        attributes = [token.text for token in last.tokens]
        phrase = phrase[: -len(last)]
    equals = phrase.find("=")
    if not equals:
        raise phrase.error("expected an equation, `left = right`, with spaces around the `=`")
    otherwise = "owise" in attributes or "otherwise" in attributes
    return Definition(phrase[:equals], phrase[equals + 1 :], otherwise)


def _check_spelling(left: Phrase, theory: Theory) -> None:
    name = left.word(0)
    close = get_close_matches(name[:100].upper(), outline.PARTS, 1, 0.8)
    if close and all(operator.name != name for operator in theory.operators):
        raise left.error(f"{name} is not declared; did you mean `{close[0]}`?")


def _declaring(module: Module, names: frozenset[str]) -> list[Statement]:
    """The statements that declare nothing but operators of these names."""
    plain = {name.replace("`", "") for name in names}
    found = []
    for statement in module.having("op", "ops"):
        words = [word.replace("`", "") for word in statement.words]
        head = words[: next((i for i, word in enumerate(words) if word in (":", ":->")), 0)]
        if plain.issuperset(head if statement.keyword.text == "ops" else ["".join(head)]):
            found.append(statement)
    return found


def _number(left: Phrase) -> int:
    found = re.fullmatch(r"\( ([0-9]{1,18}) \)", left[1:].text)
    if found is None:
        raise left.error(f"expected `{left.word(0)}(n)`, with a whole number")
    return int(found[1])
