import pickle
import tracemalloc
import warnings
from itertools import islice
from pathlib import Path

import pytest

from cru_plugin import (
    Incomplete,
    LimitExceeded,
    Limits,
    Names,
    OptionError,
    Result,
    SortError,
    Theory,
    TheoryBuilder,
    TheoryError,
    convert,
    from_json,
    to_json,
)
from support.rewriting_by_rules import replays

CASES = Path(__file__).parents[1] / "cases" / "narrowing"
SAMPLES = Path(__file__).parents[1] / "api" / "samples" / "2"
XOR = Theory.builtin("xor").with_constructors(f=1, g=1, p=2, a=0, b=0, c=0)
GUARDED = """mod GUARDED is sort S . ops a b : -> S . op p : S S -> S [frozen (1)] . var X : S .
  rl [go] : a => b [narrowing] . rl p(X, b) => p(X, Y:S) [nonexec metadata "m"] . {} endm"""


def rules(*texts, theory=XOR):
    return [theory.rule(*text.split("=>")) for text in texts]


def lengths(*args, **options):
    return [len(path.steps) for path in XOR.search(*args, **options)]


def test_a_step_keeps_the_rules_variables_apart_from_the_terms():
    rule = XOR.rule("f(g(X))", "p(X, Y)", "open")
    [step] = XOR.narrow("p(Y, f(X))", rule, names=Names("N"))
    assert str(step) == "[open] p(Y, p(N1, N2)) with {X ↦ g(N1)}"
    assert (step.rule, step.position, str(step.matcher)) == (rule, (1,), "{X ↦ N1, Y ↦ N2}")
    [back] = XOR.narrow("p(a, b)", [rule.reversed()])
    assert back.term == XOR.term("f(g(a))")


def test_only_a_sum_in_normal_form_has_parts():
    assert [str(step.term) for step in XOR.narrow("a xor b xor c", rules("a xor b => g(a)"))] == [
        "c xor g(a)"
    ]
    assert not XOR.narrow("a xor c", rules("a xor b => g(a)"))
    assert not XOR.narrow("X", rules("a => b"))


def test_a_redex_below_a_variable_of_a_minimal_unifier_is_found():
    given = rules("g(X xor Y) => p(X, X)", "f(a) => b")
    assert lengths("g(f(a))", "p(b, f(a))", given, depth=2)[0] == 2


def test_folding_keeps_a_state_whose_instance_shows_a_redex():
    given = rules("g(X) => p(X, X)", "p(c, c) => p(f(a), f(a))", "f(a) => b")
    assert lengths("g(Z)", "p(b, f(a))", given) == [3]
    assert lengths("f(Y)", "a", rules("f(X) => f(f(X))")) == []  # here it loses nothing


def test_folding_is_modulo_the_theory():
    search = XOR.search("p(X xor a, X)", "c", rules("p(X, Y) => p(Y, X)"))
    assert (list(search), search.exhausted) == ([], True)
    theory = Theory.load(CASES / "token.maude")
    swap = theory.rule("{e(A, B)}", "{e(B, A)}")
    search = theory.search("{e(A * pin, A)}", "{none}", [swap])
    assert (list(search), search.states, search.folded) == ([], 2, 1)


def test_folding_minds_the_goals_variables_and_the_constraints():
    assert lengths("f(X)", "f(g(X))", rules("f(X) => f(g(X))"), depth=3) == [1]
    given = rules("p(X, c) => p(Y, c)", "p(a, c) => b")
    assert lengths("p(X, c)", "b", given, irreducible=["X xor a"]) == [2]


def test_a_state_that_is_a_variable_has_steps():
    theory = Theory.parse("""mod V is sorts Small Big . subsort Small < Big . op b : -> Small .
      ops a c : -> Big . rl a => X:Small . rl a => b . rl b => c . endm""")
    assert len(next(theory.search("a", "c")).steps) == 2


def test_large_terms_are_walked_as_graphs():
    term = XOR.term("c")
    for _ in range(60):
        term = XOR.app("p", term, term)
    [step] = XOR.narrow(XOR.app("p", term, "f(a)"), rules("f(X) => X"))
    assert step.position == (1,)


def test_a_later_and_more_general_state_does_not_cost_the_shortest_path():
    given = rules("a => g(c)", "a => f(b)", "g(c) => f(X)", "f(b) => p(a, a)")
    assert lengths("a", "p(a, a)", given, depth=2) == [2]


def test_the_end_says_whether_the_depth_mattered():
    search = XOR.search("f(a)", "b", rules("f(X) => f(g(X))"), depth=3)
    assert (list(search), search.exhausted, search.states) == ([], False, 4)
    assert lengths("a", "X", rules("a => b"), depth=0) == [0]


def test_a_search_that_is_cut_off_never_seems_to_end():
    search = XOR.search("f(a)", "b", rules("f(X) => f(g(X))"), limits=Limits(steps=500))
    for _ in range(2):
        with pytest.raises(LimitExceeded):
            next(search)
    words = Theory.parse("""mod W is sorts L S . ops a b : -> L . op __ : L L -> L [assoc] .
      op s : L L -> S . op t : L -> S . vars X Y Z : L . rl s(X, X) => t(X) . endm""")
    start = "s(X X X, Y Y Z Z)"
    assert not words.narrow(start).complete
    with pytest.raises(Incomplete):
        list(words.search(start, "t(a)"))


def test_bad_arguments_are_refused_at_the_call():
    with pytest.raises(OptionError, match="depth"):
        XOR.search("a", "b", depth=-1)
    with pytest.raises(TypeError, match="expected a Rule"):
        XOR.narrow("a", [("a", "b")])
    with pytest.raises(TypeError, match="Names"):
        XOR.fresh(names="V")
    with pytest.raises(SortError):
        Theory.load(CASES / "token.maude").rule("{none}", "pin")


def test_names_make_runs_alike():
    def answers():
        left, x, y = XOR.rename("X xor Y", "X", "Y", names=Names())
        return [str(u(XOR.app("p", x, y))) for u in XOR.unify([(left, "a")])]

    assert answers() == answers()
    names = Names()
    assert str(XOR.rename("p(V1, X)", names=names)[0]) == "p(V2, V3)"
    assert XOR.fresh(names=pickle.loads(pickle.dumps(names))) == XOR.fresh(names=names)


def test_a_modules_rules_are_kept_stored_and_converted():
    theory = Theory.parse(GUARDED.format(""))
    assert list(map(str, theory.rules)) == ["[go] a => b", "p(X, b) => p(X, Y)"]
    assert [step.position for step in theory.narrow("p(a, a)")] == [(1,)]
    stored = [to_json(theory), (SAMPLES / "rules.json").read_text()]
    copies = [from_json(text, Theory) for text in stored] + [pickle.loads(pickle.dumps(theory))]
    for copy in [*copies, Theory.parse(convert(theory, "maude"))]:
        assert (copy, copy.rules) == (theory, theory.rules)
    assert theory != Theory.parse(GUARDED.format("rl b => a ."))
    assert TheoryBuilder("B").include(theory).rule("b", "a").build().rules[:2] == theory.rules
    for target in ("tamarin", "maude-npa"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert " rl " not in convert(theory, target, lossy=True)
        assert any("the rules of" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("rule", "cause"), [("crl b => a if a = b .", "conditional"), ("rl b => true .", "`true`")]
)
def test_a_rule_that_cannot_be_read_stops_only_the_search_that_needs_it(rule, cause):
    theory = Theory.parse(GUARDED.format(rule))
    assert theory.sorts == ("S",)
    for each in (theory, from_json(to_json(theory), Theory)):
        with pytest.raises(TheoryError, match=cause):
            each.search("b", "a")
    assert theory.narrow("a", theory.rules)


def test_steps_and_paths_are_stored():
    theory = Theory.parse(GUARDED.format(""))
    steps = theory.narrow("p(X, p(a, Z))")
    paths = Result(
        list(islice(theory.search("p(X, a)", "p(a, p(a, a))"), 1)), "path", False, False, 0, 0
    )
    for name, result in (("steps", steps), ("paths", paths)):
        assert len(result) > 0
        for text in (to_json(result), (SAMPLES / f"{name}.json").read_text()):
            assert from_json(text, Result, theory) == result
        assert pickle.loads(pickle.dumps(result)) == result


def test_a_long_path_replays():
    theory = Theory.load(CASES / "token.maude")
    ends = "{e(master * wrapping, pin) & e(pin * wrapping, master)}", "{master & R}"
    path = next(theory.search(*ends))
    assert [step.rule.label for step in path.steps] == ["add-part", "add-part", "import", "use"]
    assert replays(theory, *ends, path)


@pytest.mark.parametrize("fold", [True, False])
def test_memory_follows_the_states_that_are_kept(fold):
    """With folding the states are a few; without, one branch is all that lives on."""
    theory = Theory.parse("""mod RING is sorts N S . op z : -> N . op s : N -> N [iter] .
      ops at end : N -> S . rl at(s(X:N)) => at(X:N) . endm""")
    failing = rules(*[f"at(s(X:N)) => {'at(X:N)' if fold else 'end(z)'}"] * 5, theory=theory)

    def peak(given):
        search = theory.search("at(s^150(z))", "end(s(z))", [*theory.rules, *given], fold=fold)
        tracemalloc.start()
        assert not list(search)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak, search.states

    (few, made), (many, more_made) = peak(failing), peak(failing * 4)
    assert more_made > 3 * made
    assert many < 2 * few
