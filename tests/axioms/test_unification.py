"""Unification modulo the axioms, on random order-sorted signatures."""

from functools import partial
from itertools import product

import pytest

from cru_plugin import Theory
from support.judging import Trials, covered, describe, redundant, solve, unknowns
from support.model import Model, Tree
from support.planting import Garden, constants, random_tree, random_variables
from support.seeds import randoms
from support.theories import module, random_model


def assert_covers_small_solutions(model, pairs, values):
    """Try every assignment of the values. Returns how many solve the problem."""
    answers, _ = solve(model, pairs)
    names = unknowns(pairs)
    count = 0
    for row in product(*([t for t in values if v.sort in model.sorts(t)] for v in names)):
        solution = dict(zip(names, row, strict=True))
        if all(model.apply(solution, a) == model.apply(solution, b) for a, b in pairs):
            count += 1
            assert any(
                model.is_instance([(answer.get(v, v), solution[v]) for v in names])
                for answer in answers
            ), f"lost {solution} for {describe(model, pairs)}"
    return count


def test_every_small_solution_is_an_instance_of_a_unifier():
    trials = Trials()
    solutions = 0
    for random in randoms(50):
        model = random_model(random, rules=False)
        names = [name for name in "ffgggh" if name in model.ops]
        values = {Tree("e"), *(random_tree(model, random, constants(model), 1) for _ in range(8))}
        for _ in range(6):
            leaves = 3 * random_variables(model, random) + [Tree("a"), Tree("e")]
            pairs = [tuple(random_tree(model, random, leaves, 2, names) for _ in range(2))]
            with trials.case(model.theory.to_maude):
                solutions += assert_covers_small_solutions(model, pairs, sorted(values))
    assert trials.mostly_settled() and solutions


def test_planted_solutions_are_covered_by_a_minimal_set():
    trials = Trials()
    for random in randoms(50):
        model = random_model(random, rules=False)
        garden = Garden(model, random, values=10, kinds=random.random() < 0.3)
        for _ in range(6):
            pairs, solution = garden.plant(random, depth=random.randint(2, 3))
            with trials.case(partial(describe, model, pairs), model.theory.to_maude):
                answers, minimal = solve(model, pairs, minimal=True)
                assert covered(model, answers, solution, list(solution))
                assert minimal and not redundant(model, answers[:8], list(solution))
    assert trials.mostly_settled()


@pytest.mark.parametrize("axioms", ["assoc comm", "assoc comm id: e"])
def test_systems_of_sums_that_share_variables(axioms):
    source = module(
        "sorts E M . subsort E < M . ops a b : -> E . op e : -> M . op h : M -> M",
        f"op f : M M -> M [{axioms}]",
    )
    model = Model(Theory.parse(source))
    values = [model.read(text) for text in ("e", "a", "h(a)", "f(a, a)", "f(a, h(a))")]
    leaves = [model.read(text) for text in 2 * ["W", "X", "Y", "Z"] + ["V:E", "a", "h(X)", "h(Y)"]]
    trials = Trials()
    solutions = 0
    for random in randoms(15, axioms):
        sums = [model.app("f", *random.choices(leaves, k=random.randint(2, 3))) for _ in range(4)]
        with trials.case():
            solutions += assert_covers_small_solutions(model, [sums[:2], sums[2:]], values)
    assert trials.mostly_settled() and solutions


def test_two_sums_with_large_bases_are_solved_as_one_system():
    theory = Theory.parse(
        module("sort M . op e : -> M . op h : M -> M . op _+_ : M M -> M [assoc comm id: e]")
    )
    problem = "P + P + P + Q + R =? h(U) + S + S + T + T /\\ h(R) + P + Q + Q =? S + T + T + U + U"
    model = Model(theory)
    pairs = [tuple(map(model.read, each.split("=?"))) for each in problem.split("/\\")]

    answers, minimal = solve(model, pairs)

    assert (len(answers), minimal) == (11, True)


@pytest.mark.parametrize(
    ("declarations", "problem", "expected"),
    [
        # The identity is itself an application, so the variable can be inside its own value.
        ("op f : M M -> M [assoc comm id: h(a)]", "X =? h(f(X, Y))", ["{X ↦ h(a), Y ↦ a}"]),
        ("op f : M M -> M [assoc comm id: a]", "X =? h(f(X, Y))", []),
        ("op f : M M -> M [left id: a]", "f(X, Y) =? X", ["{X ↦ a, Y ↦ a}"]),
        ("op f : M M -> M [left id: a]", "f(X, Y) =? Y", ["{X ↦ a}"]),
        ("op f : M M -> M [idem]", "X =? f(X, h(Y))", ["{X ↦ h(Y)}"]),
    ],
)
def test_a_cycle_is_solved_only_by_a_collapse(declarations, problem, expected):
    theory = Theory.parse(module("sort M . op a : -> M . op h : M -> M", declarations))
    assert [str(unifier) for unifier in theory.unify(problem)] == expected
