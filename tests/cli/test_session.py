from concurrent.futures import ThreadPoolExecutor

import pytest

from cru_plugin import LimitExceeded, Limits, ParseError, Session
from cru_plugin.session import verbs
from cru_plugin.syntax.commands import Form

MODULE = """fmod M is
  sort S . ops a b key packet : -> S . ops lock unlock same : S S -> S . ops g h : S -> S .
  op _+_ : S S -> S [assoc comm] .
  vars X Y K : S .
  eq unlock(lock(X, K), K) = X [variant] .
  eq h(lock(X, K)) = same(X, g(K)) [variant] .
  eq packet = lock(a, key) .
  eq same(X, X) = b .
endfm
"""


def answers(command, **options):
    [reply] = Session(**options).run(MODULE + command)
    return sorted(map(str, reply.answer()))


def test_modules_last_from_one_text_to_the_next():
    session = Session()
    assert session.reply(MODULE) == ""
    assert session.reply("red packet .").endswith(
        "=\nreduce in M : packet .\nresult S: lock(a, key)\n"
    )


def test_a_fault_is_a_reply_and_the_session_goes_on():
    module, command, good = Session().run(f"fmod N is pr NO . endfm {MODULE} red c .\nred a .", "f")
    assert str(module).startswith("Error: f:1:14: there is no module NO")
    assert (command.verb, command.heading) == ("", "=" * 42 + "\n")
    with pytest.raises(ParseError, match="`c` is not declared"):
        command.answer()
    assert (good.verb, good.place, str(good.answer()), good.warnings) == (
        "reduce",
        "f:11:1",
        "a",
        (),
    )


def test_limits_hold_for_each_command():
    first, second = Session(limits=Limits(unifiers=2)).run(
        MODULE + "unify X + Y =? K + Z:S .\nunify X =? a ."
    )
    with pytest.raises(LimitExceeded):
        first.answer()
    assert len(second.answer()) == 1


def test_an_executor_changes_no_reply():
    text = MODULE + "unify X + Y =? a + b .\nred c .\nvariant unify unlock(X, K) =? a .\n" * 2
    with ThreadPoolExecutor(1) as executor:
        assert Session(executor=executor).reply(text) == Session().reply(text)


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("variant unify packet =? lock(X, key) .", ["{X ↦ a}"]),
        ("variant match lock(X, key) <=? packet .", ["{X ↦ a}"]),
        ("variant unify same(X, a) =? b .", []),  # it simplifies, but does not narrow
        ("variant unify same(unlock(X, K), Y) =? b .", []),
        ("variant unify unlock(X, K) + same(X, lock(Y, K)) =? b + b .", []),
        ("variant unify same(h(lock(g(K), K)), b) =? X .", ["{X ↦ b}"]),
    ],
)
def test_unmarked_equations_simplify(command, expected):
    assert answers(command) == expected


def test_unmarked_equations_simplify_between_steps_as_in_maude(confirm):
    confirm(
        """
        fmod M is
          sort S . ops a b : -> S . ops f g h k : S -> S . op p : S S -> S . vars X Y Z : S .
          eq f(k(X)) = g(X) [variant] .
          eq h(b) = a [variant] .
          eq g(k(X)) = h(X) .
          eq p(X, X) = X .
        endfm
        get variants p(f(X), g(Y)) .
        get variants p(h(X), a) .
        variant unify p(h(X), a) =? a .
        variant unify p(f(X), Z) =? p(Y, h(Z)) .
        filtered variant unify p(f(X), a) =? p(f(Y), h(Z)) .
        variant unify [1] f(X) =? f(Y) .
        variant unify p(h(X), a) =? Y such that h(X) irreducible .
        variant match p(h(X), a) <=? a .
        variant match f(X) <=? g(Y) .
        """
    )


def test_a_literal_is_warned_of():
    [reply] = Session().run(MODULE + "unify X =? 'k':S .")
    assert reply.warnings == ("10:12: Maude has no literals such as 'k':S; declare a constant",)


def test_a_new_command_is_one_registration(monkeypatch):
    class Size(verbs.Reduce):
        form = Form(("size",), bounds=2, options=("fold", "path"))

        def lines(self, task, answer):
            yield f"{len(answer.args)} {task.command.options} {task.command.bounds}"

    monkeypatch.setattr("cru_plugin.session.session.VERBS", [*verbs.VERBS, Size()])
    reply = Session().reply(MODULE + "{fold} size {path} [, 3] in M : packet .")
    assert reply.endswith("size [, 3] in M : packet .\n2 ('fold', 'path') (None, 3)\n")
