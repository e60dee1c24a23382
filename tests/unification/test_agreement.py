"""All the strategies give the same solutions, and those that filter give equally many."""

import pytest

from support import theories
from support.judging import LIMITS, Trials, covered, describe, solve, unknowns, written
from support.planting import Garden
from support.seeds import randoms


def check_agreement(model, garden, random):
    planted = garden.plant(random, depth=random.choice([1, 1, 2]), equations=1)
    spoilt = random.random() < 0.5
    pairs = garden.spoil(random, planted) if spoilt else planted.pairs
    irreducible = garden.constrain(random, planted) if not spoilt and random.random() < 0.4 else []
    problem = describe(model, pairs, irreducible)
    names = unknowns(pairs)

    least, minimal = solve(model, pairs, irreducible, minimal=True)
    assert minimal, problem
    lazy = model.theory.unifiers(
        written(model, pairs), irreducible=list(map(model.write, irreducible)), limits=LIMITS
    )
    sets = {"lazy": [model.bindings(unifier) for unifier in lazy]}
    for strategy in ("cr", "cr+fast", "variant", "fast"):
        sets[strategy], _ = solve(model, pairs, irreducible, strategy=strategy)
    assert len(sets["fast"]) == len(sets["cr+fast"]) == len(least), problem
    for strategy, answers in sets.items() if names else ():
        for answer in random.sample(answers, min(len(answers), 4)):
            assert covered(model, least, answer, names), f"auto lost {answer} for {problem}"
        for answer in least[:4]:
            assert covered(model, answers, answer, names), f"{strategy} lost {answer} for {problem}"


@pytest.mark.parametrize(
    "name",
    ["xor", "xor-comm", "xor-destructors", "xor-subgroup", "powers-basic", "collapsing-left-side"],
)
def test_strategies_agree_in_fixed_theories(name):
    model = theories.model(name)
    trials = Trials()
    for random in randoms(1, name):
        garden = Garden(model, random, values=10)
        for _ in range(10):
            with trials.case():
                check_agreement(model, garden, random)
    assert trials.mostly_settled()


def test_strategies_agree_in_random_theories():
    trials = Trials()
    for random in randoms(25):
        model = theories.random_model(random)
        garden = Garden(model, random, values=10)
        for _ in range(5):
            with trials.case(model.theory.to_maude):
                check_agreement(model, garden, random)
    assert trials.mostly_settled()
