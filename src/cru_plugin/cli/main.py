"""The entry point: it picks a subcommand, and turns what goes wrong into an exit status."""

from __future__ import annotations

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from cru_plugin import CruError, __version__
from cru_plugin.cli import console

# Each is a module of this package with `add_arguments(parser)` and `run(args) -> int`.
COMMANDS = {
    "unify": "solve equations",
    "match": "match patterns against subjects",
    "variants": "list the most general variants of a term or a rule",
    "normalize": "rewrite a term to its normal form",
    "explain": "show the steps and the narrowing trees behind an answer",
    "deduce": "say how an attacker derives a message from those it has seen",
    "distinguish": "find a test that tells two sequences of messages apart",
    "search": "look for a path from one term to another, by rules",
    "run": "run a Maude file",
    "convert": "write a theory or a term in another format",
    "check": "say whether a theory is fit for variant unification",
    "serve": "answer JSON-RPC requests on standard input, for hosts in other languages",
    "theories": "list the built-in theories, or print one",
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        from cru_plugin.terms import sorts

        build = "pure Python" if sorts.__file__.endswith(".py") else "compiled"
        print(f"cru {__version__} ({build})")
        parser.exit()


def _formatter(prog: str) -> argparse.HelpFormatter:
    """argparse makes one for each argument, and would import `shutil` to ask for the width."""
    return argparse.HelpFormatter(prog, width=None if sys.stdout.isatty() else 78)


def build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """The parser, with the arguments of every subcommand or `only` of one."""
    parser = argparse.ArgumentParser(
        prog="cru",
        description="Solve equations modulo XOR, groups, Diffie-Hellman and other theories.",
        epilog="Exit status: 0 done; 1 no answer or a failed check; 2 bad input; 3 a limit.",
        formatter_class=_formatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        if only in COMMANDS and only != name:
            continue
        command = commands.add_parser(
            name, help=summary, description=f"{summary.capitalize()}.", formatter_class=_formatter
        )
        if only in (None, name):
            module = import_module(f"cru_plugin.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Without `argv` the process is ours, and so is its garbage collector."""
    if argv is not None:
        return _run(list(argv))
    gc.set_threshold(50_000)  # imports and terms make next to no cycles
    status = _run(sys.argv[1:])
    gc.freeze()  # spares the interpreter a last collection
    return status


def _run(words: list[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if not all(word.isascii() for word in words):
        from cru_plugin.cli.typed import requoted

        words = requoted(words)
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
