"""Theories that stress the engine: fixed ones by name, and random order-sorted ones."""

from functools import cache

from cru_plugin import Theory, TheoryError
from support.model import Model


def module(*parts):
    """A module from statements. Every equation is marked `variant`."""
    statements = [each.strip() for part in parts for each in part.split(" . ") if each.strip()]
    lines = [f"  {s}{' [variant]' if s.startswith('eq ') else ''} ." for s in statements]
    return "\n".join(["set include BOOL off .", "fmod T is", *lines, "endfm", ""])


def _over(sort, equations):
    for name in "XYZ":
        equations = equations.replace(name, f"{name}:{sort}")
    return equations


def xor(sort, unit_sort=None):
    return (
        f"op o : -> {unit_sort or sort} . op x : {sort} {sort} -> {sort} [assoc comm] . "
        + _over(sort, "eq x(X, o) = X . eq x(X, X) = o . eq x(X, X, Y) = Y")
    )


def group(sort, unit_sort=None, extended=True):
    laws = (
        "eq m(X, u) = X . eq i(u) = u . eq i(i(X)) = X . eq i(m(i(X), Y)) = m(X, i(Y)) . "
        "eq m(X, i(X)) = u . eq m(i(X), i(Y)) = i(m(X, Y)) . eq m(i(m(X, Y)), Y) = i(X) . "
    )
    if extended:
        laws += (
            "eq m(X, i(X), Y) = Y . eq m(i(X), i(Y), Z) = m(i(m(X, Y)), Z) . "
            "eq m(i(m(X, Y)), Y, Z) = m(i(X), Z)"
        )
    return (
        f"op u : -> {unit_sort or sort} . op i : {sort} -> {sort} . "
        f"op m : {sort} {sort} -> {sort} [assoc comm] . {_over(sort, laws)}"
    )


def power(base, exponent):
    b, y, z = f"B:{base}", f"Y:{exponent}", f"Z:{exponent}"
    return (
        f"op exp : {base} {exponent} -> {base} . eq exp({b}, u) = {b} . "
        f"eq exp(exp({b}, {y}), {z}) = exp({b}, m({y}, {z}))"
    )


def cipher(sort, key, name="e"):
    x, y, k = f"X:{sort}", f"Y:{sort}", f"K:{key}"
    return (
        f"op {name} : {sort} {key} -> {sort} . "
        f"eq {name}(p({x}, {y}), {k}) = p({name}({x}, {k}), {name}({y}, {k}))"
    )


def homomorphism(sort, plus, unit, inverse=None):
    laws = f"eq w({plus}(X, Y)) = {plus}(w(X), w(Y)) . eq w({unit}) = {unit}"
    laws += f" . eq w({inverse}(X)) = {inverse}(w(X))" if inverse else ""
    return f"op w : {sort} -> {sort} . {_over(sort, laws)}"


_MESSAGES = "sorts E M . subsort E < M . ops a b : -> E . op c : -> M . op h : M -> M"
_PAIR = "op p : M M -> M"
_DESTRUCTORS = _over(
    "M", f"{_PAIR} . op fst : M -> M . op d : M M -> M . eq fst(p(X, Y)) = X . eq d(p(X, Y), Y) = X"
)
_KEYS = "sorts E K M N . subsorts E N < K < M . ops a b : -> E . op k : -> K . op c : -> M"
_PAIRING = _over(
    "M",
    "op pm : M M -> M . op em : M M -> M [comm] . eq pm(u, X) = X . "
    "eq pm(X, pm(Y, Z)) = pm(m(X, Y), Z) . eq em(X, pm(Y, Z)) = exp(em(X, Z), Y)",
)
_GROUP = "op u : -> M . op i : M -> M . op m : M M -> M"

SOURCES = {
    "xor": module(_MESSAGES, _PAIR, xor("M")),
    "xor-comm": module(_MESSAGES, "op q : M M -> M [comm]", xor("M")),
    "xor-multisets": module(_MESSAGES, "op s : M M -> M [assoc comm]", xor("M")),
    "xor-collapsing": module(_MESSAGES, "op s : M M -> M [assoc comm id: c]", xor("M")),
    "xor-destructors": module(_MESSAGES, _DESTRUCTORS, xor("M")),
    "xor-low-unit": module(_MESSAGES, "op n : M -> E", xor("M", "E")),
    "xor-subgroup": module(
        _KEYS,
        "op x : K K -> K [assoc comm] . op n : M -> E . ops e d : K M -> M . op data : -> K",
        xor("M", "N"),
        "eq data = o . eq d(K:K, e(K:K, Z:M)) = Z:M . eq e(K:K, d(K:K, Z:M)) = Z:M",
    ),
    "xor-below-top": module(_KEYS, "op n : M -> E . op h : M -> M", xor("K")),
    "xor-overloaded-alien": module(
        _KEYS, "op x : K K -> K [assoc comm] . op h : M -> M . op h : K -> K", xor("M", "K")
    ),
    "group": module(_MESSAGES, _PAIR, group("M")),
    "group-unextended": module(_MESSAGES, group("M", extended=False)),
    "group-destructors": module(_MESSAGES, _DESTRUCTORS, group("M")),
    "group-subgroup": module(
        _KEYS, "op m : K K -> K [assoc comm] . op i : K -> K . op n : M -> E", group("M", "N")
    ),
    "group-spread": module(
        _MESSAGES,
        f"{_GROUP} [assoc comm]",
        _over("M", "eq m(X, u) = X . eq i(u) = u . eq i(i(X)) = X . eq m(X, i(X)) = u"),
        _over("M", "eq m(X, i(X), Y) = Y . eq i(m(X, Y)) = m(i(X), i(Y))"),
    ),
    "two-groups": module(_MESSAGES, xor("M"), group("M")),
    "two-groups-sorted": module(
        _KEYS, "op n : M -> E . op h : M -> M", xor("M"), group("K"), power("M", "K")
    ),
    "powers": module(_MESSAGES, group("M"), power("M", "M")),
    "powers-neutral": module(
        _MESSAGES, group("M"), power("M", "M"), "op n : -> M . eq exp(n, X:M) = n"
    ),
    "powers-sorted": module(
        "sorts E K G P M . subsorts E < K < M . subsorts G < P < M . ops a b : -> E",
        "ops g f : -> G . op h : M -> E . op j : M -> P",
        group("K"),
        power("P", "K"),
    ),
    "powers-xor": module(_MESSAGES, group("M"), power("M", "M"), xor("M")),
    "powers-of-xor": module(_MESSAGES, xor("M"), power("M", "M"))
    .replace("m(Y", "x(Y")
    .replace(", u)", ", o)"),
    "powers-destructors": module(_MESSAGES, _DESTRUCTORS, group("M"), power("M", "M")),
    "pairing": module(_MESSAGES, group("M"), power("M", "M"), _PAIRING),
    "pairing-ordered": module(
        _MESSAGES,
        group("M"),
        power("M", "M"),
        _over("M", "op e : M M -> M . eq e(exp(X, Y), Z) = exp(e(X, Z), Y)"),
        _over("M", "eq e(X, exp(Z, Y)) = exp(e(X, Z), Y)"),
    ),
    "rules-into-powers": module(
        _MESSAGES,
        group("M"),
        power("M", "M"),
        _over("M", f"{_PAIR} . op v : M M -> M . eq v(p(X, Y), Y) = exp(X, Y)"),
        _over("M", "op k : M M -> M [comm] . eq k(h(X), c) = i(X)"),
        _over("M", "op w : M -> M . eq w(h(X)) = v(X, a)"),
    ),
    "group-collapsing": module(_MESSAGES, "op s : M M -> M [assoc comm id: c]", group("M")),
    "powers-multisets": module(
        _MESSAGES, "op s : M M -> M [assoc comm]", group("M"), power("M", "M")
    ),
    "cipher": module(_MESSAGES, _PAIR, cipher("M", "M")),
    "cipher-sorted": module(_KEYS, _PAIR, cipher("M", "K"), "op n : M -> E"),
    "cipher-twice": module(
        _MESSAGES,
        _PAIR,
        cipher("M", "M"),
        _over("M", "op t : M M -> M . eq t(Z, p(X, Y)) = p(t(Z, X), t(Z, Y))"),
    ),
    "cipher-destructors": module(_MESSAGES, _DESTRUCTORS, cipher("M", "M")),
    "cipher-xor": module(_MESSAGES, _PAIR, cipher("M", "M"), xor("M")),
    "cipher-multisets": module(
        _MESSAGES, _PAIR, cipher("M", "M"), "op s : M M -> M [assoc comm id: c]"
    ),
    "cipher-powers": module(_MESSAGES, _PAIR, cipher("M", "M"), group("M"), power("M", "M")),
    "xor-homomorphism": module(_MESSAGES, xor("M"), homomorphism("M", "x", "o")),
    "xor-homomorphism-sorted": module(
        _KEYS, "op n : M -> E . op h : M -> M", xor("K"), homomorphism("K", "x", "o")
    ),
    "xor-homomorphism-subgroup": module(
        _KEYS,
        "op x : K K -> K [assoc comm] . op w : K -> K . op h : M -> M",
        xor("M", "K"),
        homomorphism("M", "x", "o"),
    ),
    "xor-homomorphism-destructors": module(
        _MESSAGES, _DESTRUCTORS, xor("M"), homomorphism("M", "x", "o")
    ),
    "xor-homomorphism-cipher": module(
        _MESSAGES, _PAIR, xor("M"), homomorphism("M", "x", "o"), cipher("M", "M")
    ),
    "group-homomorphism": module(_MESSAGES, group("M"), homomorphism("M", "m", "u", "i")),
    "group-homomorphism-xor": module(
        _MESSAGES, group("M"), homomorphism("M", "m", "u", "i"), xor("M")
    ),
    "group-homomorphism-destructors": module(
        _MESSAGES, _DESTRUCTORS, group("M"), homomorphism("M", "m", "u", "i")
    ),
    "cancelling-keys": module(
        _KEYS,
        "ops e d : K M -> M . op t : M M -> M . op h : M -> K",
        "eq d(K:K, e(K:K, Z:M)) = Z:M . eq e(K:K, d(K:K, Z:M)) = Z:M",
        _over("M", "eq t(t(X, Y), Y) = X"),
    ),
    "counting": module(_MESSAGES, "op s : M M -> M [assoc comm] . eq s(a, a) = b"),
    "powers-basic": module(
        "sorts G P E S . subsort E < S . ops a b c : -> E . op g : -> G . op h : P -> E",
        "op m : S S -> S [assoc comm] . sort B . subsorts G P < B . op exp : B S -> P",
        "eq exp(exp(X:G, Y:S), Z:S) = exp(X:G, m(Y:S, Z:S))",
    ),
    "sets": module(
        _MESSAGES,
        "op s : M M -> M [assoc comm]",
        _over("M", "eq s(X, X) = X . eq s(X, X, Y) = s(X, Y) . eq s(X, c) = X"),
    ),
    "order-three": module(
        _MESSAGES,
        "op o : -> M . op x : M M -> M [assoc comm]",
        _over("M", "eq x(X, o) = X . eq x(X, X, X) = o . eq x(X, X, X, Y) = Y"),
    ),
    "xor-defined-constant": module(_MESSAGES, xor("M"), "eq c = x(a, b)"),
    "monus": module(
        "sorts P M . subsort P < M . op z : -> M . ops a b : -> P . op h : M -> P",
        "op s : M M -> M [assoc comm id: z] . op s : P M -> P [assoc comm id: z] . op d : M M -> M",
        _over("M", "eq d(X, s(X, Y)) = z . eq d(s(X, Y), X) = Y"),
    ),
    "collapsing-left-side": module(
        _MESSAGES,
        "op z : -> M . op s : M M -> M [assoc comm id: z] . op l : M M -> M [left id: z]",
        _over("M", "eq s(h(a), X) = s(b, X) . eq l(X, h(b)) = l(X, c)"),
    ),
}


@cache
def model(name):
    return Model(Theory.parse(SOURCES[name]))


def random_model(random, **options):
    return Model(Theory.parse(random_source(random, **options)))


_AXIOMS = [
    "", "comm", "assoc comm", "assoc comm", "assoc comm id: e", "assoc comm id: e", "comm id: e",
    "id: e", "left id: e", "right id: e", "idem", "comm idem",
]  # fmt: skip


def random_source(random, rules=True, idem=True):
    """A module over a random order of sorts under the top sort S0, which the engine accepts."""
    while True:
        sorts = [f"S{n}" for n in range(random.randint(1, 5))]
        parts = [f"sorts {' '.join(sorts)}"]
        for n in range(1, len(sorts)):
            uppers = random.sample(sorts[:n], min(n, random.randint(1, 2)))
            parts += [f"subsort {sorts[n]} < {upper}" for upper in uppers]
        parts += [f"op {name} : -> {random.choice(sorts)}" for name in "abce"]
        parts += _ranks(random, sorts, "h", 1, "") + _ranks(random, sorts, "p", 2, "")
        for name in "fg"[: random.randint(1, 2)]:
            axioms = random.choice([each for each in _AXIOMS if idem or "idem" not in each])
            parts += _ranks(random, sorts, name, 2, axioms)
        if rules:
            parts += _rules(random, sorts)
        source = module(*parts)
        try:
            Theory.parse(source).normalize("a")
        except TheoryError:
            continue
        return source


def _ranks(random, sorts, name, arity, axioms):
    top = random.choice(["S0", "S0", random.choice(sorts)])
    ranks = [[top] * (arity + 1) if axioms else ["S0"] * arity + [random.choice(sorts)]]
    for _ in range(random.randint(0, 2)):
        low = random.choice(sorts)
        ranks.append(
            [random.choice([low, low, random.choice(sorts)]) for _ in range(arity)] + [low]
        )
    suffix = f" [{axioms}]" if axioms else ""
    unique = {" ".join(rank[:-1]): rank[-1] for rank in ranks}
    return [f"op {name} : {domain} -> {result}{suffix}" for domain, result in unique.items()]


def _rules(random, sorts):
    """Each operator has rules that cannot disagree, and calls only earlier ones: so they are
    convergent, and have finite variants. The results are kinds, so no rule raises a sort."""
    x, y, z = (f"{name}:{random.choice(sorts)}" for name in "XYZ")
    unique = [
        f"d(h({x}), {y}) = {x}",
        f"d(p({x}, {y}), {y}) = {x}",
        f"d(p({x}, {y}), h({y})) = {x}",
        f"d({x}, {x}) = {x}",
        f"d({x}, a) = {x} . eq d(h({y}), b) = {y}",
    ]
    constant = [f"t(f({x}, {y}))", f"t(f({x}, {x}))", f"t(f(h({x}), {y}))", f"t({z})", "t(a)"]
    parts = ["op d : S0 S0 -> S0", f"eq {random.choice(unique)}"]
    if random.random() < 0.6:
        parts += ["op t : S0 -> S0", *(f"eq {left} = b" for left in random.sample(constant, 2))]
    if random.random() < 0.4:
        parts += ["op k : S0 S0 -> S0", f"eq k(h({x}), {y}) = d({x}, {y}) . eq k(c, {y}) = {y}"]
    if random.random() < 0.4:
        parts.append(xor("S0", random.choice(sorts)))
    return parts
