"""Printing answers in Maude's format."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from cru_plugin import LimitExceeded, Model, Result, Substitution, Term, to_json
from cru_plugin.cli import console, fitness
from cru_plugin.interchange.registry import NativeModel
from cru_plugin.session.printing import INCOMPLETE, Printer, ending


class ModelPrinter(Printer):
    """Spells answers in the syntax of a model from another tool."""

    def __init__(self, model: Model) -> None:
        super().__init__(model.theory, implicit=True)
        self.model = model

    def term(self, term: Term) -> str:
        return self.model.format_term(term)

    def pairs(self, substitution: Substitution) -> list[tuple[str, str]]:
        return sorted((self.term(v), self.term(value)) for v, value in substitution.items())


def printer_for(model: Model) -> Printer:
    return Printer(model.theory, True) if isinstance(model, NativeModel) else ModelPrinter(model)


def solve_and_print(
    args: Namespace, model: Model, noun: str, solve: Callable[[], Result[Any]]
) -> int:
    """Print one query's answers, even those found before a limit, and return the exit status."""
    stopped, unfit = None, fitness.is_unfit(args, model)
    try:
        with console.progress("solving"):
            result = solve()
    except LimitExceeded as error:
        if error.partial is None:
            raise
        stopped, result = error, error.partial
    if unfit:
        result = Result(list(result), result._noun, False, False, *result.stats)
    if args.json:
        print(to_json(result))
    else:
        for line in printer_for(model).answers(noun, result):
            print(line)
        if not stopped:
            print(ending(noun, len(result), result.complete))
    if stopped:
        raise stopped
    if unfit:
        return console.LIMIT
    if not result.complete:
        console.say(f"warning: {INCOMPLETE}")
    if len(result):
        return console.DONE
    if not result.complete:
        return console.LIMIT
    return console.DONE if noun == "Variant" else console.NO
