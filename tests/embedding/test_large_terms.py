import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from benchmarks.hard import STRATEGIES, builtin

from cru_plugin import CruError, LimitExceeded, Query, Result, from_json, to_json

THEORY = builtin("xor", "symmetric-encryption")


def deep(inside, depth=2_000):
    return "pair(a, " * depth + inside + ")" * depth


def wide(inside, width=10_000):
    return " xor ".join([inside, *(f"'n{n}'" for n in range(width))])


def in_a_thread(function, *args):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *args).result()


@pytest.fixture(scope="module", params=[deep, wide])
def sides(request):
    """Two large terms that unify only by an equation, and only with X ↦ senc(b, a)."""
    return [in_a_thread(THEORY.term, request.param(t)) for t in ("h(sdec(X, a))", "h(b)")]


def solve(sides, strategy):
    answers = THEORY.unify([sides], strategy=strategy)
    assert answers.complete
    assert {str(answer) for answer in answers} == {"{X ↦ senc(b, a)}"}
    assert THEORY.equal(answers[0](sides[0]), sides[1])


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_solves_inside_a_large_term(sides, strategy):
    limit = sys.getrecursionlimit()
    solve(sides, strategy)
    in_a_thread(solve, sides, strategy)
    assert sys.getrecursionlimit() == limit


def test_a_large_term_has_variants_and_matchers(sides):
    variants = in_a_thread(THEORY.variants, sides[0])
    assert sides[0] in {variant.term for variant in variants}
    assert any("X" in variant.substitution for variant in variants)
    assert list(map(str, in_a_thread(THEORY.match, [sides]))) == ["{X ↦ senc(b, a)}"]


def test_large_queries_and_answers_travel_from_another_thread(sides):
    def travel():
        query = THEORY.query([("Y", sides[0])])
        result = THEORY.solve(query)
        assert THEORY.term(str(result[0]["Y"])) == sides[0]
        for value, kind in ((query, Query), (result, Result)):
            copies = pickle.loads(pickle.dumps(value)), from_json(to_json(value), kind, THEORY)
            assert {value, *copies} == {value}

    in_a_thread(travel)


def test_text_past_the_depth_limit_is_refused():
    for call in (THEORY.term, lambda text: in_a_thread(THEORY.term, text)):
        with pytest.raises(CruError, match="nest") as refusal:
            call(deep("X", 5_001))
        assert len(str(refusal.value)) < 1_000


def test_an_answer_past_the_depth_limit_is_refused():
    problem = [("X", deep("Y", 3_000)), ("Y", deep("Z", 3_000))]
    with pytest.raises(LimitExceeded, match="nested more than 5,000") as refusal:
        in_a_thread(THEORY.unify, problem)
    assert not refusal.value.partial.complete


def test_a_sum_past_the_width_limit_is_refused():
    total = THEORY.term("X xor a")
    with pytest.raises(LimitExceeded, match="more than 1,000,000 arguments"):
        for _ in range(40):
            total = THEORY.app("_xor_", total, total)


@pytest.mark.parametrize("boxes", [0, 1])  # CPython puts off freeing at every 50th level
def test_freeing_a_deep_term_harms_no_other(boxes):
    others = []
    for _ in range(5):
        term = THEORY.var("X")
        for n in range(500):
            others.append(THEORY.literal(f"n{n}"))
            term = THEORY.app("h", term)
        held = [[term]] if boxes else [term]
        while term.args:
            [term] = term.args
        del held
    assert [other.name for other in others] == [f"n{n}" for n in range(500)] * 5
