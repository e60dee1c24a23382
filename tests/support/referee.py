"""Having Maude judge the answers of `cru run`."""

import re
import subprocess
import sys
from collections import Counter

import pytest


def judge(shared, folder, cases, answers, *options):
    """How many commands are `ok` and how many `open`. Fails on a wrong answer."""
    pytest.importorskip("maude")
    path = folder / "answers.txt"
    path.write_text(answers, encoding="utf-8")
    command = [sys.executable, shared / "referee", cases, path, "--seconds", "1", *options]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    summary = done.stdout.splitlines()[-1]
    return Counter({word: int(count) for count, word in re.findall(r"(\d+) (\w+)", summary)})
