"""Whatever rewriting reaches from a ground instance, narrowing covers; and each step rewrites."""

import pytest

from cru_plugin import LimitExceeded, Limits, Substitution, Theory
from support.rewriting_by_rules import distances, replays, results, successors
from support.seeds import randoms

LIMITS = Limits(steps=40_000)
XOR = """op _+_ : M M -> M [assoc comm] . op o : -> M .
  eq X + o = X . eq X + X = o . eq X + X + Y = Y ."""
# The declarations for `_+_` and `d`, and rules to choose from besides the common ones.
THEORIES = {
    "multiset": ("op _+_ : M M -> M [assoc comm] .", ["a + b => c", "f(X) + X => p(X, X)"]),
    "identity": (
        "op o : -> M . op _+_ : M M -> M [assoc comm id: o] .",
        ["a + b => c", "f(a) + X => g(X)", "f(X) + Y => b + Y"],
    ),
    "list": ("op _+_ : M M -> M [assoc] .", ["a + b => c", "f(X) + a => X"]),
    "xor": (XOR, ["a + b => c", "f(X) + f(a) => X", "g(X + a) => p(X, X)"]),
    "destructor": (
        "op _+_ : M M -> M [assoc comm] . eq d(p(X, Y), Y) = X .",
        ["a + b => c", "g(d(X, a)) => f(X)"],
    ),
    "making": ("op _+_ : M M -> M [comm] . eq d(g(X), Y) = p(f(X), Y) .", ["a + X => X"]),
    "merging": ("op _+_ : M M -> M . eq d(X, X) = g(X) . eq g(X) + Y = p(Y, Y) .", []),
}
COMMON = ["f(a) => b", "f(X) => g(X)", "f(X) => p(X, X)", "f(g(X)) => f(f(X))", "p(X, X) => X"]
COMMON += ["a => f(b)", "p(f(X), Y) => p(Y, X)"]
OPERATORS = [("f", 1), ("f", 1), ("g", 1), ("p", 2), ("d", 2), ("_+_", 2), ("_+_", 2)]


def theory_of(declarations):
    return Theory.parse(f"""fmod T is sort M . ops a b c : -> M . ops f g : M -> M .
      ops p d : M M -> M . vars X Y Z : M . {declarations} endfm""")


def random_term(theory, random, depth, leaves):
    if depth == 0 or random.random() < 0.15:
        return theory.term(random.choice(leaves))
    name, arity = random.choice(OPERATORS)
    return theory.app(name, *[random_term(theory, random, depth - 1, leaves) for _ in range(arity)])


def case(theory, texts, random, leaves="XYXYabc"):
    """Rules, a term, and instances of it in which no variable's value holds a redex."""
    chosen = random.sample(COMMON, 1) + random.sample(texts or COMMON, 1)
    rules = [theory.rule(*text.split("=>")) for text in chosen]
    term = theory.normalize(random_term(theory, random, random.choice([2, 2, 3]), leaves))
    values = [random_term(theory, random, random.choice([0, 1, 1]), "abc") for _ in range(12)]
    values += [part for _, part in term.subterms() if not part.variables]
    values = [v for v in map(theory.normalize, values) if not successors(theory, v, rules)]
    values.append(theory.term("c"))
    instances = [{v: random.choice(values) for v in sorted(term.variables)} for _ in range(6)]
    return rules, term, list(dict.fromkeys(map(Substitution, instances)))


@pytest.mark.parametrize("name", THEORIES)
def test_a_step_covers_each_rewrite_and_is_one(name):
    theory, covered = theory_of(THEORIES[name][0]), 0
    for random in randoms(20, name):
        rules, term, instances = case(theory, THEORIES[name][1], random)
        kept = [part for _, part in term.subterms() if part.variables][: random.choice([0, 0, 1])]
        try:
            steps = theory.narrow(term, rules, irreducible=kept, limits=LIMITS)
        except LimitExceeded:
            continue
        for step in steps:
            inside = results(theory, step.substitution(term.at(step.position)), step)
            hole = theory.var("Hole")
            around = step.substitution(theory.replace(term, step.position, hole))
            assert any(theory.equal(Substitution({hole: t})(around), step.term) for t in inside)
            assert all(theory.normalize(t) == t for t in map(step.substitution, kept))
        for instance in instances if steps.complete else ():
            if all(theory.normalize(t) == t for t in map(instance, kept)):
                for wanted in successors(theory, theory.normalize(instance(term)), rules):
                    covered += 1
                    assert any(
                        theory.match(
                            [(step.term, wanted)]
                            + [(step.substitution(v), value) for v, value in instance.items()]
                        )
                        for step in steps
                    ), (str(term), list(map(str, rules)), instance, str(wanted))
    assert covered >= 5


@pytest.mark.parametrize("name", THEORIES)
def test_a_search_reaches_what_rewriting_does_as_soon(name):
    theory, reached = theory_of(THEORIES[name][0]), 0
    for random in randoms(10, name, "search"):
        leaves = random.choice(["XYabc", "Xabc", "abc"])
        rules, start, [instance, *_] = case(theory, THEORIES[name][1], random, leaves)
        found = distances(theory, theory.normalize(instance(start)), rules, 3, 15)
        for goal, depth in list(found.items())[-2:]:
            lengths = set()
            for fold in (True, False):
                search = theory.search(start, goal, rules, depth=depth, fold=fold, limits=LIMITS)
                try:
                    path = next(search, None)
                except LimitExceeded:
                    continue
                assert path is not None, (str(start), list(map(str, rules)), str(goal), fold)
                reached += depth > 0
                if not start.variables:
                    assert len(path.steps) == depth
                    lengths.add(len(path.steps))
                if not start.variables or not theory.equations:
                    assert replays(theory, start, goal, path)
            assert len(lengths) <= 1
    assert reached >= 3


STORE = Theory.parse(f"""mod STORE is sorts M Bag State . subsort M < Bag . vars X Y Z : M .
  ops a b c : -> M . op f : M -> M . {XOR} var R : Bag .
  op none : -> Bag . op _;_ : Bag Bag -> Bag [assoc comm id: none prec 45] .
  op s : M Bag -> State .
  rl s(X, f(Y) ; R) => s(X + Y, R) .
  rl s(X + a, R) => s(f(X), R) .
  rl s(X, Y ; f(X + Y) ; R) => s(Y, f(X) ; R) .
  rl s(f(X), R) => s(X + b, X ; R) .
endm""")


def test_few_unifiers_and_folding_modulo_the_theory_lose_nothing_at_the_top():
    pieces = ["X", "Y", "a", "f(X)", "f(a + Y)", "X + b", "f(f(X) + c)", "f(b)"]
    for random in randoms(25, "top"):
        rules = random.sample(STORE.rules, 3)
        start = STORE.term("s({}, ({}) ; ({}))".format(*random.choices(pieces, k=3)))
        values = ["a", "o", "a + b", "f(c)", "f(a) + a"]
        instance = Substitution({v: STORE.term(random.choice(values)) for v in start.variables})
        kept = [t for _, t in start.subterms() if t.variables and t.sort == "M"]
        kept = [t for t in kept if STORE.normalize(instance(t)) == instance(t)]
        kept = kept[: random.choice([0, 0, 1])]
        found = distances(STORE, STORE.normalize(instance(start)), rules, 2 if kept else 3, 12)
        goal, depth = list(found.items())[-1]
        if start.variables and random.random() < 0.5:  # the goal shares a variable with the start
            shared = min(start.variables)
            first, rest = goal.args
            goal = STORE.app("s", STORE.app("_+_", first, shared, instance[shared]), rest)
        path = next(STORE.search(start, goal, rules, depth=depth, irreducible=kept))
        assert replays(STORE, start, goal, path)
        assert all(STORE.normalize(t) == t for t in map(path.substitution, kept))
