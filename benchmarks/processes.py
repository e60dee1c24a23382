"""Timing whole processes, from their start to their exit."""

import os
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path
from threading import Timer
from time import perf_counter
from typing import NamedTuple

from benchmarks import referee

_TAMARINS_FLAGS = ["-interactive", "-no-tecla", "-no-banner", "-no-wrap", "-batch"]
_PROMPT = b"Maude> "
_LONG = 1.0  # seconds; a process that takes this long is timed once
# An installed package has its bytecode, so a checkout may write it too.
_USUAL = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONUNBUFFERED": ""}


class Run(NamedTuple):
    seconds: float
    replies: list[str] | None  # one for each command, or None if it was stopped


def program(name: str) -> str:
    """Maude from the path, or one of our commands from beside this Python."""
    if found := shutil.which(name, path=None if name == "maude" else sysconfig.get_path("scripts")):
        return found
    raise FileNotFoundError(f"the program {name} is not installed")


def version(python: str = sys.executable) -> str:
    command = [python, "-m", "cru_plugin.cli", "--version"]
    return subprocess.check_output(command, text=True, env=_USUAL).strip()


def execute(*words: str | Path) -> Run:
    started = perf_counter()
    output = subprocess.check_output(words, stdin=subprocess.DEVNULL, env=_USUAL)
    return Run(perf_counter() - started, referee.replies(output.decode()))


def best_of(rounds: int, *contenders: Callable[[], Run]) -> list[Run]:
    """Each one's fastest run. They take turns, so that a slow spell of the machine falls on all."""
    best = [contender() for contender in contenders]
    for _ in range(rounds - 1):
        for i, contender in enumerate(contenders):
            if best[i].replies is not None and best[i].seconds < _LONG:
                best[i] = min(best[i], contender(), key=lambda run: run.seconds)
    return best


class Dialogue(NamedTuple):
    """What Tamarin sends, as an item for each prompt that it waits for."""

    opening: list[bytes]  # the settings and the module
    commands: list[bytes]

    @staticmethod
    def of(recording: bytes) -> "Dialogue":
        settings, start, rest = recording.partition(b"fmod ")
        module, end, commands = rest.partition(b"endfm\n")
        return Dialogue(
            [*settings.splitlines(True), start + module + end], commands.splitlines(True)
        )

    def replay(self, name: str, seconds: float, cache: bool = False) -> Run:
        environment = {**_USUAL, "CRU_MAUDE_CACHE": str(int(cache))}
        words, pipe = [program(name), *_TAMARINS_FLAGS], subprocess.PIPE
        started = perf_counter()
        with subprocess.Popen(
            words, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment
        ) as process:
            timer = Timer(seconds, process.kill)
            timer.start()
            try:
                replies = [_ask(process, line) for line in [b"", *self.opening, *self.commands]]
                process.communicate()
            except (EOFError, BrokenPipeError):
                if perf_counter() - started < seconds:
                    raise
                return Run(seconds, None)
            finally:
                timer.cancel()
        taken = perf_counter() - started
        if errors := [reply for reply in replies if reply.startswith(b"cru-maude: error")]:
            raise RuntimeError(errors[0].decode())
        return Run(taken, [reply.decode() for reply in replies[1 + len(self.opening) :]])

    def confirm(self, ours: Run, theirs: Run) -> referee.Verdicts:
        """Maude's verdicts on our replies, once for each command however often it comes."""
        if ours.replies is None:
            return referee.NO_VERDICTS
        if theirs.replies is not None:
            referee.compare_existence(referee.counts(ours.replies), referee.counts(theirs.replies))
        distinct = dict(zip(self.commands, ours.replies, strict=True))
        script = b"".join([*self.opening, *distinct]).decode()
        return referee.judge(script, list(distinct.values()), seconds=0.5)


def _ask(process: "subprocess.Popen[bytes]", line: bytes) -> bytes:
    assert process.stdin is not None and process.stdout is not None
    process.stdin.write(line)
    process.stdin.flush()
    reply = bytearray()
    while not reply.endswith(_PROMPT):
        if not (chunk := os.read(process.stdout.fileno(), 1 << 16)):
            raise EOFError(f"{process.args!r} ended at {line[:200]!r}")
        reply += chunk
    return bytes(reply[: -len(_PROMPT)])
