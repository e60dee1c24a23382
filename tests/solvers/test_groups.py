"""The solver for sums: aliens, cycles, coefficients and large systems."""

from collections import Counter
from itertools import product

import pytest

from support import theories
from support.judging import Trials, covered, describe, redundant, solve, unknowns, written
from support.model import Tree, subtrees
from support.seeds import randoms

NAMES = [Tree(f"V{n}", (), "M") for n in range(5)]


def total(model, terms):
    """The sum of (coefficient, term) pairs, in the theory's one group."""
    if "x" in model.ops:
        return model.app("x", *(t for n, t in terms if n % 2)) or Tree("o")
    parts = [t if n > 0 else model.app("i", t) for n, t in terms for _ in range(abs(n))]
    return model.app("m", *parts) or Tree("u")


def alien_problem(model, random, names, most):
    """A sum of aliens, some nested, with the variables both beside and inside them."""
    atoms = [*names, *names, Tree("a"), Tree("b")]
    aliens = []
    for _ in range(random.randint(2, most)):
        root = random.choice("hhhp" if "p" in model.ops else "h")
        parts = [random.sample(atoms + aliens[:1], random.randint(1, 2)) for _ in range(2)]
        sums = [total(model, [(random.choice([1, 1, -1]), t) for t in part]) for part in parts]
        aliens.append(model.app(root, *sums[: model.ops[root].arity]))
    terms = [((-1) ** n, alien) for n, alien in enumerate(aliens)]
    beside = random.sample(names, random.randint(0, 2))
    terms += [(random.choice([1, -1, 2, 3]), name) for name in beside]
    return [(total(model, terms[::2]), total(model, [(-n, t) for n, t in terms[1::2]]))]


@pytest.mark.parametrize("name", ["xor", "group"])
def test_sets_are_minimal_with_up_to_nine_aliens(name):
    model = theories.model(name)
    counts = Counter()
    for random in randoms(80, name):
        names = NAMES[: random.randint(2, 5)] + random.randint(0, 1) * [Tree("A", (), "E")]
        pairs = alien_problem(model, random, names, 9)
        answers, minimal = solve(model, pairs)
        assert minimal, describe(model, pairs)
        assert not redundant(model, answers[:6], unknowns(pairs)), describe(model, pairs)
        counts[min(len(answers), 2)] += 1
    assert set(counts) == {0, 1, 2}


@pytest.mark.parametrize("name", ["xor", "group", "group-spread"])
def test_every_small_solution_of_a_problem_with_cycles_is_covered(name):
    model = theories.model(name)
    solutions = 0
    trials = Trials()
    for random in randoms(25, name):
        names = [NAMES[0], random.choice([NAMES[1], NAMES[1], Tree("V1", (), "E")])]
        pairs = alien_problem(model, random, names, 4)
        atoms = [Tree("a"), Tree("b"), model.app("h", total(model, [])), model.read("h(a)")]
        sums = [[], *([(n, t)] for t in atoms for n in (1, -1)), [(1, atoms[0]), (1, atoms[1])]]
        sums.append([(1, atoms[0]), (random.choice([1, -1]), random.choice(atoms))])
        values = sorted({model.normalize(total(model, terms)) for terms in sums})
        with trials.case(describe(model, pairs)):
            answers, _ = solve(model, pairs)
            for row in product(*([t for t in values if v.sort in model.sorts(t)] for v in names)):
                solution = dict(zip(names, row, strict=True))
                if model.value(solution, pairs[0][0]) == model.value(solution, pairs[0][1]):
                    solutions += 1
                    assert covered(model, answers, solution, names), solution
    assert trials.mostly_settled() and solutions


@pytest.mark.parametrize("name", ["xor-destructors", "group-destructors"])
def test_sums_with_variables_of_their_own_cover_a_planted_solution(name):
    """Such sums need no matrix, unless a variable turns up again: beside, inside or in a hole."""
    model = theories.model(name)
    ground = [model.read(text) for text in ("a", "b", "h(a)", "p(a, b)")]
    for random in randoms(60, name):
        names = NAMES[: random.randint(1, 3)]
        planted = {variable: random.choice(ground) for variable in names}
        pairs = []
        for own in names:
            other = random.choice(names)
            again = [other, model.app("h", other), model.app("h", model.app("fst", other))]
            atoms = [own, *random.sample(ground + again, 2)]
            left = total(model, [(random.choice([1, -1]), atom) for atom in atoms])
            pairs.append((left, model.value(planted, left)))
        answers, _ = solve(model, pairs)
        assert covered(model, answers, planted, unknowns(pairs)), describe(model, pairs)


@pytest.mark.parametrize(
    ("problem", "count"),
    [
        ("m(X, X) =? a", 0),
        ("m(X, X) =? m(h(Y), h(a))", 1),
        ("m(X, X) =? m(Y:E, Z:E, a, b)", 2),
        ("m(X, X, Y, Y, Y) =? a", 1),
        ("m(X, X, X) =? m(h(Y), h(Z))", 0),
        ("m(X, Y) =? a /\\ m(X, i(Y)) =? b", 0),
        ("m(X, X) =? m(h(X), h(X))", 0),
        ("m(X, X, Y, Y, Y) =? h(m(X, Y))", 1),
        ("m(X, X, Y) =? m(h(X), h(Y))", 0),
    ],
)
def test_coefficients_decide_what_has_a_solution(problem, count):
    model = theories.model("group")
    pairs = [tuple(map(model.read, each.split("=?"))) for each in problem.split("/\\")]
    assert len(solve(model, pairs)[0]) == count


def vector(term, modulus, values=None):
    """A sum's coefficients by atom, with `values` giving those of its variables."""
    found = Counter()
    todo = [(term, 1)]
    while todo:
        term, sign = todo.pop()
        if term.args:
            todo += [(arg, -sign if term.op == "i" else sign) for arg in term.args]
        elif term.op not in "ou":
            for atom, times in (values or {}).get(term, {term: 1}).items():
                found[atom] += sign * times
    reduced = {atom: times % modulus if modulus else times for atom, times in found.items()}
    return {atom: times for atom, times in reduced.items() if times}


def rank(rows, prime):
    pivots = {}
    for row in rows:
        row = {atom: n % prime for atom, n in row.items() if atom.sort and n % prime}
        while row and (lead := min(row)) in pivots:
            factor, pivot = row[lead] * pow(pivots[lead][lead], -1, prime), pivots[lead]
            row = {
                a: n
                for a in row | pivot
                if (n := (row.get(a, 0) - factor * pivot.get(a, 0)) % prime)
            }
        if row:
            pivots[lead] = row
    return len(pivots)


@pytest.mark.parametrize("width", [3, 50], ids=["sparse", "dense"])
@pytest.mark.parametrize(("name", "modulus"), [("xor", 2), ("group", 0)])
def test_a_hundred_equations_have_one_most_general_unifier(name, modulus, width):
    model = theories.model(name)
    names = [Tree(f"V{n}", (), "M") for n in range(100)]
    for random in randoms(1, name, width):
        planted = {v: {Tree(atom): random.randint(-1, 1) for atom in "abc"} for v in names}
        pairs = []
        for _ in names:
            left = total(model, [(random.choice([1, -1]), v) for v in random.sample(names, width)])
            right = vector(left, modulus, planted)
            pairs.append((left, total(model, [(n, atom) for atom, n in right.items()])))

        [unifier] = model.theory.unify(written(model, pairs))

        answer = model.bindings(unifier)
        values = {v: vector(answer.get(v, v), modulus) for v in unknowns(pairs)}
        assert all(vector(a, modulus, values) == vector(b, modulus) for a, b in pairs)
        free = {t for v in values for t in subtrees(answer.get(v, v)) if t.sort}
        prime = modulus or 1_000_003
        assert len(free) == len(values) - rank([vector(a, modulus) for a, _ in pairs], prime)
        assert rank(values.values(), prime) == len(free)
