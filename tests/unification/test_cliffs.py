"""Queries that some order of search makes exponential end within a bound on steps."""

import pytest
from benchmarks.cases import CASES, parse_cases, read_cases
from benchmarks.cliffs import families, mixtures, theories

from cru_plugin import LimitExceeded, Limits, Theory
from support.seeds import randoms

# For each command of a file: the number of answers, and the most steps.
KNOWN = {
    "irreducible-squares": [(1, 500), (1, 500)],
    "late-clash": [(0, 15_000), (0, 10_000)],
    "multiset-counters": [None, (549, 20_000), None],
    "multiset-match": [(0, 500), (0, 500)],
    "small-and-slow": [(1, 500), (2, 1_000)],
    "tiny-ac-rule": [(1, 3_000), (3, 3_000)],
    "tiny-dh-acu": [(1, 500)],
    "tiny-dh-sig": [(1, 500)],
    "tiny-xor-ms": [(5, 1_000)],
}


def answer(theory, case, steps, strategy="auto"):
    limits = Limits(steps=steps)
    if case.verb == "match":
        return theory.match(theory.query(case.body.replace("<=?", "=?")).pairs, limits=limits)
    return theory.unify(case.body, minimal=case.minimal, limits=limits, strategy=strategy)


def theory_of(*parts):
    return Theory.parse(theories.module("T", "".join(parts)))


def count(theory, pairs, steps, **options):
    result = theory.unify(pairs, limits=Limits(steps=steps), **options)
    assert result.complete
    return len(result)


@pytest.mark.parametrize("name", KNOWN)
def test_known_cliffs(name):
    cases = read_cases(CASES / "cliffs" / f"{name}.maude")
    for case, expected in zip(cases, KNOWN[name], strict=True):
        if expected is not None:
            result = answer(case.theory(), case, expected[1])
            assert (len(result), result.complete) == (expected[0], True), case.body


@pytest.mark.parametrize(
    ("family", "steps"),
    [
        ("dh-irreducible-squares", 1_000),
        ("late-clash", 20_000),
        ("multiset-match", 1_000),
        ("onion", 1_000),
        ("pairing-checks", 10_000),
        ("pairing-keys", 10_000),
        ("projections", 10_000),
    ],
)
def test_families_that_had_cliffs(family, steps):
    for random in randoms(1, family):
        cases = parse_cases(families.script(family, random.randrange(10**6), 3))
        theory = cases[0].theory()
        assert all(answer(theory, case, steps).complete for case in cases)


@pytest.mark.parametrize("place", [0, 7, 15])
@pytest.mark.parametrize("key", ["K{}", "K"], ids=["apart", "with a common key"])
def test_a_field_without_a_solution_is_found_wherever_it_stands(key, place):
    theory = theory_of(theories.XOR, theories.DESTRUCTORS)
    pairs = [(f"sdec(A{i}, {key.format(i)})", f"sdec(B{i}, c{i})") for i in range(15)]
    pairs.insert(place, (f"h(P) xor h(Q) xor h({key.format('')})", "h(c0) xor h(c1)"))

    assert count(theory, pairs, 30_000) == 0


@pytest.mark.parametrize("place", [0, 12])
def test_an_equation_modulo_ac_without_a_solution_is_found_wherever_it_stands(place):
    pairs = [(f"A{i} ++ B{i}", f"C{i} ++ D{i}") for i in range(12)]
    pairs.insert(place, ("P ++ P ++ R ++ R", "Q ++ Q ++ c0"))

    assert count(theory_of(theories.BAG), pairs, 30_000) == 0


def test_a_multiset_without_a_matcher_is_found_before_the_others_are_shared_out():
    pairs = [(f"A{i} ++ B{i}", "c0 ++ c1 ++ c2") for i in range(12)]
    pairs.append(("P ++ P ++ Q ++ Q", "c0 ++ c0 ++ c1 ++ c1 ++ c2"))

    result = theory_of(theories.BAG).match(pairs, limits=Limits(steps=10_000))

    assert (len(result), result.complete) == (0, True)


def test_a_hole_without_a_solution_is_found_before_the_axioms_choices_are_multiplied_out():
    pairs = [(f"A{i} ++ B{i}", f"C{i} ++ D{i}") for i in range(12)]
    pairs.append(("h(P) xor h(Q) xor h(R)", "h(c0) xor h(c1)"))

    assert count(theory_of(theories.BAG, theories.XOR), pairs, 10_000) == 0


@pytest.mark.parametrize("verb", ["match", "unify"])
@pytest.mark.parametrize("last", [["c0"], ["h(c12)", "h(c13)"]], ids=["too few", "too many"])
def test_the_members_of_a_multiset_are_counted_before_they_are_paired(verb, last):
    left = " ++ ".join(f"h(M{i})" for i in range(13))
    right = " ++ ".join([f"h(c{i})" for i in range(12)] + last)

    result = getattr(theory_of(theories.BAG), verb)([(left, right)], limits=Limits(steps=500))

    assert (len(result), result.complete) == (0, True)


def test_a_power_in_a_multiset_is_not_split_like_a_variable():
    left = " ++ ".join(f"exp(c{i}, A{i})" for i in range(4))
    right = " ++ ".join(f"exp(c{i}, B{i})" for i in range(4))

    assert count(theory_of(theories.BAG, theories.DH), [(left, right)], 5_000) == 1


def test_a_large_set_is_made_minimal_without_comparing_every_pair():
    bags = theory_of(theories.BAG)
    assert count(bags, [("A ++ B ++ C", "D ++ E ++ F")], 15_000, minimal=True) == 265

    sums = [" xor ".join(f"h({name}{i})" for i in range(4)) for name in "AB"]
    assert count(theory_of(theories.XOR), [tuple(sums)], 12_000, minimal=True) == 105


OVERTAKEN = "N:Fresh + A + c0 + B + B =? C + B + B + C"


def rules_of(theory, query, **options):
    explanation = theory.explain(query, max_steps=10**5, max_nodes=1, **options)
    return [step.text for step in explanation.steps if "anew" in step.text], explanation.result


def test_the_safety_net_gives_the_answers_of_variant_in_every_run():
    theory = theory_of(theories.COUNTING_BAG)
    handovers, explained = rules_of(theory, OVERTAKEN)
    runs = [theory.unify(OVERTAKEN, limits=Limits(steps=8_000)) for _ in range(2)]

    assert len(handovers) == 1
    assert list(runs[0]) == list(runs[1]) == list(explained)
    assert len(runs[0]) == len(theory.unify(OVERTAKEN, strategy="variant"))
    assert len(theory.unify(OVERTAKEN, minimal=True)) == len(
        theory.unify(OVERTAKEN, strategy="fast")
    )


def test_the_safety_net_stays_out_where_a_solver_has_no_finite_variants():
    spread = (
        theories.GROUP.split("  eq inv(Y")[0]
        + """  eq X * inv(X) = one [variant] .
  eq X * Y * inv(X) = Y [variant] .
  eq inv(X * Y) = inv(X) * inv(Y) [variant] .
"""
    )
    handovers, result = rules_of(theory_of(theories.COUNTING_BAG, spread), OVERTAKEN)

    assert not handovers and result.complete and len(result) > 0


def test_a_turn_that_cannot_end_does_not_stop_the_search():
    length = """  op size : Msg -> Msg .
  eq size(pair(X, Y)) = h(size(Y)) [variant] .
"""
    query = f"{OVERTAKEN} /\\ L =? size(M)"
    theory = theory_of(theories.COUNTING_BAG, length)
    with pytest.raises(LimitExceeded):
        theory.unify(query, strategy="variant", limits=Limits(variants=50))

    handovers, result = rules_of(theory, query)

    assert not handovers and result.complete and len(result) > 0


def test_auto_ends_where_variant_does_and_agrees_on_whether_there_is_a_unifier():
    compared = 0
    for random in randoms(8):
        cases = parse_cases(mixtures.script(random.randrange(10**6), 8))
        theory = cases[0].theory()
        for case in cases:
            try:
                plain = answer(theory, case, 1_000, "variant")
            except LimitExceeded:
                continue
            assert bool(len(answer(theory, case, 12_000))) == bool(len(plain)), case.body
            compared += 1
    assert compared > 0
