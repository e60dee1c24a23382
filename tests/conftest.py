"""Settings and fixtures for the whole suite."""

import gc
import os
import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from benchmarks import referee
from hypothesis import HealthCheck, settings

# The same examples on every run, and no verdict that depends on the machine's speed.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Hundreds of processes import the library, and without bytecode each would compile it anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

# A shell's background job ignores Ctrl-C, as would every process that a test starts and interrupts.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """Keep the collector from walking the modules and the collected tests again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout, which is not distributed."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the reference cases are not beside the checkout, in ../shared")
    return folder


@pytest.fixture
def step_clock(monkeypatch):
    """Makes time limits count work, so that they stop the same searches on any machine and build.

    A search looks at the clock every hundred steps, and each look takes 0.5 ms of this time.
    """
    from cru_plugin.runtime import clock

    looks, first_look, poll = count(), {}, clock.poll

    def counting(started, *limits):
        now = next(looks)
        poll((first_look.setdefault(started, now) - now) * 0.0005, *limits)

    monkeypatch.setattr(clock, "perf_counter", lambda: 0.0)
    monkeypatch.setattr(clock, "poll", counting)


@pytest.fixture
def cru(capsys):
    """Runs the command in this process: `cru("unify", ...)` has returncode, stdout and stderr."""
    from cru_plugin.cli.main import main

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return subprocess.CompletedProcess(words, status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def cru_command():
    """The words that start the command in a process of its own."""
    return [sys.executable, "-m", "cru_plugin.cli"]


@pytest.fixture
def confirm(cru, tmp_path):
    """Has Maude confirm that `cru run` answers a script's commands soundly and completely.

    `only` picks commands by their numbers, from 1. `spare` is the share of random commands for
    which soundness is enough, should Maude not solve them in a second of processor time.
    """
    pytest.importorskip("maude")

    def run(script, *options, only=None, spare=0.0):
        path = tmp_path / "confirmed.maude"
        path.write_text(script, encoding="utf-8")
        done = cru("run", *options, path)
        assert done.returncode == 0, done.stderr
        verdicts = referee.judge(script, referee.replies(done.stdout), 1 if spare else 60, only)
        assert verdicts.ok and not verdicts.unsettled, verdicts
        assert len(verdicts.sound) <= spare * (len(verdicts.ok) + len(verdicts.sound)), verdicts

    return run
