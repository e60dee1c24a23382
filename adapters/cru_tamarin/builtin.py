"""The theories behind `builtins:`."""

from __future__ import annotations

from functools import cache

from cru_plugin import Theory, TheoryBuilder

# Where Tamarin's word for an operator is not the operator's name. The first is the one printed.
SPELLINGS = {
    "_++_": ("++",),
    "_%+_": ("%+",),
    "%1": ("%1", "tone"),
    "_xor_": ("XOR",),
    "_*_": ("*",),
    "exp": ("^", "exp"),
    "1": ("1", "one"),
    "DH-neutral": ("DH_neutral",),
    "check-rep": ("check_rep",),
    "get-rep": ("get_rep",),
}
INFIX = ("++", "%+", "XOR", "*", "^")  # loosest first
# Tamarin saves a macro's body with these, in prefix form.
SAVED = {"Union": "++", "NatPlus": "%+", "Xor": "XOR", "Mult": "*"}
# Version 1.11 lets no model declare these names. Later ones do, if it goes without the builtin.
_GROUP = ("one", "exp", "mult", "inv")
RESERVES = {
    "multiset": ("mun",),
    "xor": ("xor", "zero"),
    "diffie-hellman": _GROUP,
    "bilinear-pairing": (*_GROUP, "pmult", "em"),
}

_SHARED = ("symmetric-encryption", "asymmetric-encryption", "signing", "multiset", "xor")
_DESTRUCTORS = {
    "dest-pairing": ("fst", "snd"),
    "dest-signing": ("verify",),
    "dest-symmetric-encryption": ("sdec",),
    "dest-asymmetric-encryption": ("adec",),
    "locations-report": ("check-rep", "get-rep"),
}
NAMES = (
    *_SHARED,
    *_DESTRUCTORS,
    "hashing",
    "revealing-signing",
    "reliable-channel",
    "natural-numbers",
    "diffie-hellman",
    "bilinear-pairing",
)


@cache
def builtin_theory(name: str) -> Theory:
    """The theory of one of `NAMES`, or of `pairing`, which every model has."""
    name = name.removeprefix("dest-")
    if name in _SHARED or name == "pairing":
        return Theory.builtin("pairs" if name == "pairing" else name)
    builder = TheoryBuilder(name).sort("Msg")
    match name:
        case "hashing":
            builder.op("h", "Msg", "Msg")
        case "revealing-signing":
            builder.op("pk", "Msg", "Msg", ctor=True).op("true", "", "Msg", ctor=True)
            builder.op("revealSign", "Msg Msg", "Msg").op("revealVerify", "Msg Msg Msg", "Msg")
            builder.op("getMessage", "Msg", "Msg")
            builder.equation("revealVerify(revealSign(M, K), M, pk(K))", "true")
            builder.equation("getMessage(revealSign(M, K))", "M")
        case "locations-report":
            builder.op("rep", "Msg Msg", "Msg").op("check-rep", "Msg Msg", "Msg")
            builder.op("get-rep", "Msg", "Msg").op("report", "Msg", "Msg")
            builder.equation("check-rep(rep(M, L), L)", "M").equation("get-rep(rep(M, L))", "M")
        case "natural-numbers":
            builder.sort("Nat").subsort("Nat", "Msg").op("%1", "", "Nat")
            builder.op("_%+_", "Nat Nat", "Nat", assoc=True, comm=True)
        case "diffie-hellman" | "bilinear-pairing":
            builder.include(Theory.builtin(name)).op("DH-neutral", "", "Msg")
            builder.equation("exp(DH-neutral, X)", "DH-neutral")
    return builder.build()


def spellings(operator: str) -> tuple[str, ...]:
    return SPELLINGS.get(operator, (operator,))


def attributes(name: str, operator: str) -> frozenset[str]:
    """Whether a builtin's operator is private or a destructor."""
    if operator in _DESTRUCTORS.get(name, ()):
        return frozenset(["destructor"])
    return frozenset(["private"] if operator == "rep" else [])


def providing(word: str) -> str | None:
    """A builtin that has this function or infix operator."""
    for name in NAMES:
        if any(word in spellings(operator.name) for operator in builtin_theory(name).operators):
            return name
    return None
