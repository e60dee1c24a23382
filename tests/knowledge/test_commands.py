"""`cru deduce`, `cru distinguish` and `cru check --derivations`."""

import json
import os
import re
import shutil
import subprocess

import pytest

import cru_tamarin

MODEL = """theory T begin
builtins: hashing, multiset, natural-numbers, xor, symmetric-encryption
functions: p/1 [private], unp/1, kk/0 [private], d/1 [destructor], any/2, q/1
equations: unp(p(x)) = x, any(q(x), y) = x
rule Fine: [In(senc(x, <$A, kk, ~'n'>) ++ y), Fr(~k), In(z XOR ~k)] --> [Out(<x, y, z, $B>)]
rule Opened: [In(p(x))] --> []
rule Hashed: [In(h(<x, ~y>)), In(%n)] --> []
rule Excused [color=#ffffff, no_derivcheck]: [In(h(x))] --> []
rule Quoted [process="a, no_derivcheck, b"]: [In(h(x))] --> []
rule Unbound: [] --[A(y)]-> []
rule Private: [In(y), In(senc(x, p(y)))] --> []
rule Stuck: [In(d(y)), In(senc(x, d(y)))] --> []
rule Sides: [In(diff(x, h(x)))] --> []
end"""
ENDLESS = """theory T begin functions: f/1, g/1 [private], h/1
equations: f(g(x)) = g(h(x))
rule R: [In(g(x))] --> [] end"""


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "model.spthy"
    path.write_text(MODEL)
    return path


def test_the_status_gives_the_verdict(cru, tmp_path):
    ask = ["--theory", "symmetric-encryption", "--private", "k,s"]
    found = cru("deduce", *ask, "senc(s, k)", "k", "--goal", "s")
    assert (found.returncode, found.stdout.splitlines()[0]) == (0, "derivable by sdec(W1, W2)")
    none = cru("deduce", *ask, "senc(s, k)", "--goal", "s")
    assert (none.returncode, none.stdout) == (1, "not derivable\n")
    sides = ["--left", "senc(a, k)", "--right", "senc(b, k)"]
    assert cru("distinguish", *ask, *sides).returncode == 1
    assert cru("distinguish", *ask, *sides, "--left", "k", "--right", "k").returncode == 0
    assert cru("distinguish", *ask, *sides, "k").returncode == 2

    (tmp_path / "endless.spthy").write_text(ENDLESS)
    unknown = cru("deduce", "--theory", tmp_path / "endless.spthy", "g(x)", "--goal", "x", "--json")
    assert (unknown.returncode, json.loads(unknown.stdout)["derivable"]) == (3, None)
    assert "ever more terms" in unknown.stderr
    assert cru("check", "--derivations", tmp_path / "endless.spthy").returncode == 3


def test_a_model_is_asked_in_its_own_syntax(cru, model):
    def recipe(*words):
        return json.loads(cru("deduce", "--theory", model, "--json", *words).stdout).get("recipe")

    assert recipe("senc(~s, <$A, 'c'>)", "--goal", "<~s, %n>") == "<sdec(W1, <$A, 'c'>), %n>"
    assert recipe("senc(~s, 'c')", "--private", "'c'", "--goal", "~s") is None
    assert recipe("senc(~s, ~'n')", "--goal", "~s") is None
    assert recipe("senc(~s, kk)", "--goal", "~s") is None
    assert recipe("q(~s)", "--goal", "~s") == "any(W1, 'c1')"
    assert recipe("~s ++ ~t", "--goal", "h(~s)").startswith("h(E")
    assert cru("deduce", "--theory", model, "--private", "$A", "--goal", "$A").returncode == 2


def test_a_private_name_that_names_nothing_is_reported(cru):
    done = cru("deduce", "--theory", "xor", "--private", "kk", "k xor s", "--goal", "s")
    assert "warning: --private kk names nothing" in done.stderr


def test_the_picture_has_each_step_once(cru):
    ask = ["--theory", "pairs", "--private", "k", "pair(k, a)", "--goal", "h(k, k)"]
    picture = cru("deduce", *ask, "--dot", "-").stdout
    assert picture.startswith("digraph")
    assert (picture.count("fst(W1)"), picture.count("->")) == (1, 2)


def test_each_underivable_variable_is_named(cru, model):
    done = cru("check", "--derivations", model)
    assert done.returncode == 1
    assert done.stdout.splitlines() == [
        "rule Hashed: cannot derive x, ~y",
        "rule Quoted: cannot derive x",
        "rule Unbound: cannot derive y",
        "rule Private: cannot derive x",
        "rule Stuck: cannot derive y",
        "rule Sides: cannot derive x",
    ]
    assert len(json.loads(cru("check", "--derivations", model, "--json").stdout)["findings"]) == 7
    model.write_text("theory T begin rule R: [In(<x, y>)] --> [Out(y)] end")
    assert cru("check", "--derivations", model).returncode == 0
    assert cru("check", "--derivations", "xor").returncode == 2


def test_every_public_model_is_decided(shared):
    paths = sorted((shared / "cases" / "tamarin-models").glob("*.spthy"))
    found = [each for path in paths for each in cru_tamarin.load(path).underivable()]
    assert found
    assert [each for each in found if each.doubt] == []


@pytest.mark.parametrize("name", ["issue216", "Scott", "CH07"])
def test_tamarin_names_the_same_variables(shared, name):
    if not shutil.which("tamarin-prover"):
        pytest.skip("Tamarin is not installed")
    path = shared / "cases" / "tamarin-models" / f"{name}.spthy"
    command = ["tamarin-prover", "-m=spthy", "--derivcheck-timeout=300", path]
    report = subprocess.run(
        command, capture_output=True, encoding="utf-8", env={**os.environ, "LANG": "C.UTF-8"}
    ).stdout
    reported = re.findall(r"Rule (\w+): *\n *Failed to derive Variable\(s\): (.*)", report)
    model = cru_tamarin.load(path)
    assert {(each.rule, model.format_term(each.variable)) for each in model.underivable()} == {
        (rule, variable) for rule, listed in reported for variable in listed.strip().split(", ")
    }


def test_a_name_that_the_tool_cannot_spell_is_still_printed(cru, tmp_path):
    path = tmp_path / "model.spthy"
    path.write_text(
        "theory T begin functions: f/2, w/1, p/1 equations: f(w(x), y) = x, p($x) = $x end"
    )
    done = cru("deduce", "--theory", path, "w(~s)", "--goal", "~s")
    assert (done.returncode, "'c1'" in done.stdout) == (0, True)
