"""The entry point: it picks a subcommand, and turns what goes wrong into an exit status."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from cru_plugin import CruError, __version__
from cru_plugin.cli import console
from cru_plugin.terms import term

# Each is a module of this package with `add_arguments(parser)` and `run(args) -> int`.
COMMANDS = {
    "unify": "solve equations",
    "match": "match patterns against subjects",
    "variants": "list the most general variants of a term or a rule",
    "normalize": "rewrite a term to its normal form",
    "explain": "show the steps and the narrowing trees behind an answer",
    "run": "run a Maude file",
    "convert": "write a theory or a term in another format",
    "check": "say whether a theory is fit for variant unification",
    "theories": "list the built-in theories, or print one",
}


def build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """The parser, with the arguments of every subcommand or `only` of one."""
    build = "pure Python" if term.__file__.endswith(".py") else "compiled"
    parser = argparse.ArgumentParser(
        prog="cru",
        description="Solve equations modulo XOR, groups, Diffie-Hellman and other theories.",
        epilog="Exit status: 0 done; 1 no answer or a failed check; 2 bad input; 3 a limit.",
    )
    parser.add_argument("--version", action="version", version=f"cru {__version__} ({build})")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        if only in (None, name):
            module = import_module(f"cru_plugin.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        args = build_parser(words[0] if words else "").parse_args(words)
        status: int = args.run(args)
        sys.stdout.flush()
        return status
    except CruError as error:
        return console.report(error)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit
        return console.BROKEN_PIPE
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        console.say(f"error: {place}{error.strerror or error}")
        return console.BAD_INPUT
    except MemoryError:
        console.say("error: out of memory")
        return console.LIMIT
    except KeyboardInterrupt:
        console.say("interrupted")
        return console.INTERRUPTED
