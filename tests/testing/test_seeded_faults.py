"""The laws fail on faulty theories and solvers, and say why."""

from types import SimpleNamespace

import pytest

from cru_plugin import Limits, Substitution, Theory
from cru_plugin.api import solving
from cru_plugin.testing import TheoryLaws

XOR = Theory.builtin("xor").with_constructors(h=1)
SOLVERS = [XOR, *map(Theory.builtin, ["pairs", "multiset", "signing", "diffie-hellman-basic"])]


def laws(theory, **attributes):
    # One random case: the fixed ones must find each fault, whatever the seed.
    return type("Laws", (TheoryLaws,), {"theory": theory, "examples": 1, **attributes})()


def module(body):
    return Theory.parse(f"""fmod M is sort S . ops a b c : -> S . ops f g : S -> S .
      ops p q : S S -> S . op _+_ : S S -> S [assoc comm] . op _;_ : S S -> S [assoc] .
      vars X Y Z : S . {body} endfm""")


@pytest.mark.parametrize(
    "equations",
    [
        "eq f(X) = a . eq f(X) = b .",
        "eq p(X, g(g(a))) = a . eq p(f(f(b)), X) = b .",
        "eq f(q(g(X), p(Y, X))) = X . eq p(c, f(Z)) = Z .",
        "eq f(f(X)) = g(X) .",
        "eq a + b = c . eq a + f(X) = X .",
        "eq a ; b = c . eq b ; c = a .",
        "eq p(X + Y, X) = Y . eq a + a = b .",
    ],
)
def test_a_theory_that_is_not_confluent_fails(equations):
    with pytest.raises(AssertionError, match="not confluent: .* has the normal forms"):
        laws(module(equations)).test_confluence()


def test_random_terms_find_it_too():
    with pytest.raises(AssertionError, match="not confluent"):
        laws(module("eq f(g(X)) = a . eq g(b) = c ."), examples=300).test_normal_forms()


def test_a_theory_that_does_not_terminate_fails():
    with pytest.raises(AssertionError, match="has no normal form"):
        laws(module("eq f(X) = g(f(X)) .")).test_normal_forms()


def test_an_equation_that_raises_a_sort_fails():
    theory = Theory.parse("""fmod M is sorts A B . subsort A < B .
      op f : B -> A . eq f(X:B) = X:B . endfm""")
    with pytest.raises(AssertionError, match="the A .* a B"):
        laws(theory).test_normal_forms()


def test_a_law_does_not_pass_for_want_of_cases():
    with pytest.raises(AssertionError, match="the law is not shown"):
        laws(XOR, limits=Limits(seconds=0), examples=20).test_completeness()


def spoilt(function, fault):
    return lambda *args, **options: iter(fault(list(function(*args, **options))))


def patched(monkeypatch, theory, method, fault):
    monkeypatch.setattr(Theory, method, spoilt(getattr(Theory, method), fault))
    return theory


def subclassed(monkeypatch, theory, method, fault):
    faulty = type("Faulty", (Theory,), {method: spoilt(getattr(Theory, method), fault)})
    return faulty(theory._core)


def wrapped(monkeypatch, theory, method, fault):
    class Wrapper:
        def __getattr__(self, name):
            return spoilt(getattr(theory, name), fault) if name == method else getattr(theory, name)

    return Wrapper()


def drop_last(answers):
    return answers[:-1] if len(answers) > 1 else answers


def drop_first(answers):
    return answers[1:] if len(answers) > 1 else answers


def add_wrong(answers):
    """Where there are answers, another that lacks a binding."""
    return answers + [Substitution(dict(list(answer.items())[1:])) for answer in answers[:1]]


@pytest.mark.parametrize("inject", [patched, subclassed, wrapped])
@pytest.mark.parametrize("method", ["solve", "unify", "unifiers"])
def test_a_faulty_solver_fails_however_it_is_made(monkeypatch, inject, method):
    honest = laws(inject(monkeypatch, XOR, method, list))
    honest.test_completeness()
    honest.test_soundness()
    with pytest.raises(AssertionError, match=f"incomplete: .*`{method}` gives"):
        laws(inject(monkeypatch, XOR, method, drop_last)).test_completeness()
    with pytest.raises(AssertionError, match="unsound: .* does not solve it"):
        laws(inject(monkeypatch, XOR, method, add_wrong)).test_soundness()


@pytest.mark.parametrize("theory", SOLVERS, ids=lambda theory: theory.name)
@pytest.mark.parametrize("fault", [drop_first, drop_last])
def test_a_dropped_unifier_is_missed_in_each_theory(monkeypatch, theory, fault):
    with pytest.raises(AssertionError, match="incomplete"):
        laws(patched(monkeypatch, theory, "solve", fault)).test_completeness()


@pytest.mark.parametrize("theory", SOLVERS[:4], ids=lambda theory: theory.name)
@pytest.mark.parametrize("fault", [drop_first, drop_last])
def test_it_is_missed_even_if_the_engine_itself_drops_it(monkeypatch, theory, fault):
    """Then no solver proposes the lost unifier, and only planted and guessed solutions are left."""
    # Compiled calls cannot be patched, so the fault goes on each way in, the laws' own too.
    proposer = SimpleNamespace(solve=spoilt(solving.solve, fault))
    monkeypatch.setattr("cru_plugin.testing.laws.solving", proposer)
    for method in ("solve", "unify", "unifiers"):
        patched(monkeypatch, theory, method, fault)
    with pytest.raises(AssertionError, match="incomplete"):
        laws(theory).test_completeness()


def test_a_fault_in_one_strategy_fails_agreement():
    class Faulty(Theory):
        def unify(self, problem, **options):
            answers = list(super().unify(problem, **options))
            return drop_last(answers) if options["strategy"] == "cr+fast" else answers

    with pytest.raises(AssertionError, match=r"incomplete: .*cr\+fast gives"):
        laws(Faulty(XOR._core)).test_strategies_agree()


def test_a_printer_that_loses_a_term_fails_the_round_trip():
    class Faulty(Theory):
        def format(self, term, **options):
            return super().format(self.normalize(term), **options)

    with pytest.raises(AssertionError, match="does not read back"):
        laws(Faulty(XOR._core), examples=50).test_round_trips()
