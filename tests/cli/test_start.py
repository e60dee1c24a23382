"""A command imports only what it needs."""

import subprocess
import sys

import pytest

SLOW = {"attrs", "importlib.metadata", "inspect", "json", "lark", "shutil", "threading"}


def imported(*words):
    code = (
        "import atexit, sys; before = set(sys.modules)\n"
        "atexit.register(lambda: print(*set(sys.modules) - before, file=sys.stderr))\n"
        "from cru_plugin.cli.main import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", code, *words]
    done = subprocess.run(command, input="", capture_output=True, text=True, check=True)
    return set(done.stderr.split())


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_help_and_version_need_no_theory(flag):
    modules = imported(flag)
    assert "argparse" in modules and not modules & {"cru_plugin.theory", *SLOW}


@pytest.mark.parametrize("words", [("unify", "--theory", "xor", "X xor Y =? zero"), ("run", "-")])
def test_a_query_needs_no_slow_library(words):
    modules = imported(*words)
    assert "cru_plugin.theory" in modules and not modules & {"cru_plugin.check", *SLOW}
