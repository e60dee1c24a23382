import copy
import pickle
import sys

import pytest

from cru_plugin import (
    App,
    LimitExceeded,
    Literal,
    SortError,
    Substitution,
    Term,
    Theory,
    TheoryBuilder,
    Var,
    from_json,
    to_json,
)

XOR = Theory.builtin("xor").with_constructors(h=1, pair=2, a=0, b=0)
DH = Theory.builtin("diffie-hellman-basic")
X, Y, Z = (XOR.var(name) for name in "XYZ")


def test_terms_are_taken_apart_by_match_statements():
    match XOR.term("h(X xor (a xor X))"):
        case App("h", (App("_xor_", args),)):
            assert sorted(map(str, args)) == ["X", "X", "a"]
        case other:
            pytest.fail(repr(other))
    match X:
        case Var(name, sort):
            assert (name, sort) == ("X", "Msg")


def test_terms_are_immutable():
    for term, name in ((X, "name"), (X, "sort"), (XOR.term("h(a)"), "args"), (X, "other")):
        with pytest.raises(AttributeError):
            setattr(term, name, "new")


def test_a_term_is_itself_in_every_theory_that_declares_its_operators_alike():
    term = XOR.term("pair(X xor a, h('n'))")
    theories = [
        XOR.with_constructors(c=0),
        Theory.builtin("pairs").combine(XOR),
        XOR.without_equations(),
        pickle.loads(pickle.dumps(XOR)),
    ]
    for theory in theories:
        assert {theory.term("pair(a xor X, h('n'))"), theory.normalize(term)} == {term}
    assert pickle.loads(pickle.dumps(term)) == copy.deepcopy(term) == term
    assert {Var("X", "Msg"), pickle.loads(pickle.dumps(Var("X", "Msg")))} == {X}
    assert XOR.app("h", Var("X", "Msg")) == XOR.term("h(X)")


def test_elsewhere_a_term_is_a_sort_error():
    free = TheoryBuilder("FREE").sort("Msg").op("_xor_", ["Msg", "Msg"], "Msg").build()
    assert free.term("X xor Y") != XOR.term("X xor Y")
    for theory in (free, Theory.builtin("pairs"), DH):
        with pytest.raises(SortError):
            theory.normalize(XOR.term("X xor Y"))


def test_app_takes_terms_text_and_any_number_of_associative_arguments():
    assert XOR.app("_xor_", X, "a", "h(Y)") == XOR.term("X xor a xor h(Y)")
    assert DH.app("exp", "g", "X").args[1] == Var("X", "ElemSet")


def test_app_takes_ill_sorted_terms_and_unusual_names():
    theory = (
        TheoryBuilder("M")
        .sort("Key", "Msg")
        .subsort("Key", "Msg")
        .op("check_key", ["Key", "Msg"], "Msg")
        .op("odd (name)", ["Msg"], "Msg")
        .build()
    )
    message = theory.var("M")
    assert theory.app("check_key", message, message).sort == "[Msg]"
    assert theory.app("odd (name)", message).op == "odd (name)"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: XOR.app("xor", X, Y), "did you mean _xor_"),
        (lambda: XOR.app("h", X, Y), "op h : Msg -> Msg"),
        (lambda: DH.app("exp", DH.var("E", "Elem"), DH.app("g")), r"does not take \(Elem, Gen\)"),
        (lambda: XOR.var("X", "Mesg"), "did you mean Msg"),
        (lambda: DH.var("X"), "give a sort"),
        (lambda: Substitution({DH.var("E", "Elem"): DH.app("g")}), "not in the kind"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(SortError, match=message):
        make()


def test_literals_are_constants_apart_from_the_declared_ones():
    name = XOR.literal("a")
    assert isinstance(name, Literal)
    assert (name.name, name.args) == ("a", ())
    assert XOR.app(name.op) == XOR.term(str(name)) == name != XOR.app("a")
    assert not XOR.unifiable([(name, XOR.literal("b"))])


def test_renaming_keeps_what_terms_share():
    first, second = XOR.rename("pair(X, Y)", XOR.term("h(X)"))
    assert first.args[0] == second.args[0] != first.args[1]
    assert not {X, Y, XOR.fresh()} & set(first.variables)
    assert XOR.term(str(first)) == first


def test_substitutions_map_apply_and_compose():
    first = Substitution({X: XOR.term("Y xor a"), Z: Y})
    second = Substitution({Y: "a", X: "b"})
    assert first["X"] == first[Var("X", "Msg")] == XOR.term("a xor Y")
    assert "Y" not in first
    assert str(first.then(second)) == "{X ↦ a xor a, Y ↦ a, Z ↦ a}"
    assert first.then(second)("h(X)") == second(first("h(X)"))
    assert Substitution({X: Y}).then(Substitution({Y: X})) == {Y: X}
    assert {pickle.loads(pickle.dumps(first))} == {first}
    with pytest.raises(TypeError):
        first[X] = Y


def test_an_ambiguous_name_is_a_key_error():
    both = Substitution({DH.var("X", "Gen"): "g", DH.var("X", "Exp"): "E:Exp"})
    assert str(both["X:Gen"]) == "g"
    with pytest.raises(KeyError, match="several sorts"):
        both["X"]


def test_substitutions_cross_theories():
    larger = XOR.with_constructors(c=0)
    expected = larger.term("pair(c, h(a))")
    assert Substitution({X: larger.app("c")})(XOR.term("pair(X, h(a))")) == expected
    assert Substitution({X: XOR.app("a")})(larger.term("pair(c, h(X))")) == expected
    assert Substitution({Var("X", "Msg"): Var("Y", "Msg")})(XOR.term("h(X)")) == XOR.term("h(Y)")


def nested(depth, term):
    for _ in range(depth):
        term = XOR.app("pair", XOR.app("a"), term)
    return term


def wide(count, term):
    return XOR.app("_xor_", term, *(XOR.literal(f"n{n}") for n in range(count)))


@pytest.mark.parametrize(("shape", "size"), [(nested, 2_000), (wide, 10_000)])
def test_large_terms_work_everywhere(shape, size):
    limit = sys.getrecursionlimit()
    term, instance = shape(size, X), shape(size, XOR.app("b"))
    assert XOR.term(str(term)) == term
    assert pickle.loads(pickle.dumps(term)) == term
    assert from_json(to_json(term), Term, XOR) == term
    assert XOR.normalize(shape(size, XOR.term("X xor a xor a"))) == term
    [unifier] = XOR.unify([(term, instance)])
    assert unifier(term) == instance
    assert (
        list(XOR.unifiers([(term, instance)])) == list(XOR.match([(term, instance)])) == [unifier]
    )
    assert len(XOR.rename(term)[0].variables) == 1
    assert sys.getrecursionlimit() == limit


def test_terms_past_the_limit_are_refused():
    with pytest.raises(LimitExceeded, match="nested"):
        nested(6_000, X)


def test_sharing_survives():
    term = X
    for _ in range(40):
        term = XOR.app("pair", term, term)
    assert pickle.loads(pickle.dumps(term)) == XOR.without_equations().normalize(term) == term
    assert len(to_json(term)) < 2_000
    assert "symbols" in repr(term)
    with pytest.raises(LimitExceeded, match="bindings have more than"):
        str(Substitution({Y: term}))


def test_a_bare_name_in_text_is_the_bound_variable():
    assert Substitution({DH.var("E", "Elem"): "F:Elem"})("exp(g, E)") == DH.term("exp(g, F:Elem)")
