"""Printing answers in Maude's format."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Sequence
from typing import Any

from cru_plugin import LimitExceeded, Model, Result, Substitution, Term, Variant, to_json
from cru_plugin.api.substitution import spell
from cru_plugin.cli import console
from cru_plugin.interchange.registry import NativeModel

INCOMPLETE = "the search was cut off, so there may be answers that are not listed"


class Printer:
    """Spells answers in a model's syntax. Without `implicit`, as a Maude file would."""

    def __init__(self, model: Model, implicit: bool = True) -> None:
        self.model = model
        self.implicit = implicit

    def term(self, term: Term) -> str:
        if isinstance(self.model, NativeModel):
            return self.model.theory.format(term, implicit=self.implicit)
        return self.model.format_term(term)

    def bindings(self, substitution: Substitution) -> list[str]:
        if isinstance(self.model, NativeModel):
            pairs = spell(substitution, self.implicit)
        else:
            pairs = sorted((self.term(v), self.term(value)) for v, value in substitution.items())
        return [f"{variable} --> {value}" for variable, value in pairs]

    def answer(self, noun: str, number: int, answer: Substitution | Variant) -> None:
        if isinstance(answer, Variant):
            lines = [f"{answer.term.sort}: {self.term(answer.term)}"]
            lines += self.bindings(answer.substitution)
        else:
            lines = self.bindings(answer) or ["empty substitution"]
        print(f"{noun} {number}", *lines, sep="\n", end="\n\n")

    def answers(self, noun: str, answers: Sequence[Substitution | Variant]) -> None:
        for number, answer in enumerate(answers, 1):
            self.answer(noun, number, answer)


def ending(noun: str, count: int, complete: bool) -> str:
    """The line after the last answer."""
    plural = f"{noun.lower()}s"
    if not complete:
        return f"No {'further ' if count else ''}{noun.lower()} found by an incomplete search."
    if count:
        return f"No more {plural}."
    return "No match." if noun == "Matcher" else f"No {plural}."


def solve_and_print(
    args: Namespace, model: Model, noun: str, solve: Callable[[], Result[Any]]
) -> int:
    """Print one query's answers, even those found before a limit, and return the exit status."""
    stopped = None
    try:
        with console.progress("solving"):
            result = solve()
    except LimitExceeded as error:
        if error.partial is None:
            raise
        stopped, result = error, error.partial
    if args.json:
        print(to_json(result))
    else:
        Printer(model).answers(noun, result)
        if not stopped:
            print(ending(noun, len(result), result.complete))
    if stopped:
        raise stopped
    if not result.complete:
        console.say(f"warning: {INCOMPLETE}")
    if len(result):
        return console.DONE
    if not result.complete:
        return console.LIMIT
    return console.DONE if noun == "Variant" else console.NO
