"""The suite of planted solutions that every solver must pass."""

from cru_plugin.runtime.context import Context
from support.judging import LIMITS, Trials, covered, describe, redundant, solve, written
from support.model import Tree, variables
from support.planting import Garden
from support.seeds import randoms


def check_unification(model, garden, random):
    planted = garden.plant(random, depth=random.randint(1, 2))
    pairs, solution = planted
    irreducible = garden.constrain(random, planted) if random.random() < 0.3 else []
    problem = describe(model, pairs, irreducible)

    answers, minimal = solve(model, pairs, irreducible)

    assert covered(model, answers, solution, list(solution)), f"lost {solution} for {problem}"
    assert not (minimal and redundant(model, answers[:6], list(solution))), problem


def check_matching(model, garden, random):
    """The subjects' variables, named like the patterns', stand in for constants."""
    pairs, solution = garden.plant(random, depth=random.randint(1, 2))
    patterns = [left for left, _ in pairs]
    names = variables(*patterns)
    stand_ins = {
        Tree(atom): Tree(f"V{n}", (), model.ops[atom].result) for n, atom in enumerate("ab")
    }
    solution = {v: model.value(stand_ins, solution[v]) for v in names}
    pairs = [(pattern, model.value(solution, pattern)) for pattern in patterns]
    strategy = random.choice(["auto", "auto", "cr", "variant"])
    if model.theory._core.engine(Context()).rewriter.distributive:
        strategy = "auto"  # the others need finite variants
    problem = f"{describe(model, pairs, sign='<=?')} by {strategy}"

    result = model.theory.match(written(model, pairs), strategy=strategy, limits=LIMITS)

    thawed = {variable: atom for atom, variable in stand_ins.items()}
    answers = [model.bindings(matcher) for matcher in result]
    for answer in answers:
        assert all(v.sort in model.sorts(value) for v, value in answer.items()), problem
        assert all(model.value(answer, left) == right for left, right in pairs), problem
    if not set(thawed) & set(names):  # otherwise an unbound variable could be either one
        grounded = [{v: model.value(thawed, t) for v, t in each.items()} for each in answers]
        special = {v: model.value(thawed, t) for v, t in solution.items()}
        assert covered(model, grounded, special, names), f"lost {solution} for {problem}"


def check_distinct(model, garden, random):
    pairs, solution = garden.plant(random, depth=random.randint(1, 2))
    variable = random.choice(list(solution))
    others = [*solution, *list(garden.pool)[:3]]
    others = [t for t in others if model.value(solution, t) != solution[variable]]
    distinct = [(variable, t) for t in others if model.kind(t) == model.kind(variable)]
    problem = f"{describe(model, pairs)} with {distinct} distinct"

    answers, _ = solve(model, pairs, distinct=written(model, distinct))

    for answer in answers:
        assert all(model.value(answer, a) != model.value(answer, b) for a, b in distinct), problem
    assert covered(model, answers, solution, list(solution)), f"lost {solution} for {problem}"


def check_planted_solutions(model, name):
    """Unification, matching and side conditions in one theory. `name` seeds the problems."""
    trials = Trials()
    for random in randoms(1, name):
        garden = Garden(model, random, values=12)
        for check in 14 * [check_unification] + 3 * [check_matching, check_distinct]:
            with trials.case():
                check(model, garden, random)
    assert trials.mostly_settled()
