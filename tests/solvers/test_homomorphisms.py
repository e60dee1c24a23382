"""Encryption over pairs, and groups with a homomorphism: worked cases, and small solutions."""

import json
from functools import cache
from itertools import product
from pathlib import Path

import pytest

from cru_plugin import Incomplete, LimitExceeded, Limits, Substitution, Theory, check_theory
from cru_plugin.solvers.linear.polynomials import BIT_POLYNOMIALS, INTEGER_POLYNOMIALS
from support.seeds import randoms

WORKED = json.loads((Path(__file__).parents[1] / "cases/homomorphic/cases.json").read_text())
LIMITS = Limits(steps=200_000)
DECRYPTION = "op dec : Msg Msg -> Msg . eq dec(henc(M:Msg, K:Msg), K:Msg) = M:Msg ."
CHECKSUM = "op check : Msg Msg -> Msg . eq check(M:Msg, hom(M:Msg)) = a ."


@cache
def worked(name):
    return Theory.parse(WORKED["theories"][name])


@cache
def extended(builtin, text=""):
    return Theory.parse(
        f"fmod T is protecting {builtin.upper()} . ops a b k : -> Msg . op f : Msg -> Msg . "
        f"{text} endfm"
    )


def is_covered(theory, answers, solution):
    return any(
        theory.match([(answer(v), value) for v, value in solution.items()], limits=LIMITS)
        for answer in answers
    )


@pytest.mark.parametrize("case", WORKED["cases"], ids=lambda case: case["name"])
def test_worked_cases(case):
    theory = worked(case["theory"])
    sides = [each.split("=?") for each in case["problem"].split("/\\")]
    try:
        result = theory.unify(case["problem"], minimal=not case.get("may_be_incomplete"))
    except LimitExceeded as error:
        assert case["may_be_incomplete"] and "h distributes over _++_" in str(error)
        result = error.partial
    for unifier in result:
        assert all(theory.equal(unifier(left), unifier(right)) for left, right in sides)
    if result.complete:
        assert bool(result) == case["unifiable"] and len(result) == case.get("unifiers", 0)
        for ground in case["ground"]:
            solution = {theory.var(name): theory.term(text) for name, text in ground.items()}
            assert is_covered(theory, result, solution)


SMALL = {
    "cipher": (
        ("homomorphic-encryption", DECRYPTION),
        ["pair({}, {})", "pair({}, {})", "henc({}, {})", "henc({}, k)", "dec({}, k)", "fst({})"],
        ["a", "k", "pair(a, a)", "pair(a, k)", "henc(a, k)", "henc(pair(a, a), k)"],
    ),
    "xor": (
        ("xor-homomorphism", CHECKSUM),
        ["({} xor {})", "({} xor {})", "hom({})", "hom({})", "f({})", "check({}, {})"],
        ["zero", "a", "hom(a)", "a xor hom(a)", "f(zero)", "f(a)"],
    ),
    "group": (
        ("group-homomorphism", ""),
        ["({} + {})", "({} + {})", "({0} + {0})", "hom({})", "hom({})", "f({})", "(- {})"],
        ["0", "a", "- a", "hom(a)", "a + hom(a)", "f(0)"],
    ),
}


def random_text(random, forms, depth):
    if not depth or random.random() < 0.15:
        return random.choice("XXYYZa")
    return random.choice(forms).format(*[random_text(random, forms, depth - 1) for _ in "12"])


@pytest.mark.parametrize("name", SMALL)
def test_every_small_solution_of_a_random_problem_is_covered(name):
    source, forms, values = SMALL[name]
    theory = extended(*source)
    values = [theory.normalize(value) for value in values]
    solvable = 0
    for random in randoms(40, name):
        left, right = (theory.term(random_text(random, forms, depth)) for depth in (3, 2))
        result = theory.unify([(left, right)], limits=LIMITS)
        assert result.complete and all(theory.equal(u(left), u(right)) for u in result)
        names = sorted({*left.variables, *right.variables})
        guesses = [dict(zip(names, row, strict=True)) for row in product(values, repeat=len(names))]
        solutions = [
            each for each in guesses if theory.equal(*map(Substitution(each), (left, right)))
        ]
        solvable += bool(solutions)
        for solution in random.sample(solutions, min(len(solutions), 4)) if names else []:
            assert is_covered(theory, result, solution), (left, right, solution)
    assert solvable


@pytest.mark.parametrize(("builtin", "plus"), [("xor", " xor "), ("group", " + ")])
def test_systems_without_a_pivot_cover_their_planted_solutions(builtin, plus):
    theory = extended(f"{builtin}-homomorphism")

    def some(random, atoms, count):
        texts = []
        for _ in range(count):
            height = random.randrange(3)
            sign = "- " * (builtin == "group" and random.random() < 0.4)
            texts += [
                f"{sign}{'hom(' * height}{random.choice(atoms)}{')' * height}"
            ] * random.randint(1, 2)
        return theory.term(plus.join(texts))

    for random in randoms(15, builtin):
        solution = {theory.var(name): theory.normalize(some(random, "ab", 2)) for name in "XYZ"}
        lefts = [some(random, [*"XYZXYZ", "f(X)"], 5) for _ in range(random.randint(1, 2))]
        pairs = [(left, Substitution(solution)(left)) for left in lefts]
        result = theory.unify(pairs, limits=LIMITS)
        assert all(theory.equal(u(left), right) for u in result for left, right in pairs)
        assert is_covered(theory, result, solution), pairs


@pytest.mark.parametrize("ring", [BIT_POLYNOMIALS, INTEGER_POLYNOMIALS])
def test_polynomials_multiply_and_divide_as_lists_of_coefficients_do(ring):
    def code(numbers):
        return sum(number << ring.width * degree for degree, number in enumerate(numbers))

    for random in randoms(100):
        digits = range(-9, 10) if ring.signed else range(2)
        a, b = ([*random.choices(digits, k=random.randrange(4)), digits[-1]] for _ in "ab")
        expected = [0] * (len(a) + len(b) - 1)
        for (i, x), (j, y) in product(enumerate(a), enumerate(b)):
            expected[i + j] += x * y
        result = ring.multiply(code(a), code(b))
        assert ring.coefficients(result) == [n if ring.signed else n % 2 for n in expected]
        assert ring.quotient(result, code(b)) == code(a)
        assert all(ring.divides(ring.gcd(result, code(a)), each) for each in (result, code(a)))


def test_a_coefficient_that_outgrows_its_place_is_a_limit():
    large = INTEGER_POLYNOMIALS.multiply(-1 << 100, 1 << INTEGER_POLYNOMIALS.width)
    with pytest.raises(LimitExceeded, match="coefficient"):
        INTEGER_POLYNOMIALS.multiply(large, 1 << 20)


def test_decryption_sees_through_the_law():
    theory = extended("homomorphic-encryption", DECRYPTION)
    assert theory.normalize("dec(henc(pair(a, b), k), k)") == theory.term("pair(a, b)")
    assert not theory.equal("dec(pair(henc(a, k), henc(b, a)), k)", "pair(a, b)")
    (unifier,) = theory.unify("dec(X, k) =? pair(a, b)")
    assert theory.equal(unifier("X"), "henc(pair(a, b), k)")
    assert "henc" in str(theory.explain("dec(X, k) =? pair(a, Y)"))
    assert check_theory(theory.checked(), seconds=None).proved and theory.completed() == theory
    known = theory.knowledge(["henc(pair(a, b), k)"], private=["a", "b", "k"])
    assert known.recipe("a") is None and known.add("k").recipe("pair(b, a)") is not None


def test_a_rule_that_cuts_cannot_follow_gives_no_proof():
    text = "op test : Msg Msg -> Msg . eq test(henc(M:Msg, K:Msg), f(M:Msg)) = K:Msg ."
    theory = extended("homomorphic-encryption", text)
    known = theory.knowledge(["henc(pair(a, b), k)", "f(pair(a, b))"], private=["a", "b", "k"])
    with pytest.raises(Incomplete, match="modulo a law"):
        known.recipe("k")


@pytest.mark.parametrize("strategy", ["variant", "fast", "cr", "cr+fast"])
@pytest.mark.parametrize("problem", ["dec(X, k) =? pair(a, b)", "henc(X, k) =? pair(Y, Z)"])
def test_strategies_that_need_variants_stop_and_say_why(problem, strategy):
    theory = extended("homomorphic-encryption", DECRYPTION)
    with pytest.raises(LimitExceeded, match=r"henc distributes over pair.*`auto`"):
        theory.unify(problem, strategy=strategy, limits=LIMITS)


@pytest.mark.parametrize(
    "text",
    [
        "op * : Msg Msg -> Msg . eq *(X, Y ++ Z) = *(X, Y) ++ *(X, Z) ."
        " eq *(Y ++ Z, X) = *(Y, X) ++ *(Z, X) .",
        "op * : Msg Msg -> Msg [assoc comm] . eq *(X, Y ++ Z) = *(X, Y) ++ *(X, Z) .",
    ],
)
def test_a_law_without_a_solver_stops_and_says_why(text):
    theory = extended("multiset", f"vars X Y Z : Msg . {text}")
    with pytest.raises(LimitExceeded, match=r"\* distributes over _\+\+_.*No solver"):
        theory.unify("*(X, Y) =? *(Y, a) ++ Z", limits=LIMITS)


@pytest.mark.parametrize(
    ("ranks", "problem", "solution"),
    [
        ("op hom : Msg -> Low", "hom(hom(X)) =? hom(Y)", {"X": "a", "Y": "hom(a)"}),
        ("op hom : Msg -> Low", "f(hom(X)) xor f(hom(Y)) =? zero", {"X": "a", "Y": "a"}),
        ("op hom : Low -> Low", "L:Low xor hom(X) =? hom(a)", {"X": "a xor c", "L:Low": "hom(c)"}),
        ("op hom : Low -> Low", "hom(X xor Y) =? L:Low", {"X": "a xor c", "Y": "a"}),
    ],
)
def test_sorts_of_images_and_of_subgroups(ranks, problem, solution):
    low = "sort Low . subsort Low < Msg . ops c zero : -> Low ."
    theory = extended(
        "xor-homomorphism", f"{low} op _xor_ : Low Low -> Low [assoc comm] . {ranks} ."
    )
    result = theory.unify(problem, limits=LIMITS)
    assert result.complete and len(result) == 1
    assert is_covered(theory, result, {theory.term(v): theory.term(t) for v, t in solution.items()})


def test_shared_pairs_are_split_once():
    theory = extended("homomorphic-encryption")
    doubling = " /\\ ".join(f"X{n + 1} =? pair(X{n}, X{n})" for n in range(40))
    assert theory.unifiable(f"{doubling} /\\ henc(henc(Y, k), a) =? X40", limits=LIMITS)
    assert not theory.unifiable(f"{doubling} /\\ henc(X0, k) =? X40", limits=LIMITS)


def test_a_private_homomorphism_leaves_the_attacker_the_group():
    theory = extended("xor-homomorphism")
    known = theory.knowledge(["hom(a xor k)", "hom(a)"], private=["k", "hom"])
    assert known.recipe("hom(k)") is not None and known.recipe("hom(b)") is None
