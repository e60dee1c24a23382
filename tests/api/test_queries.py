import pickle
import subprocess
import sys
from concurrent.futures import Executor, Future
from threading import Event

import pytest

from cru_plugin import (
    CruError,
    Incomplete,
    LimitExceeded,
    Limits,
    OptionError,
    SortError,
    Theory,
    TheoryBuilder,
)

XOR = Theory.builtin("xor").with_constructors(h=1, pair=2, a=0, b=0)
BAGS = Theory.builtin("multiset").with_constructors(a=0, b=0)
WORDS = TheoryBuilder("WORDS").sort("S").op("_;_", "S S", "S", assoc=True).build()
WORDS = WORDS.with_constructors(a=0, b=0)
SEVEN = "X ++ Y =? U ++ V"
HUGE = "A ++ B ++ C ++ D ++ E ++ F =? U ++ V ++ W ++ X ++ Y ++ Z"


def test_the_first_example():
    result = XOR.unify("pair(X xor Y, h(Y)) =? pair(a, h(b))")
    assert [str(unifier) for unifier in result] == ["{X ↦ a xor b, Y ↦ b}"]
    assert result.complete
    assert result.stats.variants == 0
    assert pickle.loads(pickle.dumps(result)) == result


def test_no_unifier_is_a_plain_no():
    assert not XOR.unify("h(X) =? a")
    assert not XOR.unifiable("h(X) =? a")
    assert list(XOR.unifiers("h(X) =? a")) == []


def test_a_query_is_a_value_that_other_theories_can_solve():
    query = XOR.query([("X xor a", XOR.app("b"))], irreducible=["h(X)"], limits=Limits(seconds=9))
    assert {pickle.loads(pickle.dumps(query))} == {query}
    assert query.pairs == ((XOR.term("X xor a"), XOR.app("b")),)
    assert list(XOR.with_constructors(c=0).solve(query)) == list(XOR.solve(query))
    assert not XOR.without_equations().solve(query)
    with pytest.raises(SortError):
        BAGS.solve(query)
    with pytest.raises(AttributeError):
        query.minimal = True


def test_side_conditions():
    assert not XOR.unify("X =? a", irreducible=["X xor a"])
    assert not XOR.unify("X xor Y =? zero", distinct=[("X", "Y")])
    assert len(BAGS.unify("X ++ Y =? a ++ b", distinct=[("X", "a")])) == 1


def test_new_variables_avoid_those_in_use():
    def new(result):
        names = {v.name for s in result for term in s.values() for v in term.variables}
        return {name for name in names if name.startswith("#")}

    first = BAGS.unify(SEVEN)
    taken = [term for unifier in first for term in unifier.values()]
    assert new(first)
    assert not new(first) & new(BAGS.unify(SEVEN, avoid=taken))
    assert "#1" not in new(BAGS.unify(SEVEN, avoid=["#1"]))


def test_a_chain_of_answers_never_captures_a_variable():
    term = BAGS.term("X ++ Y")
    for step in range(20):
        left, right = term.variables[:2]
        problem = (BAGS.app("_++_", left, right), BAGS.term(f"U{step} ++ V{step}"))
        widest = max(BAGS.unify([problem], avoid=[term]), key=len)
        answer = pickle.loads(pickle.dumps(widest))
        before, term = term, answer(term)
        assert len(term.variables) == len(before.variables) + 2


def test_matching_treats_the_subject_as_constant():
    assert [str(m) for m in XOR.match([("X xor a", "Y")])] == ["{X ↦ Y xor a}"]
    assert not XOR.match("h(a) <=? h(Y)")


def test_variants():
    variants = Theory.builtin("pairs").variants("fst(X)")
    assert len(variants) == 2
    theory = Theory.builtin("pairs")
    for variant in variants:
        assert theory.normalize(variant.substitution("fst(X)")) == variant.term
    assert len(theory.variants("fst(X)", irreducible=["snd(X)"])) == 1
    assert pickle.loads(pickle.dumps(variants)) == variants


def test_the_first_answer_does_not_pay_for_the_rest():
    assert next(BAGS.unifiers(HUGE, limits=Limits(steps=1_000_000)))
    assert BAGS.unifiable(HUGE, minimal=True, limits=Limits(steps=1_000_000))


@pytest.mark.parametrize("solve", [BAGS.unify, lambda *a, **k: list(BAGS.unifiers(*a, **k))])
def test_a_limit_leaves_a_partial_result(solve):
    assert len(solve(SEVEN, limits=Limits(unifiers=7))) == 7
    with pytest.raises(LimitExceeded) as stop:
        solve(SEVEN, limits=Limits(unifiers=3))
    partial = pickle.loads(pickle.dumps(stop.value)).partial
    assert (len(partial), partial.complete) == (3, False)
    with pytest.raises(LimitExceeded, match="time limit"):
        solve(HUGE, limits=Limits(seconds=0.02))


def test_a_cancelled_query_is_not_a_no():
    cancel = Event()
    limits = Limits(cancel=cancel)
    assert limits == Limits() == pickle.loads(pickle.dumps(limits))
    cancel.set()
    with pytest.raises(LimitExceeded, match="cancelled") as stop:
        XOR.unify("X =? a", limits=limits)
    with pytest.raises(Incomplete):
        bool(stop.value.partial)


def test_an_incomplete_search_says_so():
    endless = "a ; X =? X ; a"
    assert not WORDS.unify(endless).complete
    with pytest.raises(Incomplete):
        list(WORDS.unifiers(endless))


@pytest.mark.parametrize(
    ("ask", "error"),
    [
        (lambda: XOR.query("X =? a", strategy="quick"), OptionError),
        (lambda: Limits(seconds=-1), OptionError),
        (lambda: Limits(variants=1.5), OptionError),
        (lambda: XOR.query(("XY", "ab")), TypeError),
        (lambda: XOR.query([(1, 2)]), TypeError),
        (lambda: XOR.solve("X =? a"), TypeError),
    ],
)
def test_bad_arguments_are_refused(ask, error):
    with pytest.raises(error):
        ask()


class Recorder(Executor):
    """One worker, in this process, that notes what it is sent and can lose a batch."""

    _max_workers = 1

    def __init__(self, lose=None):
        self.sent = []
        self.lose = lose

    def submit(self, function, *args):
        self.sent.append(pickle.dumps(args))
        future = Future()
        if len(self.sent) == self.lose:
            future.set_exception(OSError("the worker died"))
        else:
            future.set_result(function(*pickle.loads(self.sent[-1])))
        return future


def test_a_worker_gets_the_theory_once_and_queries_in_batches():
    executor = Recorder()
    assert all(XOR.solve_many([XOR.query("h(X) =? h(a)")] * 200, executor=executor))
    assert len(executor.sent) < 20
    assert sum(b"cancel-ext" in message for message in executor.sent) == 1


def test_losing_the_batch_with_the_theory_loses_nothing_else():
    theory = XOR.with_constructors(unseen=0)
    first, *rest = theory.solve_many([theory.query("X =? a")] * 5, executor=Recorder(lose=1))
    assert isinstance(first, CruError)
    assert [len(result) for result in rest] == [1] * 4


def test_a_first_query_imports_no_slow_library():
    script = (
        "import sys, cru_plugin\n"
        "assert cru_plugin.Theory.builtin('xor').unify('X xor Y =? zero')\n"
        "print(*{'attrs', 'cattrs', 'lark', 'importlib.metadata'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
