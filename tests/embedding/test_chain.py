"""Answers fed back into queries, a thousand times over."""

import operator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import pytest
from benchmarks.hard import STRATEGIES, builtin

THEORY = builtin("multiset", "symmetric-encryption")


@pytest.fixture(scope="module")
def elsewhere():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        yield pool


def call_in(pool, function, *args, **options):
    return pool.submit(function, *args, **options).result()


def test_a_chain_of_a_thousand_queries_never_captures_a_variable(elsewhere):
    x, y, bystander = THEORY.var("#1"), THEORY.var("#2"), THEORY.term("h(#3)")
    seen = set()
    for step in range(1_000):
        call = partial(call_in, elsewhere) if step % 7 == 0 else operator.call
        u, v = THEORY.fresh(), call(THEORY.fresh)
        problem = [(THEORY.app("_++_", x, y), THEORY.app("_++_", u, v))]
        strategy = STRATEGIES[step % len(STRATEGIES)]
        answers = call(THEORY.unify, problem, avoid=[bystander], strategy=strategy)
        assert len(answers) == 7
        answer = max(answers, key=len)
        assert len({u, v} - seen) == 2
        seen |= {u, v}

        # The widest unifier is a grid of new variables, with the rows x, y and the columns u, v.
        assert set(answer) == {x, y, u, v}
        cells = [set(answer[row].args) & set(answer[col].args) for row in (x, y) for col in (u, v)]
        new = [cell for [cell] in cells]
        assert len(set(new)) == 4
        assert set(new).isdisjoint({x, y, u, v, *bystander.variables})
        assert answer(bystander) == bystander

        x, y = new[step % 2], new[2]
        bystander = THEORY.app("h", new[3])
        if step % 3 == 0:
            x, y, bystander = (THEORY.term(str(term)) for term in (x, y, bystander))
