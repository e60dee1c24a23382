"""The guard treats every kind of query alike, eager or lazy."""

import pickle
import sys
from threading import Event

import pytest

from cru_plugin import Incomplete, LimitExceeded, Limits, Theory
from cru_plugin.api.run import collect, run, stream

t = Theory.builtin("xor", "multiset").with_constructors(h=1, a=0)
FORMS = [collect, stream]


def cancelled():
    event = Event()
    event.set()
    return Limits(cancel=event)


def nested(levels):
    return nested(levels - 1) + 1 if levels else 0


@pytest.mark.parametrize("form", FORMS)
def test_a_search_that_runs_out_of_stack_starts_again_and_repeats_nothing(form):
    limit = sys.getrecursionlimit()

    def search(context):
        yield from (1, nested(2 * limit), 3)

    assert list(form(search, None)) == [1, 2 * limit, 3]
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize("form", FORMS)
def test_the_bound_on_answers_keeps_those_before_it(form):
    assert list(form(lambda context: range(3), Limits(unifiers=3))) == [0, 1, 2]
    with pytest.raises(LimitExceeded) as caught:
        list(form(lambda context: range(4), Limits(unifiers=3), "step"))
    partial = pickle.loads(pickle.dumps(caught.value)).partial
    assert repr(partial) == "<Result of 3 steps, incomplete: [0, 1, 2]>"


def test_a_search_that_was_cut_off_never_reads_as_no():
    def search(context):
        context.complete = False
        return []

    for asked in (lambda: bool(collect(search, None)), lambda: list(stream(search, None))):
        with pytest.raises(Incomplete):
            asked()


def test_endless_recursion_is_a_limit():
    with pytest.raises(LimitExceeded) as caught:
        run(lambda context: nested(-1), None)
    assert caught.value.cause == "size" and not caught.value.partial.complete


ENDLESS = """fmod M is sort S . ops f g k : S -> S . var X : S .
  eq f(g(X)) = g(f(X)) [variant] . eq k(X) = k(g(X)) . endfm"""
WIDE = "X ++ Y ++ Z ++ W =? A ++ B ++ C"
STOPS = {
    "seconds": lambda: t.unify(WIDE, limits=Limits(seconds=0)),
    "steps": lambda: t.unify(WIDE, limits=Limits(steps=1_000)),
    "cancel": lambda: t.unify(WIDE, limits=cancelled()),
    "unifiers": lambda: t.unify(WIDE, limits=Limits(unifiers=2)),
    "variants": lambda: t.variants("X xor Y", limits=Limits(variants=2)),
    "divergence": lambda: Theory.parse(ENDLESS.replace("eq k(X) = k(g(X)) .", "")).variants("f(X)"),
    "size": lambda: Theory.parse(ENDLESS).normalize("k(X)"),
}


@pytest.mark.parametrize("cause", STOPS)
def test_the_error_says_what_stopped_the_query(cause):
    with pytest.raises(LimitExceeded) as caught:
        STOPS[cause]()
    assert pickle.loads(pickle.dumps(caught.value)).cause == cause


def test_a_bound_on_steps_stops_at_the_same_answer_every_time():
    def found():
        with pytest.raises(LimitExceeded) as caught:
            t.unify(WIDE, limits=Limits(steps=5_000))
        return list(caught.value.partial)

    assert found() == found() != []
