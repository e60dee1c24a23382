"""`variant` is complete modulo the axioms alone, which an analyzer that marks terms needs."""

import pytest

from cru_plugin import Limits, Theory
from support import theories
from support.model import variables
from support.planting import Garden
from support.seeds import randoms

THEORIES = [
    "xor", "xor-destructors", "xor-subgroup", "group", "powers", "powers-basic", "sets", "monus",
    "collapsing-left-side",
]  # fmt: skip


def is_covered(model, pairs, solution, unifiers):
    """Whether the solution is an instance of a unifier without any rewriting, and the sides'
    normal forms under that unifier stay normal under the instance."""
    for unifier in unifiers:
        bindings = model.bindings(unifier)
        wanted = [(bindings.get(variable, variable), value) for variable, value in solution.items()]
        sides = [model.value(bindings, left) for left, _ in pairs]
        for rest in model.matches(wanted, {}):
            if all(model.is_normal(model.apply(rest, side)) for side in sides):
                return True
    return False


def solve(model, pairs, **options):
    problem = [tuple(map(model.write, pair)) for pair in pairs]
    result = model.theory.unify(problem, limits=Limits(seconds=60), **options)
    assert result.complete
    return result


def check(model, random):
    garden = Garden(model, random)
    for _ in range(6):
        pairs, solution = garden.plant(random, depth=random.randint(1, 2), equations=1)
        if sum(len(variables(side)) for side in pairs[0]) <= 3:
            unifiers = solve(model, pairs, strategy="variant")
            assert is_covered(model, pairs, solution, unifiers), (pairs, solution)


@pytest.mark.parametrize("name", THEORIES)
def test_every_normal_solution_is_an_instance_modulo_the_axioms(name):
    for random in randoms(2, name):
        check(theories.model(name), random)


def test_so_it_is_in_random_theories():
    for random in randoms(15, "random"):
        check(theories.random_model(random), random)


def test_the_most_general_unifier_hides_the_case_in_which_a_side_rewrites():
    source = "sort M . op a : -> M . ops f enc dec : M -> M . eq dec(enc(Z:M)) = Z:M"
    model = theories.Model(Theory.parse(theories.module(source)))
    pairs = [(model.read("f(dec(X:M))"), model.read("f(Y:M)"))]
    solution = {model.read("X:M"): model.read("enc(a)"), model.read("Y:M"): model.read("a")}
    assert is_covered(model, pairs, solution, solve(model, pairs, strategy="variant"))
    assert not is_covered(model, pairs, solution, solve(model, pairs, minimal=True))
