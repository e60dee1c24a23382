"""Writing theories as .spthy files."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cru_plugin import Theory, TheoryBuilder, TheoryError, convert, from_json
from cru_plugin.testing import terms
from cru_tamarin import dumps, export, loads


def module(body):
    return Theory.parse(f"fmod M is sort S . vars X Y Z : S . {body} endfm")


def words(theory):
    return re.sub("//.*", "", dumps(theory)).split()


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
        ("ops senc sdec : S S -> S . eq sdec(senc(X, Y), Y) = X .", "symmetric-encryption"),
        ("op _;_ : S S -> S . ops fst snd : S -> S . eq fst(X ; Y) = X . eq snd(X ; Y) = Y .", ""),
    ],
)
def test_builtins_are_found_by_their_laws(body, builtins):
    items = f"builtins: {builtins}" if builtins else ""
    assert words(module(body)) == f"theory M begin {items} end".split()


@pytest.mark.parametrize("name", ["diffie-hellman", "bilinear-pairing"])
def test_groups_are_found_under_other_names(name):
    text = Theory.builtin(name).to_maude()
    for old, new in {"exp": "pow", "inv": "neg", "*": "&", "pmult": "scale"}.items():
        text = text.replace(old, new)
    assert words(Theory.parse(text))[3:] == ["builtins:", name, "end"]
    assert "// 'neg' is written inv\n" in dumps(Theory.parse(text))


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


@pytest.mark.parametrize(
    "items",
    [
        "functions: commit/2, open/2 equations: open(commit(m, k), k) = m",
        "functions: senc/2, sdec/2 [private] equations: sdec(senc(m, k), k) = m",
        "functions: h/1 [private], k/0 [private], d_1/1 [private, destructor], \u00e9/1, exp/2",
        "builtins: dest-pairing, dest-signing, locations-report, symmetric-encryption",
        "functions: xor/2 [AC], zero/0 equations: xor(x, x) = zero, xor(zero, x) = x",
        "builtins: multiset, xor functions: plus/2 [private, AC], mult/2 [AC]",
    ],
)
def test_a_models_names_and_marks_survive_every_format(items):
    theory = loads(f"theory T begin {items} end").theory
    assert words(theory) == f"theory T begin {items} end".split()
    assert loads(dumps(from_json(convert(theory, "json"), Theory))).theory == theory
    assert loads(convert(Theory.parse(convert(theory, "maude")), "tamarin")).theory == theory


def test_a_sum_that_no_builtin_has_is_declared_ac():
    theory = module(
        "ops f g u : S S -> S [assoc comm] . op a : -> S . eq f(X, X, Y) = g(X, a, Y) ."
    )
    model = loads(dumps(theory))
    assert " ".join(words(theory)[3:11]) == "builtins: multiset functions: f/2 [AC], g/2 [AC], a/0"
    term = theory.term("u(Z, f(Y, a, Y))")
    normal = model.theory.normalize(carried(theory, model, term))
    assert normal == carried(theory, model, theory.normalize(term)) != carried(theory, model, term)
