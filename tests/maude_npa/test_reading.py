"""Protocol files written here, one feature at a time."""

import pickle
import re

import pytest

import cru_maude_npa
from cru_maude_npa import Comparison, Constraint, Gap, Message, Synchronization
from cru_plugin import (
    CruError,
    LimitExceeded,
    ParseError,
    SortError,
    Theory,
    Var,
    from_json,
    to_json,
)
from support.seeds import randoms

SYMBOLS = """\
  sorts Name Nonce .
  subsorts Name Nonce < Msg .
  subsort Name < Public .
  ops a b i : -> Name .
  op n : Name Fresh -> Nonce [frozen] .
  op seal(_,_) : Name Msg -> Msg [frozen format (d d d d n++i d s--)] .
  op open : Name Msg -> Msg [frozen].
  op _;_ : Msg Msg -> Msg [gather (e E) frozen] .
"""
CANCEL = "eq open(A:Name, seal(A:Name, X:Msg)) = X:Msg [variant] ."
ROLE = "eq STRANDS-PROTOCOL = :: r :: [ nil | +(seal(B, n(A, r))), -(X ; A), nil ] [nonexec] ."
SUM = "op _*_ : Msg Msg -> Msg [assoc comm frozen] . op null : -> Msg ."


def protocol(specification=ROLE, symbols="", laws=CANCEL):
    return f"""\
***( A protocol (for tests). fmod NOT-A-MODULE is )***
fmod PROTOCOL-EXAMPLE-SYMBOLS is
  protecting DEFINITION-PROTOCOL-RULES . --- a comment (unclosed
{SYMBOLS}  {symbols}
endfm
fmod PROTOCOL-EXAMPLE-ALGEBRAIC is
  protecting PROTOCOL-EXAMPLE-SYMBOLS .
  {laws}
endfm
fmod PROTOCOL-SPECIFICATION is
  protecting PROTOCOL-EXAMPLE-SYMBOLS .
  protecting DEFINITION-PROTOCOL-RULES .
  protecting DEFINITION-CONSTRAINTS-INPUT .
  vars X Y : Msg . vars A B : Name . vars r r' : Fresh . var Flag : Bool .
  {specification}
endfm
select MAUDE-NPA .
"""


def load(*parts, **named):
    return cru_maude_npa.loads(protocol(*parts, **named))


def shown(model, strand):
    def item(each):
        if isinstance(each, Comparison):
            sign = "=" if each.equal else "!="
            return f"{model.format_term(each.left)} {sign} {model.format_term(each.right)}"
        return ("+" if each.sent else "-") + model.format_term(each.term)

    return [item(each) for each in strand.items]


def processes(text):
    model = load(f"eq PROCESSES-PROTOCOL = {text} [nonexec] .")
    return [" ".join(shown(model, strand)) for strand in model.strands]


def test_strands_have_their_fresh_values_and_messages():
    model = load(
        "eq STRANDS-DOLEVYAO = :: nil :: [ nil | -(X), -(Y), +(X ; Y), nil ] &"
        f"(:: r, r':Fresh :: [nil | +(n(i, r)), nil]) [nonexec] . {ROLE}"
    )
    assert [strand.intruder for strand in model.strands] == [True, True, False]
    r, r2 = Var("r", "Fresh"), Var("r'", "Fresh")
    assert [strand.fresh for strand in model.strands] == [(), (r, r2), (r,)]
    assert model.strands[2].messages == (
        Message(True, model.parse_term("seal(B, n(A, r))")),
        Message(False, model.parse_term("X ; A")),
    )
    assert pickle.loads(pickle.dumps(model)) == model


def test_the_theory_solves_for_the_models_terms():
    model = load()
    sent = model.strands[0].messages[0].term
    opened = model.theory.app("open", "B", sent)
    assert model.format_term(model.theory.normalize(opened)) == "n(A, r)"


def test_an_attack_has_its_facts_and_never_patterns():
    model = load(
        """var Rest : StrandSet .
        eq ATTACK-STATE(7) = :: r :: [ nil, -(X), (X neq a) | +(a), nil ]
          || n(a, r) inI, (X ; b) !inI, (X != b), empty || nil || nil
          || never((:: R:FreshSet :: [ nil | +(X), L:SMsgList-R ] & Rest || K:IntruderKnowledge)
                   (S:StrandSet || K:IntruderKnowledge, Y inI)) [nonexec] ."""
    )
    [attack] = model.attacks
    term = model.parse_term
    assert attack.number == 7
    assert (shown(model, attack.strands[0]), attack.strands[0].bar) == (["-X", "X != a", "+a"], 2)
    assert (attack.known, attack.unknown) == ((term("n(a, r)"),), (term("X ; b"),))
    assert attack.distinct == ((term("X"), term("b")),)
    first, second = attack.never
    assert first.strands[0].items == (Message(True, term("X")), Gap("L"))
    assert first.strands[0].more_fresh and not first.strands[0].fresh
    assert (second.strands, second.known) == ((), (term("Y"),))


def test_composition():
    model = load(
        strand("{initiator -> child responder ;; 1-* ;; a ; X}"),
        "op child : -> Role .",
    )
    term = model.parse_term
    assert model.strands[0].items == (
        Synchronization(
            (term("initiator"),), (term("child"), term("responder")), "1-*", term("a ; X")
        ),
    )
    assert model.strands[0].messages == ()


@pytest.mark.parametrize(
    ("text", "paths"),
    [
        ("+(a) . -(b) & nilP . +(i)", ["+a -b", "+i"]),
        ("+(a) . (+(b) ? -(b)) . +(i)", ["+a +b +i", "+a -b +i"]),
        ("+(a) . +(b) ? +(i)", ["+a +b", "+i"]),
        ("(if (X eq a) then +(a) else nilP) . +(b)", ["X = a +a +b", "X != a +b"]),
        (
            "-(X) . if X neq a then if (X eq b) then +(a) . +(a) else +(b) else +(i)",
            ["-X X != a X = b +a +a", "-X X != a X != b +b", "-X X = a +i"],
        ),
    ],
)
def test_each_path_of_a_process_is_a_strand(text, paths):
    assert processes(text) == paths


def test_a_process_makes_the_fresh_values_that_it_sends_first():
    model = load(
        """eq PROCESSES-PROTOCOL = -(n(A, r)) . +(n(A, r) ; n(B, r')) [nonexec] .
        eq ATTACK-PROCESS(0) = +(a) . (-(a) ? -(b)) || a inI || never(+(b) || empty) [nonexec] ."""
    )
    assert model.strands[0].fresh == (Var("r'", "Fresh"),)
    [attack] = model.attacks
    runs = [(shown(model, strand), strand.bar) for strand in attack.strands]
    assert runs == [(["+a", "-a"], 2), (["+a", "-b"], 2)]
    assert shown(model, model.attacks[0].never[0].strands[0]) == ["+b"]


def test_times_and_numbers():
    model = load(
        """vars t u d : Real .
        eq STRANDS-PROTOCOL = :: nil :: [ nil | -(X @ t),
          (u === t +=+ 2/1 *=* d and d(a, b) > 0/1), +(X @ u), nil ] [nonexec] .
        eq ATTACK-STATE(0) = empty || smt((d(a, i) -=- d) >= 1/2) || nil || nil || nil .""",
        "op _@_ : Msg Real -> Msg [prec 50] . op d : Name Name -> Real [comm] .",
        "eq d(A:Name, A:Name) = 0/1 .",
    )
    grouped = model.parse_term("(u === ((t +=+ 2/1) *=* d)) and (d(b, a) > 0/1)")
    assert model.strands[0].items[1] == Constraint(grouped)
    assert [term.op for term in model.attacks[0].constraints] == ["_>=_"]
    assert model.format_term(model.theory.normalize("d(a, a)")) == "0/1"
    for text in ("a @ 77/3", "a @ -5/1"):
        assert model.format_term(model.parse_term(text)) == text
    assert model.format_term(model.parse_term("t +=+ u *=* t")) == "(t +=+ u) *=* t"
    assert model.parse_term("t / 2/1 +=+ - u") == model.parse_term("(t / 2/1) +=+ (- u)")
    written = cru_maude_npa.loads(cru_maude_npa.dumps(model.theory)).theory
    assert written.without_equations() == model.theory.without_equations()
    assert [law.variant for law in (*model.theory.equations, *written.equations)] == [False, True]


def test_abbreviations_are_expanded_and_stay_out_of_the_theory():
    model = load(
        """op _++_ : Msg Msg -> Msg [frozen] .
        eq X:Msg ++ Y:Msg = X:Msg ; Y:Msg [owise] .
        eq (Z:Msg ; X) ++ Y = Z:Msg ; (X ++ Y) .
        op tag : -> Msg .
        op T : Name Msg -> Msg .
        eq T(A, X) = seal(A, X ++ tag) .
        op greet : Name Msg -> SMsgList-R [frozen] .
        eq greet(B, Y:Msg) = +(T(B, Y)), (Y ++ B eq X), bye .
        op bye : -> SMsgList-R .
        eq bye = -(i), nil .
        eq STRANDS-PROTOCOL = :: nil :: [nil | greet(A, a ; B) ++ bye ++ nil] [nonexec] ."""
    )
    assert shown(model, model.strands[0]) == [
        "+seal(A, a ; B ; tag)", "a ; B ; A = X", "-i", "-i",
    ]  # fmt: skip
    names = {operator.name for operator in model.theory.operators}
    assert "tag" in names and not names & {"_++_", "T", "greet"}
    assert len(model.theory.equations) == 1


def test_grammars_are_skipped():
    grammar = "eq EXTRA-GRAMMARS = (grl empty => X inL . ; grl empty => a inL . ! S2) [nonexec] ."
    assert load(f"{grammar} {ROLE}") == load()


def test_the_xor_markers_give_xor():
    marker = '[nonexec label XOR-{} metadata "builtin-unify"] .'
    laws = (
        f"eq null * X:Msg = X:Msg {marker.format('UNITY')} "
        f"eq X:Msg * X:Msg = null {marker.format('NilPotent')}"
    )
    theory = load(symbols=SUM, laws=laws).theory
    [unifier] = theory.unify("X * a * b =? b * i", minimal=True)
    assert unifier["X"] == theory.term("a * i")
    written = cru_maude_npa.dumps(theory)
    assert marker.format("UNITY") in written and marker.format("NilPotent") in written


def test_a_homomorphism_is_solved_but_has_endless_variants():
    law = (
        "eq seal(A:Name, X:Msg ; Y:Msg) = seal(A:Name, X:Msg) ; seal(A:Name, Y:Msg) "
        '[nonexec label homomorphism metadata "builtin-unify"] .'
    )
    loaded = load(laws=law).theory
    for theory in (
        loaded,
        loaded.with_constructors(c=0),
        from_json(to_json(loaded), Theory),
        Theory.parse(loaded.to_maude()),
        cru_maude_npa.loads(cru_maude_npa.dumps(loaded)).theory,
    ):
        assert theory.equal("seal(a, a ; b)", "seal(a, a) ; seal(a, b)")
        problem = "seal(a, X) =? Y ; Z"
        (unifier,) = theory.unify(problem)
        assert theory.equal(unifier("seal(a, X)"), unifier("Y ; Z"))
        assert not theory.unifiable("seal(a, X) =? X ; Z")
        with pytest.raises(LimitExceeded, match="seal.* distributes over _;_"):
            theory.variants("seal(a, X)")
    assert not loaded.without_equations().unify(problem)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(tmp_path, encoding, newline):
    text = f"load maude-npa.maude\n--- café\n{protocol()}red run(0, 4) .\nq\n"
    path = tmp_path / "my protocol.txt"
    path.write_bytes(text.replace("\n", newline).replace("  ", "\t").encode(encoding))
    assert cru_maude_npa.load(path) == load()
    assert Theory.load(path) == load().theory


def test_a_file_may_stop_after_an_attack():
    text = protocol("eq ATTACK-STATE(0) = empty || a inI || nil || nil || nil [nonexec] .")
    assert len(cru_maude_npa.loads(text.rpartition("endfm")[0]).attacks) == 1


def strand(items):
    return f"eq STRANDS-PROTOCOL = :: r :: [ nil | {items}, nil ] [nonexec] ."


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (protocol(strand("+(a ;\n  §opne(a, X))")), "did you mean `open`"),
        (protocol(strand("+(§Q)")), "Q"),
        (protocol(strand("+(a) §-(b)")), "separator"),
        (protocol(strand("§a")), r"expected `\+\(t\)`"),
        (protocol(strand("+(§)")), "expected a term"),
        (protocol(strand("+(a§]")), r"expected `\)`"),
        (protocol(strand("{initiator -> responder ;; §2-2 ;; a}")), "mode"),
        (protocol("eq STRANDS-PROTOCOL = :: r :: §[ nil, +(a), nil ] ."), "bar"),
        (protocol("eq STRANDS-PROTOCOL = :: r :: [nil | nil] §:: r :: [nil | nil] ."), "`&`"),
        (protocol("eq §STRAND-PROTOCOL = empty ."), "did you mean `STRANDS-PROTOCOL`"),
        (protocol(f"eq EXTRA-GRAMMARS = none [nonexec]§\n{ROLE}"), r"expected ` \.`"),
        (protocol("eq ATTACK-STATE(0) = §empty || empty || nil ."), "strands"),
        (protocol("eq ATTACK-STATE(0) = empty || §a || nil || nil || nil ."), "inI"),
        (protocol("eq §ATTACK-STATE(x) = empty ."), "whole number"),
        (protocol("eq PROCESSES-PROTOCOL = §if X eq a then +(a) ."), "else"),
        (protocol("eq PROCESSES-PROTOCOL = §" + "(+(a) ? +(b)) . " * 60 + "nilP ."), "paths"),
        (protocol(f"op f : -> Msg . eq f = a ; f . {strand('+(§f)')}"), "do not reduce"),
        (protocol(f"op f : -> SMsgList-R . eq f = §f . {strand('f')}"), "nested"),
        (protocol(f"op f : Name -> Msg . eq f(a) = b . {strand('+(§f(b))')}"), "do not reduce"),
        (protocol(symbols="op h : §Mesg -> Msg . --- kept"), "Msg.*\n.*--- kept"),
        (protocol("§ceq a = b if X = Y ."), "conditional"),
        (protocol("§***( never closed"), "comment"),
        (protocol().replace("fmod PROTOCOL-SPEC", "§fmod PROTOCOL-SPEC").rpartition("endfm")[0],
         "no `endfm`"),
        ("fmod A is endfm§", "PROTOCOL-EXAMPLE-SYMBOLS"),
        ("§", "PROTOCOL-EXAMPLE-SYMBOLS"),
    ],
    ids=lambda value: value[:20] if len(value) < 60 else "",
)  # fmt: skip
def test_an_error_points_at_its_cause(tmp_path, text, reason):
    before = text[: text.index("§")].split("\n")
    path = tmp_path / "bad.maude"
    path.write_text(text.replace("§", ""))
    with pytest.raises(ParseError, match=reason) as caught:
        cru_maude_npa.load(path)
    error = caught.value
    assert (error.source, error.line, error.column) == (str(path), len(before), len(before[-1]) + 1)


def test_a_term_of_the_wrong_kind_has_its_place():
    text = protocol(strand("+(n(r, r))"))
    line = text[: text.index("n(r, r)")].count("\n") + 1
    with pytest.raises(SortError, match=rf"^{line}:\d+: "):
        cru_maude_npa.loads(text)


def test_deep_nesting_is_read_or_refused():
    deep = "open(a, " * 1500 + "f" + ")" * 1500
    wrapped = "(" * 3000 + f"+({deep})" + ")" * 3000
    model = load(f"op f : -> Msg . eq f = b . {strand(wrapped)}")
    assert model.format_term(model.strands[0].messages[0].term) == deep.replace("f", "b")
    with pytest.raises(ParseError, match="nested"):
        processes("(+(a) . " * 2000 + "nilP" + ")" * 2000)


def test_a_damaged_file_loads_or_gets_an_error_with_its_place():
    text = protocol(
        f"""op f : Msg -> SMsgList-R . eq f(X) = +(X), nil . op g : -> Msg . eq g = a .
        {strand("f(g) ++ {initiator -> responder ;; 1-1 ;; a}, (X eq a)")}
        eq PROCESSES-PROTOCOL = +(a) . (if X eq a then nilP else -(a) ? +(b)) .
        eq ATTACK-STATE(0) = empty || a inI, a != b || nil || nil || never(empty || empty) ."""
    )
    words = re.findall(r"[^\s()\[\]{},]+|.|\n", text)
    refused = 0
    for random in randoms(150, "damage"):
        damaged = list(words)
        at = random.randrange(len(words))
        damaged[at : at + random.choice([0, 1, 1, 3, 9])] = random.choices(
            words, k=random.randrange(2)
        )
        try:
            cru_maude_npa.loads("".join(damaged))
        except CruError as error:
            assert re.match(r"\d+:\d+: ", str(error)), error
            refused += 1
    assert refused


@pytest.mark.parametrize(
    "unused",
    [
        "var U : Id .",
        "vars U V : [IdSystemSet] .",
        "var U : Nat .",
        "eq GENERATED-GRAMMARS = (grl empty => n(a, r) inL .) [nonexec] .",
        "eq TYPE-VARIANTS = variants [nonexec] .",
    ],
)
def test_the_tools_own_sorts_and_settings_change_nothing(unused):
    assert load(f"{unused}\n{ROLE}") == load()


def test_messages_may_be_made_from_the_tools_sorts():
    model = load(
        strand("+(all(a) ; tag(I:Id))") + " op tag : Id -> Msg .", "op all : MsgSet -> Msg ."
    )
    assert shown(model, model.strands[0]) == ["+all(a) ; tag(I:Id)"]
    assert model.theory.is_subsort("Msg", "MsgSet")


@pytest.mark.parametrize("term", ["pair(a, b)", "noMsg", "emptyPrivate", "n(a, nullFresh)"])
def test_the_tools_operators_are_there_once_they_are_used(term):
    model = load(strand(f"+({term})"))
    assert shown(model, model.strands[0]) == [f"+{term}"]
    assert len(model.theory.operators) == len(load().theory.operators) + 1


def test_the_solvers_other_operators():
    test = "true xor T:Real === (false ? 1/1 : 2/1)"
    model = load(strand(f"({test})"))
    assert model.strands[0].items == (Constraint(model.parse_term(test)),)
    assert cru_maude_npa.loads(cru_maude_npa.dumps(model.theory)).theory == model.theory


def test_an_attack_may_ask_for_irreducible_and_instantiated_terms():
    model = load("eq ATTACK-STATE(0) = empty || irr(open(a, X)), inst(Y) || nil || nil || nil .")
    [attack] = model.attacks
    assert attack.irreducible == (model.parse_term("open(a, X)"),)
    assert attack.instantiated == (model.parse_term("Y"),)


def test_a_test_does_not_stop_a_process_from_making_a_fresh_value():
    model = load("eq PROCESSES-PROTOCOL = -(X) . (if (X eq n(a, r)) then +(n(a, r)) else +(a)) .")
    assert [each.fresh for each in model.strands] == [(Var("r", "Fresh"),), ()]


def test_processes_replace_the_strands():
    given = "eq PROCESSES-PROTOCOL = +(a) . -(b) [nonexec] ."
    assert load(f"{given} {ROLE}") == load(f"{ROLE} {given}") == load(given)


def test_both_labels_alone_give_xor():
    unit = "eq [XOR-UNITY] : null * X:Msg = X:Msg [nonexec] ."
    both = f"{unit} eq X:Msg * X:Msg = null [nonexec label XOR-NilPotent] ."
    assert load(symbols=SUM, laws=both).theory.unifiable("X * a =? b")
    assert not load(symbols=SUM, laws=unit).theory.equal("null * a", "a")


@pytest.mark.parametrize("where", ["symbols", "specification"])
def test_messages_may_hold_numbers(where):
    declared = "op count : Nat -> Msg ."
    role = strand("+(count(3))")
    model = (
        load(role, f"pr NAT . {declared}") if where == "symbols" else load(declared + " " + role)
    )
    assert shown(model, model.strands[0]) == ["+count(3)"]
