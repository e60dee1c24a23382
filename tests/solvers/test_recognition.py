"""Groups are found by what the equations do, and what is only nearly a group is narrowed."""

import pytest

from cru_plugin import Theory
from support import theories
from support.judging import covered, solve
from support.model import Model, Tree


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("xor", "x(X, Y) =? x(U, V)"),
        ("xor-low-unit", "x(X, Y) =? x(U, V)"),
        ("xor-subgroup", "x(X:K, Y:K) =? x(U:K, k)"),
        ("xor-below-top", "x(X:K, Y:K) =? x(U:K, n(c))"),
        ("group", "m(X, Y) =? m(U, i(V))"),
        ("group-unextended", "m(X, Y) =? m(U, i(V))"),
        ("group-spread", "m(X, Y) =? m(U, i(V))"),
        ("two-groups", "m(X, Y) =? x(U, V)"),
        ("powers", "exp(X, Y) =? exp(a, m(U, V))"),
        ("powers-of-xor", "exp(X, Y) =? exp(a, x(U, V))"),
        ("powers-sorted", "exp(X:P, Y:K) =? exp(g, m(U:K, V:K))"),
        ("pairing", "pm(Y, X) =? pm(m(U, V), a)"),
    ],
)
def test_a_group_is_solved_without_narrowing(name, problem):
    result = theories.model(name).theory.unify(problem)
    assert (len(result), result.stats.variants) == (1, 0)


SIGNATURE = "sorts E M . subsort E < M . ops a b : -> E . ops o c : -> M . vars X Y : M . var A : E"
SUM = "op x : M M -> M [assoc comm]"


@pytest.mark.parametrize(
    ("equations", "problem", "solution", "count"),
    [
        ("eq x(X, o) = X", "x(X, a) =? b", None, 0),
        ("eq x(X, o) = X . eq x(A, A) = o", "x(B:E, c, c) =? b", None, 0),
        ("eq x(X, o) = X . eq x(X, X) = X", "x(X, a) =? b", None, 0),
        ("eq x(X, o) = X . eq x(X, X, X) = o", "x(X, a) =? b", "x(a, a, b)", 1),
        ("eq x(X, o) = o . eq x(X, X) = o", "x(X, a) =? b", None, 0),
        ("eq x(X, o) = X . eq x(X, X, X) = X", "x(X, a) =? b", None, 0),
    ],
)
def test_what_is_nearly_a_group_is_not_taken_for_one(equations, problem, solution, count):
    model = Model(Theory.parse(theories.module(SIGNATURE, SUM, equations)))

    answers, _ = solve(model, [tuple(map(model.read, problem.split("=?")))], minimal=True)

    assert len(answers) == count
    if solution:
        unknown = Tree("X", (), "M")
        assert covered(model, answers, {unknown: model.read(solution)}, [unknown])


def test_an_operator_that_only_forgets_the_unit_is_no_power():
    source = theories.module(
        "sort M . ops a b : -> M . op exp : M M -> M . eq exp(X:M, u) = X:M", theories.group("M")
    )
    assert len(Theory.parse(source).unify("exp(X, a) =? b")) == 0
