"""Equations that permute their variables, against the classes listed one member at a time."""

from itertools import permutations

import pytest

from cru_plugin import LimitExceeded, OptionError, Theory, TheoryError, check_theory
from support import theories
from support.judging import Trials
from support.model import Tree, size
from support.permuting import SIGNATURE, SOURCES, model
from support.planting import Garden, constants
from support.seeds import randoms
from support.suite import check_distinct, check_matching, check_unification


class Seeded(Garden):
    """Chance seldom makes an instance of a law's side, so some are put in."""

    def __init__(self, model, random):
        self.random = random
        super().__init__(model, random, values=16)

    def _value(self, name, args):
        small = sum(map(size, args)) < 10  # the model lists each class
        return super()._value(name, args) if small else None

    def _add(self, value):
        if not self.pool:
            for left, _ in [rule for rule in self.model.rules if rule[0].op != "x"] * 2:
                atoms = constants(self.model)
                names = [Tree(name, (), "M") for name in "XYZP"]
                instance = self.model.apply({v: self.random.choice(atoms) for v in names}, left)
                for part in (instance, *instance.args):
                    super()._add(self.model.normalize(part))
        super()._add(value)


@pytest.mark.parametrize("name", SOURCES)
def test_planted_solutions(name):
    trials = Trials()
    for random in randoms(2, name):
        garden = Seeded(model(name), random)
        garden.constrain = lambda *_: []
        for check in 10 * [check_unification] + 3 * [check_matching, check_distinct]:
            with trials.case():
                check(model(name), garden, random)
    assert trials.mostly_settled()


@pytest.mark.parametrize("name", SOURCES)
def test_terms_are_equal_just_when_they_are_in_one_class(name):
    each = model(name)
    leaves = [*constants(each), Tree("X", (), "M"), Tree("Y", (), "M")]
    for random in randoms(15, name):
        tree = random.choice(leaves)
        for _ in range(2):
            values = {Tree(v, (), "M"): random.choice([*leaves, tree]) for v in "XYZP"}
            tree = each.apply(values, random.choice(each.laws)[0])
        forms = {each.theory.normalize(each.write(member)) for member in each.members(tree)}
        assert len(forms) == 1
        assert each.normalize(each.read(forms.pop())) == each.normalize(tree)


@pytest.mark.parametrize("strategy", ["auto", "cr", "cr+fast", "variant", "fast"])
def test_every_strategy_finds_both_orders(strategy):
    theory = model("shares-on-the-right").theory
    for problem in ("e(e(g, X), Y) =? e(e(g, a), b)", "k(h(e(g, X)), Y) =? e(e(g, a), b)"):
        for found in (theory.unify, theory.unifiers):
            answers = set(map(str, found(problem, strategy=strategy)))
            assert answers == {"{X ↦ a, Y ↦ b}", "{X ↦ b, Y ↦ a}"}


def test_the_subjects_of_a_match_may_be_in_either_order():
    theory = model("shares-cipher").theory
    assert len(theory.match("c(X, X) <=? c(e(e(g, Y), Z), e(e(g, Z), Y))")) == 1
    assert theory.equal("d(c(a, e(e(g, Y), Z)), e(e(g, Z), Y))", "a")


def test_an_irreducible_term_may_be_in_either_order():
    theory = model("shares-cipher").theory
    assert len(theory.unify("e(e(g, X), Y) =? e(e(g, a), b)", irreducible="e(e(g, X), Y)")) == 2
    with pytest.raises(OptionError, match="put a variable in its place"):
        theory.unify("X =? a", irreducible="d(X, e(Y, a))")


def test_any_base_has_normal_forms_but_no_finite_variants():
    theory = Theory.parse(theories.module(SIGNATURE, "eq e(e(Z, X), Y) = e(e(Z, Y), X)"))
    towers = [f"e(e(e(g, {x}), {y}), {z})" for x, y, z in permutations(["a", "b", "X"])]
    assert len(set(map(theory.normalize, towers))) == 1
    with pytest.raises(LimitExceeded, match="finite variant property"):
        theory.variants("e(X, Y)")


def test_the_shared_key_needs_one_exponent():
    theory = model("shares").theory
    for key in ("e(e(g, a), b)", "e(e(g, b), a)"):
        for frame in (["e(g, a)", "b"], ["e(g, b)", "a"]):
            assert str(theory.knowledge(frame, private=["a", "b"]).recipe(key)) == "e(W1, W2)"
        assert theory.knowledge(["e(g, a)", "e(g, b)"], private=["a", "b"]).recipe(key) is None


@pytest.mark.parametrize("name", SOURCES)
def test_the_checks_pass_modulo_the_permutations(name):
    theory = model(name).theory.checked()
    assert check_theory(theory, seconds=None).proved
    assert name == "commutative" or theory.completed() is theory


def test_an_equation_that_tells_the_orders_apart_is_a_fault():
    first = "op first : M -> M . eq first(e(e(g, X), Y)) = X"
    theory = Theory.parse(theories.module(SIGNATURE, SOURCES["shares"], first))
    assert check_theory(theory)["confluence"].verdict == "fails"
    for call in (theory.checked, theory.completed):
        with pytest.raises(TheoryError, match="two normal forms"):
            call()
