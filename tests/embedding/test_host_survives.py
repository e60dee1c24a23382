"""No input takes the host down. What could crash runs in a process of its own."""

import gc
import subprocess
import sys
import textwrap
from threading import Event

import pytest

from cru_plugin import LimitExceeded, Limits, Theory, configure, from_json, to_json
from cru_plugin.api.run import run

t = Theory.builtin("pairs", "multiset", "xor").with_constructors(h=1, a=0)
EXPLOSION = " ++ ".join(f"fst(X{n})" for n in range(40))


def output(script):
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(script)], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_the_smallest_stack_takes_the_deepest_terms():
    script = """
        import pickle, threading
        from cru_plugin import *

        t = Theory.builtin("xor").with_constructors(h=1, a=0)

        def nested(leaf, depth=2_500):
            return "h(" * depth + leaf + ")" * depth

        def built_here():
            [unifier] = t.unify([(f"X{i}", f"h(X{i + 1})") for i in range(1_500)])
            print(unifier["X0"] == t.term(nested("X1500", 1_500)))

        def built_elsewhere():
            [matcher] = t.match([(x, a)])
            print(matcher(x) == a, len(t.unify([(x, a)])), len(list(t.unifiers([(x, a)]))))
            print(t.normalize(reducible) == a, len(t.variants(x)), len(x.variables))
            print(t.from_tree(x.to_tree()) == x, t.term(str(x)) == x, t.app("h", x).args[0] == x)
            print(pickle.loads(pickle.dumps(x)) == x, from_json(to_json(x), Term, t) == x)

        def other_queries():
            print(len(t.narrow(x, [t.rule("a", "zero")])), t.subsumes([x], [a]) is not None)
            equation = f"eq f({nested('X:S', 1_200)}) = X:S ."
            deep = Theory.parse(f"fmod M is sort S . ops f h : S -> S . {equation} endfm")
            print(len(check_theory(deep, seconds=0).warnings))

        def brackets():
            try:
                from_json("[" * 100_000, Theory)
            except ParseError:
                print(True)

        def in_a_thread(work):
            thread = threading.Thread(target=work)
            thread.start()
            thread.join()

        threading.stack_size(128 * 1024)
        in_a_thread(built_here)
        x, a, reducible = (t.term(nested(leaf)) for leaf in ("X", "a", "a xor zero"))
        in_a_thread(built_elsewhere)
        in_a_thread(brackets)
        print(threading.stack_size() == 128 * 1024)
        threading.stack_size(128 * 1024)
        in_a_thread(other_queries)
    """
    assert output(script) == [
        "True",
        "True",
        "1",
        "1",
        "True",
        "1",
        "1",
        *["True"] * 7,
        "0",
        "True",
        "1",
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")
def test_memory_runs_out_as_a_limit():
    script = f"""
        import resource
        from cru_plugin import *

        def stopped(limits):
            try:
                Theory.builtin("pairs", "multiset").variants({EXPLOSION!r}, limits=limits)
            except LimitExceeded as error:
                print(error.cause, len(error.partial) > 0, "1,000,000 bytes" in str(error))

        stopped(Limits(memory=1_000_000))
        mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (mapped + 25_000_000,) * 2)
        stopped(None)
    """
    assert output(script) == ["memory", "True", "True", "memory", "True", "False"]


def test_a_failed_allocation_is_a_limit():
    with pytest.raises(LimitExceeded) as caught:
        run(lambda context: bytearray(sys.maxsize // 2), None)
    assert caught.value.cause == "memory" and not caught.value.partial.complete


@pytest.mark.parametrize(
    "ask",
    [
        lambda limits: t.variants(EXPLOSION, limits=limits),
        lambda limits: t.unify("A ++ B ++ C ++ D =? X ++ Y ++ Z ++ W", limits=limits),
        lambda limits: t.match(f"A ++ B ++ C <=? {EXPLOSION}", limits=limits),
    ],
    ids=["variants", "unify", "match"],
)
def test_an_answer_has_a_bounded_size(ask):
    assert Limits().bindings is not None
    with pytest.raises(LimitExceeded) as caught:
        ask(Limits(bindings=300))
    answers = [getattr(answer, "substitution", answer) for answer in caught.value.partial]
    assert caught.value.cause == "bindings" and 0 < sum(map(len, answers)) <= 300


def test_the_new_limits_travel():
    query = t.query("X =? a", limits=Limits(steps=1, memory=2, bindings=None))
    assert from_json(to_json(query), type(query), t).limits == query.limits != Limits()


class CancelledLater(Event):
    """Set once the parser has looked at it, by when no search can have begun."""

    def is_set(self):
        was = super().is_set()
        self.set()
        return was


@pytest.mark.parametrize("call", ["unify", "match", "query", "normalize", "variants", "equal"])
def test_a_cancel_stops_the_parser(call):
    text = " xor ".join(f"X{n}" for n in range(20_000)) + " )"  # a fault, were it ever reached
    args = {"normalize": [text], "variants": [text], "equal": [text, "a"]}.get(call)
    with pytest.raises(LimitExceeded, match="cancelled"):
        getattr(t, call)(*args or [[(text, "a")]], limits=Limits(cancel=CancelledLater()))


@pytest.mark.parametrize("shape", [("pair", "{}", "{}"), ("h", ("_++_", "{}", ("h", "{}")))])
def test_matching_keeps_sharing(shape):
    def filled(tree, term):
        return term if tree == "{}" else t.app(tree[0], *[filled(arg, term) for arg in tree[1:]])

    pattern, subject = t.var("X"), t.var("Y")
    for _ in range(40):
        pattern, subject = filled(shape, pattern), filled(shape, subject)
    [matcher] = t.match([(pattern, subject)], limits=Limits(steps=100_000))
    assert dict(matcher) == {t.var("X"): t.var("Y")}


def test_a_host_can_forbid_changes_to_the_interpreter(monkeypatch):
    def refuse(*args):
        pytest.fail("the interpreter was changed")

    def endless(context):
        return endless(context)

    monkeypatch.setattr(gc, "set_threshold", refuse)
    monkeypatch.setattr(sys, "setrecursionlimit", refuse)
    before = configure(tune_collector=False, raise_recursion_limit=False)
    try:
        with pytest.raises(LimitExceeded, match="time limit"):
            t.variants(EXPLOSION, limits=Limits(seconds=0.1))
        with pytest.raises(LimitExceeded, match="host forbids"):
            run(endless, None)
    finally:
        assert not any(configure(**before).values())
    assert all(configure().values())
