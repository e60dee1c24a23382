"""Maude's own files: where statements end, settings, names, and the prelude."""

import pytest

from cru_plugin import CruError, Session, Theory, convert, from_json, to_json

TRACES = """fmod T is sort T . ops open check get view make fmod : -> T .
  op _._ : T T -> T [assoc] . op f : T -> T . op home : -> T .
  eq home = open . view . endfm
"""
BOX = """fmod SYMBOLS is sort T . op a : -> T . ops box unbox : T -> T . endfm
fmod LAWS is protecting SYMBOLS . eq unbox(box(X:T)) = X:T [variant] . endfm
"""


def last(text):
    """The last reply's lines, all others being without fault."""
    *earlier, reply = Session().run(text)
    for each in earlier:
        each.answer()
    return [line for line in reply.lines() if line]


@pytest.mark.parametrize(
    ("command", "result"),
    [
        ("red open . check .", "open . check"),
        ("red open . get . --- red open .", "open . get"),
        ("red f(open .\ncheck) .", "f(open . check)"),
        ("red open\n. make . fmod.", "open . make . fmod"),
        ("red home .", "open . view"),
        ("set show timing off . select T . red check .", "check"),
    ],
)
def test_a_period_ends_a_statement_only_where_maude_ends_it(command, result):
    assert last(TRACES + command) == [f"result T: {result}"]


@pytest.mark.parametrize("mode", ["include", "protect", "extend", "generate-by"])
def test_an_automatic_import_holds_while_it_is_on(mode):
    text = f"""{BOX} set {mode} LAWS on .
        fmod WITH is using SYMBOLS . endfm
        fth THEORY is including SYMBOLS . endfth
        set {mode} LAWS off .
        fmod WITHOUT is protecting SYMBOLS . endfm"""
    counts = [len(Theory.parse(text, name).equations) for name in ("WITH", "THEORY", "WITHOUT")]
    assert counts == [1, 0, 0]
    assert "X:T --> box(a)" in last(text + " variant unify in WITH : unbox(X:T) =? a .")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("set inclde LAWS on .", "not a setting; did you mean `include`?"),
        ("set include LAWS .", "expected `on`"),
        ("set include BOOL off . fmod B is op p : -> Bool . endfm", "does not import BOOL"),
        ("load model-checker\nfmod M is pr LTL . endfm", "built-in module LTL is not supported"),
        ("red if true then a else a fi .", "`if_then_else_fi` is not supported"),
        ("red in NAT : 1 + 2 .", "built-in arithmetic (`_+_`)"),
        ("get variants in INT : - X:Int .", "built-in arithmetic (`-_`)"),
        ("unify in INT : X:Int =? -1 .", "only the natural ones"),
        ("fmod N is pr NAT . op _+_ : Nat Nat -> Nat [ditto] . endfm red 1 + 1 .", "arithmetic"),
        ("{fold} unify X:T =? a .", "takes no option `fold`"),
        ("make M is LAWS endm", "(`make`) is not supported"),
    ],
)
def test_what_is_left_out_is_refused_by_name(text, message):
    with pytest.raises(CruError) as caught:
        last(BOX + text)
    assert message in str(caught.value)


def test_maudes_library_and_newer_attributes_do_no_harm(tmp_path):
    text = "load model-checker\nsload smt.maude\nfmod M is sort S . op a : -> S [rpo 1] . endfm"
    assert Theory.parse(text).sorts == ("S",)
    (tmp_path / "smt.maude").write_text("fmod OWN is sort S . endfm")
    (tmp_path / "m.maude").write_text("load smt and then a remark\n")
    assert Theory.load(tmp_path / "m.maude").name == "OWN"


@pytest.mark.parametrize("name", ['"X"', '"a b"c', "-x", "*", "a\\b", "X`(1`)"])
def test_a_variable_prints_as_it_was_written(name):
    assert last(f"{BOX} unify box({name}:T) =? box(a) .")[1] == f"{name}:T --> a"


def test_the_prelude_joins_only_the_modules_that_mention_it():
    own = "fmod M is pr BOOL . sort S . op true : -> S . op _xor_ : S S -> S ."
    assert Theory.parse(f"{own} eq true xor true = true . endfm").sorts == ("S",)
    labelled = "eq [Bool] : true xor X:S = X:S . eq X:S xor true = X:S [label not] ."
    assert Theory.parse(f"{own} {labelled} endfm").sorts == ("S",)
    names = {op.name for op in Theory.parse(f"{own} op p : S -> Bool . endfm").operators}
    assert names == {"true", "false", "_xor_", "p"}
    assert last(f"{own} endfm red not false and not false .") == ["result Bool: (true).Bool"]


def test_numerals_and_identifiers_survive_each_way_of_saving():
    theory = Theory.parse(
        """fmod M is pr QID . sort S . op 2 : -> S . op at : Qid Nat -> Bool . op n : Nat -> S .
        eq at('a, 1000) = true [variant] . eq n(2) = 2 [variant] . endfm"""
    )
    assert str(theory.unify("at(Q, s N) =? true")[0]) == "{N ↦ 999, Q ↦ 'a}"
    assert from_json(to_json(theory), Theory) == theory
    for text in (theory.to_maude(), convert(theory, "maude")):
        assert Theory.parse(text) == theory
    for text in ("(2).S", "(2).NzNat", "at('b', 12345678901234567890)"):
        assert theory.format(theory.term(text), implicit=False) == text


def test_maude_confirms_the_answers_over_the_prelude(confirm):
    confirm(
        """
        fmod M is pr NAT . pr QID . sort Msg . subsorts Nat Qid < Msg .
          op sig : Msg Msg -> Msg . op valid : Msg Msg Msg -> Bool . vars M K S : Msg .
          eq valid(sig(M, K), M, K) = true [variant] .
        endfm
        variant unify valid(S, 'm, s N:Nat) =? valid(sig(M, 300), M, 300) .
        unify sig(s_^3(N:Nat), 'a) =? sig(1000, Q:Qid) .
        unify sig(s N:Nat, M) =? sig(0, K) .
        unify A:NzNat + B:Nat =? 3 + C:Nat * D:Nat .
        unify A:NzNat =? gcd(B:Nat, C:Nat) .
        reduce (P:Bool implies Q:Bool) or (P:Bool and not Q:Bool) .
        reduce P:Bool or Q:Bool .
        """
    )
