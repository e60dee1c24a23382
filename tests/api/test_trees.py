"""Whole terms from and to nested tuples."""

import pytest

from cru_plugin import LimitExceeded, SortError, Theory, Var

t = Theory.builtin("xor").with_constructors(h=1, pair=2, three=3, a=0)
kinds = Theory.parse("""fmod K is sorts Key Text Word . subsort Word < Text .
  op none : -> Key . op none : -> Text . op enc : Text Key -> Text .
  op s : Text -> Text [iter] . op _;_ : Text Text -> Text [assoc id: none] .
  var W : Word . endfm""")


@pytest.mark.parametrize(
    ("theory", "tree", "text"),
    [
        (t, "X", "X"),
        (t, ("a",), "a"),
        (t, ("three", "X", ("h", ("a",)), ("pair", "Y", "X")), "three(X, h(a), pair(Y, X))"),
        (t, ("h", ("'n':Msg",)), "h('n':Msg)"),
        (t, "X:[Msg]", "X:[Msg]"),
        (kinds, ("enc", "W", ("none",)), "enc(W, none)"),
        (kinds, ("enc", "W:Text", "K:Key"), "enc(W:Text, K:Key)"),
        (kinds, ("_;_", "W", "A:Text", "W"), "W ; A:Text ; W"),
    ],
)
def test_a_tree_is_the_term_that_its_text_is(theory, tree, text):
    assert theory.from_tree(tree) == theory.term(text)
    assert theory.term(text).to_tree() == tree


def test_lists_do_as_well_and_sums_are_flattened():
    nested = ["_xor_", ["_xor_", "X", ["a"]], "Y"]
    assert t.from_tree(nested) == t.term("a xor X xor Y")
    assert sorted(t.from_tree(nested).to_tree()[1:], key=str) == [("a",), "X", "Y"]


def test_the_place_or_the_sort_settles_a_kind():
    assert kinds.from_tree(("enc", "T", "K")) == kinds.term("enc(T:Text, K:Key)")
    assert kinds.from_tree(("none",), "Key").sort == "Key"
    assert kinds.from_tree(("_;_", ("none",), "W")) == Var("W", "Word")


@pytest.mark.parametrize("name", ["a", "a:Msg", "x y", ":", "'n':Msg"])
def test_any_name_of_a_variable_comes_back(name):
    assert t.from_tree(t.var(name).to_tree()) == t.var(name)
    assert t.from_tree(Var(name, "Msg").to_tree()) == t.var(name)


def test_sharing_survives_both_ways():
    tree = "X"
    for _ in range(200):
        tree = ("pair", tree, tree)
    back = t.from_tree(tree).to_tree()
    assert back[1] is back[2]
    assert t.from_tree(back) == t.from_tree(tree)


def test_deep_terms_and_high_powers():
    tree = ("a",)
    for _ in range(4_000):
        tree = ("h", tree)
    assert t.from_tree(t.from_tree(tree).to_tree()) == t.from_tree(tree)
    power = kinds.term("s^900(W)")
    assert kinds.from_tree(power.to_tree()) == power
    with pytest.raises(LimitExceeded, match="nested"):
        kinds.term("s^1000000000(W)").to_tree()
    cycle = ["h"]
    cycle.append(cycle)
    with pytest.raises(LimitExceeded, match="nested"):
        t.from_tree(cycle)


@pytest.mark.parametrize(
    ("theory", "tree", "error", "message"),
    [
        (t, (), TypeError, "a tree is"),
        (t, ("h", 3), TypeError, "not 3"),
        (t, (("h",), "X"), TypeError, "a tree is"),
        (t, ("pari", "X", "Y"), SortError, "did you mean pair"),
        (t, ("h",), SortError, "takes 1 argument, not 0"),
        (t, "X:Mgs", SortError, "Mgs is not declared"),
        (t, "", SortError, "empty"),
        (kinds, "X", SortError, "give a sort"),
        (kinds, ("none",), SortError, "ambiguous"),
        (kinds, ("enc", "W", "W"), SortError, "argument 2 of enc"),
    ],
)
def test_a_bad_tree_says_what_is_wrong(theory, tree, error, message):
    with pytest.raises(error, match=message):
        theory.from_tree(tree)
