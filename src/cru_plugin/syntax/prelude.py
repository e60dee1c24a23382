"""What a module gets from Maude's prelude, as far as unification can use it.

A part of the prelude joins a module only once the module, or a command, mentions it. So a
theory that says nothing of truth has no sort Bool, and its variables need no sorts.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Final

from cru_plugin.syntax.names import NUMERALS, QIDS, pieces

SOURCE: Final = "<prelude>"
TEXT: Final = f"""
fmod TRUTH-VALUE is sort Bool . ops true false : -> Bool [ctor] . endfm

fmod BOOL-OPS is
  including TRUTH-VALUE .
  op not_ : Bool -> Bool [prec 53] .
  op _and_ : Bool Bool -> Bool [assoc comm prec 55] .
  op _xor_ : Bool Bool -> Bool [assoc comm prec 57] .
  op _or_ : Bool Bool -> Bool [assoc comm prec 59] .
  op _implies_ : Bool Bool -> Bool [prec 61 gather (e E)] .
  vars P Q R : Bool .
  --- Normal forms are the polynomials of the Boolean ring.
  eq P xor false = P .
  eq P xor P = false .
  eq P and true = P .
  eq P and false = false .
  eq P and P = P .
  eq (P xor Q) and R = (P and R) xor (Q and R) .
  eq not P = true xor P .
  eq P or Q = P xor Q xor (P and Q) .
  eq P implies Q = true xor P xor (P and Q) .
endfm

fmod NAT is
  sorts Zero NzNat Nat .
  subsorts Zero NzNat < Nat .
  op 0 : -> Zero [ctor] .
  op s_ : Nat -> NzNat [ctor iter] .
  op {NUMERALS} : -> NzNat [ctor] .
endfm

fmod QID is sort Qid . op {QIDS} : -> Qid [ctor] . endfm

fth TRIV is sort Elt . endfth
"""

# Maude computes these operators in C++. Modulo the axioms it takes them as they stand, and so
# do we; whatever would need their values is refused.
ARITHMETIC_SOURCE: Final = "<arithmetic>"
ARITHMETIC_TEXT: Final = """
fmod NAT-OPS is
  including NAT + TRUTH-VALUE .
  op _^_ : Nat Nat -> Nat [prec 29 gather (E e)] .
  op _*_ : Nat Nat -> Nat [assoc comm prec 31] .
  ops _quo_ _rem_ : Nat NzNat -> Nat [prec 31 gather (E e)] .
  op _+_ : Nat Nat -> Nat [assoc comm prec 33] .
  ops _<<_ _>>_ : Nat Nat -> Nat [prec 35 gather (E e)] .
  ops _<_ _<=_ _>_ _>=_ : Nat Nat -> Bool [prec 37] .
  op _divides_ : NzNat Nat -> Bool [prec 51] .
  op _&_ : Nat Nat -> Nat [assoc comm prec 53] .
  op _xor_ : Nat Nat -> Nat [assoc comm prec 55] .
  op _|_ : Nat Nat -> Nat [assoc comm prec 57] .
  ops gcd lcm min max : Nat Nat -> Nat [assoc comm] .
  op sd : Nat Nat -> Nat [comm] .
  op modExp : Nat Nat NzNat ~> Nat .
  ops _^_ _+_ _|_ gcd max : NzNat Nat -> NzNat [ditto] .
  ops _*_ lcm min : NzNat NzNat -> NzNat [ditto] .
endfm

fmod INT is
  including NAT-OPS .
  sorts NzInt Int .
  subsorts NzNat < NzInt Nat < Int .
  ops -_ ~_ : Int -> Int .
  op -_ : NzInt -> NzInt .
  op abs : Int -> Nat .
  op abs : NzInt -> NzNat .
  op _-_ : Int Int -> Int [prec 33 gather (E e)] .
  ops _+_ _*_ _&_ _xor_ _|_ min max : Int Int -> Int [ditto] .
  ops _*_ min max : NzInt NzInt -> NzInt [ditto] .
  ops _quo_ _rem_ : Int NzInt -> Int [ditto] .
  ops _^_ _<<_ _>>_ : Int Nat -> Int [ditto] .
  op _^_ : NzInt Nat -> NzInt [ditto] .
  ops gcd lcm : Int Int -> Nat [ditto] .
  op gcd : NzInt Int -> NzNat [ditto] .
  op lcm : NzInt NzInt -> NzNat [ditto] .
  op max : NzNat Int -> NzNat [ditto] .
  ops max _&_ : Nat Int -> Nat [ditto] .
  op _|_ : NzInt Int -> NzInt [ditto] .
  ops _<_ _<=_ _>_ _>=_ : Int Int -> Bool [ditto] .
  op _divides_ : NzInt Int -> Bool [ditto] .
endfm

fmod RAT is
  including INT .
  sorts PosRat NzRat Rat .
  subsorts NzInt PosRat < NzRat < Rat .
  subsort NzNat < PosRat .
  subsort Int < Rat .
  op _/_ : Rat NzRat -> Rat [prec 31 gather (E e)] .
  ops -_ abs frac : Rat -> Rat .
  op -_ : NzRat -> NzRat .
  op abs : NzRat -> PosRat .
  ops trunc floor ceiling : Rat -> Int .
  ops trunc floor : PosRat -> Nat .
  op ceiling : PosRat -> NzNat .
  ops _+_ _-_ _*_ gcd lcm min max : Rat Rat -> Rat [ditto] .
  ops _/_ _*_ min max : NzRat NzRat -> NzRat [ditto] .
  ops _/_ _+_ _*_ min : PosRat PosRat -> PosRat [ditto] .
  ops _+_ _^_ : PosRat Nat -> PosRat [ditto] .
  op _^_ : NzRat Nat -> NzRat [ditto] .
  op _^_ : Rat Nat -> Rat [ditto] .
  op _quo_ : Rat NzRat -> Int [ditto] .
  op _quo_ : PosRat PosRat -> Nat [ditto] .
  op _rem_ : Rat NzRat -> Rat [ditto] .
  op gcd : NzRat Rat -> PosRat [ditto] .
  op lcm : NzRat NzRat -> PosRat [ditto] .
  op max : PosRat Rat -> PosRat [ditto] .
  ops _<_ _<=_ _>_ _>=_ : Rat Rat -> Bool [ditto] .
  op _divides_ : NzRat Rat -> Bool [ditto] .
endfm
"""
ARITHMETIC: Final = ("NAT-OPS", "INT", "RAT")

_BOOL: Final = ("TRUTH-VALUE", "BOOL-OPS")
# What an import gives at once, and what it offers to a module that mentions it.
IMPORTS: Final[dict[str, tuple[tuple[str, ...], tuple[str, ...]]]] = {
    **dict.fromkeys(["TRUTH-VALUE", "TRUTH"], ((), ("TRUTH-VALUE",))),
    **dict.fromkeys(["BOOL", "BOOL-OPS", "EXT-BOOL"], ((), _BOOL)),
    "NAT": (("NAT",), (*_BOOL, "NAT-OPS")),
    "INT": (("INT",), _BOOL),
    "RAT": (("RAT",), _BOOL),
    "QID": (("QID",), (*_BOOL, "NAT", "NAT-OPS")),
    "TRIV": (("TRIV",), ()),
}
_WORDS: Final = {
    "TRUTH-VALUE": "Bool true false",
    "BOOL-OPS": "not and xor or implies",
    "NAT": "Zero NzNat Nat 0 s",
    "NAT-OPS": "^ * quo rem + << >> < <= > >= divides & xor | gcd lcm min max sd modExp",
}
_PARTS: Final = {
    word: [part for part in _WORDS if word in _WORDS[part].split()]
    for words in _WORDS.values()
    for word in words.split()
}

# Maude's own, in its prelude and in the files of its library.
MAUDE_MODULES: Final = frozenset([
    *IMPORTS, "INITIAL-EQUALITY-PREDICATE", "FLOAT", "STRING", "STRING-OPS", "CONVERSION",
    "RANDOM", "COUNTER", "BOUND", "DEFAULT", "STRICT-WEAK-ORDER", "STRICT-TOTAL-ORDER",
    "TOTAL-PREORDER", "TOTAL-ORDER", "LIST", "SET", "MAP", "ARRAY", "NAT-LIST", "QID-LIST",
    "QID-SET", "CONFIGURATION", "LOOP-MODE", "LEXICAL", "META-TERM", "META-CONDITION",
    "META-STRATEGY", "META-MODULE", "META-VIEW", "META-LEVEL", "META-INTERPRETER", "BOOLEAN",
    "INTEGER", "REAL", "REAL-INTEGER", "LTL", "LTL-SIMPLIFIER", "SAT-SOLVER", "SATISFACTION",
    "MODEL-CHECKER", "FILE", "STD-STREAM", "DIRECTORY", "SOCKET", "PROCESS", "TIME", "PRNG",
    "DIOPHANTINE", "INT-VECTOR", "INT-MATRIX",
])  # fmt: skip
MAUDE_FILES: Final = frozenset([
    "prelude", "file", "linear", "machine-int", "metaInterpreter", "model-checker", "prng",
    "process", "smt", "socket", "term-order", "time",
])  # fmt: skip


def mentioned(texts: Iterable[str], declared: Collection[str]) -> dict[str, str]:
    """The parts that these tokens would need, each with a token that needs it."""
    parts: dict[str, str] = {}
    for text in texts:
        if text in declared:
            continue
        if text.isdigit():
            words: Iterable[str] = ["0"]
        elif ":" in text or text[:1] == ".":  # X:Bool, (x).Bool
            words = [text.rpartition(":")[2].removeprefix(".")]
        else:
            words = pieces(text) if "_" in text else [text]
        for word in words:
            if word in _PARTS and (word == "0" or word not in declared):
                for part in _PARTS[word]:
                    parts.setdefault(part, text)
    return parts
