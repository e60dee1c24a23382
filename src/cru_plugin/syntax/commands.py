"""The shape of Maude's commands: `{options} verb {options} [bounds] in MODULE : body .`"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

from cru_plugin.runtime.context import Context
from cru_plugin.syntax.declarations import unsupported
from cru_plugin.syntax.lexer import Token
from cru_plugin.syntax.module import Module
from cru_plugin.syntax.notation import Notation, ParsedProblem
from cru_plugin.syntax.statements import COMMANDS, LINE_COMMANDS, MODULE_ENDS, Cursor, Statement
from cru_plugin.syntax.wording import suggestion

_ABBREVIATIONS: Final = {"red": "reduce", "irred": "irredundant"}


class Form(NamedTuple):
    """How one command is written."""

    spellings: tuple[str, ...]  # the first is its name
    arrows: tuple[str, ...] = ()  # what may stand between two terms; none if it takes one term
    bounds: int = 1  # how many numbers may stand in its brackets
    constrained: bool = False  # whether it takes `such that … irreducible`
    options: tuple[str, ...] = ()  # the words that may stand in its braces
    follows: bool = False  # whether it is about the command before, with no brackets and no term


class Command(NamedTuple):
    form: Form
    words: tuple[str, ...]  # one of the form's spellings
    options: tuple[str, ...]
    bounds: tuple[int | None, ...]  # as many as are written; `[, 3]` leaves one out
    module: Module
    place: str
    body: list[Token]

    @property
    def verb(self) -> str:
        return self.form.spellings[0]

    @property
    def bound(self) -> int | None:
        """How many answers are wanted."""
        return self.bounds[0] if self.bounds else None

    @property
    def arrow(self) -> str:
        """Which of the form's arrows stands in the body."""
        cursor = Cursor(self.body[0], self.body)
        cursor.until(self.form.arrows)
        return cursor.peek().text

    def parse(self, notation: Notation, context: Context | None = None) -> ParsedProblem:
        """The body over `notation`. Where it is one term, that is `extra[0][0]`."""
        problem = notation.problem(self.body, self.form.arrows, implicit=False, context=context)
        if problem.irreducible and not self.form.constrained:
            raise self.body[-1].error(f"`{self.verb}` takes no `such that … irreducible`")
        return problem


def read_command(
    statement: Statement,
    forms: Mapping[tuple[str, ...], Form],
    find: Callable[[Token, bool, list[Token]], Module],
) -> Command:
    """`find` gives the module for a body: the one a token names, or with False the current one."""
    keyword = statement.keyword
    cursor = Cursor(keyword, [keyword, *statement.rest])
    options = _read_options(cursor)
    words = _read_verb(cursor, forms)
    form = forms[words]
    statement.check_closed()
    if form.follows and not options:
        chosen = (cursor.take("").text,) if cursor.peek().text in form.options else ()
        number = (cursor.number("a number"),) if cursor and form.bounds else ()
        cursor.finish()
        return Command(form, words, chosen, number, find(keyword, False, []), keyword.place, [])
    if cursor.peek().text == "{" and cursor.peek(1).text in form.options:
        options += _read_options(cursor)
    for option in options:
        if option.text not in form.options:
            raise option.error(f"`{form.spellings[0]}` takes no option `{option.text}`")
    bounds = _read_bounds(cursor, form)
    named = cursor.peek().text == "in" and cursor.peek(2).text == ":"
    name = keyword
    if named:
        cursor.expect("in")
        name = cursor.take("a module's name")
        cursor.expect(":")
    first, body = cursor.peek(), cursor.rest()
    module = find(name, named, body)
    if not named and first.text == "in" and "in" not in module.notation.vocabulary.tokens:
        raise first.error("expected `in MODULE :`, with a space before the colon")
    if not body:
        raise first.error("expected a term")
    written = tuple(option.text for option in options)
    return Command(form, words, written, bounds, module, keyword.place, body)


def _read_options(cursor: Cursor) -> list[Token]:
    if not cursor.accept("{"):
        return []
    options = [token for token in cursor.until(("}",)) if token.text != ","]
    cursor.expect("}")
    return options


def _read_bounds(cursor: Cursor, form: Form) -> tuple[int | None, ...]:
    """None are read where the brackets can only be a term's."""
    if cursor.peek().text != "[":
        return ()
    end = 1
    while cursor.peek(end).text.isdigit() or cursor.peek(end).text == ",":
        end += 1
    inside = "".join(cursor.peek(i).text for i in range(1, end)).split(",")
    bracketed = cursor.peek(end).text == "]" and inside[-1]
    if (
        not bracketed
        or len(inside) > form.bounds
        or cursor.peek(end + 1).text in ("", *form.arrows)
    ):
        return ()
    bounds: list[int | None] = []
    for digits in inside:
        cursor.expect("," if bounds else "[")
        bounds.append(cursor.number("a bound") if digits else None)
    cursor.expect("]")
    return tuple(bounds)


def _read_verb(cursor: Cursor, forms: Mapping[tuple[str, ...], Form]) -> tuple[str, ...]:
    words: tuple[str, ...] = ()
    first = cursor.peek()
    candidates = list(forms)
    while words not in forms:
        token = cursor.peek()
        word = _ABBREVIATIONS.get(token.text, token.text)
        place = len(words)
        if fitting := [form for form in candidates if form[place] == word]:
            candidates = fitting
            words += (word,)
            cursor.take("")
            continue
        options = {form[place] for form in candidates}
        if words == ("show",):
            raise unsupported(first, "this command")
        if words:
            raise token.error("expected " + " or ".join(f"`{each}`" for each in sorted(options)))
        elif word in COMMANDS or word in LINE_COMMANDS:
            raise unsupported(token, "this command")
        else:
            hint = suggestion(word, [*options, *MODULE_ENDS, "select", "load", "set"])
            raise token.error(f"`{word}` does not begin a module or a command{hint}")
    return words
