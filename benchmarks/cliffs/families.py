"""Families of queries that protocol analyzers ask. Each takes a generator and a scale."""

import random

from benchmarks.cliffs.theories import BAG, BP, CANCEL, DESTRUCTORS, DH, WORD, XOR, module

FAMILIES = {}


def family(theory):
    def register(function):
        FAMILIES[function.__name__.replace("_", "-")] = theory, function
        return function

    return register


def V(i):
    return f"M{i}:Msg"


def F(i):
    return f"N{i}:Fresh"


def C(i):
    return f"c{i}" if i < 40 else f"pair(c{i % 40}, {C(i // 40)})"


def join(op, items):
    return items[0] if len(items) == 1 else "(" + f" {op} ".join(items) + ")"


def tup(items):
    return "".join(f"pair({x}, " for x in items[:-1]) + items[-1] + ")" * (len(items) - 1)


def unify(left, right):
    return f"variant unify {left} =? {right}"


def both(pairs):
    return " /\\ ".join(f"{a} =? {b}" for a, b in pairs)


def size(r, s, low, high):
    return round(r.randint(low, high) * s)


@family(BP)
def pairing_keys(r, s):
    """Two parties' keys, as in Joux, Scott and Chen-Kudla, with received points left open."""

    def point(i):
        return r.choice([V(i), V(i), f"pmult({F(i)}, g)", f"pmult({F(i)}, {V(i)})", f"h({V(i)})"])

    def key(i):
        return f"exp(em({point(i)}, {point(i + 1)}), {r.choice([F(i + 2), F(i + 2), V(i + 2)])})"

    n = size(r, s, 1, 2)
    left = tup([key(r.randint(0, 1)) for _ in range(n)])
    right = tup([key(r.randint(3, 4)) for _ in range(n)])
    return unify(left, right)


@family(BP)
def pairing_checks(r, s):
    """BLS-like verification: em(signature, g) =? em(h(message), key), for a few signatures."""
    n = size(r, s, 1, 3)
    return "variant unify " + both(
        (
            f"em({V(i)}, {r.choice(['g', V(9 * n)])})",
            f"em(h({C(i)}), {r.choice([V(n + r.randrange(n)), f'pmult({F(i)}, {V(9 * n)})'])})",
        )
        for i in range(n)
    )


@family(BP)
def pairing_variants(r, s):
    """The variants of a rule with pairings, as Tamarin asks for them."""

    def key():
        return r.choice(
            [
                f"exp(em({V(0)}, {V(1)}), {F(r.randrange(3))})",
                f"em(pmult({F(0)}, h({C(0)})), {V(r.randrange(2))})",
                f"pmult({F(r.randrange(3))}, {V(r.randrange(2))})",
                f"exp(em(g, {V(r.randrange(2))}), {F(1)} * {F(2)})",
            ]
        )

    return "get variants " + tup([key() for _ in range(size(r, s, 1, 3))])


@family(DH)
def dh_variants(r, s):
    """The variants of a key that is derived from several powers: NAXOS, UM, X3DH, Noise."""

    def power():
        base = V(r.randrange(2))
        exponent = r.choice([F(r.randrange(3)), F(r.randrange(3)), f"h(pair({F(0)}, {F(1)}))"])
        return f"exp({base}, {exponent})"

    return "get variants h(" + tup([power() for _ in range(size(r, s, 2, 4))]) + ")"


@family(DH)
def dh_product_variants(r, s):
    """Variants where an exponent holds a received value: blinding, OPRF, MTI."""

    def exponent():
        return r.choice(
            [
                V(1),
                f"{V(1)} * {F(0)}",
                f"inv({F(0)})",
                f"{F(0)} * {F(1)}",
                f"{F(1)} * inv({F(0)})",
                f"inv({V(1)})",
            ]
        )

    return "get variants " + tup(
        [f"exp({r.choice([V(0), V(0), 'g'])}, {exponent()})" for _ in range(size(r, s, 1, 2))]
    )


@family(XOR)
def xor_variants(r, s):
    """The variants of an RFID rule: a few sums over shared received values."""

    def total():
        return join(
            "xor",
            r.sample(
                [V(0), V(1), V(2), F(0), F(1), f"h({V(0)} xor {F(0)})", f"h({V(1)})"],
                r.randint(2, 3),
            ),
        )

    return "get variants " + tup([total() for _ in range(size(r, s, 2, 3))])


@family(DESTRUCTORS)
def destructor_variants(r, s):
    """The variants of a rule that takes several messages apart."""

    def part(i):
        return r.choice(["fst({})", "snd({})", "fst(snd({}))"]).format(
            r.choice([V(i), f"sdec({V(i)}, {F(0)})"])
        )

    n = size(r, s, 3, 5)
    return "get variants " + tup([part(r.randrange(n)) for _ in range(n + 2)])


@family(DH)
def dh_keys(r, s):
    """Both parties' derived keys are equal."""

    def power(i):
        bases = [V(i + r.randrange(2)), V(i + r.randrange(2)), f"exp(g, {F(r.randrange(6))})"]
        base = r.choice(bases)
        exponent = r.choice([F(i + r.randrange(3)), f"h(pair({F(i)}, {F(i + 1)}))"])
        return f"exp({base}, {exponent})"

    n = size(r, s, 3, 5)
    left = tup([power(0) for _ in range(n)])
    right = tup([power(3) for _ in range(n)])
    return unify(f"h({left})", f"h({right})")


@family(DH)
def dh_hashed_exponents(r, s):
    """HMQV-like: an exponent holds a hash of the element that it raises."""

    def power(i):
        secret = r.choice([F(i), V(i + 4)])
        return f"exp({V(i)}, {secret} * h(pair({V(r.choice([i, 1 - i]))}, {C(r.randrange(2))})))"

    def other(i):
        return r.choice([power(1 - i), f"exp(g, {F(2)} * {V(6 + i)})", f"exp({V(1 - i)}, {F(3)})"])

    return "variant unify " + both((power(i % 2), other(i % 2)) for i in range(size(r, s, 1, 2)))


@family(DH)
def dh_products(r, s):
    """ElGamal and Schnorr: products of powers."""

    def power():
        return f"exp({r.choice(['g', V(0), V(1)])}, {r.choice([F(0), F(1), V(2), V(3)])})"

    n = size(r, s, 2, 3)
    left = join("*", [power() for _ in range(n)])
    right = join("*", [power() for _ in range(r.randint(n - 1, n))])
    return unify(left, right)


@family(DH + XOR)
def xor_of_powers(r, s):
    """Masks that are made of Diffie-Hellman secrets."""

    def power(i):
        shape, base = r.choice(["{}", "{}", "h({})"]), r.choice(["g", V(i), V(i)])
        exponent = r.choice([F(r.randrange(4)), V(4 + r.randrange(2))])
        return shape.format(f"exp({base}, {exponent})")

    n = size(r, s, 2, 3)
    left = join("xor", [power(r.randrange(2)) for _ in range(n)])
    right = join("xor", [power(2 + r.randrange(2)) for _ in range(n)])
    return unify(left, right)


@family(XOR + DESTRUCTORS)
def xor_of_destructors(r, s):
    """Sums of projections and decryptions of received messages."""

    def part():
        return r.choice(["fst({})", "snd({})", "sdec({}, c0)", "fst(sdec({}, c1))"]).format(
            V(r.randrange(n))
        )

    n = size(r, s, 3, 4)
    left = join("xor", [part() for _ in range(n)])
    right = r.choice([F(0), f"h({V(0)})", f"{F(0)} xor c2"])
    return unify(left, right)


@family(XOR + CANCEL)
def cbc(r, s):
    """Decrypting n blocks in CBC mode gives a known text."""
    n = size(r, s, 3, 6)
    left = tup([f"sdec({V(i + 1)}, c0) xor {V(i)}" for i in range(n)])
    right = tup([r.choice([C(i + 1), F(i), f"h({V(r.randrange(n))})"]) for i in range(n)])
    return unify(left, right)


@family(XOR + CANCEL)
def cbc_mac(r, s):
    """Two CBC-MACs collide."""

    def mac(blocks):
        tag = "zero"
        for block in blocks:
            tag = f"senc({tag} xor {block}, c0)"
        return tag

    n = size(r, s, 2, 4)
    left = mac([r.choice([V(i), V(i), C(i + 1)]) for i in range(n)])
    right = mac([r.choice([V(n + i), F(i), V(i)]) for i in range(n + r.randint(0, 1))])
    return unify(left, right)


@family(XOR)
def xor_hashes(r, s):
    """Sums of hashes, as in XOR-MACs: the aliens must pair off."""
    n = size(r, s, 4, 6)
    left = join("xor", [f"h({V(i)})" for i in range(n)])
    right = join("xor", [f"h({r.choice([C(i), F(i), V(n + i)])})" for i in range(n)])
    return unify(left, right)


@family(XOR)
def xor_nonces(r, s):
    """Sums of nonces, which cannot hold a sum."""
    n = size(r, s, 4, 6)
    left = join("xor", [F(i) for i in range(n)])
    right = join("xor", [r.choice([F(n + i), F(n + i), f"n{i % 8}"]) for i in range(n)])
    return unify(left, right)


@family(XOR)
def xor_feedback(r, s):
    """Feistel rounds: a variable stands beside a hash of itself."""

    def rounds(left, right, key, n):
        for _ in range(n):
            left, right = right, f"({left} xor h(pair({right}, {key})))"
        return f"pair({left}, {right})"

    n = min(size(r, s, 2, 4), 12)  # the text grows exponentially
    left = rounds(V(0), V(1), r.choice([V(4), "c0"]), n)
    right = rounds(r.choice([V(2), "c1"]), r.choice([V(3), V(0)]), r.choice([V(5), F(0), "c0"]), n)
    return unify(left, right)


@family(XOR)
def xor_irreducible(r, s):
    """As Maude-NPA asks: one sum must stay irreducible."""
    n = size(r, s, 2, 4)
    kept = join("xor", [V(i) for i in range(n - 1)] + [r.choice([F(0), "c0"])])
    other = join("xor", r.sample([V(0), V(n), V(n + 1), F(0), F(1), "c0", f"h({V(n)})"], 3))
    return f"variant unify {kept} =? {other} such that {kept} irreducible"


@family(DH)
def dh_irreducible(r, s):
    """A power or a product must stay irreducible."""
    exponent = join("*", [V(1)] + r.sample([F(0), F(1), V(2)], size(r, s, 1, 1) if s < 3 else 3))
    other = join(
        "*",
        r.sample([V(1), V(3), V(3), F(0), F(2), f"inv({F(1)})", f"inv({V(4)})"], r.randint(2, 3)),
    )
    left = f"exp({V(0)}, {exponent})"
    right = f"exp({r.choice(['g', V(5)])}, {other})"
    return f"{unify(left, right)} such that {exponent} irreducible"


@family(XOR + DESTRUCTORS)
def minimal_sets(r, s):
    """Minimising a big set."""
    n = size(r, s, 3, 4)
    left = [
        r.choice([f"h({V(i)})", f"h({V(i)})", f"fst({V(i)})", f"h(sdec({V(i)}, c0))"])
        for i in range(n)
    ]
    right = [f"h({r.choice([C(i), F(i), V(n + i)])})" for i in range(n)]
    return "filtered " + unify(join("xor", left), join("xor", right))


@family(BAG)
def multiset_unify(r, s):
    """Multisets with several open variables on each side, modulo AC alone."""

    def side(at):
        return join(
            "++",
            [V(at + i) for i in range(size(r, s, 2, 3))]
            + [
                r.choice([C(at + i), F(at + i), f"h({V(at + i + 50)})"])
                for i in range(r.randint(1, 2))
            ],
        )

    return f"unify {side(0)} =? {side(10)}"


@family(BAG)
def multiset_counters(r, s):
    """Tamarin's counters: multisets of one constant, with repeated variables."""

    def side(at):
        return join(
            "++",
            [V(at + r.randrange(3)) for _ in range(r.randint(2, 3))] + ["c1"] * size(r, s, 0, 12),
        )

    return f"unify {side(0)} =? {side(3)}"


@family(BAG)
def multiset_state(r, s):
    """Picking a few entries from a large state."""
    n = size(r, s, 10, 30)
    state = [f"pair({C(i)}, {r.choice([F(i), C(i % 3), f'h({F(i)})'])})" for i in range(n)]
    wanted = [
        f"pair({V(i)}, {r.choice([V(9), V(9), f'h({V(5 + i)})'])})" for i in range(r.randint(2, 3))
    ]
    return f"unify {join('++', wanted + [V(10)])} =? {join('++', state)}"


@family(BAG)
def multiset_minimal(r, s):
    """`irredundant unify` on multisets."""

    def side(at):
        return join(
            "++",
            [V(at + i) for i in range(size(r, s, 2, 3))]
            + [r.choice([C(at), F(at), f"h({V(at + 50)})"])],
        )

    return f"irredundant unify {side(0)} =? {side(10)}"


@family(BAG)
def multiset_match(r, s):
    """Matching a multiset against one that lacks a member: there is no matcher."""
    n = size(r, s, 6, 9)
    left = [f"h({V(i)})" for i in range(n)] + [f"pair({V(0)}, {V(1)})"]
    right = [f"h({C(i)})" for i in range(n)] + [f"pair(c0, {C(r.choice([0, n]))})"]
    return f"match {join('++', left)} <=? {join('++', right)}"


@family(WORD)
def words(r, s):
    """Concatenation, modulo assoc alone."""

    def side(at):
        return join(
            ";",
            [
                r.choice([V(at + i), V(at + i), F(at + i), f"h({V(at + i)})"])
                for i in range(size(r, s, 5, 8))
            ],
        )

    return f"unify {side(0)} =? {side(100)}"


@family(XOR + DH + DESTRUCTORS)
def late_clash(r, s):
    """A long tuple whose fields each branch, and whose last field has no solution."""
    n = size(r, s, 4, 9)
    pairs = [
        r.choice(
            [
                (f"h({V(2 * i)}) xor h({V(2 * i + 1)})", f"h({C(i)}) xor h({F(i)})"),
                (f"sdec({V(2 * i)}, {V(2 * i + 1)})", f"sdec({V(100 + i)}, {F(i)})"),
            ]
        )
        for i in range(n)
    ]
    pairs.append(
        r.choice(
            [
                (f"h({V(99)}) xor h({V(98)}) xor h({V(97)})", "h(c0) xor h(c1)"),
                (f"exp(g, {F(98)} * {F(99)})", f"exp(g, {F(97)})"),
                (f"exp({V(99)}, c0)", f"h({V(99)})"),
            ]
        )
    )
    return f"variant unify {tup([a for a, _ in pairs])} =? {tup([b for _, b in pairs])}"


@family(DESTRUCTORS)
def projections(r, s):
    """A long tuple that is read by projections, as SAPIC and ProVerif-style models do."""
    n = size(r, s, 8, 25)
    source = r.choice([V(0), f"sdec({V(0)}, {F(0)})"])
    fields = ["fst(" + "snd(" * i + source + ")" * (i + 1) for i in range(n)]
    return unify(tup(fields), tup([r.choice([C(i), F(i + 1), V(i + 1)]) for i in range(n)]))


@family(CANCEL)
def onion(r, s):
    """Layers of encryption that cancel both ways, under unknown keys."""

    def wrap(term, keys):
        for key in keys:
            term = f"{r.choice(['senc', 'sdec'])}({term}, {key})"
        return term

    n = size(r, s, 3, 5)
    left = wrap(V(0), [F(i) for i in range(n)])
    right = wrap(r.choice([V(1), "c0"]), [r.choice([F(n + i), V(2 + i)]) for i in range(n)])
    return unify(left, right)


@family(DH)
def dh_irreducible_squares(r, s):
    """A product that must stay irreducible, against one with a repeated variable."""
    kept = join("*", [V(1)] + r.sample([F(0), "c0", "c1", V(2)], size(r, s, 1, 2) if s < 2 else 4))
    other = join(
        "*", [V(0)] * r.randint(2, 3) + r.sample(["c0", F(1), V(1), f"h({V(3)})"], r.randint(1, 2))
    )
    return f"variant unify exp(g, {kept}) =? exp(g, {other}) such that {kept} irreducible"


# The scale at which a family first gets slow, where that is above the usual size.
SCALES = {
    "cbc": 2,
    "dh-products": 4,
    "dh-variants": 2,
    "multiset-match": 2,
    "multiset-state": 2,
    "onion": 4,
    "xor-feedback": 2,
    "projections": 4,
}


def script(name: str, seed: int, count: int) -> str:
    """A Maude file with so many different commands of the family, if it has that many."""
    theory, command = FAMILIES[name]
    r = random.Random(f"{name} {seed}")
    commands: dict[str, None] = {}
    for _ in range(50 * count):
        if len(commands) < count:
            commands[f"{command(r, SCALES.get(name, 1))} .\n"] = None
    return module(name, theory) + "".join(commands)
