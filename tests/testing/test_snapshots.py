import json
import os
import subprocess
import sys

import pytest

from cru_plugin import CruError, Theory, TheoryBuilder
from cru_plugin.testing import Snapshot

XOR = Theory.builtin("xor").with_constructors(h=1, a=0, b=0)
PAIRS = Theory.builtin("pairs").with_constructors(a=0, b=0)
EDITED = TheoryBuilder("EDITED").include(PAIRS).equation("fst(b)", "a").build()


@pytest.fixture
def store(tmp_path):
    return Snapshot(tmp_path / "answers.json", update=True)


@pytest.fixture
def check(store):
    return Snapshot(store.path)


def test_answers_are_compared_by_meaning(store, check):
    one = store.unify(XOR, "X xor Y =? a")
    stored = store.path.read_bytes()
    assert len(check.unify(XOR, "X xor Y =? a", strategy="variant")) > len(one)
    store.unify(XOR, "X xor Y =? a", strategy="variant")
    assert store.path.read_bytes() == stored


def test_an_edit_shows_which_answers_changed(store, check):
    store.unify(PAIRS, "fst(X) =? a")
    with pytest.raises(AssertionError) as failure:
        check.unify(EDITED, "fst(X) =? a")
    assert str(failure.value).splitlines()[1:-1] == ["  + {X:Msg ↦ b}"]

    store.unify(EDITED, "fst(X) =? a")
    check.unify(EDITED, "fst(X) =? a")
    with pytest.raises(AssertionError) as failure:
        check.unify(PAIRS, "fst(X) =? a")
    assert str(failure.value).splitlines()[1:-1] == ["  - {X:Msg ↦ b}"]


def test_an_answer_over_a_removed_operator_is_lost(store, check):
    store.unify(EDITED, "fst(X) =? a")
    with pytest.raises(AssertionError, match="- {X:Msg ↦ b}.*no longer reads"):
        check.unify(Theory.builtin("pairs").with_constructors(a=0), "fst(X) =? a")


def test_variants_and_matchers(store, check):
    store.variants(PAIRS, "fst(X)")
    store.match(PAIRS, "fst(X) <=? a")
    check.variants(PAIRS, "fst(X)")
    check.match(PAIRS, [("fst(X)", "a")])
    with pytest.raises(AssertionError, match=r"\+ a with {X:Msg ↦ b}"):
        check.variants(EDITED, "fst(X)")
    with pytest.raises(AssertionError, match=r"\+ {X:Msg ↦ b}"):
        check.match(EDITED, "fst(X) <=? a")


def test_a_subjects_variables_are_constants(store, check):
    store.match(PAIRS, "X <=? pair(Y, Z)")
    store.path.write_text(store.path.read_text().replace("Y:Msg, Z:Msg", "Z:Msg, Y:Msg"))
    with pytest.raises(AssertionError, match="changed"):
        check.match(PAIRS, "X <=? pair(Y, Z)")


def test_side_conditions_make_another_query(store, check):
    store.unify(XOR, "X xor Y =? a")
    with pytest.raises(AssertionError, match="no answers are stored"):
        check.unify(XOR, "X xor Y =? a", irreducible="X xor Y")


@pytest.mark.parametrize("damage", ["<<<<<<< HEAD", "[]", '{"q": {"answers": [{"X": 1}]}}'])
def test_a_damaged_file_is_reported_and_kept(store, damage):
    store.path.write_text(damage)
    with pytest.raises(CruError, match="answers.json is not a snapshot"):
        store.unify(XOR, "X =? a")
    assert store.path.read_text() == damage


def test_the_installed_plugin_gives_the_fixture_and_the_flag(tmp_path):
    (tmp_path / "test_mine.py").write_text("""
import sys, pytest
from cru_plugin import Theory

@pytest.mark.parametrize("problem", ["fst(X) =? Y", "fst(X) =?  Y"])
def test_it(cru_snapshot, problem):
    assert cru_snapshot.unify(Theory.builtin("pairs"), problem)
    assert "hypothesis" not in sys.modules
""")

    def run(*flags):
        command = [sys.executable, "-m", "pytest", "-q", "-p", "cru_plugin", *flags]
        env = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True).stdout

    first = run()
    assert "2 failed" in first
    assert "--cru-snapshot-update" in first
    assert "2 passed" in run("--cru-snapshot-update")
    assert "2 passed" in run()
    files = list((tmp_path / "cru_snapshots" / "test_mine").iterdir())
    assert [list(json.loads(file.read_bytes())) for file in files] == [["unify fst(X) =? Y"]] * 2
