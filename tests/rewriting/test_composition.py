"""Composed variants are just those of folding narrowing, which shares none of their search."""

import pytest

from cru_plugin import LimitExceeded, Limits
from cru_plugin.axioms.subsumption import Antichain, TermTuple, most_general
from cru_plugin.errors import VariantsDiverge
from cru_plugin.narrowing.composition import all_variants
from cru_plugin.narrowing.folding import Narrowing, NarrowingBounds
from cru_plugin.runtime.context import Context
from cru_plugin.terms.term import variables
from support import theories
from support.seeds import randoms

ATOMS = ["X:M", "Y:M", "X:M", "A:E", "B:E", "A:E", "a", "b"]
GROUP = {"m": 2, "i": 1}
OPERATORS = {
    "xor": {"x": 2, "h": 1},
    "xor-comm": {"x": 2, "q": 2},
    "xor-multisets": {"x": 2, "s": 2},
    "xor-collapsing": {"x": 2, "s": 2},
    "xor-destructors": {"x": 2, "p": 2, "fst": 1, "d": 2},
    "xor-low-unit": {"x": 2, "n": 1},
    "xor-subgroup": {"x": 2, "n": 1},
    "xor-overloaded-alien": {"x": 2, "h": 1},
    "group": {**GROUP, "h": 1},
    "group-subgroup": {**GROUP, "n": 1},
    "two-groups": {**GROUP, "x": 2},
    "powers-neutral": {**GROUP, "exp": 2},
    "powers-of-xor": {"x": 2, "exp": 2},
    "pairing": {"exp": 2, "pm": 2, "em": 2},
}
BOUNDS = NarrowingBounds(layers=20, variants=200, work=40_000)


def random_text(random, operators, atoms, size):
    if size <= 1:
        return random.choice(atoms)
    name = random.choice(list(operators))
    first = random.randint(1, size - 1)
    sizes = [size - 1] if operators[name] == 1 else [first, size - first]
    return f"{name}({', '.join(random_text(random, operators, atoms, n) for n in sizes)})"


def same_as_narrowing(theory, texts, irreducible=(), bounds=BOUNDS):
    """False if narrowing takes too long to tell."""
    terms = [theory.term(text)._inner for text in texts]
    constraints = [theory.term(text)._inner for text in irreducible]
    names = list(variables(terms).values())
    context = Context()
    engine = theory._core.engine(context)
    tree = Narrowing(engine.rewriter, terms, names, constraints, context, bounds)
    try:
        while tree.frontier:
            tree.deepen()
    except VariantsDiverge:
        return False
    expected = [TermTuple(v.images + v.terms) for v in tree.most_general()]
    composed = all_variants(engine.operator_variants, terms, names, constraints, context)
    found = [TermTuple(v.images + v.terms) for v in composed]
    problem = f"{texts} such that {irreducible}"
    assert len(found) == len(expected), problem
    for row in expected:
        equivalent = (o.subsumes(row, context) and row.subsumes(o, context) for o in found)
        assert any(equivalent), f"lost {row.terms} for {problem}"
    return True


@pytest.mark.parametrize("name", OPERATORS)
def test_random_terms(name):
    theory = theories.model(name).theory
    atoms = ATOMS + (["K:K", "K:K", "N:N"] if "K" in theory.sorts else [])
    settled = []
    for random in randoms(8, name):
        few = random.sample(atoms, 4)
        texts = [random_text(random, OPERATORS[name], few, random.randint(2, 3)) for _ in range(3)]
        irreducible = texts[2:] if random.random() < 0.3 else []
        settled.append(same_as_narrowing(theory, texts[: random.randint(1, 2)], irreducible))
    assert sum(settled) >= len(settled) / 2


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("group", ["m(X:M, X:M, a)"]),
        ("group", ["m(X:M, i(m(a, a, A:E)))"]),
        ("group", ["m(X:M, h(X:M), i(h(a)))"]),
        ("xor", ["x(X:M, h(Y:M))", "x(Y:M, h(X:M))"]),
        # The parts share a name until the last hole binds it.
        ("xor", ["x(X:M, A:E)", "x(Y:M, A:E)", "x(A:E, a)"]),
        ("pairing", ["em(X:M, a)", "pm(A:E, X:M)"]),
        ("pairing", ["em(X:M, Y:M)"]),
        ("pairing", ["em(X:M, X:M)"]),
    ],
)
def test_repeats_cycles_and_shared_names(name, texts):
    bounds = NarrowingBounds(layers=20, variants=1_000, work=1_000_000)
    assert same_as_narrowing(theories.model(name).theory, texts, (), bounds)


def test_independent_parts_have_their_own_new_variables():
    theory = theories.model("xor").theory
    variants = theory.variants("p(x(X:M, a), x(Y:M, b))")
    assert len(variants) == 16
    for term, _ in variants:
        left, right = term.args
        assert not set(left.variables) & set(right.variables), term


def test_a_product_in_an_exponent_takes_few_steps():
    theory = theories.model("powers-destructors").theory
    term = "p(exp(X:M, m(Y:M, A:E)), exp(X:M, Y:M))"
    assert len(theory.variants(term, limits=Limits(steps=100_000))) == 176


def test_the_limit_on_variants_acts_within_one_sum():
    constants = ", ".join(f"{'h(' * n}a{')' * n}" for n in range(40))
    limits = Limits(variants=10, steps=2_000_000)
    with pytest.raises(LimitExceeded, match="10 variants"):
        theories.model("xor").theory.variants(f"x(X:M, {constants})", limits=limits)


def test_the_index_keeps_what_comparing_all_pairs_does():
    theory = theories.model("pairing").theory
    operators = {"m": 2, "em": 2, "exp": 2, "h": 1}
    dropped = 0
    for random in randoms(20):
        width = random.randint(1, 3)
        texts = [random_text(random, operators, ATOMS, random.randint(1, 4)) for _ in range(20)]
        terms = [theory.term(text)._inner for text in texts]
        rows = [random.choices(terms, k=width) for _ in range(60)]
        kept = Antichain(Context())
        for place, row in enumerate(rows):
            kept.offer(TermTuple(row), place)
        assert most_general(rows, Context()) == kept.labels, rows
        dropped += len(rows) - len(kept.labels)
    assert dropped
