"""`Knowledge` as a program uses it."""

import pickle
import threading

import pytest

from cru_plugin import (
    Incomplete,
    LimitExceeded,
    Limits,
    OptionError,
    SortError,
    Theory,
    TheoryBuilder,
)
from support.recipes import check_recipe, check_test

NAMES = dict.fromkeys(["a", "b", "g", "k", "n", "s", "x", "y", "z"], 0)
SECRETS = ["k", "n", "s", "x", "y", "z"]
MIXED = Theory.builtin("xor", "abelian-group", "symmetric-encryption", "pairs")
MIXED = MIXED.with_constructors(h=1, **NAMES)
PAIRING = Theory.builtin("bilinear-pairing").with_constructors(h=1, **NAMES)


def module(text):
    return Theory.parse(f"fmod T is sort Msg . {text} endfm").with_constructors(a=0, k=0, s=0)


def chain(link, count):
    keys = [MIXED.var(f"K{i}") for i in range(count)]
    return keys, [MIXED.app(link, keys[i + 1], keys[i]) for i in reversed(range(count - 1))]


def steps_for(ask):
    """The least power of two that is enough, as a limit on steps."""
    for power in range(7, 30):
        try:
            ask(Limits(steps=2**power))
        except LimitExceeded:
            continue
        return 2**power


def test_handles_name_the_terms_as_given():
    known = MIXED.knowledge(["fst(pair(a, b))"]).add("k", "s")
    assert [handle.name for handle in known.handles] == ["W1", "W2", "W3"]
    assert str(known.frame["W1"]) == "fst(pair(a, b))"
    assert len(known) == 3
    assert str(known.value("h(W1)")) == "h(a)"


def test_a_longer_frame_leaves_the_shorter_as_it_was():
    known = MIXED.knowledge(["senc(s, k xor n)", "x + x + n"], private=SECRETS)
    assert known.recipe("s") is None
    assert str(known.add("k xor n").recipe("s")) == "sdec(W1, W3)"
    assert known.add("x").recipe("n") is not None
    assert known.add("k").recipe("s") is known.recipe("n") is None
    assert str(known.add("k xor n").add("s").recipe("s")) == "W4"


@pytest.mark.parametrize("link", ["senc", "_xor_", "_+_"])
def test_ten_times_the_chain_takes_about_ten_times_the_steps(link):
    def cost(count):
        keys, frame = chain(link, count)
        return steps_for(lambda limits: MIXED.knowledge([*frame, keys[0]], limits=limits))

    assert cost(400) <= 16 * cost(40)


def test_adding_does_only_the_new_work():
    keys, frame = chain("senc", 300)
    known = MIXED.knowledge([*frame, keys[0]], limits=Limits())
    with pytest.raises(LimitExceeded):
        MIXED.knowledge([*frame, keys[0]], limits=Limits(steps=500))
    longer = known.add(MIXED.app("senc", "S", keys[-1]), limits=Limits(steps=500))
    assert MIXED.equal(longer.frame(longer.recipe("S")), "S")


def test_a_stopped_search_leaves_no_trace():
    keys, frame = chain("senc", 100)
    known = MIXED.knowledge([*frame, keys[0]])
    with pytest.raises(LimitExceeded):
        known.recipe(keys[-1], limits=Limits(steps=200))
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(LimitExceeded):
        known.distinguish(known, limits=Limits(cancel=cancel))
    assert known.recipe(keys[-1]) is not None


def test_a_recipe_shares_its_parts():
    keys = [MIXED.var(f"K{i}") for i in range(60)]
    frame = [MIXED.app("senc", b, MIXED.app("pair", a, a)) for a, b in zip(keys, keys[1:])]  # noqa: B905
    known = MIXED.knowledge([keys[0], *frame])
    recipe = known.recipe(keys[-1])
    assert MIXED.equal(known.frame(recipe), keys[-1])
    assert len(known.derivation(recipe).lines) == 60 + 2 * 59


def test_deep_terms_are_built_and_opened():
    deep = MIXED.term("k")
    for _ in range(3_000):
        deep = MIXED.app("h", deep)
    known = MIXED.knowledge(["pair(a, k)"], private=["k"])
    assert MIXED.equal(known.frame(known.recipe(deep)), deep)
    assert MIXED.knowledge([deep], private=["k"]).recipe("k") is None


def test_a_pickle_gives_the_same_recipes():
    known = MIXED.knowledge(["senc(s, k)"], private=SECRETS).add("k xor n", "n").add("k")
    copy = pickle.loads(pickle.dumps(known))
    assert copy.recipe("s") == known.recipe("s")
    assert copy.recipe("x") is None
    assert known.distinguish(copy) is None


def test_what_is_private():
    builder = TheoryBuilder("T").include(MIXED).sort("Fresh", "Pub")
    builder.subsort("Fresh", "Msg").subsort("Pub", "Msg")
    theory = builder.op("sk", "Msg", "Msg", private=True).build()
    secret, fresh, free = (theory.literal(*each) for each in (["q"], ["q", "Fresh"], ["r"]))
    known = theory.knowledge(["sk(a)"], private=[secret.op, "h"], public="Pub")
    for goal in ("sk(b)", "h(a)", secret, fresh, "X", "W1"):
        assert known.recipe(goal) is None
    for goal in ("sk(a)", free, "A:Pub"):
        assert known.recipe(goal) is not None


def test_the_attackers_names_are_new():
    theory = module("op f : Msg Msg -> Msg . op w : Msg -> Msg . eq f(w(X:Msg), Y:Msg) = X:Msg .")
    c1, c2 = theory.literal("c1"), theory.literal("c2")
    known = theory.knowledge(["w(s)", c2], private=["s", c1.op])
    assert known.recipe("s").args[1] not in (c1, c2)


@pytest.mark.parametrize(
    ("ask", "error", "message"),
    [
        (lambda: MIXED.knowledge(["a"], private=["xor"]), OptionError, "did you mean _xor_"),
        (lambda: MIXED.knowledge(["a"], private=[1]), TypeError, "private= takes names"),
        (lambda: MIXED.knowledge(["a"], public=["Msgs"]), SortError, "did you mean Msg"),
        (lambda: MIXED.knowledge(["a"], public=["Msg"]), OptionError, "sorts below Msg"),
        (lambda: MIXED.knowledge(["a"], split="_xor_"), OptionError, "without equations"),
        (lambda: MIXED.knowledge([1]), TypeError, "term"),
        (lambda: MIXED.knowledge([]).distinguish(["a"]), TypeError, "expected Knowledge"),
        (lambda: MIXED.knowledge([]).distinguish(MIXED.knowledge("a")), OptionError, "0 and 1"),
    ],
)
def test_bad_input_is_named(ask, error, message):
    with pytest.raises(error, match=message):
        ask()


@pytest.mark.parametrize(
    ("equations", "cause"),
    [
        ("eq f(g(X)) = X . eq f(g(X)) = g(g(X)) .", "not confluent"),
        ("eq f(g(X)) = g(g(g(X))) .", "ever more terms"),
        ("eq f(X & g(Y)) = Y .", "_&_ has laws of its own"),
    ],
)
def test_no_is_not_said_without_its_conditions(equations, cause):
    declared = "ops f g : Msg -> Msg . op _&_ : Msg Msg -> Msg [assoc comm] . vars X Y : Msg ."
    theory = module(f"{declared} {equations}")
    left, right = (
        theory.knowledge([f"g({name})", "k & s"], private=["g", "k", "s"]) for name in "ks"
    )
    with pytest.raises(Incomplete, match=cause):
        left.recipe("s")
    with pytest.raises(Incomplete, match=cause):
        left.add("X").distinguish(left.add("Y"))
    assert left.recipe("g(k)") is not None
    assert right.distinguish(right) is None


def test_a_search_that_is_given_up_proves_nothing():
    theory = module(
        "op _*_ : Msg Msg -> Msg [assoc comm] . ops f g : Msg -> Msg . op p : Msg Msg -> Msg ."
        " vars X Y : Msg . eq f(X * X * Y) = g(Y) . eq f(X * Y) = p(X, Y) ."
    )
    wide = theory.app("_*_", *[theory.var(f"V{i}") for i in range(24)])
    with pytest.raises(Incomplete):
        theory.knowledge([wide, "g(s)"], private=["s"]).recipe("s")


def test_an_attacker_without_the_inverse_gets_no_recipe_that_needs_it():
    known = MIXED.knowledge(["s + k", "k", "x + y"], private=[*SECRETS, "-_"])
    check_recipe(MIXED, known, known.recipe("s + k + k"), "s + k + k", ["-_"])
    assert known.recipe("x") is None
    with pytest.raises(Incomplete, match="needs -_, which is private"):
        known.recipe("s")


@pytest.mark.parametrize("cut", range(3))
def test_a_test_is_found_however_the_frame_grew(cut):
    theory = module(
        "op e : Msg Msg -> Msg . ops u v : Msg -> Msg . vars X Y : Msg ."
        " eq e(u(X), v(Y)) = e(u(Y), v(X)) ."
    )
    for frame in (["v(v(k))", "u(v(k))"], ["u(v(k))", "v(v(k))"]):
        left = theory.knowledge(frame[:cut], private=["k", "s"]).add(*frame[cut:])
        right = theory.knowledge([frame[0], "s"], private=["k", "s"])
        check_test(theory, left, right, left.distinguish(right), ["k", "s"])


def test_pairings():
    joux = PAIRING.knowledge(["pmult(x, g)", "pmult(y, g)", "pmult(z, g)"], private=SECRETS)
    key = "exp(em(g, g), x * y * z)"
    assert joux.recipe(key) is None
    assert joux.add(key).distinguish(joux.add("exp(em(g, g), n)")) is None
    check_recipe(PAIRING, joux.add("z"), joux.add("z").recipe(key), key, SECRETS)
    left, right = joux.add("pmult(x * y, g)"), joux.add("pmult(n, g)")
    check_test(PAIRING, left, right, left.distinguish(right), SECRETS)
    hidden = PAIRING.knowledge(["pmult(x, k)", "pmult(inv(x), s)"], private=SECRETS)
    assert str(hidden.recipe("h(em(k, s))")) in ("h(em(W1, W2))", "h(em(W2, W1))")


def test_powers_with_no_inverse():
    builder = TheoryBuilder("T").include(Theory.builtin("diffie-hellman-basic"))
    theory = builder.op("x", "", "Elem").op("y", "", "Elem").build()
    known = theory.knowledge(["exp(g, x)", "exp(g, y)"], private=["x", "y"])
    assert known.recipe("exp(g, x * y)") is None
    leaked = known.add("y")
    check_recipe(theory, leaked, leaked.recipe("exp(g, x * y)"), "exp(g, x * y)", ["x", "y"])


def test_a_low_sort_is_a_test():
    theory = Theory.parse("""fmod T is sorts Key Nonce Name Msg . subsorts Key Nonce Name < Msg .
      op k : -> Key . op n : -> Nonce . op m : -> Name . ops enc dec : Msg Msg -> Msg .
      eq dec(enc(M:Msg, K:Key), K:Key) = M:Msg . endfm""")
    key, nonce, name = (theory.knowledge([each], private=["k", "m", "n"]) for each in "knm")
    check_test(theory, key, nonce, key.distinguish(nonce), ["k", "n"])
    assert nonce.distinguish(name) is None


def test_success_is_a_test_where_destructors_fail():
    def frames(fails):
        builder = TheoryBuilder("T").sort("Msg").op("enc", "Msg Msg", "Msg", private=True)
        builder.op("dec", "Msg Msg", "Msg", destructor=fails).equation("dec(enc(M, K), K)", "M")
        theory = builder.build()
        return theory, theory.knowledge(["enc(M, K)", "K"]), theory.knowledge(["enc(M, K)", "L"])

    _, left, right = frames(False)
    assert left.distinguish(right) is None
    theory, left, right = frames(True)
    test = right.distinguish(left)
    assert (str(test), test.holds_in) == ("dec(W1, W2) = dec(W1, W2)", "right")
    assert right.value(test.left) is None
    assert right.recipe("dec(L, L)") is None
    with pytest.raises(OptionError, match="W1 is no message"):
        theory.knowledge(["dec(M, K)"]).recipe("M")


def test_split_multisets():
    theory = Theory.builtin("multiset", "pairs")
    known = theory.knowledge(["pair(S, T) ++ U"], split="_++_")
    assert theory.equal(known.frame(known.recipe("S ++ U")), "S ++ U")
    assert known.recipe("V") is None
    with pytest.raises(Incomplete, match="splitting"):
        known.distinguish(theory.knowledge(["U"], split="_++_"))
    assert known.add("U").distinguish(known.add("pair(S, T) ++ U")) is not None


def test_a_large_coefficient_is_printed_as_a_number():
    known = MIXED.knowledge([" + ".join("s" * 41), "s + s"], private=["s"])
    assert "·W2" in str(known.derivation(known.recipe("s")))
