"""`match(extending=)` and `subsumes`, against matching everything at once."""

import pickle
from itertools import permutations

import pytest

from cru_plugin import LimitExceeded, Limits, OptionError, Substitution, Theory, Var
from support import theories
from support.model import variables
from support.planting import Garden
from support.seeds import randoms
from support.theories import random_model

XOR = Theory.builtin("xor").with_constructors(p=1, q=1, r=2, a=0, b=0)
NAMES = ["xor", "xor-multisets", "xor-destructors", "group", "powers", "monus"]


def clauses(model, random):
    """Patterns, and subjects that share their variables' names and are often their instances."""
    garden = Garden(model, random, values=8)
    for _ in range(6):
        planted = garden.plant(random, depth=1, equations=3)
        values = {
            v: random.choice([t, t, v, *(w for w in planted.solution if w.sort == v.sort)])
            for v, t in planted.solution.items()
        }
        general = [left for left, _ in planted.pairs]
        special = [model.normalize(model.apply(values, term)) for term in general]
        if random.random() < 0.5:
            special[random.randrange(len(special))] = random.choice([*general, *garden.pool])
        yield general, special


def models(count):
    for random in randoms(count):
        yield random_model(random, rules=False), random
    for name in NAMES:
        for random in randoms(count // 10, name):
            yield theories.model(name), random


def is_matched(model, general, special):
    if not model.rules:
        return model.is_instance(list(zip(general, special, strict=True)))
    pairs = zip(map(model.write, general), map(model.write, special), strict=True)
    return bool(model.theory.match(list(pairs)))


def image(model, matcher, tree):
    return model.normalize(model.apply(model.bindings(matcher), tree))


def test_subsumes_agrees_with_trying_every_order():
    verdicts = set()
    for model, random in models(30):
        for general, special in clauses(model, random):
            ordered = random.randint(0, 1)
            special += random.sample(special + general, 1)
            special[ordered:] = random.sample(special[ordered:], len(special) - ordered)
            orders = [
                order
                for order in permutations(special[ordered:], len(general) - ordered)
                for order in [[*special[:ordered], *order]]
            ]
            written = [map(model.write, side) for side in (general, special)]
            matcher = model.theory.subsumes(*written, ordered=ordered)
            expected = any(is_matched(model, general, order) for order in orders)
            assert (matcher is not None) == expected, (general, special, model.theory.to_maude())
            if expected:
                images = [image(model, matcher, term) for term in general]
                assert images in [list(map(model.normalize, order)) for order in orders]
            verdicts.add(expected)
    assert verdicts == {True, False}


def test_matching_step_by_step_covers_just_what_matching_at_once_does():
    counts = set()
    for model, random in models(30):
        theory = model.theory
        for general, special in clauses(model, random):
            pairs = [
                (model.write(g), model.write(s)) for g, s in zip(general, special, strict=True)
            ]
            matchers = [None]
            for pair in pairs:
                matchers = [new for m in matchers for new in theory.match([pair], extending=m)]
            where = general, special, theory.to_maude()
            for matcher in matchers:
                images = [image(model, matcher, term) for term in general]
                assert images == list(map(model.normalize, special)), where
            unknowns = [model.write(v) for v in variables(*general)]
            constants = [model.write(v) for v in variables(*special)]
            for whole in theory.match(pairs)[:3]:
                subjects = [*map(whole, unknowns), *constants]
                assert any(
                    theory.match(list(zip([*map(m, unknowns), *constants], subjects, strict=True)))
                    for m in matchers
                ), where
            counts.add(min(len(matchers), 2))
    assert counts == {0, 1, 2}


@pytest.mark.parametrize("copy", [lambda value: value, lambda v: pickle.loads(pickle.dumps(v))])
@pytest.mark.parametrize("name", ["X", "Y"])
def test_an_earlier_subjects_variable_stays_a_constant(name, copy):
    result = XOR.match(f"p(X) <=? p({name})")
    for matcher in (copy(result)[0], copy(result[0]), XOR.subsumes(["p(X)"], ["a", f"p({name})"])):
        assert not XOR.match("q(X) <=? q(a)", extending=matcher)
        [longer] = XOR.match(f"r(X, Z) <=? r({name}, a)", extending=matcher)
        assert longer("r(X, Z)") == XOR.term(f"r({name}, a)")
        assert not XOR.match("X <=? a", extending=longer)


def test_what_a_matcher_left_open_may_be_bound_later():
    [matcher] = XOR.match("X xor Y <=? a xor W")
    for text, value in [("Y", "b"), ("Y", "X"), ("Y", "Y"), ("X", "Y")]:
        [longer] = XOR.match([(text, value)], extending=matcher)
        assert longer(text) == XOR.term(value)
        assert XOR.normalize(longer("X xor Y")) == XOR.term("a xor W")
    [still_open] = XOR.match("Z <=? r(X, Y)", extending=matcher)
    [closed] = XOR.match("X <=? b", extending=still_open)
    assert closed("r(Y, Z)") == XOR.term("r(a xor b xor W, r(X, Y))")
    assert not XOR.match("X xor Y <=? a", extending=matcher)
    assert not XOR.match("Y <=? b", extending=matcher, distinct=[("X", "a xor b xor W")])


def test_a_substitution_made_by_hand_binds_what_it_lists():
    given = Substitution({Var("X", "Msg"): XOR.term("Y")})
    [matcher] = XOR.match("r(X, Y) <=? r(Y, a)", extending=given)
    assert matcher("r(X, Y)") == XOR.term("r(Y, a)")
    assert XOR.match("X <=? a", extending=Substitution())
    with pytest.raises(TypeError, match="one Substitution"):
        XOR.match("X <=? a", extending=XOR.match("X <=? a"))


def test_each_special_term_is_used_once():
    assert XOR.subsumes(["p(X)", "p(Y)"], ["p(a)", "q(a)"]) is None
    assert XOR.subsumes(["p(X)", "p(Y)"], ["p(a)", "p(a)"]) is not None
    assert XOR.subsumes(["q(X)", "p(X)"], ["q(a)", "p(Y)"], ordered=1) is None
    assert XOR.subsumes([], []) == Substitution()
    with pytest.raises(OptionError, match="from 0 to 1, not 2"):
        XOR.subsumes(["a"], ["a", "b"], ordered=2)


def test_long_clauses_are_not_tried_in_every_order():
    limits, n = Limits(steps=200_000), 40
    nodes = [XOR.literal(f"n{i}") for i in range(n + 1)]
    path = [XOR.app("r", nodes[i], nodes[i + 1]) for i in range(n)]
    assert XOR.subsumes([f"r(X{i}, X{i + 1})" for i in range(n)], path[::-1], limits=limits)
    cycle = [f"r(X{i}, X{(i + 1) % n})" for i in range(n)]
    assert XOR.subsumes(cycle, path, limits=limits) is None
    pigeons = [f"r(X{i}, Y{i})" for i in range(n + 1)]
    assert XOR.subsumes(pigeons, [*path, "a"], limits=limits) is None
    with pytest.raises(LimitExceeded):
        XOR.subsumes(cycle, path, limits=Limits(steps=100))
