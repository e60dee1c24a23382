"""`cru run`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator
from io import StringIO
from itertools import chain

from cru_plugin import ParseError, decode_text, read_text
from cru_plugin.cli import options
from cru_plugin.cli.interpreter import Interpreter
from cru_plugin.runtime.depth import with_room
from cru_plugin.syntax.reader import Session


def add_arguments(parser: ArgumentParser) -> None:
    options.add_solving(parser)
    parser.add_argument("--jobs", type=_jobs, default=1, metavar="N", help="solve in N processes")
    parser.add_argument("file", metavar="FILE|-", help="a Maude file, or - for standard input")


def _jobs(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"expected a number of processes, not {text!r}")
    return int(text)


def run(args: Namespace) -> int:
    text: str | Iterable[str] = _standard_input() if args.file == "-" else read_text(args.file)
    items = Session().run(text, "<stdin>" if args.file == "-" else args.file)
    if args.jobs == 1:
        return with_room(Interpreter(args, None).run, items)
    from cru_plugin.cli.workers import pool

    with pool(args.jobs) as executor:
        return with_room(Interpreter(args, executor).run, items)


def _standard_input() -> Iterator[str]:
    """Line by line, so that each command on an open pipe is answered at once."""
    stream = sys.stdin.buffer
    first = stream.readline()
    if b"\0" in first or first.startswith((b"\xff\xfe", b"\xfe\xff")):  # UTF-16 has other lines
        first += stream.read()
    count = 0
    for data in chain([first], stream):
        try:
            text = decode_text(data, "<stdin>")
        except ParseError as error:
            raise error.replace(line=count + error.line) from None
        for line in StringIO(text):  # `splitlines` would also end a comment at a form feed
            count += 1
            yield line
