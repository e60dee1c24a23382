import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cru_plugin import LimitExceeded, Limits, OptionError, Theory
from cru_plugin.testing import problems

PAPER = Theory.parse("""fmod FASTvsCR is
  sort S . ops a b c : -> S . op s : S -> S . op g : S S -> S . op f : S S S -> S .
  vars X Y : S .
  eq f(a, X, Y) = s(Y) [variant] . eq f(b, X, Y) = g(X, Y) [variant] . eq g(c, Y) = s(Y) [variant] .
endfm""")
XOR = Theory.builtin("xor", "pairs", "multiset").with_constructors(h=1, k=1, a=0, b=0)
ENDLESS = Theory.parse("""fmod PLUS is
  sort N . op 0 : -> N . op s : N -> N . op plus : N N -> N . vars X Y : N .
  eq plus(0, Y) = Y [variant] . eq plus(s(X), Y) = s(plus(X, Y)) [variant] .
endfm""")
SORTED = Theory.parse("""fmod SORTED is
  sorts A B Top . subsorts A B < Top . op a : -> A . op e : -> Top .
  op f : A Top -> A . op f : Top A -> A . op f : Top Top -> Top . op p : Top -> Top .
  op _&_ : Top Top -> Top [assoc comm id: e] . op _;_ : Top Top -> Top [assoc] .
  eq p(p(X:Top)) = X:Top [variant] .
endfm""")


def nodes(explanation, mark):
    return [node for tree in explanation.trees for node in tree.root.walk() if node.mark == mark]


def test_the_tree_is_the_papers_figure():
    left, right = PAPER.explain("f(X, Y, Z) =? s(W)").trees
    assert str(left).splitlines() == [
        "f(X, Y, Z)",
        "├─ {X ↦ a} ⇝ s(Z)",
        "└─ {X ↦ b} ⇝ g(Y, Z)",
        "   └─ {Y ↦ c} ⇝ s(Z)",
    ]
    assert str(right) == "s(W)"


def test_a_hole_is_unexplored_only_if_the_search_never_opened_it():
    closed = PAPER.explain("f(X, Y, g(A, B)) =? s(W)")
    assert [node.text for node in nodes(closed, "unexplored")] == ["Hole1 = g(A, B)"]
    assert closed.trees[0].root.text == "f(X, Y, Hole1)"

    for problem, strategy in [
        ("f(X, Y, g(A, B)) =? s(W)", "variant"),
        ("g(X, g(A, B)) =? s(s(W))", "cr"),
    ]:
        opened = PAPER.explain(problem, strategy=strategy)
        assert not nodes(opened, "unexplored")
        assert "A ↦ c" in str(opened.trees[0])


def test_a_hole_takes_no_name_of_the_query():
    explanation = PAPER.explain("s(g(A, B)) =? s(Hole1)")
    assert [node.text for node in nodes(explanation, "unexplored")] == ["Hole2 = g(A, B)"]


def test_steps_come_in_order():
    explanation = XOR.explain("pair(X xor Y, h(Y)) =? pair(a, h(b))")
    assert [(step.rule, step.text) for step in explanation.steps][-4:] == [
        ("decompose", "h(Y) =? h(b)"),
        ("bind", "Y ↦ b"),
        ("group solve", "X xor b =? a, by the laws of xor"),
        ("unifier", "{X ↦ a xor b, Y ↦ b}"),
    ]


def test_cases_nest():
    steps = XOR.explain("pair(X ++ Y, fst(Z)) =? pair(a ++ b, X)").steps
    assert [step.depth for step in steps if step.rule == "case"] == [0, 1, 0, 1]
    assert [step.depth for step in steps if step.rule == "unifier"] == [2, 2]


@pytest.mark.parametrize(
    ("problem", "left", "right", "reason"),
    [
        ("pair(X, h(Y)) =? pair(a, k(Z))", "h(Y)", "k(Z)", "roots differ"),
        ("pair(X, h(h(a))) =? pair(Y, h(k(a)))", "h(a)", "k(a)", "roots differ"),
        ("pair(X, X) =? pair(a, b)", "a", "b", "roots differ"),
        ("h(fst(X)) =? k(Y)", "h(fst(X))", "k(Y)", "roots differ"),
        ("pair(X, Y) =? pair(Y, h(X))", "Y", "h(Y)", "occurs"),
        ("h(X) xor k(Y) =? a", "h(X) xor k(Y)", "a", "in the group"),
        ("X ++ a ++ a =? a ++ b", "X ++ a ++ a", "a ++ b", "modulo the axioms"),
    ],
)
def test_a_failure_names_the_subterms_that_clash(problem, left, right, reason):
    explanation = XOR.explain(problem)
    assert explanation.clashes == ((XOR.term(left), XOR.term(right)),)
    assert re.search(f"No unifier\n.* clashes with .*{reason}", str(explanation))


def test_other_causes_of_failure_are_told():
    assert "g(X, Y) clashes with a: no variant fits" in str(PAPER.explain("g(X, Y) =? a"))
    assert "the sorts differ" in str(SORTED.explain("X:B =? a"))
    assert "must stay distinct" in str(XOR.explain("X =? a", distinct=[("X", "a")]))
    constrained = XOR.explain("X =? pair(a, b)", irreducible="fst(X)")
    assert "fst(pair(a, b)) must be in normal form" in str(constrained)


def test_folded_nodes_are_marked_and_the_rest_are_the_most_general_variants():
    explanation = XOR.explain("X xor Y =? Z", strategy="variant")
    assert nodes(explanation, "folded")
    kept = [node for node in explanation.trees[0].root.walk() if not node.mark]
    assert len(kept) == 7


def test_a_reducible_side_shows_its_normal_form():
    tree = XOR.explain("fst(pair(X, a)) =? b", strategy="variant").trees[0]
    assert str(tree) == "fst(pair(X, a))\n└─ normal form ⇝ X"


def test_an_endless_tree_is_cut_and_the_limit_is_told():
    explanation = ENDLESS.explain("plus(X, Y) =? plus(Y, X)", limits=Limits(variants=20))
    assert isinstance(explanation.stopped, LimitExceeded)
    assert not explanation.result.complete
    assert nodes(explanation, "cut")
    assert "before the search stopped: the limit of 20 variants" in str(explanation)


def test_a_large_tree_and_a_long_search_are_cut():
    explanation = XOR.explain("X xor Y xor Z =? a", strategy="variant", max_nodes=5, max_steps=7)
    assert len(nodes(explanation, "")) <= 5 + 1
    assert nodes(explanation, "cut")
    assert [step.rule for step in explanation.steps[7:]] == ["cut"]
    with pytest.raises(OptionError, match="max_nodes"):
        XOR.explain("X =? a", max_nodes=0)


def test_deep_and_shared_terms_stay_short():
    deep = XOR.term("X")
    for _ in range(3000):
        deep = XOR.app("h", deep)
    assert len(str(XOR.explain([(deep, "X")]))) < 1000
    doubling = [(f"X{n + 1}", f"pair(X{n}, X{n})") for n in range(40)]
    assert len(str(XOR.explain(doubling))) < 100_000


def test_a_query_can_be_explained():
    query = XOR.query("X xor Y =? a", strategy="cr")
    assert XOR.explain(query).result == XOR.solve(query)
    with pytest.raises(TypeError, match="strategy"):
        XOR.explain(query, strategy="auto")


@pytest.mark.parametrize(
    ("theory", "strategies"),
    [
        (XOR, ["auto", "cr", "variant"]),
        (SORTED, ["auto", "variant"]),
        (Theory.builtin("diffie-hellman").with_constructors(h=1), ["auto"]),
    ],
    ids=["xor", "sorted", "diffie-hellman"],
)
@settings(max_examples=40)
@given(data=st.data())
def test_explaining_changes_no_answer(theory, strategies, data):
    problem = data.draw(problems(theory, variables=2))
    strategy = data.draw(st.sampled_from(strategies))
    explanation = theory.explain(problem, strategy=strategy, max_nodes=6, max_steps=10_000)
    assert list(explanation.result) == list(theory.unify(problem, strategy=strategy))
    assert "%" not in str(explanation)  # the engine's own variables
    assert sum(step.rule == "unifier" for step in explanation.steps) >= len(explanation.result)


@pytest.mark.parametrize(
    ("problem", "strategy", "line"),
    [
        ("fst(Z) =? a", "auto", r"case .*, by fst\(pair\(X, Y\)\) = X"),
        ("fst(Z) =? fst(Y)", "auto", "case .*, where no equation applies"),
        ("pair(snd(X), X) =? pair(b, pair(a, Y))", "auto", r"rewrite .*, by snd\(pair\("),
        ("X xor a =? Y", "variant", r"variant +zero =\? Y, by X xor X = zero"),
        ("X xor a =? b", "auto", "by the laws of xor(?s:.*)Laws\n  X xor zero = X"),
    ],
)
def test_a_step_names_its_equation(problem, strategy, line):
    assert re.search(line, str(XOR.explain(problem, strategy=strategy)))


def test_the_way_to_each_unifier_is_marked_and_dead_ends_are_not():
    text = str(XOR.explain("h(X) xor h(Y) xor fst(Z) =? h(a) xor h(b)"))
    lines = [line for line in text.splitlines() if re.match(r"[* ] +\d+  ", line)]
    cases = [(line[0], line.endswith("⇒ unifier 1")) for line in lines if " case " in line]
    assert cases == [(" ", False), ("*", True)]
    assert [line[0] for line in lines if " clash " in line or " unifier  " in line] == [" ", "*"]


@settings(max_examples=25)
@given(problems(XOR, variables=2), st.sampled_from(["auto", "cr"]))
def test_every_answer_has_its_way_and_nothing_is_said_twice(problem, strategy):
    explanation = XOR.explain(problem, strategy=strategy, max_nodes=2, max_steps=10_000)
    said = [s[:2] for s in explanation.steps if s.rule != "again" and "as in step" not in s.text]
    assert len(said) == len(set(said))
    ends = re.findall(r"unifier  .*⇒ unifier (\d+)$", str(explanation), re.MULTILINE)
    assert sorted(map(int, ends)) == list(range(1, len(explanation.result) + 1))
