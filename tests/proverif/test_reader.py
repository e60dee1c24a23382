"""What a ProVerif file means as a theory."""

import pytest

from cru_plugin import OptionError, ParseError, Theory, check_theory, load_model
from cru_proverif import detect, load, loads

CIPHER = """
type key.
free a, b: bitstring.
free s: bitstring [private].
free k: key [private].
fun senc(bitstring, key): bitstring.
reduc forall m: bitstring, k: key; sdec(senc(m, k), k) = m.
"""
TYPED = f"set ignoreTypes = false.{CIPHER}"


def normal(model, text):
    return model.format_term(model.theory.normalize(model.parse_term(text)))


def unifiers(model, left, right):
    found = model.theory.unify([model.parse_terms([left, right])])
    assert found.complete
    return [{v.name: model.format_term(t) for v, t in each.items()} for each in found]


def recipe(model, frame, goal):
    *terms, wanted = model.parse_terms([*frame, goal])
    found = model.theory.knowledge(terms).recipe(wanted)
    return found and model.format_term(found)


@pytest.mark.parametrize("text", [CIPHER, TYPED])
def test_no_variable_is_bound_to_a_destructor_that_fails(text):
    model = loads(text)
    assert unifiers(model, "x", "sdec(a, k)") == []
    assert unifiers(model, "(x, b)", "(sdec(a, k), y)") == []
    assert unifiers(model, "a", "sdec(x, k)") == [{"x": "senc(a, k)"}]
    assert normal(model, "1-proj-2-tuple((a, sdec(a, k)))") != "a"


def test_types_are_ignored_unless_the_file_says_otherwise():
    text = CIPHER + "fun bits(key): bitstring [typeConverter]."
    loose, strict = loads(text), loads(text + "set ignoreTypes = attacker.")
    assert unifiers(loose, "x: bitstring", "k") == [{"x": "k"}]
    assert unifiers(strict, "x: bitstring", "k") == []
    assert (normal(loose, "bits(k)"), normal(strict, "bits(k)")) == ("k", "bits(k)")
    assert recipe(strict, ["bits(k)"], "k") == "1-proj-bits(W1)"
    with pytest.raises(ParseError, match="expected a term of type key"):
        strict.parse_term("senc(a, b)")


def test_a_variable_has_one_type_in_a_question():
    model = loads(TYPED)
    assert recipe(model, ["senc(s, y)", "y"], "s") == "sdec(W1, W2)"
    assert model.format_term(model.parse_term("(y, senc(a, y))")) == "(y: key, senc(a, y))"
    with pytest.raises(ParseError, match="the type of y is not known"):
        model.parse_term("y")
    with pytest.raises(ParseError, match="y has two types"):
        model.parse_term("senc(y, y)")


@pytest.mark.parametrize("text", [CIPHER, TYPED])
def test_the_attacker_opens_data_and_tuples_but_applies_nothing_private(text):
    model = loads(f"""{text}
        fun box(bitstring, key): bitstring [data].
        fun hide(bitstring): bitstring [private].
        reduc forall x: bitstring; show(hide(x)) = x [private].
        process out(c, (a, a, a, a, a, a))""")
    assert model.theory.private == {"s", "k", "hide", "show"}
    assert recipe(model, ["(a, b, box(a, k))"], "k") == "2-proj-box(3-proj-3-tuple(W1))"
    assert recipe(model, ["(a, a, a, a, a, s)"], "s") == "6-proj-6-tuple(W1)"
    assert recipe(model, ["hide(s)", "senc(s, k)"], "s") is None
    assert recipe(model, [], "hide(a)") is None
    assert unifiers(model, "(a, b, a)", "(a, (b, a))") == []


@pytest.mark.parametrize("law", ["f(f(u, v), w) = f(u, f(v, w))", "f(w, f(v, u)) = f(f(w, v), u)"])
def test_laws_become_axioms_and_other_equations_hold_within_sums(law):
    model = loads(f"""const o, a, b: bitstring. fun f(bitstring, bitstring): bitstring.
        equation forall u, v, w: bitstring; {law}; forall u, v: bitstring; f(v, u) = f(u, v).
        equation forall u: bitstring; f(u, u) = o; forall u: bitstring; u = f(u, o).""")
    [f] = [op for op in model.theory.operators if op.name == "f"]
    assert f.assoc and f.comm
    assert normal(model, "f(a, f(b, a))") == "b"
    assert unifiers(model, "f(x, a)", "b") == [{"x": normal(model, "f(a, b)")}]
    assert check_theory(model.theory).ok


def test_equations_hold_in_both_directions():
    model = loads("""type t. const o: t. fun f(t, t): t. fun h(t): t.
        equation forall u, v, w: t; f(f(u, v), w) = f(u, f(v, w)).
        equation forall u, v: t; f(v, u) = f(u, v); forall u, v: t; h(f(u, v)) = f(h(u), h(v)).
        equation forall u: t; f(u, u) = o; forall u: t; f(u, o) = u.""")
    assert normal(model, "h(o)") == "o"
    assert unifiers(model, "f(h(x), h(y))", "o")


def test_only_a_macro_that_is_expanded_brings_its_tuples_and_numbers():
    macro = "def M(P) { let P(n: nat) = out(c, (n, n, n, n, n)). }"
    assert loads(macro).theory == loads("").theory
    assert normal(loads(f"{macro} expand M(Q)."), "(1, a, a, a, a)") == "(1, a, a, a, a)"


def test_a_rule_applies_modulo_the_equations():
    model = loads("""const a, k: bitstring.
        fun e(bitstring, bitstring): bitstring. fun d(bitstring, bitstring): bitstring.
        reduc forall x: bitstring; undo(d(x, k)) = x.
        equation forall x, y: bitstring; d(e(x, y), y) = x.
        equation forall x, y: bitstring; e(d(x, y), y) = x.
    """)
    assert normal(model, "undo(a)") == "e(a, k)"  # since a is d(e(a, k), k)


def test_rules_in_order_are_equations_where_the_order_cannot_matter():
    model = loads(f"""{CIPHER} fun pick(bitstring, bitstring): bitstring reduc
        forall x: bitstring; pick(a, x) = x otherwise forall x: bitstring; pick(x, a) = x.""")
    assert not model.notes
    assert len(unifiers(model, "pick(x, y)", "b")) == 2


def test_a_choice_that_no_term_states_is_refused_by_name():
    model = loads(f"""{CIPHER} fun check(bitstring, key): bitstring reduc
        forall m: bitstring, y: key; check(senc(m, y), y) = m
        otherwise forall m: bitstring, y: key; check(m, y) = b.""")
    assert "check" not in {op.name for op in model.theory.operators}
    assert "of check" in model.notes[0]
    assert (normal(model, "check(senc(x, k), k)"), normal(model, "check(a, y)")) == ("x", "b")
    with pytest.raises(ParseError, match="which rule of check applies .* 1-rule-check"):
        model.parse_term("check(x, k)")
    assert recipe(loads(CIPHER), ["senc(s, k)"], "s") is None
    known = model.theory.knowledge(model.parse_terms(["senc(s, k)", "k"]), private=["sdec"])
    assert model.format_term(known.recipe(model.parse_term("s"))) == "1-rule-check(W1, W2)"


LETFUNS = f"""{CIPHER}
letfun salted(m: bitstring) = new r: key; senc(m, r).
letfun left(p: bitstring) = let (x: bitstring, y: bitstring) = sdec(p, k) in x.
letfun safe(c: bitstring) = let x = sdec(c, k) in x else b.
letfun tagged(p: bitstring) = let (=a, x: bitstring) = p in x.
letfun ignore(x: bitstring) = a.
letfun lazy(x: bitstring or fail) = a.
letfun choose(x: bitstring) = if x = a || x = s then b else x.
letfun looked(x: bitstring) = get keys(=x, y) in y.
letfun two = 1 + 1.
"""


@pytest.mark.parametrize(
    "text, value",
    [
        ("left(senc((a, b), k))", "a"),
        ("left(c)", "1-proj-2-tuple(sdec(c, k))"),
        ("(safe(senc(x, k)), safe(a))", "(x, b)"),
        ("tagged((a, x))", "x"),
        ("lazy(sdec(a, k))", "a"),
        ("(choose(s), choose(senc(x, k)))", "(b, senc(x, k))"),
        ("two + 3 - 1", "4"),
    ],
)
def test_a_letfun_is_evaluated(text, value):
    assert normal(loads(LETFUNS), text) == value


@pytest.mark.parametrize(
    "text, reason",
    [
        ("ignore(sdec(a, k))", "this term fails"),
        ("tagged((b, x))", "this term fails"),
        ("ignore(sdec(x, k))", "whether a destructor fails"),
        ("safe(x)", "whether a destructor fails"),
        ("choose(x)", "whether this test holds"),
        ("looked(a)", "in looked: `get` cannot be kept"),
        ("choice[a, b]", "`choice` cannot be kept"),
        ("senk(a, k)", "did you mean senc"),
        ("senc(a)", "takes 2 arguments, not 1"),
        ("senc(a, ", "expected a term, but found the end"),
        ("99999999999", "end at 1,000"),
    ],
)
def test_a_term_is_refused_with_the_reason(text, reason):
    with pytest.raises(ParseError, match=reason):
        loads(LETFUNS).parse_term(text)


def test_a_type_in_a_pattern_is_a_test_where_types_are_kept():
    text = "let (x: key, y: bitstring) = (b, b) in a else b"
    assert (normal(loads(CIPHER), text), normal(loads(TYPED), text)) == ("a", "b")


def test_new_gives_another_name_each_time():
    model = loads(LETFUNS)
    assert model.parse_term("salted(s)") != model.parse_term("salted(s)")
    assert recipe(model, ["salted(s)"], "s") is None


def test_deep_terms_need_no_deep_stack():
    model = loads(CIPHER)
    text = "senc(" * 3000 + "a" + ", k)" * 3000
    assert model.format_term(model.parse_term(text)) == text


LIBRARY = """
def Cipher(key, enc, dec) {
  type coins.
  proba P. param N [noninteractive].
  fun inner(bitstring, key, coins): bitstring.
  letfun enc(m: bitstring, k: key) = new r: coins; inner(m, k, r).
  reduc forall m: bitstring, k: key, r: coins; dec(inner(m, k, r), k) = m.
}
def Both(key, e1, d1, e2, d2) { expand Cipher(key, e1, d1). expand Cipher(key, e2, d2). }
"""


def test_each_expansion_of_a_library_macro_has_its_own_names(tmp_path):
    (tmp_path / "lib.pvl").write_text(LIBRARY)
    path = tmp_path / "model.pv"
    path.write_text("type k. const inner: k. expand Both(k, e, d, e', d'). process 0")
    model = load(path, [tmp_path / "lib"])
    assert normal(model, "d(e(x, inner), inner)") == "x"
    assert normal(model, "d'(e(x, y), y)").startswith("d'(inner_")
    assert Theory.load(path, libraries=[tmp_path / "lib.pvl"]) == model.theory
    with pytest.raises(ParseError, match="model.pv:1:32: the macro Both is not defined.*--lib"):
        load(path)


def test_m4_chooses_among_variants(tmp_path):
    path = tmp_path / "model.m4.pv"
    path.write_text("""dnl a remark, which is no ProVerif
        define(`SECRET', `free $1: bitstring [private].')
        ifdef(`LEAK', `free s: bitstring.', `SECRET(s)')
        ifelse(LEAK, `1', `SECRET(one)', LEAK, `2', `SECRET(two)', `SECRET(neither)')""")
    assert load(path).theory.private == {"s", "neither"}
    assert load_model(path, flags=["LEAK=2"]).theory.private == {"two"}
    with pytest.raises(ParseError, match="expand too far"):
        loads("define(`a', `a a') a", source="loop.m4.pv")
    with pytest.raises(OptionError, match="has no flag LEAK"):
        loads("", flags=["LEAK"], source="plain.pv")


def test_queries_and_processes_are_skipped():
    rest = """
        (* fun hidden(key): key. (* nested *) *)
        set attacker = passive. event done(key). table keys(key). pred p(key) [block].
        query x: key; inj-event(done(x)) ==> attacker(x); secret k [reachability].
        nounif x: key; attacker(senc( *a, x))/-5000. letproba P = 0.5. proof { crypto "a.b" . }
        implementation fun senc = "enc. fun". clauses forall x: key; p(x).
        let P(c: channel) = in(c, x: key); if x <> k then event done(x).
        process !P(c) | phase 1; 0"""
    assert loads(CIPHER + rest).theory == loads(CIPHER).theory


@pytest.mark.parametrize(
    "text, reason",
    [
        ("query attacker(s) fun f(key): key.", "1:19: expected a `.` to end the `query`"),
        ("process 0 fun f(key): key.", "expected the end of the file"),
        ("fun f(key): key", "never ends"),
        ("(* open", "never closed"),
        ("funn f(key): key.", "expected a declaration"),
        ("fun f(kye): key.", "did you mean key"),
        ("fun f(key): key [privat].", "did you mean private"),
        ("const a: key.", "a is declared twice"),
        ("equation forall x, y: key; senc(a, x) = senc(b, y).", "cannot be kept"),
        ("equation sdec(a, k) = a.", "sdec is no constructor"),
        ("reduc forall x, y: key; f(x) = y.", "y is in the result of f"),
        ("reduc forall x: key; f(x, a) = a; forall x: key; f(k, x) = b.", "f is not deterministic"),
        (
            "fun f(key): key reduc f(senc(a, k)) = b otherwise forall x: key; f(senc(x, k)) = x.",
            "this `otherwise` of f cannot be kept",
        ),
        ("def M() { expand M(). } expand M().", "expands itself"),
    ],
)
def test_a_file_is_refused_with_the_place_and_the_reason(text, reason):
    with pytest.raises(ParseError, match=reason):
        loads(CIPHER.replace("\n", " ") + text if reason[0] != "1" else text)


def test_detection():
    assert detect("", "A.PV") and detect("", "a.pvl") and detect(CIPHER, "model.txt")
    assert not detect(Theory.builtin("xor").to_maude(), "model.txt")
