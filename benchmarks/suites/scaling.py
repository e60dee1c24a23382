"""What ten times the input costs, in time and in memory."""

import gc
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

from benchmarks.report import Settings, Table, duration, figure
from benchmarks.timing import time_call
from cru_plugin import Term, Theory

Pairs = list[tuple[Term, Term]]
Cost = tuple[float, int]  # seconds and bytes


def _tree(theory: Theory, leaves: list[Term]) -> Term:
    while len(leaves) > 1:
        pairs = [theory.app("f", *leaves[i : i + 2]) for i in range(0, len(leaves) - 1, 2)]
        leaves = pairs + leaves[len(pairs) * 2 :]
    return leaves[0]


def _constants(theory: Theory, n: int, prefix: str = "c") -> list[Term]:
    return [theory.literal(f"{prefix}{i}") for i in range(n)]


def _variables(theory: Theory, n: int) -> list[Term]:
    return [theory.var(f"X{i}") for i in range(n)]


def _trees(theory: Theory, n: int) -> Pairs:
    return [(_tree(theory, _variables(theory, n)), _tree(theory, _constants(theory, n)))]


def _lists(theory: Theory, n: int) -> Pairs:
    left = right = theory.literal("nil")
    for variable, constant in zip(_variables(theory, n), _constants(theory, n), strict=True):
        left, right = theory.app("f", variable, left), theory.app("f", constant, right)
    return [(left, right)]


def _chain(theory: Theory, n: int) -> Pairs:
    xs = _variables(theory, n + 1)
    return [(xs[i + 1], theory.app("f", xs[i], xs[i])) for i in range(n)]


def _sum(plus: str) -> Callable[[Theory, int], Pairs]:
    def build(theory: Theory, n: int) -> Pairs:
        constants = _constants(theory, n)
        left = theory.app(plus, theory.var("X"), *constants[: n // 2])
        return [(left, theory.app(plus, *constants))]

    return build


def _sums(theory: Theory, n: int) -> Pairs:
    rows = zip(_variables(theory, n), *[_constants(theory, n, p) for p in "abc"], strict=True)
    return [(theory.app("_xor_", x, a), theory.app("_xor_", b, c)) for x, a, b, c in rows]


_SHAPES = {
    "two trees": (_trees, 1_000),
    "two lists": (_lists, 200),
    "equations that double a term": (_chain, 200),
    "an XOR of constants": (_sum("_xor_"), 1_000),
    "a group's sum of constants": (_sum("_+_"), 1_000),
    "a multiset of constants": (_sum("_++_"), 1_000),
    "equations between XORs": (_sums, 200),
}


def run(settings: Settings) -> Table:
    table = Table("Ten times the input", ["", "sizes", "smaller", "larger", "time", "memory"])
    for name, size, small, large in _measure(settings):
        table.rows.append(
            [
                name,
                f"{size:,} and {10 * size:,}",
                duration(small[0]),
                duration(large[0]),
                figure(large[0] / small[0]),
                figure(large[1] / small[1]),
            ]
        )
    return table


def costs(settings: Settings) -> dict[str, float]:
    return {name: large[0] for name, _, _, large in _measure(settings)}


def _measure(settings: Settings) -> Iterator[tuple[str, int, Cost, Cost]]:
    theory = Theory.builtin("xor", "abelian-group", "multiset").with_constructors(f=2)
    for name, (build, size) in _SHAPES.items():
        theory.unify(build(theory, 10))
        small, large = (_cost(theory, build, n, settings) for n in (size, 10 * size))
        yield name, size, small, large


def _cost(
    theory: Theory, build: Callable[[Theory, int], Pairs], n: int, settings: Settings
) -> Cost:
    times = []
    for _ in range(2 * settings.rounds):
        call = partial(theory.unify, build(theory, n))
        gc.collect()
        times.append(time_call(call, settings.seconds).seconds)
    pairs = build(theory, n)
    gc.collect()  # empties the lists of spare tuples, whose reuse tracemalloc would not see
    tracemalloc.start()
    theory.unify(pairs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return median(times), peak
