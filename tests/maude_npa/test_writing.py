"""What is written for Maude-NPA. CRU_MAUDE_NPA may give the tool's file, to load it all there."""

import os
import subprocess
import sys

import pytest

import cru_maude_npa
from cru_plugin import Theory, convert, from_json
from cru_plugin.api.composing import builtin_names
from support.features import random_theory
from support.seeds import randoms


def module(text):
    return Theory.parse(f"fmod T is sort Msg . op a : -> Msg . {text} endfm")


@pytest.mark.parametrize(
    ("declared", "written"),
    [
        ("op _/_ : Msg Msg -> Msg [prec 20] .", "op _/%%_ : Msg Msg -> Msg [prec 20 frozen] ."),
        ("op -_ : Msg -> Msg .", "op -%%_ : Msg -> Msg [frozen] ."),
        ("op pair : Msg Msg -> Msg .", "op pair%% : Msg Msg -> Msg [frozen] ."),
        ("op X : -> Msg .", "op X%% : -> Msg ."),
        ("op 2/1 : -> Msg .", "op 2/1%% : -> Msg ."),
        ("op pair : Msg -> Msg .", "op pair : Msg -> Msg [frozen] ."),
        ("op f : Msg -> Msg . op f : Msg Msg -> Msg .", "op f%% : Msg Msg -> Msg [frozen] ."),
        (
            "op m : Msg Msg -> Msg [assoc] . eq m(a, a, a, a) = a [variant] .",
            "eq m(a, m(a, m(a, a))) = a",
        ),
        ("pr NAT . op n : Nat -> Msg . eq n(2) = a [variant] .", "op n : Nat%% -> Msg"),
        ("pr QID . op n : Qid -> Msg . eq n('x) = a [variant] .", "op n : Qid%% -> Msg"),
        ("op n : Bool -> Msg . eq n(true) = a [variant] .", "op n : Bool%% -> Msg"),
        ("op <_> : Msg -> Msg . op <_,_> : Msg Msg -> Msg .", "op <%5F%2C%5F> : Msg Msg"),
        ("sort Id . subsort Id < Msg .", "subsort Id%% < Msg ."),
        ('op h : Msg -> Msg [metadata "grammar-arg-1"] .', '[metadata "grammar-arg-1" frozen] .'),
        ('op k : -> Msg [metadata "a -> b"] .', 'op k : -> Msg [metadata "a -> b"] .'),
    ],
)
def test_only_the_tools_names_are_respelt_and_all_comes_back(declared, written):
    theory = module(declared)
    text = cru_maude_npa.dumps(theory)
    assert written in text
    assert from_json(convert(cru_maude_npa.loads(text), "json"), Theory) == theory


@pytest.mark.parametrize(
    ("attributes", "written"),
    [("", "[variant]"), ('[metadata "m"]', '[metadata "m" variant]'), ("[nonexec]", "[nonexec]")],
)
def test_the_equations_that_queries_use_are_marked_variant(attributes, written):
    theory = module(f"op h : Msg -> Msg . eq h(a) = a {attributes} .")
    assert f"eq h(a) = a {written} ." in cru_maude_npa.dumps(theory)


def test_the_real_tool_loads_it_without_a_warning(tmp_path):
    tool = os.environ.get("CRU_MAUDE_NPA")
    if not tool:
        pytest.skip("CRU_MAUDE_NPA does not name Maude-NPA's file")
    theories = [*map(Theory.builtin, builtin_names()), *map(random_theory, randoms(5, "tool"))]
    path = tmp_path / "protocols.maude"
    path.write_text("red new-strands? .\n".join([*map(cru_maude_npa.dumps, theories), ""]))
    script = "import sys, maude; maude.init(advise=False); [*map(maude.load, sys.argv[1:])]"
    done = subprocess.run(
        [sys.executable, "-c", script, tool, path], input="", capture_output=True, text=True
    )
    assert (done.stderr, done.stdout.count("\nresult ")) == ("", len(theories))


def test_a_terms_sums_are_nested_too():
    theory = module("op m : Msg Msg -> Msg [assoc] .")
    assert convert(theory, "maude-npa", term="m(a, a, a)") == "m(a, m(a, a))"
    model = cru_maude_npa.loads(cru_maude_npa.dumps(theory))
    assert model.format_term(model.parse_term("m(a, a, a)")) == "m(a, m(a, a))"
