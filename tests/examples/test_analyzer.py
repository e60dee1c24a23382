import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path
from threading import Event

import pytest
from examples.analyzer.model import Protocol, Role, receive, send
from examples.analyzer.protocols import A_AND_B, PROTOCOLS
from examples.analyzer.search import Attack, Bound, Inconclusive, NoAttack, analyze

from cru_plugin import Incomplete, Limits, Theory
from support.docs import blocks
from support.replay import faults

ROOT = Path(__file__).parents[2]


@cache
def verdict(name):
    return analyze(PROTOCOLS[name], Bound())


def command(*words):
    words = [sys.executable, "-m", *words]
    return subprocess.run(words, cwd=ROOT, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("name", ["ns", "nsl-xor", "dh"])
def test_each_attack_can_be_replayed(name):
    assert isinstance(verdict(name), Attack)
    assert faults(PROTOCOLS[name], verdict(name)) == []


@pytest.mark.parametrize("name", ["ns", "nsl-xor", "dh"])
def test_the_replay_rejects_a_trace_in_the_wrong_order_or_cut_short(name):
    protocol, attack = PROTOCOLS[name], verdict(name)
    for run in (0, 1):
        alone_first = sorted(attack.events, key=lambda event: event.run != run)
        assert "the intruder cannot derive a message" in faults(
            protocol, replace(attack, events=alone_first)
        ) or (name, run) == ("dh", 0)  # there the intruder needs nothing of b's to answer a
    assert "the secret is kept" in faults(protocol, replace(attack, events=attack.events[:3]))
    assert "a nonce is not fresh" in faults(protocol, replace(attack, runs=attack.runs * 2))


def test_the_command_prints_what_the_tutorial_shows():
    assert blocks("docs/tutorial.md", "sh") == ["python -m examples.analyzer\n"]
    run = command("examples.analyzer")
    assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout.strip() == blocks("docs/tutorial.md", "text")[0].strip()
    assert run.stdout.count(": attack\n") == 3
    assert "Needham-Schroeder-Lowe: no attack within 2 runs" in run.stdout


def exchange(*messages, fresh=("S", "NA")):
    """a sends the first message, b the second, and so on. Is a's S secret once a has finished?"""
    a = tuple((receive if n % 2 else send)(text) for n, text in enumerate(messages))
    b = tuple((send if n % 2 else receive)(text) for n, text in enumerate(messages))
    first, second = Role("a", "A", fresh, a), Role("b", "B", ("NB",), b)
    return Protocol("exchange", (first, second), ((first, A_AND_B),), "'s1':Nonce")


@pytest.mark.parametrize(
    ("messages", "broken"),
    [
        (["aenc(pair(A, S), pk(B))"], False),
        (["aenc(pair(A, S), pk(B))", "pair(NB, aenc(S, pk(A)))"], False),
        (["pair(aenc(S, pk(B)), A)", "pair(NB, aenc(S, pk(A)))"], True),  # b decrypts for anyone
        (["pair(A, pair(B, S xor NA))"], False),  # a one-time pad
        (["pair(A, pair(B, pair(S xor NA, NA xor A)))"], True),  # used twice
        (["pair(A, pair(B, senc(S, S)))"], False),  # a key that guards itself
        (["pair(A, pair(B, pair(senc(S, NA), senc(NA, pk(B)))))"], True),  # a chain of keys
        (
            ["pair(A, pair(B, NA))", "aenc(NB, pk(A))", "senc(S, NB)"],
            True,
        ),  # a's key is the intruder's
    ],
)
def test_other_protocols(messages, broken):
    protocol = exchange(*messages)
    found = analyze(protocol, Bound())
    assert isinstance(found, Attack if broken else NoAttack)
    assert not broken or faults(protocol, found) == []


def test_a_nonce_cannot_be_guessed_before_it_is_sent():
    def analyzed(*steps):
        role = Role("guard", "A", ("NA", "S"), (*steps, send("pair(A, S)")))
        return analyze(Protocol("guard", (role,), ((role, {}),), "'s1':Nonce"), Bound())

    assert isinstance(analyzed(send("NA"), receive("NA")), Attack)
    assert isinstance(analyzed(receive("NA"), send("NA")), NoAttack)


def test_the_bound_is_what_it_says():
    assert isinstance(analyze(PROTOCOLS["ns"], Bound(runs=1)), NoAttack)
    assert isinstance(analyze(PROTOCOLS["nsl-xor"], Bound(depth=0)), NoAttack)
    assert isinstance(analyze(PROTOCOLS["dh"], Bound(runs=1)), Inconclusive)


def test_one_xor_is_enough_for_an_attack_between_two_responders():
    attack = analyze(PROTOCOLS["nsl-xor"], Bound(depth=1))
    assert [run.role.name for run in attack.runs] == ["responder", "responder"]
    assert faults(PROTOCOLS["nsl-xor"], attack) == []


def test_a_stopped_search_is_inconclusive():
    cancel = Event()
    cancel.set()
    for limits in (Limits(cancel=cancel), Limits(unifiers=0)):
        assert isinstance(analyze(PROTOCOLS["nsl"], Bound(), limits), Inconclusive)
    run = command("examples.analyzer", "nsl", "--runs", "9", "--seconds", "0.1")
    assert run.returncode == 3
    assert run.stdout.startswith("Needham-Schroeder-Lowe: inconclusive")


def test_an_incomplete_unification_is_inconclusive(monkeypatch):
    complete = Theory.unifiers

    def cut_off(*args, **options):
        yield from complete(*args, **options)
        raise Incomplete("the search was cut off")

    monkeypatch.setattr(Theory, "unifiers", cut_off)
    assert analyze(PROTOCOLS["nsl"], Bound()) == Inconclusive("the search was cut off")


@pytest.mark.parametrize(
    ("step", "cause"), [(receive("X"), "below Msg"), (send("NB"), "neither fresh nor received")]
)
def test_a_role_that_the_search_would_misjudge_is_refused(step, cause):
    with pytest.raises(ValueError, match=cause):
        Role("odd", "A", (), (step,))


def test_the_analyzer_passes_strict_mypy_on_the_public_api_alone():
    sources = sorted((ROOT / "examples").rglob("*.py"))
    assert not [path for path in sources if "cru_plugin." in path.read_text(encoding="utf-8")]
    pytest.importorskip("mypy")
    run = command("mypy", "--strict", "--follow-imports=silent", "examples")
    assert run.returncode == 0, run.stdout
