"""Messages, progress and exit statuses."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from cru_plugin.errors import CruError, Incomplete, LimitExceeded, ParseError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from threading import Event

DONE, NO, BAD_INPUT, LIMIT = range(4)
INTERRUPTED, BROKEN_PIPE = 130, 141  # as a shell reports those signals

_PAUSE = 0.5  # seconds before progress shows, and between updates


def say(message: str) -> None:
    sys.stdout.flush()  # keeps the order where both go to one place
    print(f"cru: {message}", file=sys.stderr, flush=True)


def report(error: CruError, place: str = "") -> int:
    """Print the error, and return the exit status for it."""
    file = place.split(":")[0]
    placed = not place or str(error).startswith(f"{file}:") or isinstance(error, ParseError)
    text = str(error).replace("Set a limit on variants", "Give --max-variants N")
    say(f"error: {text}" if placed else f"error: {place}: {text}")
    return LIMIT if isinstance(error, LimitExceeded | Incomplete) else BAD_INPUT


@contextmanager
def progress(label: str | Callable[[], str]) -> Iterator[None]:
    """On a terminal, show that slow work is going on. Print nothing else meanwhile."""
    if not sys.stderr.isatty():
        yield
        return
    from threading import Event, Thread

    finished = Event()
    ticker = Thread(target=_tick, args=(label, finished), daemon=True)
    ticker.start()
    try:
        yield
    finally:
        finished.set()
        ticker.join()


def _tick(label: str | Callable[[], str], finished: Event) -> None:
    started, line = monotonic(), ""
    while not finished.wait(_PAUSE):
        text = label if isinstance(label, str) else label()
        line = f"{text}... {monotonic() - started:.0f} s".ljust(len(line))
        print(f"\r{line}", end="", file=sys.stderr, flush=True)
    if line:
        print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
