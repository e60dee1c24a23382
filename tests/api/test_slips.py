"""The error for a slip names the call or the argument that was meant."""

import pickle

import pytest

from cru_plugin import Literal, ParseError, SortError, Theory

t = Theory.builtin("xor").with_constructors(a=0, h=1)
QUERIES = [t.unify, t.unifiers, t.unifiable, t.match, t.query]


@pytest.mark.parametrize("ask", QUERIES, ids=lambda ask: ask.__name__)
def test_a_problem_in_the_wrong_shape(ask):
    with pytest.raises(TypeError, match=r"Theory\.solve"):
        ask(t.query("X =? a"))
    with pytest.raises(TypeError, match=rf"write {ask.__name__}\(\[\(left, right\)\]\)"):
        ask(t.var("X"), "a")
    for pairs in ("X =? a", ("X", "a"), [1], t.var("X")):
        with pytest.raises(TypeError, match=r"distinct= must be a list of \(left, right\) pairs"):
            ask("X =? a", distinct=pairs)
    for pairs in (("X", "a"), t.var("X"), None, [("X", "a", "a")]):
        with pytest.raises(TypeError, match=r"problem must be a list of \(left, right\) pairs"):
            ask(pairs)


@pytest.mark.parametrize("ask", [*QUERIES, t.explain], ids=lambda ask: ask.__name__)
def test_an_unknown_option(ask):
    with pytest.raises(TypeError, match=rf"{ask.__name__}\(\) .* limits=Limits\(seconds="):
        ask("X =? a", timeout=1)
    with pytest.raises(TypeError, match="did you mean strategy"):
        ask("X =? a", stratgy="cr")


def test_terms_made_in_the_wrong_way():
    with pytest.raises(TypeError, match=r"Theory\.literal"):
        Literal("n")
    with pytest.raises(SortError, match="_xor_ takes 2 or more arguments, not 1"):
        t.app("_xor_", "a")
    with pytest.raises(TypeError, match=r"variants\(\) takes one term.*Theory\.app"):
        t.variants(["h(X)", "X xor Y"])


def test_an_unbound_variable_is_a_key_error_that_says_what_to_call():
    [unifier] = t.unify("X =? h(Y)")
    with pytest.raises(KeyError, match="call the substitution") as caught:
        unifier["Y"]
    assert caught.value.args == ("Y",)
    assert unifier.get("Y") is None and "Y" not in unifier


def test_a_parse_error_is_copied_with_some_fields_changed():
    error = ParseError("why", 2, 3, "old", "text").replace(source="new", line=0)
    assert pickle.loads(pickle.dumps(error)).args == ("why", 0, 3, "new", "text")
