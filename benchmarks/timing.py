"""Timing our side: solving alone, in a theory that only other problems have warmed."""

import gc
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from statistics import median
from time import perf_counter

from benchmarks.cases import Case
from cru_plugin import LimitExceeded, Limits, Query, Result, Theory

_LONG = 0.5  # seconds; a problem that takes this long is timed once, and warms nothing


@dataclass(frozen=True)
class Timing:
    seconds: float
    answers: int | None  # None if it was stopped


def time_cases(
    cases: list[Case], seconds: float, rounds: int, strategy: str = "auto", minimal: bool = False
) -> list[Timing]:
    """The median over the rounds. Each round parses anew, and meets each problem once."""
    samples: list[list[Timing]] = [[] for _ in cases]
    for _ in range(rounds):
        for module in dict.fromkeys(case.module for case in cases):
            own = [i for i, case in enumerate(cases) if case.module == module]
            for timed, warming in ((own[::2], own[1::2]), (own[1::2], own[::2])):
                theory = cases[own[0]].theory()
                theory.unify([])  # prepares the engine, where no other problem does
                for i in warming:
                    with suppress(LimitExceeded):
                        if not _is_long(samples[i]):
                            _prepare(theory, cases[i], _LONG, strategy, minimal)()
                timed = [i for i in timed if not _is_long(samples[i])]
                calls = [_prepare(theory, cases[i], seconds, strategy, minimal) for i in timed]
                gc.collect()
                for i, call in zip(timed, calls, strict=True):
                    samples[i].append(time_call(call, seconds))
    return [Timing(median(t.seconds for t in each), each[0].answers) for each in samples]


def time_call(call: Callable[[], Result], seconds: float) -> Timing:
    start = perf_counter()
    try:
        result = call()
    except LimitExceeded:
        return Timing(seconds, None)
    return Timing(perf_counter() - start, len(result))


def from_terms(theory: Theory, query: Query, limits: Limits) -> Callable[[], Result]:
    """The call that solves the query from its terms, so that none of its work is done ahead."""
    pairs, irreducible = list(query.pairs), query.irreducible
    strategy, minimal = query.strategy, query.minimal
    return lambda: theory.unify(
        pairs, irreducible=irreducible, strategy=strategy, minimal=minimal, limits=limits
    )


def _is_long(samples: list[Timing]) -> bool:
    return bool(samples) and samples[0].seconds > _LONG


def _prepare(
    theory: Theory, case: Case, seconds: float, strategy: str, minimal: bool
) -> Callable[[], Result]:
    limits = Limits(seconds=seconds)
    if case.verb == "get variants":
        term = theory.term(case.body)
        return lambda: theory.variants(term, limits=limits)
    if case.verb == "match":
        pairs = theory.query(case.body.replace(" <=? ", " =? ")).pairs
        return lambda: theory.match(pairs, strategy=strategy, limits=limits)
    query = theory.query(case.body, strategy=strategy, minimal=minimal or case.minimal)
    return from_terms(theory, query, limits)
