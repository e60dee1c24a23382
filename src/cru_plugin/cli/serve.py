"""`cru serve`."""

import gc
import io
import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from select import select
from time import perf_counter
from typing import Any

from cru_plugin.cli import console

_AWAKE = 0.0003  # seconds


class _EagerInput(io.FileIO):
    """Looks out for the next request before it sleeps: waking takes longer than most queries."""

    def readinto(self, buffer: Any, /) -> int | None:
        deadline = perf_counter() + _AWAKE
        while not select([self], [], [], 0 if perf_counter() < deadline else None)[0]:
            os.sched_yield()
        return super().readinto(buffer)


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = 'For a list of methods, send {"jsonrpc": "2.0", "id": 1, "method": "methods"}.'


def run(args: Namespace) -> int:
    from cru_plugin.server.protocol import serve_lines

    if sys.stdin is None:  # closed, so there are no requests
        return console.DONE
    gc.set_threshold(700)  # Python's own: a released theory is all cycles
    requests, replies = sys.stdin.buffer, sys.stdout.buffer
    if hasattr(os, "sched_yield"):
        requests = io.BufferedReader(_EagerInput(requests.fileno(), closefd=False), 1 << 16)
    with redirect_stdout(sys.stderr):  # an adapter that prints must not add a line
        serve_lines(requests, replies)
    return console.DONE
