"""Theories over one signature share their terms, and none sees what another knows of them."""

from cru_plugin import Theory
from support import theories
from support.model import Model
from support.planting import constants, random_tree
from support.seeds import randoms

SIGNATURE = "sort M . ops a b o : -> M . ops f h : M -> M . op x : M M -> M [assoc comm]"
EQUATIONS = [
    "",
    "eq f(f(X:M)) = X:M",
    "eq f(h(X:M)) = a . eq b = a",
    "eq x(X:M, o) = X:M . eq x(X:M, X:M) = o . eq x(X:M, X:M, Y:M) = Y:M",
]


def test_a_term_passes_between_theories_as_it_is():
    theory = Theory.builtin("xor").with_constructors(a=0)
    term = theory.term("a xor X xor a")
    assert theory.without_equations().normalize(term)._inner is term._inner
    assert str(theory.normalize(term)) == "X"


def test_each_theory_keeps_its_own_normal_forms():
    models = [Model(Theory.parse(theories.module(SIGNATURE, each))) for each in EQUATIONS]
    assert len({id(model.theory._core.signature) for model in models}) == 1
    for random in randoms(100):
        tree = random_tree(models[0], random, constants(models[0]), 3)
        term = models[0].write(tree)
        for model in random.choices(models, k=6):
            term, tree = model.theory.normalize(term), model.normalize(tree)
            assert term == model.write(tree)


def test_many_sets_of_equations_do_not_pile_up_on_one_signature():
    for count in range(1, 70):
        law = f"eq {'f(' * count}a{')' * count} = b"
        theory = Theory.parse(theories.module(SIGNATURE, law))
        assert str(theory.normalize(theory.equations[0].left)) == "b"
        assert len(theory._core.signature.equation_sets) < 32
