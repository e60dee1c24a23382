"""Verdicts on random rewrite systems, against rewriting by its definition."""

from collections import Counter
from functools import cache
from itertools import product

import pytest

from cru_plugin import Theory, TheoryError, check_theory
from cru_plugin.check.path_order import PathOrder
from cru_plugin.check.polynomials import Search, forms
from cru_plugin.check.trees import Head
from cru_plugin.check.trees import Tree as Node
from cru_plugin.runtime.context import Context
from support.model import Model, Tree, size, subtrees, variables
from support.rewrite_systems import system, text
from support.seeds import randoms

AXIOMS = ["", "comm", "assoc comm", "assoc comm id: b", "comm idem", "left id: b"]
SECONDS = 0.1  # of the step clock; a verdict that needs longer is "unknown"


class Rewriting:
    def __init__(self, theory):
        self.model = Model(theory)
        self.stated = tuple(self.model.rules[: len(theory.equations)])
        self.step = cache(self._step)

    def _step(self, tree, rules=None):
        """Every result of one step: anywhere, or with `rules` at whole subterms only."""
        model = self.model
        found = {
            model.apply(bindings, right)
            for left, right in rules or model.rules
            for bindings in model.matches([(left, tree)], {})
        }
        for i, arg in enumerate(tree.args):
            for new in self.step(arg, rules):
                found.add(model.app(tree.op, *tree.args[:i], new, *tree.args[i + 1 :]))
        return found

    def reach(self, tree, most=60):
        """The terms after one step or more, and whether those are all."""
        found = set(self.step(tree))
        queue = sorted(found)
        for each in queue:
            if len(found) > most or size(each) > 14:
                return found, False
            queue += sorted(self.step(each) - found)
            found |= self.step(each)
        return found, True

    def samples(self, random):
        """Small ground terms, most of them around instances of left sides."""
        model = self.model
        for _ in range(25):
            parts = []
            for left, _ in random.choices(self.stated, k=2):
                values = {v: model.read(text(random, 1, "ab")) for v in variables(left)}
                parts.append(model.apply(values, left))
            other = model.read(text(random, 2, "ab"))
            choices = [parts[0], other, model.app("s", *parts), model.app("s", parts[0], other)]
            yield from (tree for tree in choices if size(tree) <= 10)


def judge_termination(rewriting, finding, samples):
    model = rewriting.model
    if finding.verdict == "holds":
        for tree in samples:
            assert tree not in rewriting.reach(tree)[0]
    elif finding.verdict == "fails":
        count = finding.witness.count("rewrites to") + 1
        chain = [model.read(term) for term in finding.terms[:count]]
        assert all(b in rewriting.step(a) for a, b in zip(chain, chain[1:], strict=False))
        if "identity" in finding.reason:
            assert chain[0] in model.units.values()
            return
        patterns = [chain[0]]
        if model.ops["s"].assoc:
            patterns.append(model.app("s", chain[0], Tree("rest", (), "S")))
        assert any(
            next(model.matches([pair], {}), None) is not None
            for pair in product(patterns, subtrees(chain[-1]))
        )


def judge_confluence(rewriting, finding, samples):
    if finding.verdict == "holds":
        for tree in samples:
            assert sum(not rewriting.step(each) for each in rewriting.reach(tree)[0]) <= 1
    elif finding.verdict == "fails":
        peak, *ends = map(rewriting.model.read, finding.terms[:3])
        assert ends[0] != ends[1] and not any(map(rewriting.step, ends))
        reached, complete = rewriting.reach(peak)
        # An identity that rewrites stands unseen beside every term, where the search does not look.
        hidden = any(map(rewriting.step, rewriting.model.units.values()))
        assert set(ends) <= reached or not complete or hidden


def judge_coherence(rewriting, finding, samples):
    if finding.verdict == "holds":
        for tree in samples:
            assert bool(rewriting.step(tree)) == bool(rewriting.step(tree, rewriting.stated))
    elif finding.verdict == "fails" and not rewriting.model.units:
        left, right = map(rewriting.model.read, finding.terms[:2])
        reached, complete = rewriting.reach(left)
        assert right in reached or not complete
        assert right not in rewriting.step(left, rewriting.stated)


def judge_variants(rewriting, finding, samples):
    """Each line of a growing chain is a variant."""
    if finding.verdict == "fails":
        terms = [rewriting.model.read(term) for term in finding.terms[1:]]
        for instance, result in zip(terms[::2], terms[1::2], strict=True):
            reached, complete = rewriting.reach(instance)
            assert not rewriting.step(result)
            assert result in reached or result == instance or not complete


JUDGES = {
    "termination": judge_termination,
    "confluence": judge_confluence,
    "coherence": judge_coherence,
    "finite-variants": judge_variants,
}


@pytest.mark.parametrize("axioms", AXIOMS)
def test_no_verdict_is_contradicted_by_search(axioms):
    seen = Counter()
    for random in randoms(12, axioms):
        theory = system(random, axioms)
        report = check_theory(theory, seconds=SECONDS)
        rewriting = Rewriting(theory)
        samples = list(rewriting.samples(random))
        for name, judge in JUDGES.items():
            try:
                judge(rewriting, report[name], samples)
            except AssertionError as error:
                raise AssertionError(f"{name}\n{theory.to_maude()}\n{report}") from error
            seen[name, report[name].verdict] += 1
    systems = seen.total() / len(JUDGES)
    unknown = {name: seen[name, "unknown"] for name in JUDGES}
    assert seen["termination", "holds"] and unknown["termination"] <= systems / 3, seen
    assert unknown["coherence"] <= systems / 10, seen
    # Each of these is rightly "unknown" unless the one before it holds.
    for before, name in (("termination", "confluence"), ("confluence", "finite-variants")):
        assert systems - unknown[name] >= 0.6 * seen[before, "holds"], seen


def test_sort_decreasing_agrees_with_trying_every_sort():
    seen = set()
    for random in randoms(60, "sorts"):
        sorts = "ABCD"
        ranks = "".join(
            f"op {name} : {' '.join(random.choices(sorts, k=arity))} -> {random.choice(sorts)} . "
            for name, arity in [("f", 1), ("g", 1), ("p", 2), ("s", 2)] * 2
        )
        left = f"p({text(random, 1, 'X')}, {text(random, 1, 'XY')})"
        right = text(random, random.randint(0, 2), list(filter(left.count, "XY")))
        try:
            theory = Theory.parse(
                f"fmod R is sorts A B C D . subsorts A < B C < D . {ranks} var X : D . "
                f"var Y : {random.choice([*sorts, '[D]'])} . eq {left} = {right} . endfm"
            )
        except TheoryError:  # not preregular
            continue
        model = Model(theory)
        sides = model.rules[0]
        names = variables(sides[0])
        lower = [[s for s in model.above if v.sort in model.above[s]] for v in names]
        expected = "holds"
        for choice in product(*lower):
            renaming = {v: Tree(v.op, (), s) for v, s in zip(names, choice, strict=True)}
            before, after = (model.sorts(model.apply(renaming, side)) for side in sides)
            if not before <= after:
                expected = "fails"
        assert check_theory(theory, seconds=1)["well-formed"].verdict == expected, theory.to_maude()
        seen.add(expected)
    assert seen == {"holds", "fails"}


HEADS = [
    Head("a", 0, False, False),
    Head("f", 1, False, False),
    Head("p", 2, False, False),
    Head("c", 2, False, True),
    Head("+", 2, True, True),
    Head("*", 2, True, True),
]


def apply(head, args):
    if HEADS[head].assoc:
        args = [part for arg in args for part in (arg.args if arg.head == head else [arg])]
    return Node(head, tuple(sorted(args) if HEADS[head].comm else args))


def node(random, depth, leaves):
    if depth == 0 or random.random() < 0.25:
        return Node(random.choice(leaves))
    head = random.choice([1, 2, 3, 4, 4, 4, 5])
    return apply(head, [node(random, depth - 1, leaves) for _ in range(HEADS[head].arity)])


def instance(tree, values):
    if tree.head < 0:
        return values[tree.head]
    return apply(tree.head, [instance(arg, values) for arg in tree.args])


def test_the_path_order_survives_substitution_and_context():
    compared = 0
    for random in randoms(700, "path order"):
        ranking = random.sample(range(len(HEADS)), len(HEADS))
        above = frozenset((f, g) for i, f in enumerate(ranking) for g in ranking[i + 1 :])
        status = random.choice(["from the left", "from the right", "as a multiset"])
        order = PathOrder(HEADS, above, {2: status}, Context())
        s, t = (apply(4, [node(random, 2, [0, -1, -2]) for _ in range(2)]) for _ in range(2))
        if order.greater(s, t):
            values = {v: node(random, 1, [0]) for v in (-1, -2)}
            head, beside = random.choice([2, 4, 5]), node(random, 1, [0])
            s, t = (apply(head, [instance(each, values), beside]) for each in (s, t))
            assert order.greater(s, t) and not order.greater(t, s)
            compared += 1
    assert compared > 50


def test_polynomials_compare_as_their_values_do():
    slopes = Counter()
    for random in randoms(500, "polynomials"):
        rule = node(random, 3, [0, -1, -2]), node(random, 2, [0, -1, -2])
        search = Search([], [rule], Context())
        chosen = search.chosen = {n: random.choice(forms(head)) for n, head in enumerate(HEADS)}

        def value(tree, point, chosen=chosen, random=random):
            if tree.head < 0:
                return point[tree.head]
            args = [value(arg, point) for arg in tree.args]
            if HEADS[tree.head].comm:
                random.shuffle(args)
            while len(args) > 2:
                args[-2:] = [chosen[tree.head](args[-2:], int)]
            return chosen[tree.head](args, int)

        slope = search.slope(0)
        slopes[slope] += 1
        for point in product([2, 3, 10**6], repeat=2):
            assert slope < 0 or value(rule[0], point) - value(rule[1], point) >= slope
    assert slopes[1] > 50
