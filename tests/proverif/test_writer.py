"""What `dumps` writes, as the reader and as ProVerif itself take it."""

import shutil
import subprocess
import warnings

import pytest

from cru_plugin import Theory, TheoryError, convert, decode_text
from cru_proverif import comment, dumps, load, loads
from fuzz.targets import TERMS, seeds

SAMPLES = [decode_text(data).partition(TERMS)[0] for data in seeds("proverif")]
WITHIN_REACH = ["pairs", "symmetric-encryption", "asymmetric-encryption", "blind-signing"]


def quietly(theory):
    with warnings.catch_warnings(action="ignore"):
        return dumps(theory)


def module(body):
    return Theory.parse(f"fmod T is {body} endfm")


@pytest.mark.parametrize("text", SAMPLES)
def test_a_model_comes_back_as_the_same_theory(text):
    theory = loads(text).theory
    assert loads(quietly(theory)).theory == theory


def test_so_do_the_public_models(shared):
    paths = sorted((shared / "cases" / "proverif-models").glob("*.pv"))
    assert paths
    for path in paths:
        theory = load(path).theory
        assert loads(quietly(theory)).theory == theory, path


def test_destructors_go_to_tamarin_and_back():
    import cru_tamarin

    model = loads("fun e(bitstring): bitstring. reduc forall x: bitstring; d(e(x)) = x [private].")
    text = quietly(cru_tamarin.loads(convert(model, "tamarin")).theory)
    assert "reduc forall x: bitstring; d(e(x)) = x [private]." in text


def test_unrelated_sorts_become_types():
    theory = module("sorts Key Msg . op lock : Msg Key -> Msg . op k : -> Key .")
    assert "fun lock(Msg, Key): Msg." in dumps(theory)
    model = loads(dumps(theory))
    assert model.parse_term(convert(theory, "proverif", term="lock(X, k)")).sort == "Msg"
    assert not model.theory.unify([model.parse_terms(["x: Msg", "k"])])


@pytest.mark.parametrize(
    "body, loss",
    [
        ("sorts A B . subsort A < B . op f : A -> B .", r"the sort hierarchy \(A < B\)"),
        ("sort A . ops a b : -> A . eq a = b [nonexec] .", "the nonexec equation"),
        ("sort A . op f : A -> [A] .", "that f is partial"),
        (
            'sort A . op f : A -> A [metadata "destructor"] . eq f(f(X:A)) = X:A .',
            "the mark destructor on f",
        ),
    ],
)
def test_what_cannot_be_expressed_is_named(body, loss):
    with pytest.raises(TheoryError, match=loss):
        dumps(module(body))
    with pytest.warns(UserWarning, match=loss):
        loads(dumps(module(body), lossy=True))


@pytest.mark.parametrize(
    "laws, reason",
    [
        ("op f : A A -> A [assoc comm] .", "f is associative"),
        ("op f : A A -> A [comm] . eq f(X, X) = X .", "neither convergent nor linear"),
        ("op f : A A -> A . eq h(f(X, Y)) = f(h(X), h(Y)) .", "h seems to have no end"),
    ],
)
def test_equations_beyond_its_reach_are_written_with_a_warning(laws, reason):
    with pytest.warns(UserWarning, match=reason):
        text = dumps(module(f"sort A . op h : A -> A . vars X Y : A . {laws}"))
    assert reason in text.partition("\n")[0]


def test_a_comment_stays_one():
    assert loads(comment("a *) b (* c (*) d *") + "const e: bitstring.").parse_term("e").op == "e"


@pytest.mark.skipif(shutil.which("proverif") is None, reason="ProVerif is not installed")
def test_proverif_accepts_what_is_written_without_a_warning(tmp_path):
    for theory in [*map(Theory.builtin, WITHIN_REACH), loads(SAMPLES[1]).theory]:
        with warnings.catch_warnings(action="error"):
            text = dumps(theory)
        path = tmp_path / "written.pv"
        query = "free hidden: bitstring [private]. query attacker(hidden). process 0"
        path.write_text(text.replace("process 0", query))
        done = subprocess.run(["proverif", path], capture_output=True, text=True, timeout=60)
        assert "(hidden[]) is true" in done.stdout, done.stdout
