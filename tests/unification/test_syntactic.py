"""A problem that is settled without a search has just the answer that the search gives.

Which of the two answers depends on what the terms remember, so they must agree to the letter.
"""

from collections import Counter

import pytest

from cru_plugin import LimitExceeded, Limits, Theory
from cru_plugin.api import solving
from support import theories
from support.judging import LIMITS, fault, written
from support.planting import constants, random_tree, random_variables
from support.seeds import randoms


def alike(model, random, tree, leaves):
    """The tree with some parts changed, so that many pairs have a solution."""
    if random.random() < 0.25:
        return random_tree(model, random, leaves, random.choice([0, 0, 1]))
    if not tree.args:
        return tree
    return model.app(tree.op, *[alike(model, random, arg, leaves) for arg in tree.args])


@pytest.mark.parametrize("matching", [False, True])
def test_the_search_agrees(matching):
    counts = Counter()
    for number, random in enumerate(randoms(30, matching)):
        named = ["xor", "xor-destructors", "xor-subgroup"][number % 3]
        model = theories.random_model(random) if number % 2 else theories.model(named)
        theory = model.theory
        theory.normalize(model.write(constants(model)[0]))  # prepares the engine
        leaves = [*random_variables(model, random, 5) * 2, *constants(model)]
        for _ in range(40):
            lefts = [random_tree(model, random, leaves, 2) for _ in range(random.choice([1, 2]))]
            pairs = [(left, alike(model, random, left, leaves)) for left in lefts]
            query = theory.query(written(model, pairs), limits=LIMITS)
            settled = solving.settle_query(query, matching)
            if settled is not None:
                searched = solving.search(query, matching)
                assert settled == searched, query
                assert [list(s) for s in settled] == [list(s) for s in searched], query
                if settled and not matching:
                    assert not fault(model, model.bindings(settled[0]), pairs), query
                counts[len(settled)] += 1
    assert counts[0] > 50 and counts[1] > 50


def test_limits_that_allow_nothing_stop_even_the_smallest_query():
    theory = Theory.builtin("pairs")
    assert theory.unify("X =? Y")
    for limits in (Limits(seconds=0), Limits(unifiers=0)):
        with pytest.raises(LimitExceeded):
            theory.unify("X =? Y", limits=limits)


def test_bindings_that_double_are_left_to_the_search():
    theory = Theory.builtin("pairs")
    theory.unify("X =? Y")
    chain = [(f"X{n}", f"pair(X{n + 1}, X{n + 1})") for n in range(50)]
    for pairs in (chain, chain[::-1]):
        [unifier] = theory.unify(pairs)
        assert unifier["X0"].args[0] == unifier["X1"]
