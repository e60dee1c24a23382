"""Reading .spthy files."""

import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cru_plugin import CruError, OptionError, ParseError, Theory, TheoryError
from cru_plugin.cli.main import main
from cru_tamarin import detect, load, loads

ALGEBRA = """builtins: bilinear-pairing, xor, multiset, natural-numbers, hashing,
  symmetric-encryption,
functions: c/0, cd/0, my_f(a, b): t [private], g/3, join/2 [AC],
macros: twice(x) = <x, x>, me() = $A
"""


def model_of(items, **options):
    return loads(f"theory T begin\n{items}\nend", **options)


def facts_of(items):
    model = model_of(items)
    return [model.format_fact(fact) for fact in model.rules[-1].actions]


MODEL = model_of(ALGEBRA)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("a ++ b XOR d * e ^ f", "a + (b ⊕ (d * exp(e, f)))"),
        ("x^a^b", "(x^a)^b"),
        ("x ++ %y %+ 1:nat", "x ++ (y:nat %+ %1)"),
        ("<a, b, <d>>", "pair(a, pair(b, d))"),
        ("h(a, b,)", "h(<a, b>)"),
        ("senc{a, b}k^x", "senc(<a, b>, k)^x"),
        ("<c, one, ~x.0, $y.02, z>", "<c(), 1, x:fresh, y.2:pub, z:msg>"),
        ("twice(me)", "<$A, $A>"),
        ("a join b^d", "join(b, a)^d"),
        ("h(/* a /* nested */ one */ x) // more", "h(x)"),
    ],
)
def test_spellings_of_one_term(text, same):
    assert MODEL.parse_term(text) == MODEL.parse_term(same)


def test_sorts_indices_and_quotes_keep_leaves_apart():
    texts = ["x", "~x", "$x", "%x", "x.1", "'x'", "~'x'", "%'x'", "cx", "2", "c", "~c"]
    terms = [MODEL.parse_term(text) for text in texts]
    assert len(set(terms)) == len(texts)
    assert [MODEL.format_term(term) for term in terms] == texts


NAMES = st.text(min_size=1, max_size=4) | st.sampled_from(
    ["x", "x.1", "x.0", "c", "1", "in", "#2", "new.2", "cru_x", "cru_in", "XOR", "end", "é"]
)
LEAVES = st.builds(MODEL.theory.var, NAMES, st.sampled_from(MODEL.theory.sorts)) | st.builds(
    MODEL.theory.literal, NAMES, st.sampled_from(["Pub", "Fresh", "Nat"])
)
TERMS = st.recursive(
    LEAVES,
    lambda inner: st.sampled_from(MODEL.theory.operators).flatmap(
        lambda op: st.builds(MODEL.theory.app, st.just(op.name), *[inner] * op.arity)
    ),
    max_leaves=10,
)


@given(TERMS)
def test_every_term_survives_format_then_parse(term):
    assert MODEL.parse_term(MODEL.format_term(term)) == term


def test_let_sees_earlier_bindings_and_macros_see_none():
    rule = """functions: f/1 macros: m(p) = <p, x>
    rule R [color=#ffffff, role="]"]: let x = f(y) y = 'a' x = f(x) in
    [ ] --[ A(x, y, ~x)[+, no_precomp], !B(m(y)), OUT(y), ]-> [ ]"""
    assert facts_of(rule) == ["A(f(f(y)), 'a', ~x)", "!B(<'a', x>)", "Out('a')"]


def test_an_embedded_restriction_adds_the_terms_without_quantified_variables():
    rule = """builtins: hashing, multiset
    predicates: Less(a, b) <=> Ex z. a ++ z = h(b), Once(#t) <=> not (∃ #j. A() @ j & #j < #t)
    rule R: let v = fst(y) in [ ] --[
      _restrict(Less(v, x) | 'a' << 'b'), _restrict(All w #i. B(<w, u>) @ i ==> Once(#i) & F)
    ]-> [ ]"""
    assert facts_of(rule) == ["Restr_R_1(fst(y), h(x))", "Restr_R_2(u)"]


@pytest.mark.parametrize(
    "item",
    [
        'lemma end [heuristic=o "a(", reuse]: "A(\'"\') @ i /* " */ // "\n" by sorry',
        'lemma l: exists-trace "T" solve( A( x ) ▶₀ #i ) case end SOLVED next case rule qed',
        "diffLemma d: rule-equivalence case Rule_R step( simplify ) MIRRORED qed",
        'test t: "T" lemma l: t, u accounts for "F"',
        "predicates: P(x) <=> ⊥, Q(x) <=> x = ⊤,",
        'restriction r [left]: "T" axiom a: "T"',
        'tactic: t presort: s prio: regex "last\\(" | regex "it\'s // \\" deprio: {smallest}',
        'heuristic: o "./or//acle" options: translation-progress',
        'export queries: "(* \\" rule X: /* *)"',
        "let P(x) = in(y:t); let <a, =b> = y in new end; [ A() ] --[ ]-> [ ]; out(f{a}b)",
        "process: !(P | Q) equivLemma: P Q diffEquivLemma: out('(')",
        "section{* it's \" \\*} rule X: *} text{* ( *}",
        "rule (modulo AC) d_0_fst 2: [ KD(<x, y>) ] --> [ KD(x) ]",
        "variants rule (modulo AC) A: [] --> [], rule (modulo AC) A: [] --> []",
        "left rule A: [] --> [] right rule A: [] --> []",
        "function: test/1, end/0, lemma/1, equations [convergent]: test(lemma(x)) = end,",
    ],
)
def test_other_items_neither_hide_nor_add_rules(item):
    model = model_of(f"rule A: [] --> []\n{item}\nrule (modulo E) B: [] --> []\n")
    assert [rule.name for rule in model.rules] == ["A", "B"]


@pytest.mark.parametrize(
    ("flags", "names"), [([], ["B"]), (["X"], ["A", "C"]), (["X", "Y"], ["B"]), (["Z"], ["A", "C"])]
)
def test_flags_choose_branches(flags, names):
    items = """#ifdef (X & not Y) ∨ Z
    #define W rule A: [] --> [] #else rule B: [] --> [] #endif
    #ifdef NEVER " /* ( #endif #ifdef W rule C: [] --> [] #endif"""
    assert [rule.name for rule in model_of(items, flags=flags).rules] == names


def test_includes_are_relative_and_in_any_encoding(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "m.spthy").write_bytes(
        'theory M begin\r\n#include "parts/a"\r\nend'.encode("utf-16")
    )
    (tmp_path / "parts/a").write_bytes(b'// caf\xe9\n#include "b" rule R: [] --> [Out(f(x))]')
    (tmp_path / "parts/b").write_text("functions: f/1")
    assert len(load(tmp_path / "m.spthy").rules) == 1
    (tmp_path / "parts/b").write_text('\n #include "../parts/a"')
    with pytest.raises(ParseError, match="cycle") as caught:
        load(tmp_path / "m.spthy")
    assert (caught.value.source, caught.value.line) == (str(tmp_path / "parts/b"), 2)


@pytest.mark.parametrize(
    ("items", "at", "words"),
    [
        ("builtins: xor, hashng", "hashng", "did you mean hashing"),
        ("builtins: signing functions: sign/3", "sign/3", "name sign is already taken"),
        ("functions: f/1, f/1 [private]", "f/1 [", "already taken"),
        ("builtins: diffie-hellman functions: mult/2", "mult", "reserved by the builtin"),
        ("functions: zero/0 builtins: hashing, xor", "xor", "reserves the name zero"),
        ("functions: m/0 [private] macros: m() = 'a'", "m()", "already taken"),
        ("builtins: xor rule R: [] --> [Out((a xor b))]", "xor b", "or `)`, but found `xor`; did"),
        ("functions: f/x", "f/x", "arity"),
        ("functions: f/1 equations: f(x) = 'a'", "'a'", "public name"),
        ("builtins: xor equations: fst(x) = x XOR x", "XOR", "reserved name"),
        ("rule R: [] --> [Out(a XOR b)]", "XOR", "builtins: xor"),
        ("rule R: [] --> [Out(f(b))] functions: f/1", "f(b", "before it is declared"),
        ("rule R: [] --> [Out(pair(a))]", "pair", "takes 2 arguments"),
        ("rule R: [] --> [Out(a, b)]", "Out", "one argument"),
        ("rule R: [] --> [Out(<>)]", ">)", "expected a term"),
        ("rule R: [In(x) --> []", "-->", "`]`"),
        ("rule R: [] --> [] rul S: [] --> []", "rul S", "did you mean rule"),
        ("macros: m(x) = m(x)", "m(x)\n", "before it is declared"),
        ("/* /* */", "/*", "never closed"),
        ('lemma l: "A', '"', "never closed"),
        ("process: out((x)", "((", "never closed"),
        ("#ifdef A", "#", "no #endif"),
        ('#include "/no/such"', '"', "cannot include"),
    ],
)
def test_errors_give_the_place_and_the_cause(items, at, words):
    with pytest.raises(ParseError) as caught:
        model_of(items, source="m.spthy")
    error = caught.value
    assert (error.source, error.line, error.column) == ("m.spthy", 2, f"{items}\n".index(at) + 1)
    assert words in error.reason


@pytest.mark.parametrize("equation", ["x = fst(x)", "fst(x) = y"])
def test_an_equation_that_cannot_rewrite_is_also_a_theory_error(equation):
    with pytest.raises(TheoryError, match=r"2:\d+: .*variable"):
        model_of(f"equations: {equation}")


SAMPLE = f"""theory T begin {ALGEBRA} predicate: P(x) <=> x = c
equations: g(x, y, c) = x rule R: let v = twice(x) in [In(v)] --[_restrict(P(x))]-> [Out(~x^1)]
#ifdef A & B #else lemma l: "T" by sorry #endif end"""


@given(st.integers(0, len(SAMPLE)), st.integers(0, 6), st.text("()[]<>,:'\"/*#%~=x1. ", max_size=2))
def test_a_damaged_file_loads_or_is_refused_with_a_place(start, length, inserted):
    try:
        assert loads(SAMPLE[:start] + inserted + SAMPLE[start + length :]).theory.equations
    except CruError as error:
        assert isinstance(error, ParseError) and error.line > 0


@pytest.mark.parametrize(
    "text",
    [
        "h(" * 2000 + "x" + ")" * 2000,
        "<" * 2000 + "x" + ", y>" * 2000,
        "^".join(["x"] * 2000),
        " XOR ".join(f"'{n}'" for n in range(10_000)),
    ],
    ids=["calls", "pairs", "powers", "sum"],
)
def test_deep_and_wide_terms(text):
    model = model_of(f"{ALGEBRA} rule R: [] --> [Out({text})]")
    [term] = model.rules[0].terms
    assert model.parse_term(model.format_term(term)) == term


def test_a_term_beyond_the_limit_is_refused():
    with pytest.raises(ParseError, match="nested more than"):
        MODEL.parse_term("h(" * 6000 + "x" + ")" * 6000)


@pytest.mark.parametrize(("opening", "closing"), [("h(", ")"), ("< ", ", y>")])
def test_hopeless_nesting_is_refused_where_it_passes_the_limit(opening, closing):
    with pytest.raises(ParseError, match="brackets are nested more than 20,000") as refusal:
        MODEL.parse_term(opening * 30_000 + "x" + closing * 30_000)
    assert refusal.value.column == 2 * 20_000 + len(opening.strip())


def test_a_builtin_may_follow_a_function_of_its_name():
    assert facts_of("functions: h/3 builtins: hashing rule R: [] --[A(h(a, b))]-> []") == [
        "A(h(<a, b>))"
    ]


def test_repeated_builtin_equations_are_kept_once():
    printed = "functions: fst/1, pair/2 equations: fst(<x.1, x.2>) = x.1"
    assert model_of(printed).theory == model_of("").theory


def test_models_pickle():
    model = loads(SAMPLE)
    copy = pickle.loads(pickle.dumps(model))
    assert copy == model
    assert copy.parse_term("twice(c)") == model.parse_term("<c, c>")


def test_detection():
    assert detect("// note\ntheory T\nbegin end", "m.txt")
    assert detect("", "m.spthy")
    assert not detect("fmod T is sort S . endfm --- theory T begin", "m.txt")


@pytest.mark.parametrize("text", ["x xor y", "x y", "x = y", "'a' 'b'"])
def test_text_after_a_term_is_named(text):
    with pytest.raises(ParseError, match="expected (an operator or )?the end of the term, but"):
        MODEL.parse_term(text)


def test_marks_come_from_functions_and_from_builtins():
    theory = model_of("""
        functions: k/0 [private], open/2 [destructor], pk/1 [private], f/1 [constructor]
        builtins: signing, dest-signing, dest-pairing, locations-report
    """).theory
    assert theory.private == {"k", "pk", "rep"}
    destructors = [op.name for op in theory.operators if op.destructor]
    assert sorted(destructors) == ["check-rep", "fst", "get-rep", "open", "snd", "verify"]
    assert len({op.name for op in theory.operators}) == len(theory.operators)


def test_a_model_without_a_builtin_may_declare_its_names():
    model = model_of("""
        functions: xor/2 [AC], zero/0, exp/2, inv/1, one/0, em/2
        equations: x xor x = zero, xor(x, zero) = x, inv(inv(x)) = x
    """)
    term = model.parse_term("xor(inv(inv(a)), exp(b, one)) xor a")
    assert model.format_term(model.theory.normalize(term)) == "exp(b, one)"
    assert model.parse_term("em(a, b)") != model.parse_term("em(b, a)")


def test_a_theory_loads_as_tamarin_saves_it():
    saved = """
        builtins: xor, diffie-hellman, multiset, natural-numbers
        functions: all/2[private,destructor], v/0[private,destructor], k/0[private,constructor]
        configuration: "--auto-sources"
        macros:
            v( ) = 'v2'
            all( x, %n ) = pair(Xor(x,v,k),Union(exp(x,Mult(x,one)),NatPlus(%n,tone)))
        lemma l: "T"
        rule (modulo E) R: [ ] --[ A( all(a, %m) ) ]-> [ ]
    """
    model = model_of(saved)
    assert model.rules[0].terms == (model.parse_term("<a XOR 'v2' XOR k, a^(a*1) ++ %m %+ %1>"),)
    assert model.theory.private == {"k"}


def test_a_skipped_process_leaves_a_note(tmp_path, capsys):
    assert model_of("let P = out('a')").notes == ()
    path = tmp_path / "m.spthy"
    path.write_text("theory T begin\n#ifdef P\nprocess: new k; out(k)\n#endif\nend")
    assert main(["variants", "--theory", str(path)]) == 0
    assert capsys.readouterr().err == ""
    assert main(["variants", "--theory", str(path), "-D", "P"]) == 0
    assert f"{path}:3:1: this process was skipped" in capsys.readouterr().err


def test_flags_reach_the_reader_and_no_other_format(tmp_path):
    path = tmp_path / "m.spthy"
    path.write_text("theory T begin\n#ifdef A & B\nfunctions: k/0 [private]\n#endif\nend")
    assert Theory.load(path, flags=["A", "B"]).private == {"k"}
    assert Theory.load(path, flags=["A"]).private == set()
    (tmp_path / "m.maude").write_text("fmod M is sort S . endfm")
    with pytest.raises(OptionError, match="without preprocessor flags"):
        Theory.load(tmp_path / "m.maude", flags=["A"])
