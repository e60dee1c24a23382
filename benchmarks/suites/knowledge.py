"""Deduction and static equivalence: the worked cases, and ten times the frame."""

import gc
import json
import tracemalloc
from collections.abc import Callable
from random import Random
from statistics import median
from time import perf_counter

from benchmarks.cases import CHECKOUT
from benchmarks.report import Settings, Table, duration, figure
from cru_plugin import Term, Theory

_CASES = CHECKOUT / "tests" / "knowledge" / "cases.json"
_SIZE = 100

Link = Callable[[Theory, Term, Term], Term]
_LINKS: dict[str, Link] = {
    "keys": lambda theory, key, following: theory.app("senc", following, key),
    "XORs": lambda theory, key, following: theory.app("_xor_", following, key),
    "a group's sums": lambda theory, key, following: theory.app("_+_", following, key),
    "XORs with hashes": lambda t, key, following: t.app("_xor_", following, t.app("h", key)),
}


def run(settings: Settings) -> Table:
    table = Table("Knowledge", ["", "smaller", "larger", "time", "memory"])
    theory = Theory.builtin("xor", "abelian-group", "symmetric-encryption").with_constructors(h=1)
    for name, link in _LINKS.items():
        for order in ("in order", "shuffled"):
            small, large = (_chain(theory, link, n, order, settings) for n in (_SIZE, 10 * _SIZE))
            ratios = [figure(large[i] / small[i]) for i in (0, 1)]
            times = [duration(small[0]), duration(large[0])]
            table.rows.append([f"a chain of {name}, {order}", *times, *ratios])
    times = list(costs(settings).values())
    table.notes = [
        f"The frames have {_SIZE} and {10 * _SIZE:,} terms; the target is at most 25 times the "
        "cost. It covers saturating, and making and checking the last key's recipe.",
        f"The median of the {len(times)} worked cases takes {duration(median(times))} (the target "
        f"is 1 ms), and the slowest {duration(max(times))}. That covers reading the texts, and "
        "leaves out loading the theory and its one check for convergence.",
    ]
    return table


def costs(settings: Settings) -> dict[str, float]:
    worked = json.loads(_CASES.read_text(encoding="utf-8"))
    theories = {name: Theory.parse(text) for name, text in worked["theories"].items()}
    for theory in theories.values():
        theory.knowledge([], private=["z"]).recipe("z")
    seconds = {}
    for case in worked["cases"]:
        times = [_time(_ask, theories[case["theory"]], case) for _ in range(2 * settings.rounds)]
        seconds[case["name"]] = median(times)
    return seconds


def _ask(theory: Theory, case: dict) -> None:
    private = case["private"]
    if "goal" in case:
        found = theory.knowledge(case["frame"], private=private).recipe(case["goal"])
        right = (found is not None) == case["derivable"]
    else:
        left, other = (theory.knowledge(case[side], private=private) for side in ("left", "right"))
        right = (left.distinguish(other) is None) == case["equivalent"]
    if not right:
        raise RuntimeError(f"{case['name']} got the wrong verdict")


def _chain(theory: Theory, link: Link, n: int, order: str, settings: Settings) -> tuple[float, int]:
    """Seconds and bytes, for a frame in which each key gives the next."""

    def prepare() -> tuple[list[Term], Term]:
        keys = [theory.var(f"K{i}") for i in range(n)]
        frame = [keys[0], *[link(theory, keys[i - 1], keys[i]) for i in range(1, n)]]
        if order == "shuffled":
            Random(n).shuffle(frame)
        gc.collect()
        return frame, keys[-1]

    def derive(frame: list[Term], goal: Term) -> None:
        if theory.knowledge(frame).recipe(goal) is None:
            raise RuntimeError("the last key was not derived")

    seconds = median(_time(derive, *prepare()) for _ in range(2 * settings.rounds))
    frame, goal = prepare()
    tracemalloc.start()
    derive(frame, goal)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def _time(call: Callable[..., None], *args: object) -> float:
    start = perf_counter()
    call(*args)
    return perf_counter() - start
