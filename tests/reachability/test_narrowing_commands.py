import re
import shutil
import subprocess
from pathlib import Path

import pytest

from cru_plugin import Limits, Session, Theory
from support.rewriting_by_rules import replays

CASES = Path(__file__).parents[1] / "cases" / "narrowing"
LOCKS = CASES / "locks.maude"
SMALL = """mod M is sort S . ops a b c d : -> S . ops f g : S -> S . op h : S -> S [frozen] .
  op _+_ : S S -> S [assoc comm] . vars X Y : S .
  eq g(g(X)) = X [variant] .
  rl [one] : f(a) => f(b) [narrowing] . rl [two] : f(b) => c [narrowing] .
  rl c => d . rl a + b => f(Y) [narrowing nonexec] .
endm
"""
COMMANDS = [
    f"{verb} {bounds} {start} {arrow} {goal} ."
    for verb in ("vu-narrow", "fvu-narrow")
    for bounds in ("[, 1]", "[1, 3]")
    for arrow in ("=>1", "=>+", "=>*", "=>!")
    for start in ("f(g(X))", "h(f(a))", "a + b + c", "a + X")
    for goal in ("c", "f(g(g(a)))", "d", "h(c)", "c + f(a)")
]


def verdicts(text):
    return ["Solution 1" in reply for reply in text.split("=" * 42)[1:]]


@pytest.mark.parametrize(
    ("name", "expected"), [("locks", "NNNSSN"), ("powers", "NSNSS"), ("token", "SSSN")]
)
def test_the_cases_have_maudes_verdicts_and_their_paths_replay(name, expected):
    text = (CASES / f"{name}.maude").read_text()
    replies = list(Session().run(text))
    assert "".join("S" if reply.answer() else "N" for reply in replies) == expected
    for reply in replies:
        module, start, goal = re.search(r" in (\S+) : (.*) =>. (.*) \.", reply.heading).groups()
        theory = Theory.parse(text, module)
        assert all(replays(theory, start, goal, path) for path in reply.answer())


def test_every_arrow_and_bound_agrees_with_maude():
    if not shutil.which("maude"):
        pytest.skip("Maude is not installed")
    text = SMALL + "\n".join(COMMANDS)
    run = subprocess.run(["maude", "-no-banner"], input=f"{text}\n", capture_output=True, text=True)
    theirs, ours = verdicts(run.stdout), verdicts(Session().reply(text))
    assert 20 < sum(theirs) < len(theirs) == len(COMMANDS)
    assert [c for c, a, b in zip(COMMANDS, theirs, ours, strict=True) if a != b] == []


def test_folding_unasked_loses_no_solution_and_repeats_none():
    module = LOCKS.read_text().partition("endm")[0] + "endm\n"
    search = "vu-narrow {} < I | z | false > =>* < reading C | s(z) | B > .\n"
    whole, first, rest = Session().run(
        module + search.format("[, 4]") + search.format("[1, 4]") + "cont ."
    )
    assert len(whole.answer()) == len(first.answer()) + len(rest.answer()) > 2
    endless = "vu-narrow [1, 40] < I | z | false > =>* < writing writing C | N | B > ."
    assert Session(limits=Limits(steps=100_000)).reply(module + endless).endswith("No solution.\n")


def test_a_search_can_be_continued_and_shown():
    text = """{fold, path} vu-narrow {filter} [1] f(a) \\/ h(X) =>+ Y .
      cont 1 . show path 3 . show path states 3 . show frontier states . cont .
      show most general states ."""
    replies = list(Session().run(SMALL + text))
    assert "does not narrow a part of a longer _+_" in replies[0].warnings[0]
    first, more, path, states, frontier, end, general = map(str, replies)
    assert first.splitlines()[1:6] == [
        "{fold, path} vu-narrow {filter} [1] in M : f(a) \\/ h(X) =>+ Y .",
        "",
        "Solution 1 (state 2)",
        "state: f(b)",
        "initial state: f(a)",
    ]
    assert more.startswith("\nSolution 2 (state 3)\nstate: c\n")
    assert "===[ rl [two] : f(b) => c [narrowing] . ]===>" in path
    assert re.findall("state ., S: (.*)|--- (.*) --->", states) == [
        *[("f(a)", ""), ("", "one"), ("f(b)", ""), ("", "two"), ("c", "")]
    ]
    assert (frontier, end, general) == ("f(b) \\/\nc\n", "\nNo more solutions.\n", "f(b) \\/\nc\n")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("narrow a =>* b .", "`narrow`) is not supported"),
        ("{fast} vu-narrow a =>* b .", "no option `fast`"),
        ("vu-narrow a =>* b such that a = b .", "not supported"),
        ("vu-narrow a \\/ =>* b .", "=>*"),
        ("reduce a . cont 1 .", "only after `vu-narrow`"),
        ("vu-narrow a =>* b . show path 7 .", "state 7 is on no path"),
        ("vu-narrow a =>* b . show most general states .", "only with {fold}"),
        ("vu-narrow [0] a =>* b . show frontier states .", "has not begun"),
        ("show modules .", "`show`) is not supported"),
        ("mod N is pr M . rl a => z [narrowing] . endm vu-narrow a =>* b .", "`z`"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(command, cause):
    assert cause in Session().reply(SMALL + command).rpartition("Error: ")[2]


def test_search_prints_the_path_and_marks_it_in_the_picture(cru, tmp_path):
    ends = "< I | z | false >", "< reading reading C | N | B >"
    dot = tmp_path / "tree.dot"
    run = cru("search", "--theory", str(LOCKS), "--module", "LOCKS", *ends, "--dot", str(dot))
    assert (run.returncode, run.stdout.count("=> [read] ")) == (0, 2)
    marked = [line for line in dot.read_text().splitlines() if "penwidth" in line]
    assert (len(marked), sum("read," in line for line in marked)) == (5, 2)
    assert "an instance of 0" in dot.read_text().replace("\\n", " ")


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        (["f(X) =>* b", "--rule", "f(X) => f(h(X))"], 1, "No solution.\n"),
        (["f(a)", "b", "--rule", "f(X) => f(h(X))", "--depth", "2"], 1, "within depth 2.\n"),
        (["f(a)", "b", "--rule", "f(X) => f(h(X))", "--timeout", "0"], 3, "time limit"),
        (["a", "b"], 2, "has no rules"),
        (["a", "b", "--rule", "go"], 2, "no rule has the label"),
    ],
)
def test_search_tells_no_from_unknown(cru, words, status, text):
    run = cru("search", "--theory", "xor", *words)
    assert (run.returncode, text in run.stdout + run.stderr) == (status, True)
