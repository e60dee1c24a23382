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
_RAREST = 63


class _EagerInput(io.FileIO):
    """Polls for the next request before it sleeps, as waking takes longer than most queries.

    Each time that none comes, as with a slow host or a busy core, it polls more rarely.
    """

    gap = 0  # reads between two that poll
    waited = 0

    def readinto(self, buffer: Any, /) -> int | None:
        self.waited += 1
        if self.waited > self.gap:
            self.waited = 0
            self.gap = 0 if self._poll() else min(2 * self.gap + 1, _RAREST)
        while (count := super().readinto(buffer)) is None:  # a host's pipe may be non-blocking
            select([self], [], [])
        return count

    def _poll(self) -> bool:
        deadline = perf_counter() + _AWAKE
        while perf_counter() < deadline:
            if select([self], [], [], 0)[0]:
                return True
        return False


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = 'For a list of methods, send {"jsonrpc": "2.0", "id": 1, "method": "methods"}.'


def run(args: Namespace) -> int:
    from cru_plugin.server.protocol import serve_lines

    if sys.stdin is None:  # closed, so there are no requests
        return console.DONE
    gc.set_threshold(700)  # Python's own: a released theory is all cycles
    requests, replies = sys.stdin.buffer, sys.stdout.buffer
    if os.name == "posix":  # elsewhere, `select` takes no pipes
        requests = io.BufferedReader(_EagerInput(requests.fileno(), closefd=False), 1 << 16)
    with redirect_stdout(sys.stderr):  # an adapter that prints must not add a line
        serve_lines(requests, replies)
    return console.DONE
