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
_SLICE = 0.001
_RAREST = 255


class _EagerInput(io.FileIO):
    """Polls for the next request before it sleeps, as waking takes longer than most queries.

    On a busy core, a poll gives a whole time slice away. Each time, it then polls more rarely.
    """

    gap = 0  # reads between two that poll
    waited = 0

    def readinto(self, buffer: Any, /) -> int | None:
        self.waited += 1
        if self.waited > self.gap:
            self.waited = 0
            is_busy = self._poll() > _SLICE
            self.gap = min(4 * self.gap + 3, _RAREST) if is_busy else self.gap // 2
        while (count := super().readinto(buffer)) is None:  # a host's pipe may be non-blocking
            select([self], [], [])
        return count

    def _poll(self) -> float:
        """Returns how long it took."""
        started = perf_counter()
        while not select([self], [], [], 0)[0] and perf_counter() - started < _AWAKE:
            os.sched_yield()  # the host may be waiting for this core
        return perf_counter() - started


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
