import json
import os
import subprocess

import pytest

MODULE = """
fmod M is
  sort S .
  ops a b : -> S .
  ops f g s : S -> S .
  op _+_ : S S -> S [assoc comm] .
  vars X Y U V : S .
  eq f(s(X)) = X [variant] .
  eq g(a) = b .
endfm
"""


@pytest.fixture
def run(cru, tmp_path):
    def run_commands(commands, *flags):
        path = tmp_path / "input.maude"
        path.write_text(MODULE + commands)
        done = cru("run", *flags, path)
        done.blocks = done.stdout.split("=" * 42 + "\n")[1:]
        return done

    return run_commands


def test_the_format_is_maudes(run):
    done = run("variant unify f(Z:S) =? a .")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.blocks == [
        "variant unify in M : f(Z:S) =? a .\n\nUnifier 1\nZ:S --> s(a)\n\nNo more unifiers.\n"
    ]


@pytest.mark.parametrize(
    ("command", "end"),
    [
        ("reduce g(f(s(a))) .", "result S: b\n"),
        ("unify f(X) =? a .", "No unifiers.\n"),
        ("match f(X) <=? a .", "No match.\n"),
        ("match f(X) <=? f(s(a)) .", "Matcher 1\nX --> s(a)\n\nNo more matchers.\n"),
        ("variant match f(X) <=? Y .", "Matcher 1\nX --> s(Y)\n\nNo more matchers.\n"),
        ("variant unify f(X) =? a such that f(X) irreducible .", "No unifiers.\n"),
        ("get variants s(X) .", "Variant 1\nS: s(X)\n\nNo more variants.\n"),
        ("unify X + a =? a + X .", "Unifier 1\nempty substitution\n\nNo more unifiers.\n"),
    ],
)
def test_each_command_uses_its_own_equations(run, command, end):
    assert run(command).stdout.endswith(end)


def test_an_unmarked_equation_is_warned_of_where_it_matters(run):
    done = run("variant unify g(X) =? b .")
    assert done.stdout.endswith("No unifiers.\n")
    assert "input.maude:9:" in done.stderr
    assert "not marked [variant]" in done.stderr


def test_a_bound_takes_the_first_answers_of_an_endless_search(run):
    done = run(
        """
        unify [2] X + Y =? U + V .
        unify [9] X + Y =? U + V .
        fmod ENDLESS is sort S . ops d s : S -> S . eq d(s(X:S)) = s(s(d(X:S))) [variant] . endfm
        get variants [3] d(X:S) .
        """
    )
    assert [block.count("\nUnifier ") for block in done.blocks] == [2, 7, 0]
    assert ["No more" in block for block in done.blocks] == [False, True, False]
    assert done.blocks[2].count("\nVariant ") == 3
    assert (done.returncode, done.stderr) == (0, "")


def test_a_failed_command_keeps_its_block_and_the_run_goes_on(run):
    done = run("reduce nothing .\nreduce a .")
    assert done.returncode == 2
    assert done.blocks == ["", "reduce in M : a .\nresult S: a\n"]
    assert "input.maude:11:" in done.stderr


def test_a_timeout_is_for_each_command(run, step_clock):
    left, right = (" + ".join(f"{side}{n}:S" for n in range(6)) for side in "LR")
    done = run(f"unify {left} =? {right} .\nreduce a .", "--timeout", "0.1")
    assert done.returncode == 3
    assert "No " not in done.blocks[0]
    assert done.blocks[1].endswith("result S: a\n")


def test_an_incomplete_set_is_never_printed_as_complete(run):
    done = run(
        "fmod W is sort S . op a : -> S . op __ : S S -> S [assoc] . endfm unify a X:S =? X:S a ."
    )
    assert "No more" not in done.stdout
    assert "warning" in done.stderr


def test_json_has_a_line_for_each_command(run):
    done = run("reduce a .\nreduce nothing .\nunify X =? a .\nget variants f(X) .", "--json")
    types = [json.loads(line)["type"] for line in done.stdout.splitlines()]
    assert types == ["term", "error", "result", "variants"]


def test_a_load_cycle_is_an_error(run):
    done = run("load input.maude\nreduce a .")
    assert done.returncode == 2
    assert done.stdout.endswith("result S: a\n")


def test_output_is_the_same_for_any_jobs_and_hash_seed(cru_command):
    commands = "unify X + Y =? U + V . red nothing . variant unify f(X) + Y =? a + f(U) . red a .\n"
    outputs = [
        subprocess.run(
            [*cru_command, "run", "--jobs", jobs, "-"],
            input=(MODULE + commands * 3).encode(encoding),
            env=os.environ | {"PYTHONHASHSEED": jobs},
            capture_output=True,
        ).stdout
        for jobs, encoding in (("1", "utf-8"), ("2", "utf-16"))
    ]
    assert outputs[0].count(b"=" * 42) == 12
    assert outputs[0] == outputs[1]


def test_an_open_pipe_is_answered_at_once(cru_command):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*cru_command, "run", "-"], **pipes) as process:
        print(MODULE, "reduce f(s(a)) .", file=process.stdin, flush=True)
        assert [process.stdout.readline() for _ in range(3)][2] == "result S: a\n"


@pytest.mark.parametrize("odd", [b"\x85", b"\x0c", "\u2028".encode()])
def test_only_a_line_end_ends_a_comment_on_standard_input(cru_command, odd):
    text = MODULE.encode() + b"--- wait" + odd + b" for it\nreduce a .\n"
    done = subprocess.run([*cru_command, "run", "-"], input=text, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_null_byte_on_standard_input_has_its_line(cru_command):
    text = b"--- one\n--- two\r--- three \0 and so on\n"
    done = subprocess.run([*cru_command, "run", "-"], input=text, capture_output=True)
    assert done.returncode == 2 and b"<stdin>:3:11: this is not a text file" in done.stderr


def test_an_error_shows_no_control_character(cru, tmp_path):
    (tmp_path / "m.maude").write_text(MODULE + "reduce \x1b[31ma .\n")
    done = cru("run", tmp_path / "m.maude")
    assert "\ufffd[31ma" in done.stderr and "\x1b" not in done.stderr
