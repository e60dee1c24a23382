"""The theory of a protocol file, by way of Maude text from which the rest is blanked out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise, takewhile
from typing import Final

from cru_maude_npa import definitions, names
from cru_maude_npa.numerals import NUMERAL
from cru_maude_npa.outline import ALGEBRAIC, PROCESSES, SPECIFICATION, Module, Statement
from cru_maude_npa.source import Source
from cru_plugin import ParseError, Theory

_XOR_LABELS: Final = frozenset(["XOR-UNITY", "XOR-NilPotent"])


class Declarations:
    """Sorts the declarations into those about messages and those about states."""

    def __init__(self, source: Source, modules: list[Module]) -> None:
        self._source = source
        self._modules = modules
        *earlier, specification = modules
        self._own_sorts = {
            word for m in modules for each in m.having("sort", "sorts") for word in each.words
        }
        words = _words(each for module in earlier for each in module.statements)
        imported = {
            sort for m, sorts in definitions.PRELUDE.items() if m in words for sort in sorts
        }
        self._own_sorts |= imported - {"Bool"}
        # Of the tool's other sorts, the theory has those that messages are made from.
        self._borrowed = names.SORTS.intersection(words | _argument_sorts(specification))
        self._borrowed -= {*self._own_sorts, *definitions.MESSAGE_SORTS}
        self.state_variables: dict[str, str] = {}
        self.state_operators: dict[str, Statement] = {}
        self._left_out = specification.having("eq")
        for statement in specification.having("var", "vars", "op", "ops"):
            self._classify(statement)
        self._predefined = definitions.regrouped(self._definitions(), "Ee")

    def is_state_sort(self, name: str) -> bool:
        """Whether it is a sort of the tool's that no theory has. Its terms are read by shape."""
        name = name.strip("[]")
        in_theory = name in self._own_sorts or name in self._borrowed
        return name in names.SORTS and name not in definitions.MESSAGE_SORTS and not in_theory

    def _classify(self, statement: Statement) -> None:
        words = ["->" if word == ":->" else word for word in statement.words]
        is_variable = statement.keyword.text in ("var", "vars")
        if not is_variable and "->" not in words[:-1]:
            return  # the theory's reader says what is wrong
        after = words[-2 - (words[-1:] == ["]"]) :] if is_variable else words[words.index("->") :]
        sort = [word for word in after[1:3] if word != "["]
        if sort and self.is_state_sort(sort[0]):
            self._left_out.append(statement)
            declared = words[: words.index(":" if ":" in words else sort[0])]
            if is_variable:
                self.state_variables |= dict.fromkeys(declared, sort[0])
            else:
                self.state_operators |= dict.fromkeys(declared, statement)

    def _definitions(self) -> Theory:
        """What the file uses of the predefined modules."""
        statements = [each for module in self._modules for each in module.statements]
        under_msg = [
            each
            for each in statements
            if each.keyword.text in ("subsort", "subsorts")
            and each.words[-2:] == ["<", "Msg"]
            and each.words.count("<") == 1
        ]
        skipped = {each.keyword for each in under_msg}
        words = _words(each for each in statements if each.keyword not in skipped)
        words |= _words(each._replace(tokens=each.tokens[:-1]) for each in under_msg)
        lines = re.findall(f"{definitions.DIRECTIVE}(.*)", self._source.text)
        directed = {word for line in lines for word in line.split()}
        words |= directed
        if words & {"::", PROCESSES}:
            words |= {"Msg", "Fresh", "Public"}
        if ";;" in words:
            words.add("Role")
        if "smt" in words or any("Boolean" in each.words for each in self._modules[-1].statements):
            words.add("Real")
        words -= self._own_sorts & {"Boolean", "Real"}
        if not words & {"Msg", "Public", "Private", "Real"}:
            self._left_out += under_msg  # they serve only strands, and there are none yet
        if words & {"Public", "Private", "Real"}:
            words.add("Msg")
        sorts: list[str] = [sort for sort in definitions.MESSAGE_SORTS if sort in words]
        used = directed | set(filter(NUMERAL.fullmatch, words)) | _undeclared(statements)
        sorts += sorted(self._borrowed.difference(*definitions.PRELUDE.values()))
        return definitions.definitions(sorts, used)

    def theory(self, without: Iterable[Statement] = ()) -> Theory:
        """The theory of all three modules' declarations, and the first two's equations."""
        *earlier, specification = self._modules
        text = self._source.text[: specification.body_end]
        edits = [(each.keyword.start, each.end, "") for each in (*self._left_out, *without)]
        for before, module in zip([None, *earlier], self._modules, strict=True):
            edits.append((before.end if before else 0, module.keyword.start, ""))
        edits += _builtin_laws([each for module in earlier for each in module.having("eq")])
        parts, done = [], 0
        for start, end, word in sorted(edits):
            parts += [text[done:start], word or re.sub(r"[^\n]", " ", text[start:end])]
            done = end
        closing = "endfm" if specification.keyword.text == "fmod" else "endm"
        prelude = [m for m, sorts in definitions.PRELUDE.items() if self._borrowed & set(sorts)]
        parts += [
            text[done:],
            *[f"\nprotecting {m} ." for m in (ALGEBRAIC, *prelude)],
            "\n",
            closing,
        ]
        imports = dict.fromkeys(definitions.MODULES, self._predefined)
        path = self._source.path
        try:
            return Theory.parse("".join(parts), SPECIFICATION, imports=imports, source=path)
        except ParseError as error:
            lines = self._source.text.split("\n")
            if not 0 < error.line <= len(lines):
                raise
            shown = lines[error.line - 1]
            raise error.replace(source=path, excerpt=shown) from None


def _words(statements: Iterable[Statement]) -> set[str]:
    """The tokens, and the sorts of variables written `X:Sort`."""
    words = {token.text for statement in statements for token in statement.tokens}
    return words | {word.rpartition(":")[2] for word in words}


def _argument_sorts(specification: Module) -> set[str]:
    """The sorts that the specification's own operators make messages from."""
    found: set[str] = set()
    for statement in specification.having("op", "ops"):
        words = statement.words
        if ":" in words and "->" in words[:-1]:
            result = words[words.index("->") + 1]
            if result in definitions.MESSAGE_SORTS or result not in names.SORTS:
                found.update(words[words.index(":") : words.index("->")])
    return found


def _undeclared(statements: list[Statement]) -> set[str]:
    """The tool's operators whose tokens an equation has, and the file does not declare."""
    equations = [set(each.words) for each in statements if each.keyword.text == "eq"]
    own = {
        token
        for each in statements
        if each.keyword.text in ("op", "ops", "var", "vars")
        for word in takewhile(lambda word: word not in (":", ":->"), each.words)
        for token in word.split("_")
    }
    found = set()
    for _, operator in definitions.ON_USE:
        tokens = set(filter(None, operator.name.split("_")))
        if own.isdisjoint(tokens) and any(tokens <= words for words in equations):
            found.add(operator.name)
    return found


def _builtin_laws(equations: list[Statement]) -> Iterator[tuple[int, int, str]]:
    """The edits that put into force the laws that are `nonexec` since Maude-NPA has them built in.

    It knows them by their labels, and an XOR only by both.
    """
    mark = f'"{definitions.BUILTIN_UNIFY}"'
    labels = [_label(equation) for equation in equations]
    known = {"homomorphism", *(_XOR_LABELS if _XOR_LABELS.issubset(labels) else ())}
    for equation, label in zip(equations, labels, strict=True):
        words = equation.words
        if "nonexec" in words and (mark in words or label in known):
            token = equation.tokens[words.index("nonexec")]
            added = "" if "metadata" in words else f" metadata {mark}"
            yield token.start, token.end, "variant" * label.startswith("XOR-") + added


def _label(equation: Statement) -> str:
    words = equation.words
    if words[:1] + words[2:4] == ["[", "]", ":"]:
        return words[1]
    return next((after for word, after in pairwise(words) if word == "label"), "")
