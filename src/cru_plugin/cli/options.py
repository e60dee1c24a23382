"""The options that subcommands share, and the theory and terms that they name."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from cru_plugin import (
    Limits,
    Model,
    OptionError,
    ParseError,
    Query,
    Term,
    Theory,
    TheoryError,
    load_model,
)
from cru_plugin.api.composing import builtin_names
from cru_plugin.cli import console
from cru_plugin.interchange.registry import NativeModel
from cru_plugin.runtime.depth import deep
from cru_plugin.unification.strategy import STRATEGIES


def add_theory(parser: ArgumentParser, screened: bool = True) -> None:
    """`screened`: whether the command calls `fitness.is_unfit`."""
    parser.add_argument(
        "--theory",
        required=True,
        metavar="NAME[,NAME...]|FILE",
        help="built-in theories, or a Maude, Tamarin, Maude-NPA or JSON file",
    )
    add_loading(parser)
    if screened:
        parser.add_argument(
            "--no-check", action="store_true", help="skip the quick check that the theory is fit"
        )


def add_loading(parser: ArgumentParser) -> None:
    parser.add_argument("--module", help="the module of a Maude file (default: the last)")
    parser.add_argument(
        "-D",
        dest="flags",
        action="append",
        metavar="FLAG",
        help="define a flag for a Tamarin file's #ifdef; may be repeated",
    )


def add_solving(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--strategy",
        choices=STRATEGIES,
        default="auto",
        help="default: auto; only variant, without --minimal, is complete modulo the axioms alone",
    )
    parser.add_argument("--minimal", action="store_true", help="drop redundant answers")
    parser.add_argument("--timeout", type=seconds, metavar="SECONDS", help="for each query")
    parser.add_argument("--json", action="store_true", help="print JSON")


def seconds(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number of seconds, not {text!r}")


def limits(args: Namespace) -> Limits:
    return Limits(seconds=args.timeout)


def is_builtin(theory: str) -> bool:
    """Whether `--theory` names built-in theories alone."""
    return {name.strip() for name in theory.split(",")} <= set(builtin_names())


def open_model(theory: str, args: Namespace) -> Model:
    """The model that a command line names: built-in theories, or a file."""
    names = [name.strip() for name in theory.split(",")]
    if not is_builtin(theory) and (os.path.exists(theory) or "." in theory or os.sep in theory):
        model = load_model(theory, args.module, flags=args.flags or ())
        for note in getattr(model, "notes", ()):
            console.say(f"note: {note}")
        return model
    if args.flags:
        raise OptionError("built-in theories have no preprocessor flags, so -D does not apply")
    return NativeModel(Theory.builtin(*names))


def model_for(args: Namespace, text: str) -> Model:
    """The model of `--theory`, with the names that the text does not declare as constructors."""
    model = open_model(args.theory, args)
    if not isinstance(model, NativeModel):
        return model
    arities = deep(model.theory._core.notation.undeclared)(text)
    if not arities:
        return model
    listed = ", ".join(f"{name}/{arity}" for name, arity in arities.items())
    try:
        theory = model.theory.with_constructors(**arities)
    except TheoryError as error:
        raise TheoryError(f"the theory does not declare {listed}, and {error}") from None
    console.say(f"note: undeclared names taken as free constructors: {listed}")
    return NativeModel(theory)


def problem_in(model: Model, text: str, arrow: str) -> str | list[tuple[Term, Term]]:
    """The problem, as `Theory.query` takes it. `arrow` is a regular expression."""
    if isinstance(model, NativeModel):
        return text
    pairs = []
    for equation in _split(text, r"/\\|∧"):
        sides = _split(equation, arrow)
        if len(sides) != 2:
            column = text.find(equation) + 1
            raise ParseError("expected two terms with =? between them", 1, column, "", text)
        pairs.append((model.parse_term(sides[0]), model.parse_term(sides[1])))
    return pairs


def model_and_query(args: Namespace) -> tuple[Model, Query]:
    """The unification problem that a command line states."""
    model = model_for(args, args.problem)
    query = model.theory.query(
        problem_in(model, args.problem, r"=\?"),
        strategy=args.strategy,
        minimal=args.minimal,
        limits=limits(args),
    )
    return model, query


def _split(text: str, separator: str) -> list[str]:
    """Split outside 'quoted names'."""
    parts, start = [], 0
    for found in re.finditer(rf"(?<!\w)'[^']*'|({separator})", text):
        if found[1]:
            parts.append(text[start : found.start()].strip())
            start = found.end()
    return [*parts, text[start:].strip()]
