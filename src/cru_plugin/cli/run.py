"""`cru run`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator
from io import StringIO
from itertools import chain
from typing import TYPE_CHECKING

from cru_plugin import CruError, ParseError, Reply, Session, decode_text, read_text, to_json
from cru_plugin.cli import console, options

if TYPE_CHECKING:
    from concurrent.futures import Executor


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
    if args.jobs == 1:
        return _run(args, text, None)
    from cru_plugin.cli.workers import pool

    with pool(args.jobs) as executor:
        return _run(args, text, executor)


def _run(args: Namespace, text: str | Iterable[str], executor: Executor | None) -> int:
    limits = options.limits(args)
    session = Session(
        strategy=args.strategy, minimal=args.minimal, limits=limits, executor=executor
    )
    replies = session.run(text, "<stdin>" if args.file == "-" else args.file)
    warned: set[str] = set()
    statuses = {console.DONE, *(_show(reply, args.json, warned) for reply in replies)}
    return console.BAD_INPUT if console.BAD_INPUT in statuses else max(statuses)


def _show(reply: Reply, as_json: bool, warned: set[str]) -> int:
    """Print the reply, and each warning once. Returns an exit status."""
    try:
        if reply.heading and not as_json:
            sys.stdout.write(reply.heading)
            sys.stdout.flush()
        with console.progress(f"{reply.place}: {reply.verb}"):
            answer = reply.answer()
        for warning in reply.warnings:
            if warning not in warned:
                warned.add(warning)
                console.say(f"warning: {warning}")
        _print([to_json(answer)] if as_json else reply.lines())
    except CruError as error:
        if as_json and reply.heading:
            import json

            print(json.dumps({"type": "error", "message": str(error)}))
        return console.report(error, reply.place)
    sys.stdout.flush()
    return console.DONE


def _print(lines: Iterable[str]) -> None:
    """Many at a time, since standard output may be unbuffered."""
    batch: list[str] = []
    try:
        for line in lines:
            batch.append(f"{line}\n")
            if len(batch) == 256:
                text, batch = "".join(batch), []
                sys.stdout.write(text)
    finally:
        sys.stdout.write("".join(batch))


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
