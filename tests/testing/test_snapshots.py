import json
import os
import subprocess
import sys

import pytest

import cru_tamarin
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


def test_a_model_is_asked_in_its_own_syntax(store, check):
    model = cru_tamarin.loads("theory T begin end")
    for snapshot in (store, check):
        assert len(snapshot.unify(model, "fst(x) =? 'a'", irreducible=["<x, y>"])) == 1
        assert len(snapshot.match(model, "<x, y> <=? <'a', ~n>")) == 1
        assert len(snapshot.variants(model, "fst(x)")) == 2
        assert str(snapshot.recipe(model, ["<~k, 'a'>"], "<~k, $A>")) == "pair(fst(W1), A:Pub)"
    with pytest.raises(TypeError, match="expected a Theory or a model, not str"):
        store.unify("xor", "X =? Y")


def test_renamed_variables_are_stored_by_their_roles(store, check):
    for snapshot in (store, *[check] * 8):
        sent, x, y, z = XOR.rename("h(X xor h(Y) xor Z xor a)", "X", "Y", "Z")
        assert x in snapshot.unify(XOR, [(sent, "h(X)"), (x, "h(New1)")])[0]
        snapshot.match(XOR, [(XOR.app("h", x), XOR.app("_xor_", XOR.app("h", y), z, z))])
        snapshot.variants(XOR, XOR.app("_xor_", x, y))
        snapshot.derivable(XOR, [XOR.app("_xor_", x, y, XOR.app("h", z)), z])
    assert len(json.loads(store.path.read_bytes())) == 4


def test_one_query_is_stored_for_each_theory(tmp_path):
    def ask(update, *theories):
        snapshot = Snapshot(tmp_path / "answers.json", update=update, per_theory=True)
        return [len(snapshot.unify(theory, "fst(X) =? a")) for theory in theories]

    bare = PAIRS.without_equations()
    assert ask(True, PAIRS, bare, PAIRS) == ask(False, PAIRS, bare, PAIRS) == [1, 0, 1]
    with pytest.raises(AssertionError, match=r"fst\(X\) =\? a \(theory 2\)"):
        ask(False, PAIRS, EDITED)


def test_an_edit_that_helps_the_attacker_changes_a_verdict(store, check):
    leaky = TheoryBuilder("LEAKY").include(XOR).op("undo", "Msg", "Msg")
    leaky = leaky.equation("undo(h(X))", "X").build()
    frame, other = ["h(a)", "a xor b"], ["h(a)", "b"]
    for snapshot in (store, check):
        assert snapshot.recipe(XOR, frame, "b", private=["a", "b"]) is None
        assert set(snapshot.derivable(XOR, frame, private=["a", "b"])) == set(map(XOR.term, frame))
        assert snapshot.distinguish(XOR, ["h(a)", "h(b)"], other, private=["a", "b"]) is None
    with pytest.raises(AssertionError, match=r"- not derivable: b\n  \+ derivable: b  \(by .*undo"):
        check.recipe(leaky, frame, "b", private=["a", "b"])
    with pytest.raises(AssertionError, match=r"\+ derivable: a  \(by undo\(W1\)\)"):
        check.derivable(leaky, frame, private=["a", "b"])
    with pytest.raises(AssertionError, match=r"- equivalent\n  \+ distinguishable"):
        check.distinguish(leaky, ["h(a)", "h(b)"], other, private=["a", "b"])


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
