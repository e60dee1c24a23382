"""`cru serve`."""

import gc
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from cru_plugin.cli import console


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = 'For a list of methods, send {"jsonrpc": "2.0", "id": 1, "method": "methods"}.'


def run(args: Namespace) -> int:
    from cru_plugin.server.protocol import serve_lines

    gc.set_threshold(700)  # Python's own: a released theory is all cycles
    replies = sys.stdout.buffer
    with redirect_stdout(sys.stderr):  # an adapter that prints must not add a line
        serve_lines(sys.stdin.buffer, replies)
    return console.DONE
