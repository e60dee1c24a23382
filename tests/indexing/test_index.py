"""The index never loses a term, and keeps few that it need not."""

import pickle
from itertools import product

import pytest

from cru_plugin import LimitExceeded, Limits, Substitution, TermIndex, Theory
from support import theories
from support.planting import Garden
from support.seeds import randoms
from support.theories import module, random_model


def filled(theory, terms, copies=1):
    """A few copies make the trie spell a term out to its end, which it spares a lone one."""
    index = theory.index()
    for number, term in enumerate(terms):
        for _ in range(copies):
            index.add(term, number)
    return index


def found(candidates):
    return {number for _, number in candidates}


def assert_keeps_planted(model, random, count):
    """Each planted pair has a unifier, and each side has its normal instances."""
    garden = Garden(model, random, values=10, kinds=random.random() < 0.3)
    trees, unifying, matching = [], [], []
    for _ in range(count):
        planted = garden.plant(random, equations=1)
        [(left, right)] = planted.pairs
        some = {v: t for v, t in planted.solution.items() if random.random() < 0.6}
        unifying.append((len(trees), len(trees) + 1))
        matching.append((len(trees), len(trees) + 2))
        trees += [left, right, model.normalize(model.apply(some, left))]
    terms = [model.write(tree) for tree in trees]
    index = filled(model.theory, terms, random.choice([1, 5]))
    for a, b in unifying + matching:
        where = f"{trees[a]} and {trees[b]} in {model.theory.to_maude()}"
        assert a in found(index.unifiable(terms[b])), where
        assert b in found(index.unifiable(terms[a])), where
        if (a, b) in matching:
            assert a in found(index.generalizations(terms[b])), where
            assert b in found(index.instances(terms[a])), where


@pytest.mark.parametrize("name", theories.SOURCES)
def test_no_term_is_lost_modulo_the_equations(name):
    for random in randoms(1, name):
        assert_keeps_planted(theories.model(name), random, 10)


def test_no_term_is_lost_on_random_theories():
    for random in randoms(12):
        assert_keeps_planted(random_model(random), random, 15)


def test_every_pair_that_matches_by_brute_force_is_found_and_few_others():
    hits = candidates = 0
    for random in randoms(8):
        model = random_model(random, rules=False)
        garden = Garden(model, random, values=10)
        trees = [side for _ in range(15) for side in garden.plant(random, equations=1).pairs[0]]
        terms = [model.write(tree) for tree in trees]
        index = filled(model.theory, terms, 5)
        above = [found(index.generalizations(term)) for term in terms]
        below = [found(index.instances(term)) for term in terms]
        for a, b in product(range(len(trees)), repeat=2):
            candidates += a in above[b]
            if model.is_instance([(trees[a], trees[b])]):
                hits += 1
                assert a in above[b] and b in below[a], (
                    trees[a],
                    trees[b],
                    model.theory.to_maude(),
                )
    assert hits > candidates / 2


@pytest.mark.parametrize("axioms", ["", "id: e", "left id: e", "right id: e"])
def test_words_and_powers_are_not_lost(axioms):
    theory = Theory.parse(
        module(
            "sorts E M . subsort E < M . ops a b : -> E . op e : -> M . op s : M -> M [iter]",
            f"op f : M M -> M [assoc {axioms}] . op h : M -> E",
        )
    )

    def text(random, depth):
        if not depth or random.random() < 0.3:
            return random.choice(["a", "b", "e", "X:M", "Y:M", "U:E", "V:E"])
        root = random.choice(["f", "f", "f", "h", "s", "s^2", "s^256", "s^257", "s^100000"])
        count = random.randint(2, 3) if root == "f" else 1
        return f"{root}({', '.join(text(random, depth - 1) for _ in range(count))})"

    for random in randoms(1, axioms):
        terms = [theory.term(text(random, 2)) for _ in range(25)]
        for term in terms[:15]:
            values = {v: text(random, 1) if v.sort == "M" else "a" for v in term.variables}
            terms.append(Substitution(values)(term))
        index = filled(theory, terms, 5)
        for b, subject in enumerate(terms):
            above = found(index.generalizations(subject))
            for a, pattern in enumerate(terms):
                if theory.match([(pattern, subject)]):
                    assert a in above, (pattern, subject)
                    assert a in found(index.unifiable(subject)), (pattern, subject)
                    assert b in found(index.unifiable(pattern)), (pattern, subject)
                    assert b in found(index.instances(pattern)), (pattern, subject)


SORTED = Theory.parse(
    module(
        "sorts E M . subsort E < M . ops a b : -> E . ops c e : -> M . op h : M -> M",
        "ops p d : M M -> M . op q : M M -> M [comm] . op w : M M -> M [assoc]",
        "op s : M M -> M [assoc comm] . op u : M M -> M [assoc comm id: e]",
        "eq d(p(X:M, Y:M), Y:M) = X:M",
        theories.xor("M"),
    )
)
APART = [
    ("U:E", "h(X)"),
    ("p(X, X)", "p(a, b)"),
    ("d(h(X), Y)", "a"),
    ("p(x(X, Y), a)", "p(c, b)"),
    ("q(a, h(X))", "q(h(a), b)"),
    ("s(h(X), h(Y), Z)", "s(h(a), b, c)"),
    ("s(h(X), a)", "s(h(a), a, b)"),
    ("s(U:E, V:E, X)", "s(a, c, c)"),
    ("u(h(X), Y)", "p(a, b)"),
    ("u(a, a, X)", "u(a, b, c)"),
    ("w(a, X)", "w(b, a)"),
]


@pytest.mark.parametrize(("pattern", "subject"), APART)
@pytest.mark.parametrize("copies", [1, 9])
def test_what_cannot_fit_is_no_candidate(pattern, subject, copies):
    patterns, subjects = filled(SORTED, [pattern], copies), filled(SORTED, [subject], copies)
    assert not list(patterns.generalizations(subject)) and not list(patterns.unifiable(subject))
    assert not list(subjects.instances(pattern)) and not list(subjects.unifiable(pattern))


def test_a_subject_is_not_taken_for_what_its_instances_may_become():
    index = filled(SORTED, ["x(X, Y)", "d(X, Y)", "X", "x(h(a), b, b)"])
    assert found(index.instances("h(Z)")) == {3}
    assert found(index.unifiable("h(Z)")) == {0, 1, 2, 3}
    assert found(filled(SORTED, ["h(X)"]).generalizations("x(X, Y)")) == set()


def test_a_hole_whose_variables_are_bound_elsewhere_is_evaluated():
    pattern, subjects = "p(X, x(X, a))", ["p(a, o)", "p(a, b)", "p(Y, x(Y, a))", "p(Y, Y)"]
    assert found(filled(SORTED, subjects).instances(pattern)) == {0, 2}
    index = filled(SORTED, [pattern])
    assert [len(found(index.generalizations(each))) for each in subjects] == [1, 0, 1, 0]


def test_a_sum_too_long_to_list_is_still_an_instance():
    long = SORTED.app("s", *[SORTED.literal(f"n{n}") for n in range(500)], "h(a)")
    assert found(filled(SORTED, [long, "s(a, b)"]).instances("s(h(X), Y)")) == {0}


def test_the_work_of_a_query_does_not_grow_with_the_sums_that_it_rules_out():
    literals = [SORTED.app("h", SORTED.literal(f"n{n}")) for n in range(1000)]
    index = filled(SORTED, [SORTED.app("u", each, SORTED.term("u(a, X)")) for each in literals])
    query = SORTED.app("u", literals[7], literals[9], "a", "b")
    assert found(index.generalizations(query, limits=Limits(steps=100))) == {7, 9}
    assert len(found(index.instances("u(a, Y)"))) == len(literals)
    query = SORTED.app("u", literals[7], "Y")
    assert found(index.instances(query, limits=Limits(steps=100))) == {7}
    with pytest.raises(LimitExceeded):
        index.unifiable("X", limits=Limits(steps=100))


def test_adding_and_removing_agree_with_a_list():
    for random in randoms(1):
        garden = Garden(theories.model("xor-multisets"), random)
        write, theory = garden.model.write, garden.model.theory
        terms = [write(garden.plant(random).pairs[0][0]) for _ in range(40)]
        index, pairs = theory.index(), []
        for step in range(600):
            if pairs and random.random() < (0.3 if step < 300 else 0.8):
                pair = random.choice(pairs)
                pairs.remove(pair)
                index.remove(*pair)
            else:
                pairs.append((random.choice(terms), [random.randrange(3)]))
                index.add(*pairs[-1])
            assert len(index) == len(pairs)
            if step % 20 == 0:
                assert list(index) == list(index.instances("X:[M]")) == pairs
                assert all(pair in index.generalizations(pair[0]) for pair in pairs[:5])
                assert all(pair in index.instances(pair[0]) for pair in pairs[-5:])
                assert all(pair in pairs for pair in index.instances("s(X, Y)"))
        for pair in index.unifiable("X:[M]"):
            index.remove(*pair)
        assert not index and not index._rows._root.children
        with pytest.raises(KeyError):
            index.remove(terms[0], [0])


def test_shared_and_deep_terms_are_not_walked_as_trees():
    def tower(name, leaf, height):
        left = right = SORTED.term(leaf)
        for _ in range(height):
            pair = SORTED.app(name, left, right)
            left, right = SORTED.app("h", pair), SORTED.app("p", pair, pair)
        return left

    for name, height in [("p", 60), ("q", 60), ("s", 60), ("u", 60), ("w", 60), ("p", 1500)]:
        index = filled(SORTED, [tower(name, "X", height)] * 6)
        ground, limits = tower(name, "a", height), Limits(steps=500_000)
        assert len(found(index.generalizations(ground, limits=limits))) == 6
        assert len(found(index.unifiable(ground, limits=limits))) == 6
        assert len(found(index.instances(tower(name, "Y", height), limits=limits))) == 6


def test_an_index_pickles_and_is_generic():
    index = pickle.loads(pickle.dumps(filled(SORTED, ["h(X)", "a"])))
    assert list(index.generalizations("h(b)")) == [(SORTED.term("h(X)"), 0)]
    assert isinstance(index, TermIndex) and TermIndex[int].__origin__ is TermIndex
