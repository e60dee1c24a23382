"""Writing theories as .spthy files."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cru_plugin import Theory, TheoryBuilder, TheoryError
from cru_plugin.testing import terms
from cru_tamarin import dumps, export, loads


def module(body):
    return Theory.parse(f"fmod M is sort S . vars X Y Z : S . {body} endfm")


def carried(theory, model, term):
    return model.parse_term(export(theory, term)[0])


XOR = "op null : -> S . op _*_ : S S -> S [assoc comm] . eq X * X = null . eq null * Y = Y ."


@pytest.mark.parametrize(
    ("body", "builtins"),
    [
        (XOR, "xor"),
        ("op e : -> S . op _+_ : S S -> S [assoc comm id: e] . eq X + X = e .", "xor"),
        ("op __ : S S -> S [assoc comm] .", "multiset"),
        (
            "sort N . subsort N < S . op i : -> N . op _+_ : N N -> N [assoc comm] .",
            "natural-numbers",
        ),
        ("ops e d : S S -> S . eq d(e(X, Y), Y) = X .", "symmetric-encryption"),
        (
            "ops e d s : S S -> S . op p : S -> S . op v : S S S -> S . op ok : -> S . "
            "eq d(e(X, p(Y)), Y) = X . eq v(s(X, Y), X, p(Y)) = ok .",
            "asymmetric-encryption, signing",
        ),
        ("op _;_ : S S -> S . ops l r : S -> S . eq l(X ; Y) = X . eq r(X ; Y) = Y .", ""),
    ],
)
def test_builtins_are_found_by_their_laws(body, builtins):
    items = f"builtins: {builtins}" if builtins else ""
    assert dumps(module(body)).split() == f"theory M begin {items} end".split()


@pytest.mark.parametrize("name", ["diffie-hellman", "bilinear-pairing"])
def test_groups_are_found_under_other_names(name):
    text = Theory.builtin(name).to_maude()
    for old, new in {"exp": "pow", "inv": "neg", "*": "&", "pmult": "scale"}.items():
        text = text.replace(old, new)
    assert dumps(Theory.parse(text)).split()[3:] == ["builtins:", name, "end"]


def test_a_builtins_name_alone_does_not_make_it_one():
    theory = module("ops senc sdec xor : S S -> S . op fst : S -> S . eq sdec(senc(X, Y), X) = Y .")
    model = loads(dumps(theory))
    assert "builtins" not in dumps(theory)
    for text in ["sdec(senc(X, Y), Y)", "xor(X, X)", "fst(X)"]:
        term = carried(theory, model, theory.term(text))
        assert model.theory.normalize(term) == term


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("sort A . subsort A < S . op a : -> A .", "sort hierarchy (A < S)"),
        ("sort Fresh . subsort Fresh < S . op n : Fresh -> S .", "op n : Fresh -> S"),
        ("op _;_ : S S -> S [assoc] .", "axiom assoc of _;_"),
        ("op f : S S -> S [comm idem] .", "axioms comm idem of f"),
        ("op e : -> S . op f : S S -> S [assoc comm id: e] .", "identity e of f"),
        ("ops f g : S S -> S [assoc comm] .", "axioms assoc comm of g"),
        (f"{XOR} op h : S -> S . eq h(X * Y) = h(X) * h(Y) .", "built-in operator _*_"),
        ("op f : S -> S . eq f(X) = X [nonexec] .", "nonexec"),
    ],
)
def test_a_loss_is_an_error_or_a_warning_that_names_it(body, named):
    with pytest.raises(TheoryError, match=re.escape(named)):
        dumps(module(body))
    with pytest.warns(UserWarning, match=re.escape(named)):
        assert loads(dumps(module(body), lossy=True)).theory.name == "M"


NAMES = st.text("aU1é-+*/';<#.", min_size=1, max_size=4).filter(
    lambda name: not name.startswith(("---", "***"))
) | st.sampled_from(["in", "rule", "diff", "zero", "end", "XOR", "cru-in", "DH-neutral", "_!"])


@settings(max_examples=50)
@given(st.lists(NAMES, min_size=2, max_size=2, unique=True))
def test_names_come_back_whatever_they_hold(names):
    builder = TheoryBuilder("M").sort("Msg")
    for name in names:
        builder.op(name, "Msg", "Msg")
    bare = builder.build()
    variable = bare.var(names[0], "Msg")
    left = bare.app(names[0], bare.app(names[1], variable))
    theory = builder.equation(left, variable).build()
    model = loads(dumps(theory))
    assert dumps(theory).isascii()
    assert carried(theory, model, left) == left
    assert model.theory.normalize(left) == variable


def test_no_word_of_an_equation_starts_with_a_constant():
    theory = module("ops x xy : -> S . op f : S S -> S . eq f(x1:S, x) = xy .")
    assert "f(y1, x) = xy()" in dumps(theory)


@pytest.mark.parametrize(
    "names", [("xor", "pairs"), ("abelian-group",), ("bilinear-pairing",), ("blind-signing",)]
)
@settings(max_examples=10)
@given(data=st.data())
def test_normal_forms_are_kept(names, data):
    theory = Theory.builtin(*names)
    term = data.draw(terms(theory))
    model = loads(dumps(theory))
    normal = model.theory.normalize(carried(theory, model, term))
    assert normal == carried(theory, model, theory.normalize(term))
