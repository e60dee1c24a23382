"""What one small query costs its caller: ours, Maude's bindings, and plain Python on tuples."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from time import process_time
from typing import Any, NamedTuple

from benchmarks.referee import Disagreement
from benchmarks.report import Settings, Table, duration, figure, spread
from cru_plugin import Term, Theory

Tree = Any
Call = Callable[[], list[Any]]


class Case(NamedTuple):
    builtin: str
    left: str
    right: str
    matching: bool = False

    @property
    def rewrites(self) -> bool:
        return self.builtin not in ("", "multiset")


_MESSAGE = "enc(pair(X, a), h(Y))"
_GOAL = "pair(X, h(Y))"
CASES = {
    "free": Case("", _MESSAGE, "enc(pair(h(b), Z), h(pair(Z, c)))"),
    "clash": Case("", _MESSAGE, "enc(h(Z), h(pair(Z, c)))"),
    "match": Case("", _MESSAGE, "enc(pair(h(b), a), h(pair(Z, c)))", True),
    "match fails": Case("", _MESSAGE, "enc(h(b), h(pair(Z, c)))", True),
    "AC": Case("multiset", "X ++ Y ++ a", "Z ++ b"),
    "AC match": Case("multiset", "X ++ h(Y)", "a ++ h(b) ++ h(c)", True),
    "XOR": Case("xor", "pair(X xor Y, h(Y))", "pair(a, h(b))"),
    "XOR aliens": Case("xor", "h(X) xor h(Y)", "h(a) xor h(b)"),
    "Diffie-Hellman": Case("diffie-hellman", "exp(X, a)", "exp(c, a * b)"),
}


def run(settings: Settings) -> Table:
    columns = ["", "Maude", "ours", "ratio", "Maude, trees", "ours, trees", "ratio", "plain Python"]
    table = Table("One small query", columns)
    # A process for each case, as Maude's bindings may crash when one process loads many modules.
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        for name, times in zip(CASES, pool.map(_compare, CASES.values()), strict=True):
            row = [name]
            for form in ("resident", "trees"):
                theirs, ours = times[f"maude {form}"], times[form]
                row += [duration(theirs), duration(ours), figure(theirs / ours)]
            table.rows.append([*row, duration(times["plain"]) if "plain" in times else ""])
            table.ratios.append(times["maude resident"] / times["resident"])
    table.notes.append(
        "Each call finds all the answers, reads their bindings, and applies each to a term, which "
        "it normalises if the theory has equations. The first three figures are for a caller that "
        "keeps the engine's own terms; the target is a ratio of 3. The others start from tuples "
        "and end in them; the target is 1.5 times plain Python's time on the first row. Figures "
        f"are the least CPU time of interleaved rounds, in a warm theory. {spread(table.ratios)}"
    )
    return table


def costs(settings: Settings) -> dict[str, float]:
    calls = {name: _ours(case, *_prepared(case), [])["resident"] for name, case in CASES.items()}
    return _least_times(calls)


def _compare(case: Case) -> dict[str, float]:
    theory, terms = _prepared(case)
    trees = [term.to_tree() for term in terms]
    calls = _ours(case, theory, terms, trees) | _maude(case, theory, trees)
    if not case.builtin and not case.matching:
        calls["plain"] = lambda: _plain(*trees)
    # The instances of the goal must be the same, but for the names of new variables.
    goals = {
        name: [theory.from_tree(goal) for _, goal in calls[name]()]
        for name in calls
        if "resident" not in name
    }
    for first in goals.values():
        for second in goals.values():
            for goal in first:
                if not any(theory.match([(other, goal)]) for other in second):
                    raise Disagreement(f"only one engine has {goal} for {case}")
    return _least_times(calls)


def _prepared(case: Case) -> tuple[Theory, list[Term]]:
    free = Theory.parse("fmod FREE is sort Msg . endfm")
    theory = Theory.builtin(case.builtin) if case.builtin else free
    theory = theory.with_constructors(enc=2, pair=2, h=1, a=0, b=0, c=0)
    return theory, [theory.term(text) for text in (case.left, case.right, _GOAL)]


def _ours(case: Case, theory: Theory, terms: list[Term], trees: list[Tree]) -> dict[str, Call]:
    ask = theory.match if case.matching else theory.unify
    done = theory.normalize if case.rewrites else lambda term: term
    left, right, goal = terms

    def from_trees() -> list[Any]:
        read = theory.from_tree
        first, second, third = trees
        return [
            ({v.name: value.to_tree() for v, value in s.items()}, done(s(read(third))).to_tree())
            for s in ask([(read(first), read(second))])
        ]

    return {
        "resident": lambda: [(list(s.items()), done(s(goal))) for s in ask([(left, right)])],
        "trees": from_trees,
    }


def _maude(case: Case, theory: Theory, trees: list[Tree]) -> dict[str, Call]:
    import maude

    maude.init(advise=False)
    maude.input(theory.to_maude())
    module = maude.getCurrentModule()
    symbols = {str(symbol): symbol for symbol in module.getSymbols()}
    variable = cache(lambda name: module.parseTerm(f"{name}:Msg"))

    def write(tree: Tree) -> Any:
        if isinstance(tree, str):
            return variable(tree)
        return symbols[tree[0]].makeTerm([write(arg) for arg in tree[1:]])

    def read(term: Any) -> Tree:
        if term.isVariable():
            return term.getVarName()
        return (str(term.symbol()), *[read(arg) for arg in term.arguments()])

    def done(term: Any) -> Any:
        if rewrites:
            term.reduce()
        return term

    def ask(left: Any, right: Any) -> Any:
        if matching:
            return (found[0] for found in right.match(left))
        return (module.variant_unify if rewrites else module.unify)([(left, right)])

    def from_trees() -> list[Any]:
        return [
            ({v.getVarName(): read(x) for v, x in s}, read(done(s.instantiate(write(trees[2])))))
            for s in ask(write(trees[0]), write(trees[1]))
        ]

    rewrites, matching = case.rewrites, case.matching
    left, right, goal = map(write, trees)
    return {
        "maude resident": lambda: [(list(s), done(s.instantiate(goal))) for s in ask(left, right)],
        "maude trees": from_trees,
    }


def _plain(left: Tree, right: Tree, goal: Tree) -> list[Any]:
    """Robinson's algorithm, as a caller would write it who had no library."""
    bound: dict[str, Tree] = {}

    def root(tree: Tree) -> Tree:
        while type(tree) is str and tree in bound:
            tree = bound[tree]
        return tree

    def holds(tree: Tree, name: str) -> bool:
        tree = root(tree)
        return tree == name if type(tree) is str else any(holds(arg, name) for arg in tree[1:])

    def value(tree: Tree) -> Tree:
        tree = root(tree)
        return tree if type(tree) is str else (tree[0], *[value(arg) for arg in tree[1:]])

    equations = [(left, right)]
    while equations:
        a, b = equations.pop()
        a, b = root(a), root(b)
        if type(a) is not str and type(b) is not str:
            if a[0] != b[0]:
                return []
            equations += zip(a[1:], b[1:])  # noqa: B905 - as quick as it can be
        elif a != b:
            name, tree = (a, b) if type(a) is str else (b, a)
            if holds(tree, name):
                return []
            bound[name] = tree
    return [({name: value(name) for name in bound}, value(goal))]


def _least_times(calls: dict[str, Call], rounds: int = 7, each: float = 0.015) -> dict[str, float]:
    def mean(call: Call, repeats: int) -> float:
        started = process_time()
        for _ in range(repeats):
            call()
        return (process_time() - started) / repeats

    repeats = {name: int(each / max(mean(call, 5), 2e-7)) + 1 for name, call in calls.items()}
    means = [{name: mean(calls[name], repeats[name]) for name in calls} for _ in range(rounds)]
    return {name: min(round[name] for round in means) for name in calls}
