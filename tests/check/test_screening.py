"""No command says "no" in a theory whose fault is cheap to see, and faults say how to mend them."""

import json
import re
from pathlib import Path

import pytest

from cru_plugin import CruError, Theory, TheoryError, check_theory
from support.rewrite_systems import system
from support.seeds import randoms

CASES = Path(__file__).parent / "cases"
TRAPDOOR = CASES / "not-confluent.spthy"
PROBLEM = "open(tdcommit('m1',~r,~td),x) =? 'm2'"


@pytest.mark.parametrize(
    "words",
    [
        ["unify", PROBLEM],
        ["unify", "x =? 'm'"],
        ["match", PROBLEM.replace("=?", "<=?")],
        ["explain", PROBLEM],
        ["variants", "open(x, y)"],
        ["variants"],
    ],
)
def test_answers_in_an_unfit_theory_are_incomplete(cru, words):
    done = cru(words[0], "--theory", TRAPDOOR, *words[1:])

    assert done.returncode == 3
    assert "not confluent" in done.stderr and "rewrites to" in done.stderr
    assert not re.search(r"No (more |unifiers\.|match\.)|clashes with", done.stdout)


def test_json_says_so_too_and_a_flag_skips_the_check(cru):
    done = cru("unify", "--theory", TRAPDOOR, "--json", PROBLEM)
    assert json.loads(done.stdout)["complete"] is False
    done = cru("unify", "--theory", TRAPDOOR, "--no-check", PROBLEM)
    assert (done.returncode, done.stdout, done.stderr) == (1, "No unifiers.\n", "")


@pytest.mark.parametrize(
    ("equations", "fault"),
    [
        ("eq f(X) = g(f(X))", "do not terminate"),
        ("eq p(X, Y) = p(Y, f(X))", "do not terminate"),
        ("eq f(X) = g(X) . eq g(X) = f(X)", "do not terminate"),
        ("eq f(g(X)) = a . eq g(a) = a", "not confluent"),
        ("eq s(a, a) = a . eq s(a, f(X)) = X", "not confluent"),
        ("sort L . subsort L < M . op l : -> L . eq l = a", "not well-formed"),
    ],
)
def test_each_kind_of_fault_is_found(equations, fault):
    theory = Theory.parse(
        "fmod T is sort M . op a : -> M . ops f g : M -> M . op p : M M -> M . "
        f"op s : M M -> M [assoc comm] . vars X Y : M . {equations} . endfm"
    )
    with pytest.raises(TheoryError, match=rf"{fault}(?s:.*)to mend: "):
        theory.checked()


def test_a_fault_beside_a_built_in_theory_is_found():
    text = Theory.builtin("xor").with_constructors(f=1).to_maude()
    theory = Theory.parse(text.replace("endfm", "eq f(X:Msg xor Y:Msg) = zero . endfm"))
    with pytest.raises(TheoryError, match="not confluent"):
        theory.checked()


def test_it_flags_only_what_the_whole_check_cannot_pass(step_clock):
    flagged = 0
    for random in randoms(60):
        theory = system(random, random.choice(["", "comm", "assoc comm"]))
        try:
            assert theory.checked() is theory
        except TheoryError:
            flagged += 1
            report = check_theory(theory, seconds=0.05)
            assert report["confluence"].verdict != "holds", theory.to_maude()
    assert flagged >= 10


def test_no_public_model_is_flagged(shared):
    loaded = 0
    for path in sorted((shared / "cases" / "tamarin-models").glob("*.spthy")):
        try:
            theory = Theory.load(path)
        except CruError:
            continue
        loaded += theory.checked() is theory
    assert loaded > 30


@pytest.mark.parametrize(
    ("name", "status", "pattern"),
    [
        ("unmarked-is-fit.maude", 0, r"warning: an equation lacks \[variant\]"),
        ("definition-beside-dh.spthy", 0, r"termination +holds(?s:.*)finite-variants +holds"),
        ("two-overlaps.spthy", 1, r"(?s)(?=.*by (first|second)\()(?=.*(by|and) verify\().*to mend"),
        ("stray-variable.spthy", 0, "the variable kk occurs once.*was k meant"),
    ],
)
def test_what_the_report_shows(cru, name, status, pattern):
    done = cru("check", "--timeout", "600", CASES / name)
    assert done.returncode == status and re.search(pattern, done.stdout)


def test_names_that_are_meant_to_differ_are_no_slips():
    theory = Theory.parse(
        "fmod T is sort M . op f : M M M M M -> M . vars K K1 K' SK X : M . "
        "eq f(K, K1, K', SK, X) = X [variant] . endfm"
    )
    assert check_theory(theory).warnings == ()


def test_independent_loops_are_all_shown():
    theory = Theory.parse(
        "fmod T is sort M . ops f g h : M -> M . var X : M . "
        "eq f(X) = h(f(X)) . eq g(X) = g(h(X)) . endfm"
    )
    assert check_theory(theory)["termination"].witness.count("rewrites to") == 2


def test_strict_fails_on_what_is_unknown(cru, step_clock, tmp_path):
    path = tmp_path / "hard.maude"
    path.write_text("fmod T is sort M . ops f g : M -> M . eq f(f(X:M)) = f(g(f(X:M))) . endfm")
    statuses = [
        cru("check", "--timeout", 0, *flags, path).returncode for flags in ([], ["--strict"])
    ]
    assert statuses == [0, 1]
