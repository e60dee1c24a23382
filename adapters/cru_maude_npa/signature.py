"""The theory of a protocol file, by way of Maude text from which the rest is blanked out."""

from __future__ import annotations

import re
from collections.abc import Iterable

from cru_maude_npa import definitions
from cru_maude_npa.outline import ALGEBRAIC, PROCESSES, SPECIFICATION, Module, Statement
from cru_maude_npa.source import Source
from cru_plugin import ParseError, Theory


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
        self._has_bool = "Bool" in words
        self.state_variables: dict[str, str] = {}
        self.state_operators: dict[str, Statement] = {}
        self._left_out = specification.having("eq")
        for statement in specification.having("var", "vars", "op", "ops"):
            self._classify(statement)
        self._predefined = definitions.definitions(self._needed())

    def is_state_sort(self, name: str) -> bool:
        if name in self._own_sorts:
            return False
        return bool(definitions.STATE_SORT.fullmatch(name)) or (
            name == "Bool" and not self._has_bool
        )

    def _classify(self, statement: Statement) -> None:
        words = ["->" if word == ":->" else word for word in statement.words]
        is_variable = statement.keyword.text in ("var", "vars")
        if not is_variable and "->" not in words[:-1]:
            return  # the theory's reader says what is wrong
        sort = words[-1:] if is_variable else [words[words.index("->") + 1]]
        if sort and self.is_state_sort(sort[0]):
            self._left_out.append(statement)
            names = words[: words.index(":" if ":" in words else sort[0])]
            if is_variable:
                self.state_variables |= dict.fromkeys(names, sort[0])
            else:
                self.state_operators |= dict.fromkeys(names, statement)

    def _needed(self) -> set[str]:
        """The predefined names that the file uses."""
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
        for line in re.findall(f"{definitions.DIRECTIVE}(.*)", self._source.text):
            words.update(line.split())
        if words & {"::", PROCESSES}:
            words |= {"Msg", "Fresh", "Public"}
        if ";;" in words:
            words.add("Role")
        if not self._has_bool:
            words.discard("Bool")
        words -= self._own_sorts & {"Bool", "Boolean", "Real"}
        if not words & {"Msg", "Public", "Private", "Real"}:
            self._left_out += under_msg  # they serve only strands, and there are none yet
        return words

    def theory(self, without: Iterable[Statement] = ()) -> Theory:
        """The theory of all three modules' declarations, and the first two's equations."""
        *earlier, specification = self._modules
        text = self._source.text[: specification.body_end]
        edits = [(each.keyword.start, each.end, "") for each in (*self._left_out, *without)]
        for before, module in zip([None, *earlier], self._modules, strict=True):
            edits.append((before.end if before else 0, module.keyword.start, ""))
        for module in earlier:
            edits += [edit for each in module.having("eq") for edit in _builtin_law(each)]
        parts, done = [], 0
        for start, end, word in sorted(edits):
            parts += [text[done:start], word or re.sub(r"[^\n]", " ", text[start:end])]
            done = end
        closing = "endfm" if specification.keyword.text == "fmod" else "endm"
        parts += [text[done:], f"\nprotecting {ALGEBRAIC} .\n{closing}"]
        imports = dict.fromkeys(definitions.MODULES, self._predefined)
        path = self._source.path
        try:
            return Theory.parse("".join(parts), SPECIFICATION, imports=imports, source=path)
        except ParseError as error:
            lines = self._source.text.split("\n")
            if not 0 < error.line <= len(lines):
                raise
            shown = lines[error.line - 1]
            raise ParseError(error.reason, error.line, error.column, path, shown) from None


def _words(statements: Iterable[Statement]) -> set[str]:
    """The tokens, and the sorts of variables written `X:Sort`."""
    words = {token.text for statement in statements for token in statement.tokens}
    return words | {word.rpartition(":")[2] for word in words}


def _builtin_law(equation: Statement) -> list[tuple[int, int, str]]:
    """The edit that puts into force a law that is `nonexec` since Maude-NPA has it built in."""
    words = equation.words
    if f'"{definitions.BUILTIN_UNIFY}"' not in words or "nonexec" not in words:
        return []
    token = equation.tokens[words.index("nonexec")]
    is_xor = any(word.startswith("XOR-") for word in words)
    return [(token.start, token.end, "variant" if is_xor else "")]
