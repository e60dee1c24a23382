"""Maude finds nothing wrong in the answers: on the stored cases, and on random ones."""

from pathlib import Path

import pytest
from benchmarks.referee import Disagreement, judge

from cru_plugin import Theory
from support import theories
from support.judging import describe
from support.model import Model, size
from support.planting import Garden
from support.seeds import SCALE, randoms

CASES = Path(__file__).parents[1] / "cases"
# Maude needs far longer than a test may take to solve the other commands of these files.
QUICK = {
    "paper/xor.maude": {1, 2, 3, 4, 5, 6, 13},
    "paper/abelian-group.maude": {6},
    "mixed/diffie-hellman.maude": {1, 8, 9, 10, 12, 14},
    "mixed/xor-destructors.maude": {2, 3, 5, 6, 8, 9, 13},
    "variants.maude": {1, 3, 4},
    "cliffs/small-and-slow.maude": {1},
}
SLOW = {
    "irreducible-squares", "late-clash", "multiset-counters", "pairing-variants",
    "product-variants",
}  # fmt: skip
STORED = [
    path.relative_to(CASES).as_posix()
    for path in CASES.rglob("*.maude")
    if path.stem not in SLOW and path.parent.name != "narrowing"  # tests/reachability has those
]


@pytest.mark.parametrize("name", sorted(STORED))
def test_stored_cases(confirm, name):
    confirm((CASES / name).read_text("utf-8"), only=QUICK.get(name))


@pytest.mark.parametrize("name", ["cca-0", "diffie-hellman", "nsl", "nsl-db", "nsl-xor", "tmn"])
def test_queries_recorded_from_maude_npa(confirm, shared, name):
    lines = (shared / "cases" / "maude-npa" / f"{name}.maude").read_text("utf-8").splitlines()
    queries = [line for line in lines if line.startswith("variant unify")]
    random = next(randoms(1, name))
    sample = random.sample(queries, min(len(queries), round(12 * SCALE)))

    confirm("\n".join([*(line for line in lines if line not in queries), *sample, ""]))


TINY = """fmod TINY is
  sorts E S . subsort E < S . ops a b : -> E . op _+_ : S S -> S [assoc comm] .
  op f : S -> S . eq f(f(X:S)) = X:S [variant] .
endfm
"""
BOTH = ["X:S --> a\nY:S --> b", "X:S --> b\nY:S --> a"]


@pytest.mark.parametrize(
    ("command", "answers", "why"),
    [
        ("unify X:S + Y:S =? a + b", BOTH[:1], "no answer covers"),
        ("unify X:S + Y:S =? a + a", BOTH, "sides differ"),
        ("unify f(X:S) =? a", ["X:S --> f(a)"], "sides differ"),
        ("irredundant unify X:S + Y:S =? a + b", BOTH + BOTH[:1], "2 are enough"),
        ("variant unify f(X:S) =? Y:S", ["X:S --> a\nY:S --> f(a)"], "no answer covers"),
        ("variant unify f(X:E) =? a", ["X:E --> f(a)"], "wrong sort"),
        ("variant unify X:S =? f(a) such that f(X:S) irreducible", ["X:S --> f(a)"], "constraint"),
        ("variant match f(X:S) <=? Y:S", ["X:S --> Y:S"], "sides differ"),
        ("get variants f(X:S)", ["S: f(#1:S)\nX:S --> #1:S"], "no answer covers"),
        ("reduce f(f(a))", ["S: f(f(a))"], "normal form"),
        ("unify X:S =? a", [], "no answer"),
    ],
)
def test_the_judge_objects_to_a_wrong_reply(command, answers, why):
    pytest.importorskip("maude")
    reply = "".join(f"Unifier {n}\n{answer}\n\n" for n, answer in enumerate(answers, 1))
    with pytest.raises(Disagreement, match=why):
        judge(f"{TINY}{command} .\n", [reply], seconds=20)


def random_commands(source, random, count):
    model = Model(Theory.parse(source))
    garden = Garden(model, random, values=10)
    commands = []
    while len(commands) < count:
        planted = garden.plant(random, equations=1)
        pairs = garden.spoil(random, planted) if random.random() < 0.3 else planted.pairs
        if len(planted.solution) > 3 or size(pairs[0][0]) + size(pairs[0][1]) > 10:
            continue
        if any(len(model.sorts(side)) < 2 for side in pairs[0]):
            continue  # Maude's variant match gives ill-sorted answers on a subject without a sort
        irreducible = garden.constrain(random, planted) if random.random() < 0.3 else []
        commands.append(
            random.choice(
                [
                    f"variant unify {describe(model, pairs, irreducible)} .",
                    f"filtered variant unify {describe(model, pairs)} .",
                    f"irredundant unify {describe(model, pairs)} .",
                    f"variant match {describe(model, pairs, sign='<=?')} .",
                    f"get irredundant variants {model.text(pairs[0][0])} .",
                ]
            )
        )
    return source + "\n".join([*commands, ""])


@pytest.mark.parametrize("name", ["xor-destructors", "xor-subgroup", "powers-basic"])
def test_random_problems(confirm, name):
    for random in randoms(1, name):
        confirm(random_commands(theories.SOURCES[name], random, 25), spare=0.04)


def test_random_theories(confirm):
    files = []
    for number, random in enumerate(randoms(15)):
        source = theories.random_source(random, idem=False)  # Maude cannot unify modulo idem
        files.append(random_commands(source, random, 6).replace("fmod T ", f"fmod T{number} "))

    confirm("".join(files), spare=0.04)
