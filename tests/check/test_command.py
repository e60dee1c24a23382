"""`cru check`."""

import json
import os
import subprocess
from pathlib import Path

import pytest

HEAD = "fmod M is sorts S A B . subsorts A B < S . op a : -> S . op f : S -> S . vars X Y : S ."


def write(tmp_path, body):
    path = tmp_path / "theory.maude"
    path.write_text(f"{HEAD}\n{body}\nendfm\n")
    return path


def test_a_sound_theory_passes_quietly(cru):
    done = cru("check", "xor,pairs")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count(" holds ") == 6 and "X xor Y has 7 variants" in done.stdout


@pytest.mark.parametrize(
    ("body", "word"),
    [
        ("eq X = f(X) .", "is a variable"),
        ("eq f(X) = Y .", "not on the left"),
        ("op g : S -> A . op g : S -> B .", "not preregular"),
    ],
)
def test_a_refusal_is_a_failing_line(cru, tmp_path, body, word):
    done = cru("check", write(tmp_path, body))
    first = done.stdout.splitlines()[0]
    assert done.returncode == 1 and first.split()[:2] == ["well-formed", "fails"]
    assert word in first and "theory.maude:2:" in first


def test_unreadable_input_is_no_verdict(cru, tmp_path):
    path = write(tmp_path, "eq f(X = X .")
    for words in (["nonesuch"], [tmp_path / "absent.maude"], [path], [path, "--module", "N"]):
        done = cru("check", *words)
        assert (done.returncode, done.stdout) == (2, "") and "error" in done.stderr


def test_a_module_can_be_chosen(cru, tmp_path):
    path = write(tmp_path, "eq f(X) = X . endfm fmod N is inc M . eq f(Z:S) = a .")
    assert cru("check", path, "--module", "M").returncode == 0
    done = cru("check", path, "--json")
    report = json.loads(done.stdout)
    assert (done.returncode, report["theory"], report["ok"]) == (1, "N", False)
    assert [f["property"] for f in report["findings"] if f["verdict"] == "fails"] == ["confluence"]


def test_witnesses_are_in_the_files_syntax(cru, tmp_path):
    path = tmp_path / "split.spthy"
    path.write_text("theory T begin functions: f/1 equations: f(<x, y>) = <f(x), y> end")
    done = cru("check", path)
    assert done.returncode == 1 and "rewrites to <f(" in done.stdout


def test_each_trap_gets_what_it_expects(cru, shared):
    paths = sorted((shared / "cases" / "traps").glob("*.spthy"))
    assert paths
    for path in paths:
        expected = path.read_text().splitlines()[0].split()[2:]
        done = cru("check", path)
        lines = (done.stdout + done.stderr).replace(str(path), "").splitlines()
        failing = [line for line in lines if " fails " in line or "error:" in line]
        if expected == ["accepted"]:
            assert (done.returncode, failing) == (0, []), path
        else:
            assert done.returncode in (1, 2) and expected[1] in failing[0], path


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_only(cru_command, tmp_path):
    wide = " + ".join(f"V{n}:S" for n in range(12))  # it overlaps itself in billions of ways
    path = write(tmp_path, f"op _+_ : S S -> S [assoc comm] . eq f({wide}) = a .")
    words = [*cru_command, "check", path, "--timeout"]
    assert subprocess.run([*words, "0.8"], capture_output=True).stderr == b""
    ours, theirs = os.openpty()
    with subprocess.Popen([*words, "120"], stdout=subprocess.DEVNULL, stderr=theirs) as process:
        os.close(theirs)  # so that reading fails once the command has ended
        try:
            shown = b""
            while b"checking confluence..." not in shown:
                shown += (more := os.read(ours, 4096))
                assert more
        finally:
            process.kill()
            os.close(ours)


def test_the_manual_is_true(cru):
    page = (Path(__file__).parents[2] / "docs" / "checking.md").read_text(encoding="utf-8")
    assert f"$ cru check xor\n{cru('check', 'xor').stdout}```" in page
    exec(page.split("```python\n")[1].split("```")[0], {})
