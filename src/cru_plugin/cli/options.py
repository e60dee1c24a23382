"""The options that subcommands share."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from cru_plugin import (
    Limits,
)
from cru_plugin.unification.strategy import STRATEGIES


def add_theory(parser: ArgumentParser, screened: bool = True) -> None:
    """`screened`: whether the command calls `fitness.is_unfit`."""
    parser.add_argument(
        "--theory",
        required=True,
        metavar="NAME[,NAME...]|FILE",
        help="built-in theories, and files: a Maude, Tamarin, ProVerif, Maude-NPA or JSON file",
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
        help="define a flag for Tamarin's #ifdef, or a .m4.pv file; may be repeated",
    )
    parser.add_argument(
        "--lib",
        dest="libraries",
        action="append",
        metavar="FILE",
        help="read a ProVerif library before the model; may be repeated",
    )


def add_solving(parser: ArgumentParser, minimal: bool = True) -> None:
    parser.add_argument(
        "--strategy",
        choices=STRATEGIES,
        default="auto",
        help="default: auto; only variant, without --minimal, is complete modulo the axioms alone",
    )
    if minimal:
        parser.add_argument("--minimal", action="store_true", help="drop redundant answers")
    parser.add_argument("--timeout", type=seconds, metavar="SECONDS", help="for each query")
    parser.add_argument(
        "--max-variants",
        type=count,
        metavar="N",
        help="stop after N variants, and not where they seem to have no end",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def seconds(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number of seconds, not {text!r}")


def count(text: str) -> int:
    if not text.isdecimal():
        raise ArgumentTypeError(f"expected a whole number, not {text!r}")
    return int(text)


def limits(args: Namespace) -> Limits:
    return Limits(seconds=args.timeout, variants=getattr(args, "max_variants", None))
