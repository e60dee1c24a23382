"""Powers of `iter` operators, held against the same operators without `iter`."""

import pickle
from pathlib import Path

import pytest

from cru_plugin import ParseError, Term, Theory, check_theory, from_json, to_json
from cru_plugin.terms import term as inner
from support.seeds import randoms

TEXT = """fmod P is
  sorts Even Odd Nat . subsorts Even Odd < Nat .
  op z : -> Even .
  op s : Even -> Odd [iter] . op s : Odd -> Even [iter] . op s : Nat -> Nat [iter] .
  ops p two : Nat -> Nat . op f : Nat Nat -> Nat .
  op _+_ : Nat Nat -> Nat [assoc comm] .
  op _&_ : Nat Nat -> Nat [comm id: s(s(s(s(z))))] .
  eq p(s(s(s(X:Nat)))) = X:Nat [variant] .
endfm"""
HUGE = 10**30


def text_of(rng, depth):
    if depth == 0 or rng.random() < 0.3:
        text = rng.choice(["z", "X:Nat", "Y:Nat", "E:Even", "O:Odd"])
    else:
        shape = rng.choice(["f({}, {})", "({} + {})", "({} & {})", "p({})"])
        text = shape.format(text_of(rng, depth - 1), text_of(rng, depth - 1))
    count = rng.choice([0, 0, 1, 2, 3, 6])
    return "s(" * count + text + ")" * count


def test_folded_powers_answer_as_chains_do(monkeypatch):
    monkeypatch.setattr(inner, "MAX_UNFOLDED", 2, raising=True)  # compiled code keeps its own
    folded, plain = Theory.parse(TEXT), Theory.parse(TEXT.replace(" [iter]", ""))

    def chain(term):
        return plain.app(term.op, *map(chain, term.args)) if term.args else plain.term(term)

    solved = 0
    for rng in randoms(250):
        sides = text_of(rng, 2), text_of(rng, 1)
        for call in (Theory.unify, Theory.match):
            ours, theirs = (call(theory, [sides], minimal=True) for theory in (folded, plain))
            assert len(ours) == len(theirs), sides
            solved += bool(ours)
            for answer in ours:
                left, right = (folded.term(side) for side in sides)
                right = answer(right) if call is Theory.unify else right
                assert plain.equal(chain(answer(left)), chain(right)), sides
        assert len(folded.variants(sides[0])) == len(plain.variants(sides[0])), sides
    assert solved > 25


@pytest.mark.parametrize(
    ("problem", "answers"),
    [
        (f"s^{HUGE}(X) =? s^{HUGE + 7}(z)", ["{X ↦ s^7(z)}"]),
        (f"s^{HUGE}(E:Even) =? s^{HUGE + 7}(z)", []),
        (f"s^{HUGE}(X) =? X", []),
        (f"O:Odd =? s^{HUGE + 1}(X)", [f"{{O:Odd ↦ s^{HUGE + 1}(#1:Even), X ↦ #1:Even}}"]),
        (f"p(X) =? s^{HUGE}(z)", [f"{{X ↦ s^{HUGE + 3}(z)}}"]),
        ("s^200(X) =? s^400(z) /\\ s^200(X) =? Y", ["{X ↦ s^200(z), Y ↦ s^400(z)}"]),
    ],
)
def test_a_huge_power_unifies_at_once(problem, answers):
    assert [str(answer) for answer in Theory.parse(TEXT).unify(problem)] == answers


def test_a_variable_can_vanish_inside_a_huge_identity():
    theory = Theory.parse(TEXT.replace("s(s(s(s(z))))", f"s^{HUGE}(z)"))
    [answer] = theory.unify(f"X =? s^{HUGE - 3}(s^2(X) & s(z))")
    assert str(answer) == f"{{X ↦ s^{HUGE - 2}(z)}}"


def test_a_huge_power_is_an_ordinary_value():
    theory = Theory.parse(TEXT)
    term = theory.term(f"s^{HUGE}(z)")
    assert (term.op, term.sort, term.args) == ("s", "Even", (theory.term(f"s^{HUGE - 1}(z)"),))
    assert theory.app("s", *term.args) == term
    assert pickle.loads(pickle.dumps(term)) == from_json(to_json(term), Term, theory) == term


def test_an_operator_that_is_rewritten_is_unfolded():
    theory = Theory.parse(
        TEXT.replace("endfm", "eq s^4(z) = z . endfm").replace("id: s(", "id: p(")
    )
    assert str(theory.normalize("s^1002(z)")) == "s^2(z)"
    with pytest.raises(ParseError, match="an equation may rewrite that operator"):
        theory.term(f"s^{HUGE}(z)")


def test_no_order_takes_a_count_for_a_constant():
    text = TEXT.replace("endfm", "eq two(s^300(X:Nat)) = two(s^400(X:Nat)) . endfm")
    text = text.replace("eq p(s(s(s(X:Nat)))) = X:Nat [variant] .", "")
    assert check_theory(Theory.parse(text), seconds=0.3)["termination"].verdict != "holds"


def test_a_stored_power_opens():
    sample = Path(__file__).parents[1] / "api" / "samples" / "2" / "folded-power.json"
    theory = Theory.parse(TEXT)
    assert from_json(sample.read_text(), Term, theory) == theory.term(f"s^{HUGE}(z)")
