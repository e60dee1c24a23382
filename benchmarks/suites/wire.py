"""Tamarin's recorded dialogues, replayed through `cru-maude` and Maude, process against process."""

from __future__ import annotations

import gzip
import os
import shutil
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

from benchmarks.cases import SHARED
from benchmarks.report import Settings, Table, duration, figure

RECORDINGS = SHARED / "tamarin-wire"
FLAGS = ["-interactive", "-no-tecla", "-no-banner", "-no-wrap", "-batch"]
PROMPT = b"Maude> "


def run(settings: Settings) -> Table:
    columns = ["", "Maude", "ours", "ratio", "ours, no cache", "ratio"]
    table = Table("Tamarin's dialogues", columns)
    rows = measure(settings.rounds)
    table.ratios = [theirs / cached for _, cached, _, theirs in rows]
    total = ("in all", *(sum(row[column] for row in rows) for column in (1, 2, 3)))
    for name, cached, uncached, theirs in [*rows, total]:
        ours = [text for t in (cached, uncached) for text in (duration(t), figure(theirs / t))]
        table.rows.append([name, duration(theirs), *ours])
    return table


def commands(recording: Path) -> list[bytes]:
    """What Tamarin sent, one item for each prompt that it waited for."""
    settings, start, rest = gzip.decompress(recording.read_bytes()).partition(b"fmod ")
    module, end, queries = rest.partition(b"endfm\n")
    return [*settings.splitlines(True), start + module + end, *queries.splitlines(True)]


def replay(program: str, sent: list[bytes], environment: dict[str, str]) -> float:
    """The seconds from start to exit. Like Tamarin, wait for each prompt before the next line."""
    started = time.perf_counter()
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [program, *FLAGS], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment
    ) as process:
        assert process.stdin is not None and process.stdout is not None
        for command in [b"", *sent]:
            process.stdin.write(command)
            process.stdin.flush()
            reply = b""
            while not reply.endswith(PROMPT):
                chunk = os.read(process.stdout.fileno(), 1 << 16)
                if not chunk:
                    raise RuntimeError(f"{program} ended at {command[:200]!r}")
                reply += chunk
            if reply.startswith(b"cru-maude: error"):
                raise RuntimeError(reply.decode())
        process.communicate()
    return time.perf_counter() - started


def measure(repeats: int) -> list[tuple[str, float, float, float]]:
    """Each dialogue's name and best seconds: ours, ours without the cache, and Maude's."""
    ours = shutil.which("cru-maude", path=sysconfig.get_path("scripts"))
    maude = shutil.which("maude")
    paths = sorted(RECORDINGS.glob("*.in.gz"))
    if ours is None or maude is None or not paths:
        raise FileNotFoundError(f"this needs cru-maude, maude, and the recordings in {RECORDINGS}")
    with tempfile.TemporaryDirectory() as bytecode:
        # An installed package has its bytecode. Let a checkout have it too, out of the way.
        usual = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": bytecode}
        runs = [
            (ours, {**usual, "CRU_MAUDE_CACHE": "1"}),
            (ours, {**usual, "CRU_MAUDE_CACHE": "0"}),
            (maude, usual),
        ]
        for program, environment in runs:
            replay(program, commands(paths[0]), environment)
        rows = []
        for path in paths:
            sent = commands(path)
            times = [[replay(program, sent, env) for program, env in runs] for _ in range(repeats)]
            cached, uncached, theirs = map(min, zip(*times, strict=True))
            rows.append((path.name.removesuffix(".in.gz"), cached, uncached, theirs))
    return rows
