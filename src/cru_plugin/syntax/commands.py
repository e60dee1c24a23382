"""Maude's commands for reducing, matching, unifying and finding variants."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, NamedTuple

from cru_plugin.syntax.declarations import unsupported
from cru_plugin.syntax.lexer import Token, suggestion
from cru_plugin.syntax.module import Module
from cru_plugin.syntax.notation import Notation, ParsedProblem
from cru_plugin.syntax.statements import COMMANDS, LINE_COMMANDS, MODULE_ENDS, Cursor, Statement

_ABBREVIATIONS: Final = {"red": "reduce", "irred": "irredundant"}
_FORMS: Final = {
    ("reduce",): "reduce",
    ("match",): "match",
    ("unify",): "unify",
    ("irredundant", "unify"): "unify",
    ("get", "variants"): "get variants",
    ("get", "irredundant", "variants"): "get variants",
    ("variant", "unify"): "variant unify",
    ("filtered", "variant", "unify"): "variant unify",
    ("variant", "match"): "variant match",
}
ARROWS: Final[dict[str, tuple[str, ...]]] = {
    "reduce": (),
    "get variants": (),
    "unify": ("=?",),
    "variant unify": ("=?",),
    "match": ("<=?",),
    "variant match": ("<=?",),
}


class Command(NamedTuple):
    verb: str  # a key of ARROWS
    irredundant: bool
    filtered: bool
    bound: int | None
    module: Module
    place: str
    body: list[Token]

    def parse(self, notation: Notation) -> ParsedProblem:
        """The body over `notation`. Where it is one term, that is `extra[0][0]`."""
        problem = notation.problem(self.body, ARROWS[self.verb], implicit=False)
        if problem.irreducible and "variant" not in self.verb:
            raise self.body[-1].error(f"`{self.verb}` takes no `such that … irreducible`")
        return problem


def read_command(statement: Statement, find: Callable[[Token, bool], Module]) -> Command:
    """`find` gives the module that a token names, or with False the current one."""
    keyword = statement.keyword
    cursor = Cursor(keyword, [keyword, *statement.rest])
    words = _read_verb(cursor)
    statement.check_closed()
    bound = None
    opening, number, closing, following = (cursor.peek(i).text for i in range(4))
    bracketed = (opening, closing) == ("[", "]") and number.isdigit()
    if bracketed and words != ("reduce",) and following not in ("", "=?", "<=?"):
        cursor.expect("[")
        bound = cursor.number("a bound")
        cursor.expect("]")
    if cursor.peek().text == "in" and cursor.peek(2).text == ":":
        cursor.expect("in")
        module = find(cursor.take("a module's name"), True)
        cursor.expect(":")
    else:
        module = find(keyword, False)
        if cursor.peek().text == "in" and "in" not in module.notation.vocabulary.tokens:
            raise cursor.peek().error("expected `in MODULE :`, with a space before the colon")
    if not cursor:
        raise cursor.peek().error("expected a term")
    flags = ("irredundant" in words, "filtered" in words)
    return Command(_FORMS[words], *flags, bound, module, keyword.place, cursor.rest())


def _read_verb(cursor: Cursor) -> tuple[str, ...]:
    words: tuple[str, ...] = ()
    while words not in _FORMS:
        options = {form[len(words)] for form in _FORMS if form[: len(words)] == words}
        token = cursor.peek()
        word = _ABBREVIATIONS.get(token.text, token.text)
        if word in options:
            words += (word,)
            cursor.take("")
        elif words:
            raise token.error("expected " + " or ".join(f"`{each}`" for each in sorted(options)))
        elif word in COMMANDS or word in LINE_COMMANDS:
            raise unsupported(token, "this command")
        else:
            hint = suggestion(word, [*options, *MODULE_ENDS, "select", "load", "set"])
            raise token.error(f"`{word}` does not begin a module or a command{hint}")
    return words
