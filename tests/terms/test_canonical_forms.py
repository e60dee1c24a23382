"""Equality modulo the axioms, least sorts and substitution, against their definitions."""

from cru_plugin import Substitution
from support.model import Tree
from support.planting import constants, random_tree, random_variables
from support.seeds import randoms
from support.theories import random_model


def raw_tree(model, random, leaves, depth):
    """Binary applications as drawn: not flattened, ordered or collapsed."""
    if not depth or random.random() < 0.15:
        return random.choice(leaves)
    name = random.choice([name for name in "fg" if name in model.ops])
    return Tree(name, tuple(raw_tree(model, random, leaves, depth - 1) for _ in range(2)))


def test_terms_are_equal_just_when_the_axioms_make_them_so():
    merged = 0
    for random in randoms(40):
        model = random_model(random, rules=False)
        leaves = [Tree("a"), Tree("e"), Tree("X", (), "S0")]
        trees = {raw_tree(model, random, leaves, 2) for _ in range(40)}
        pairs = {(model.apply({}, tree), model.write(tree)) for tree in trees}

        assert len(pairs) == len({canonical for canonical, _ in pairs})
        assert all(model.read(term) == canonical for canonical, term in pairs)
        merged += len(trees) - len(pairs)
    assert merged


def test_a_term_has_the_least_of_its_sorts():
    for random in randoms(60):
        model = random_model(random, rules=False)
        leaves = constants(model) + random_variables(model, random)
        for _ in range(20):
            tree = random_tree(model, random, leaves, 3)
            assert model.above[model.write(tree).sort] == model.sorts(tree), tree


def test_substitution_replaces_all_variables_at_once_and_restores_the_canonical_form():
    for random in randoms(40):
        model = random_model(random, rules=False)
        unknowns = random_variables(model, random)
        leaves = constants(model) + 2 * unknowns
        for depth in range(7):  # the deep ones are large enough to be walked as graphs
            tree = random_tree(model, random, leaves, depth)
            bindings = {v: random_tree(model, random, leaves, 1) for v in unknowns[:2]}
            apply = Substitution({model.write(v): model.write(t) for v, t in bindings.items()})
            assert model.read(apply(model.write(tree))) == model.apply(bindings, tree)
