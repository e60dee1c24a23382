import os
import signal
import subprocess
import sys
import textwrap

import pytest

from cru_plugin import Result, Theory, from_json

HUGE = "A ++ B ++ C ++ D ++ E ++ F =? U ++ V ++ W ++ X ++ Y ++ Z"


def test_unify_declares_new_names_and_says_so(cru):
    run = cru("unify", "--theory", "xor,pairs", "pair(X xor Y, h(Y)) =? pair(a, h(b))")
    assert run.returncode == 0
    assert run.stdout == "Unifier 1\nX --> a xor b\nY --> b\n\nNo more unifiers.\n"
    assert "h/1, a/0, b/0" in run.stderr


@pytest.mark.parametrize(
    ("words", "status", "output"),
    [
        (["unify", "--theory", "xor", "h(X) =? a"], 1, "No unifiers."),
        (["match", "--theory", "xor", "X xor a <=? b"], 0, "X --> a xor b"),
        (["match", "--theory", "xor", "a =? X"], 1, "No match."),
        (["normalize", "--theory", "xor", "a xor X xor a"], 0, "X\n"),
        (["variants", "--theory", "pairs", "fst(X)"], 0, "Variant 2\nMsg: "),
        (["theories"], 0, "diffie-hellman-basic"),
        (["theories", "xor"], 0, "op _xor_ : Msg Msg -> Msg [assoc comm]"),
        (["--version"], 0, "cru 0."),
    ],
)
def test_answers_and_statuses(cru, words, status, output):
    run = cru(*words)
    assert run.returncode == status
    assert output in run.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["unify", "--theory", "xro", "X =? Y"], "did you mean xor"),
        (["unify", "--theory", "missing.maude", "X =? Y"], "missing.maude: No such file"),
        (["unify", "--theory", "xor", "X xor =? Y"], "^"),
        (["unify", "--theory", "xor", "--timeout", "nan", "X =? Y"], "number of seconds"),
        (["variants", "--theory", "xor"], "give a term"),
        (["run", "."], "directory"),
        (["run", "--jobs", "0", "-"], "number of processes"),
        ([], "COMMAND"),
    ],
)
def test_bad_input(cru, words, message):
    run = cru(*words)
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr


def test_a_limit_never_prints_a_closing_line(cru):
    run = cru("unify", "--theory", "multiset", "--timeout", "0.02", HUGE)
    assert run.returncode == 3
    assert "time limit" in run.stderr
    assert "No " not in run.stdout


def test_json(cru):
    run = cru("unify", "--theory", "xor", "--json", "X xor Y =? zero")
    xor = Theory.builtin("xor")
    assert from_json(run.stdout, Result, xor) == xor.unify("X xor Y =? zero")


def test_an_ascii_terminal_gets_escapes(cru_command):
    run = subprocess.run(
        [*cru_command, "normalize", "--theory", "xor", "'é' xor zero"],
        env=os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONUTF8": "1"},
        capture_output=True,
    )
    assert (run.returncode, run.stderr) == (0, b"")
    assert run.stdout.startswith(b"'\\")


def test_a_closed_pipe_is_quiet(cru_command):
    words = ["unify", "--theory", "multiset", "A ++ B ++ C =? W ++ X ++ Y ++ Z"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*cru_command, *words], **pipes) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_stops_it(cru_command):
    terminal, child_end = os.openpty()
    words = [*cru_command, "unify", "--theory", "multiset", "--timeout", "120", HUGE]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=child_end) as process:
        os.close(child_end)
        assert b"solving" in os.read(terminal, 100)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    rest = os.read(terminal, 10_000)
    os.close(terminal)
    assert b"interrupted" in rest
    assert b"Traceback" not in rest


ADAPTER = """
    from types import SimpleNamespace
    from cru_plugin import Theory

    THEORY = Theory.builtin("pairs")

    def detect(text, path):
        return text.startswith("shouting")

    def load(path):
        return SimpleNamespace(
            theory=THEORY,
            parse_term=lambda text: THEORY.term(text.swapcase()),
            format_term=lambda term: str(term).swapcase(),
            rules=[SimpleNamespace(name="Open", term="fst(X)")],
            rule_variants=lambda rule: THEORY.variants(rule.term),
        )
"""


def test_an_installed_adapter_gives_commands_its_syntax(cru, tmp_path, monkeypatch):
    (tmp_path / "cru_shouting.py").write_text(textwrap.dedent(ADAPTER))
    record = tmp_path / "cru_shouting-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: cru-shouting\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[cru_plugin.formats]\nshouting = cru_shouting\n")
    monkeypatch.syspath_prepend(tmp_path)
    model = tmp_path / "model.txt"
    model.write_text("shouting")

    assert Theory.load(model) == Theory.builtin("pairs")
    assert "x --> PAIR(y, z)" in cru("unify", "--theory", model, "x =? PAIR(y, z)").stdout
    assert cru("variants", "--theory", model).stdout.split() == ["Rule", "Variants", "Open", "2"]
    assert "x --> PAIR(" in cru("variants", "--theory", model, "--rule", "Open").stdout
    assert "did you mean Open" in cru("variants", "--theory", model, "--rule", "Opne").stderr
