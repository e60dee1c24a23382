"""Real Maude, as the judge of what `convert` writes."""

import importlib.util
import shutil
import subprocess
import sys

import pytest

BINDINGS = "import sys, maude; maude.init(advise=False); maude.load(sys.argv[1])"


@pytest.fixture(params=["program", "bindings"])
def maude(request, tmp_path):
    """Runs a text in Maude and gives its output. Any warning fails the test."""
    if request.param == "program":
        if shutil.which("maude") is None:
            pytest.skip("the program maude is not installed")
        command = ["maude", "-no-banner", "-no-advise", "-no-wrap", "-batch"]
    else:
        if importlib.util.find_spec("maude") is None:
            pytest.skip("the PyPI package maude is not installed")
        command = [sys.executable, "-c", BINDINGS]

    def run(text):
        path = tmp_path / "converted.maude"
        path.write_text(text, encoding="utf-8")
        done = subprocess.run(
            [*command, path],
            input="",
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=60,
        )
        assert done.returncode == 0 and not done.stderr, done.stderr
        return done.stdout

    return run
