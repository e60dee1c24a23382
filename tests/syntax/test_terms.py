"""Parsing and printing terms and problems."""

import pickle

import pytest

from cru_plugin import Theory
from cru_plugin.errors import LimitExceeded, ParseError, SortError
from cru_plugin.session.verbs import VERBS
from cru_plugin.syntax.order import readable_args
from cru_plugin.syntax.reader import Reader, read_module
from cru_plugin.syntax.source import read_text
from cru_plugin.syntax.spec import decode, encode
from cru_plugin.terms.term import literal, make, variable


def notation(declarations):
    return read_module(f"fmod M is {declarations} endfm").notation


M = notation("""
    sorts Msg Nonce List Top1 Top2 Both Set{Msg} . subsort Nonce < Msg . subsorts Both < Top1 Top2 .
    ops a b nil : -> Msg . op nil : -> List . op h : Msg -> Msg . op pair : Msg Msg -> Msg .
    op _xor_ : Msg Msg -> Msg [assoc comm] . op _*_ : Msg Msg -> Msg [assoc comm prec 31] .
    op _+_ : Msg Msg -> Msg [assoc gather (E E)] . op _-_ : Msg Msg -> Msg .
    op _;_ : Msg Msg -> Msg [gather (e E)] . op _::_ : Msg List -> List .
    op s_ : Msg -> Msg [iter] . op f : Msg Msg -> Msg [assoc] . op t : Top1 -> Msg .
    op key_of : Msg -> Msg . var v : Nonce .
""")
STRANDS = notation("""
    sorts Msg Fresh FreshSet Item Past Future Strand . subsort Fresh < FreshSet .
    op nil : -> FreshSet . op nil : -> Past . op nil : -> Future . op n : Msg Fresh -> Msg .
    op _,_ : FreshSet FreshSet -> FreshSet [assoc comm id: nil] .
    op _,_ : Past Item -> Past [gather (E e)] . op _,_ : Item Future -> Future [gather (e E)] .
    ops +(_) -(_) : Msg -> Item . op ::_::[_|_] : FreshSet Past Future -> Strand .
    vars r r' : Fresh .
""")


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("b xor a", "a xor b"),
        ("V10 * V2 * V3", "V2 * V3 * V10"),
        ("(a * b) xor X", "X xor a * b"),
        ("a * (b xor X)", "a * (X xor b)"),
        ("a ; b xor X", "a ; (X xor b)"),
        ("a ; (b ; X)", "a ; b ; X"),
        ("(a ; b) ; X", "(a ; b) ; X"),
        ("_xor_(b, a, X)", "X xor a xor b"),
        ("f(f(a, b), f(b, a))", "f(a, b, b, a)"),
        ("s_^3(a)", "s_^3(a)"),
        ("a :: X :: nil", "a :: X :: nil"),
        ("(nil) .List", "(nil).List"),
        ("h((nil).Msg)", "h(nil)"),
        ("pair(N, N:Nonce)", "pair(N:Nonce, N:Nonce)"),
        ("pair(N:Msg, N:Nonce)", "pair(N:Msg, N:Nonce)"),
        ("pair(#1, v:Nonce)", "pair(#1, v)"),
        ("h(X:[Nonce])", "h(X:[Msg])"),
        ("t(X:[Top2,Top1])", "t(X)"),
        ("S:Set{Msg}", "S:Set{Msg}"),
        ("key_of(a)", "key_of(a)"),
        ("pair('c':Msg, 'd':Nonce)", "pair('c', 'd':Nonce)"),
        ("h(a) --- a comment", "h(a)"),
        ("h( ***( one (two) \n three) a)", "h(a)"),
    ],
)
def test_a_term_prints_in_its_plainest_form(text, printed):
    term = M.term(text)
    assert M.format(term, implicit=True) == printed
    assert M.term(printed) == term == M.term(M.format(term), implicit=False)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("", ParseError, "the text is empty"),
        ("pari(a, b)", ParseError, "1:1: `pari` is not declared; did you mean `pair`?"),
        ("pair(a)", ParseError, "1:7: unexpected `)`; expected `,` (pair takes 2 arguments)"),
        ("h(a,\n b)", ParseError, "1:4: unexpected `,`; expected `)` (h takes 1 argument)"),
        ("h(a", ParseError, "1:4: the text ends too soon; expected `)`"),
        ("F(a)", ParseError, "F is not a declared operator"),
        ("X*Y", ParseError, "if `*` is meant as an operator, put spaces around it"),
        ("a - a - a", ParseError, "`(a - a) - a`"),
        (f"s_^{'9' * 601}(a)", ParseError, "more than 600 digits"),
        ("a ***( open", ParseError, "1:3: a comment that starts with `(`"),
        ("X:Mgs", SortError, "the sort Mgs is not declared; did you mean `Msg`?"),
        ("X", SortError, "the kind of X is unclear"),
        ("nil", SortError, "ambiguous"),
        ("X :: X", SortError, "X must be of the kind [List] here, but of the kind [Msg] elsewhere"),
        ("h(a :: nil)", SortError, "h cannot take arguments of the kinds ([List])"),
    ],
)
def test_a_bad_term_is_refused_with_its_place_and_cause(text, error, message):
    with pytest.raises(error) as caught:
        M.term(text)
    assert message in str(caught.value)


def test_files_declare_their_variables():
    with pytest.raises(ParseError, match="declare a variable with `var`"):
        M.term("h(Q)", implicit=False)


@pytest.mark.parametrize("name", ["a b", "x:y", "(,)", "'q'", "`", "---", "é\xa0", '"', "\\u0041"])
@pytest.mark.parametrize("leaf", [variable, literal])
@pytest.mark.parametrize("implicit", [False, True])
def test_any_name_has_a_spelling(name, leaf, implicit):
    term = make(M.signature.named["h"][0], [leaf(name, M.signature.sort("Msg"))])
    assert M.term(M.format(term, implicit=implicit), implicit=implicit) == term


def test_strands_need_no_parentheses():
    text = ":: r, r' ::[nil, +(n(A, r)), -(B) | +(A), -(n(B, r')), nil]"
    assert STRANDS.format(STRANDS.term(text), implicit=True) == text


def test_the_kind_of_a_variable_comes_from_anywhere_in_the_problem():
    problem = M.problem("X =? Y /\\ Z =? Y /\\ Z =? a :: nil such that X, h(W) irreducible")
    assert {side.sort.name for pair in problem.pairs for side in pair} == {"List"}
    assert problem.irreducible == [problem.pairs[0][0], M.term("h(W)")]


def test_groups_mix_text_with_terms():
    nonce = M.term("N:Nonce")
    assert M.groups([["X", nonce], ["h(N)"]]) == [[M.term("X:Msg"), nonce], [M.term("h(N:Nonce)")]]
    with pytest.raises(SortError, match="different kinds"):
        M.groups([["nil :: nil", nonce]])


def test_a_module_may_use_the_signs_of_a_problem():
    own = notation("sort S . ops a b : -> S . ops _/\\_ _=_ _,_ : S S -> S .")
    problem = own.problem("a /\\ b =? (a = b) /\\ (a, b) =? b such that a, b irreducible")
    printed = [[own.format(side) for side in pair] for pair in problem.pairs]
    assert printed == [["a /\\ b", "a = b"], ["a, b", "b"]]
    assert problem.irreducible == [own.term("a"), own.term("b")]


def test_undeclared_names_come_with_their_arities():
    text = "enc(h(k), pair(m, X)) =? k xor v such that g(m) irreducible"
    assert M.undeclared(text) == {"enc": 2, "k": 0, "m": 0, "g": 1}
    with pytest.raises(ParseError, match="g has 2 arguments here, but 1 earlier"):
        M.undeclared("g(a) =? g(a, b)")


@pytest.mark.parametrize("sign", ["xor", "+"])
def test_a_sum_of_ten_thousand_terms(sign):
    names = [f"V{n}" for n in range(10_000)]
    term = M.term(f" {sign} ".join(names))
    assert [arg.name for arg in readable_args(term)] == names


@pytest.mark.parametrize(
    "text", ["pair(a, " * 2000 + "b" + ")" * 2000, "a ; " * 2000 + "b"], ids=len
)
def test_a_list_two_thousand_deep(text):
    term = M.term(text)
    assert term.depth == 2001
    assert M.format(term) == text
    assert decode(M.signature, pickle.loads(pickle.dumps(encode(term)))) == term


def test_hopeless_nesting_is_refused_where_it_passes_the_limit():
    assert M.term("(" * 20_000 + "a" + ")" * 20_000) == M.term("a")
    with pytest.raises(ParseError, match="brackets are nested more than 20,000") as refusal:
        M.term("h(" * 30_000 + "a" + ")" * 30_000)
    assert refusal.value.column == 2 * 20_001


def test_what_is_too_large_is_refused():
    with pytest.raises(ParseError, match="more than 5,000 deep"):
        M.term("h(" * 6000 + "a" + ")" * 6000)
    with pytest.raises(ParseError, match="too many ways"):
        M.term("a - " * 500 + "a")
    term = M.term("a")
    for _ in range(60):
        term = make(M.signature.named["pair"][0], [term, term])
    assert len(encode(term).nodes) == 61
    with pytest.raises(LimitExceeded, match="symbols to print"):
        M.format(term)


def test_a_term_moves_only_to_a_signature_that_declares_it_alike():
    portable = encode(M.term("a xor X"))
    alike = notation("sort Msg . op a : -> Msg . op _xor_ : Msg Msg -> Msg [assoc comm] .")
    assert decode(alike.signature, portable) == alike.term("X xor a")
    for other in ["op _xor_ : Msg Msg -> Msg [comm] .", ""]:
        with pytest.raises(SortError, match="_xor_"):
            decode(notation(f"sort Msg . op a : -> Msg . {other}").signature, portable)


def test_the_queries_of_maude_npa_survive_printing(shared):
    files = sorted((shared / "cases" / "maude-npa").glob("*.maude"))
    commands = [
        command
        for path in files
        for command in Reader([verb.form for verb in VERBS]).run(read_text(path))
    ]
    assert len(commands) == 1200
    for number, command in enumerate(commands):
        reader = command.module.notation
        for side in command.parse(reader).pairs[0][: 2 * (number % 10 == 0)]:
            assert reader.term(reader.format(side), implicit=False) == side


def test_an_operator_that_is_also_a_constant_can_be_applied_beside_juxtaposition():
    theory = Theory.parse(
        "fmod M is sort S . ops a f : -> S . op f : S -> S . op __ : S S -> S [assoc] . endfm"
    )
    a, f = theory.app("a"), theory.app("f")
    assert theory.term("f(a)") == theory.app("f", a)
    with pytest.raises(ParseError, match="ambiguous"):
        theory.term("f (a)")
    for term in [theory.app("__", f, a), theory.app("__", f, theory.app("f", "f(a a)"), f)]:
        assert theory.term(str(term)) == term
