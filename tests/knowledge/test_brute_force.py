"""No "not derivable" or "equivalent" is refuted by a search over recipes."""

from collections import Counter
from functools import cache
from random import Random

import pytest

from cru_plugin import Incomplete, Substitution, Theory, TheoryBuilder, check_theory
from support.recipes import brute_force, check_public, check_recipe, check_test, roots, tells_apart
from support.seeds import randoms

SECRETS = ["k", "m", "n"]
BUDGET = 500


def module(text, *builtins):
    theory = Theory.parse(f"fmod T is sort Msg . {text} endfm")
    return Theory.builtin(*builtins).combine(theory) if builtins else theory


def failing(builder):
    builder.sort("Msg").op("senc", "Msg Msg", "Msg").op("pair", "Msg Msg", "Msg")
    for name, domain in [("sdec", "Msg Msg"), ("fst", "Msg"), ("same", "Msg Msg")]:
        builder.op(name, domain, "Msg", destructor=True)
    builder.equation("sdec(senc(M, K), K)", "M").equation("fst(pair(X, Y))", "X")
    return builder.equation("same(senc(X, K), senc(Y, K))", "senc(X, K)").build()


THEORIES = {
    "encryption": lambda: Theory.builtin("pairs", "symmetric-encryption", "asymmetric-encryption"),
    "blind": lambda: Theory.builtin("blind-signing"),
    "xor": lambda: Theory.builtin("xor").with_constructors(h=1),
    "xor-encryption": lambda: Theory.builtin("xor", "symmetric-encryption"),
    "group": lambda: Theory.builtin("abelian-group").with_constructors(h=1),
    "two-groups": lambda: Theory.builtin("xor", "abelian-group"),
    "powers": lambda: Theory.builtin("diffie-hellman"),
    "neutral": lambda: module(
        "op exp : Msg Msg -> Msg . op n : -> Msg . eq exp(n, X:Msg) = n .", "diffie-hellman"
    ),
    "pairing": lambda: Theory.builtin("bilinear-pairing"),
    "multiset": lambda: Theory.builtin("multiset").with_constructors(h=1),
    "identity": lambda: module("op e : -> Msg . op _&_ : Msg Msg -> Msg [assoc comm id: e] ."),
    "words": lambda: module("op h : Msg -> Msg . op _;_ : Msg Msg -> Msg [assoc] ."),
    "commutative": lambda: module(
        "op c : Msg Msg -> Msg [comm] . op other : Msg Msg -> Msg . op u : Msg Msg -> Msg [idem] ."
        " vars X Y : Msg . eq other(c(X, Y), X) = Y ."
    ),
    "definition": lambda: module(
        "op mask : Msg Msg -> Msg . op h : Msg -> Msg . op _xor_ : Msg Msg -> Msg [assoc comm] ."
        " vars X Y : Msg . eq mask(h(X), Y) = X xor Y .",
        "xor",
    ),
    "blocks": lambda: module(
        "ops pair enc : Msg Msg -> Msg . vars K X Y : Msg ."
        " eq enc(pair(X, Y), K) = pair(enc(X, K), enc(Y, K)) .",
        "pairs",
    ),
    "blocks-decrypted": lambda: module(
        "ops henc dec : Msg Msg -> Msg . vars K M : Msg . eq dec(henc(M, K), K) = M .",
        "homomorphic-encryption",
    ),
    "xor-homomorphism": lambda: Theory.builtin("xor-homomorphism").with_constructors(h=1),
    "group-homomorphism": lambda: Theory.builtin("group-homomorphism"),
    "malleable": lambda: module(
        "ops senc mal : Msg Msg -> Msg . vars K M X : Msg . eq mal(senc(M, K), X) = senc(X, K) .",
        "symmetric-encryption",
    ),
    "no-inverse": lambda: module(
        "ops exp : Msg Msg -> Msg . op _*_ : Msg Msg -> Msg [assoc comm] . vars X Y Z : Msg ."
        " eq exp(exp(X, Y), Z) = exp(X, Y * Z) ."
    ),
    "idempotent": lambda: module(
        "op _|_ : Msg Msg -> Msg [assoc comm] . op h : Msg -> Msg . eq X:Msg | X:Msg = X:Msg ."
    ),
    "shares": lambda: module(
        "op e : Msg Msg -> Msg . op g : -> Msg . vars X Y : Msg ."
        " eq e(e(g, X), Y) = e(e(g, Y), X) .",
        "symmetric-encryption",
    ),
    "swapped": lambda: module(
        "op e : Msg Msg -> Msg . ops u v : Msg -> Msg . vars X Y : Msg ."
        " eq e(u(X), v(Y)) = e(u(Y), v(X)) ."
    ),
    "failing": lambda: failing(TheoryBuilder("T")),
    "sorted": lambda: module(
        "sorts Key Nonce . subsorts Key Nonce < Msg . op k : -> Key . op n : -> Nonce ."
        " ops senc sdec : Msg Key -> Msg . op kdf : Nonce -> Key . op h : Msg -> Msg ."
        " op peek : Msg -> Msg . var M : Msg . var K : Key . var N : Nonce ."
        " eq sdec(senc(M, K), K) = M . eq peek(h(N)) = N ."
    ),
    "sorted-xor": lambda: module(
        "sorts Bits Nonce . subsorts Nonce < Bits < Msg . ops k n : -> Nonce . op 0 : -> Bits ."
        " op _*_ : Bits Bits -> Bits [assoc comm] . op h : Msg -> Nonce . vars X Y : Bits ."
        " eq X * 0 = X . eq X * X = 0 . eq X * X * Y = Y ."
    ),
}


@cache
def theory_named(name):
    theory = THEORIES[name]()
    declared = {op.name for op in theory.operators}
    return theory.with_constructors(**{c: 0 for c in ["a", *SECRETS] if c not in declared})


def random_theory(rng, *, subterm=True, ordered=False):
    """With `subterm`, each right side is a part of its left side, or a constant.

    If `ordered`, some variables have a low sort. None if the theory is not shown convergent.
    """
    arities = {"c": 2, "d": 2, "e": 1, "f": 1, "g": 2}

    def pattern(depth):
        if not depth or rng.random() < 0.3:
            return rng.choice(["X", "X", "Y", "Y", "Z", "a", "k"])
        return application(rng.choice("cdec" + "fg"[: rng.randrange(3)]), depth)

    def application(name, depth):
        parts.extend(args := [pattern(depth - 1) for _ in range(arities[name])])
        return f"{name}({', '.join(args)})"

    low = "Low" if ordered else "Msg"
    text = "sort Low . subsort Low < Msg . " * ordered
    text += f"ops a m : -> Msg . ops k n : -> {low} . vars X Z : Msg . var Y : {low} . "
    text += f"op e : {rng.choice([low, 'Msg'])} -> {low} . " * ordered
    text += "".join(f"op {name} : {'Msg ' * arity}-> Msg . " for name, arity in arities.items())
    for root in rng.choices("fgg", k=rng.randint(1, 3)):
        parts = ["a", "m"]
        left = application(root, rng.randint(2, 3))
        right = rng.choice(parts)
        for name in [] if subterm else rng.choices("cde", k=rng.randint(1, 2)):
            right = f"{name}({', '.join([right, rng.choice(parts)][: arities[name]][::-1])})"
        text += f"eq {left} = {right} . "
    theory = module(text)
    return theory if check_theory(theory, seconds=1)["confluence"].verdict == "holds" else None


def random_term(theory, rng, depth, pool=()):
    applied = [op for op in theory.operators if op.domain and not op.destructor]
    for _ in range(5 if depth and rng.random() < 0.8 else 0):
        op = rng.choice(applied)
        term = theory.app(op.name, *[random_term(theory, rng, depth - 1, pool) for _ in op.domain])
        if not term.sort.startswith("["):
            return theory.normalize(term)
    return theory.term(rng.choice([*SECRETS, *SECRETS, "a", *pool, *pool, *pool]))


def random_frame(theory, rng):
    """Some terms are parts of left sides, so that equations apply, and some are made of others."""
    frame = [random_term(theory, rng, rng.randint(1, 3)) for _ in range(rng.randint(1, 3))]
    parts = [arg for equation in theory.equations for arg in equation.left.args if arg.args]
    failing = {op.name for op in theory.operators if op.destructor}
    for part in rng.choices(parts, k=rng.randint(0, 3)) if parts else []:
        values = {v: random_term(theory, rng, rng.randint(0, 1)) for v in part.variables}
        instance = theory.normalize(Substitution(values)(part))
        if not instance.sort.startswith("[") and not failing & set(roots(instance)):
            frame.append(instance)
    for _ in range(rng.randint(0, 2)):
        frame.append(random_term(theory, rng, rng.randint(1, 2), frame))
    return rng.sample(frame, rng.randint(max(1, len(frame) - 2), len(frame)))


def altered(theory, frame, rng):
    """Nearly the frame, so that the two are often equivalent, or differ in one deep test."""
    at = rng.randrange(len(frame))
    position, _ = rng.choice([*frame[at].subterms()])
    term = theory.replace(frame[at], position, random_term(theory, rng, rng.randint(0, 1)))
    return frame if term.sort.startswith("[") else [*frame[:at], term, *frame[at + 1 :]]


def compare(theory, rng, counts):
    applied = sorted({op.name for op in theory.operators if op.domain})
    private = SECRETS + ([rng.choice(applied)] if rng.random() < 0.2 else [])
    frame = random_frame(theory, rng)
    other = altered(theory, frame, rng)
    cut = rng.randint(0, len(frame))
    left = theory.knowledge(frame[:cut], private=private).add(*frame[cut:])
    right = theory.knowledge(other, private=private)
    rows = brute_force(theory, [frame, other], private, rng, BUDGET)
    case = theory.equations, private, frame, other

    derived = {row[0] for row in rows} - {None}
    parts = {part for term in frame for _, part in term.subterms()}
    for goal in sorted(parts) + [row[0] for row in rng.choices(rows, k=25) if row[0] is not None]:
        try:
            recipe = left.recipe(goal)
        except Incomplete:
            counts["unknown"] += 1
            continue
        counts["underivable" if recipe is None else "derivable"] += 1
        if recipe is None:
            assert goal not in derived, (goal, case)
        else:
            check_recipe(theory, left, recipe, goal, private)

    try:
        test = left.distinguish(right)
    except Incomplete:
        counts["undecided"] += 1
        return
    counts["equivalent" if test is None else "apart"] += 1
    if test is None:
        assert not tells_apart(rows), case
    elif any(op.destructor for op in theory.operators):
        check_public(theory, left, test.left, private)
        values = [(k.value(test.left), k.value(test.right)) for k in (left, right)]
        holds = [one is not None and one == another for one, another in values]
        assert holds == [test.holds_in == "left", test.holds_in == "right"]
    else:
        check_test(theory, left, right, test, private)


@pytest.mark.parametrize("name", THEORIES)
def test_random_frames(name):
    counts = Counter()
    for rng in randoms(12, name):
        compare(theory_named(name), rng, counts)
    assert counts["derivable"] > 4 * counts["unknown"]


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize("subterm", [True, False])
def test_random_theories(subterm, ordered):
    counts = Counter()
    for rng in randoms(25, subterm, ordered):
        theory = random_theory(rng, subterm=subterm, ordered=ordered)
        if theory is not None:
            compare(theory, rng, counts)
    assert all(counts[each] for each in ("derivable", "underivable", "equivalent", "apart"))
    assert not subterm or not counts["unknown"]
    assert not subterm or ordered or not counts["undecided"]


def test_the_search_finds_long_derivations_and_deep_tests():
    theory = theory_named("encryption")
    frames = [["senc(pair(a, n), k)", "pair(m, k)", f"senc(a, {key})"] for key in "nm"]
    rows = brute_force(theory, frames, SECRETS, Random(0), 8 * BUDGET)
    assert theory.term("n") in {row[0] for row in rows}
    assert tells_apart(rows)
