"""Timing Maude, in a child process: its bindings cannot be interrupted."""

import multiprocessing
from multiprocessing.connection import Connection
from statistics import median
from time import perf_counter

from benchmarks.cases import Case
from benchmarks.timing import Timing
from cru_plugin import Theory

_REPEAT_BELOW = 0.3  # seconds

Problem = tuple[list[tuple[str, str]], list[str]]  # equations, and irreducible terms


def time_maude(cases: list[Case], seconds: float) -> list[Timing]:
    """Solving alone. A quick problem gets the median of three runs, after one that warms it."""
    theories: dict[str, Theory] = {}
    timings = []
    child = None
    try:
        for case in cases:
            if case.module not in theories:
                theories[case.module] = case.theory()
            if child is None:
                child = _Child(case.source)
            timing = child.ask(case, _problem(theories[case.module], case), seconds)
            if timing is None:
                child.stop()
                child = None
            timings.append(timing or Timing(seconds, None))
    finally:
        if child is not None:
            child.stop()
    return timings


def _problem(theory: Theory, case: Case) -> Problem:
    if case.verb == "get variants":
        return [], [theory.format(case.body, implicit=False)]
    query = theory.query(case.body.replace(" <=? ", " =? "))
    pairs = [
        (f"({theory.format(a, implicit=False)})", f"({theory.format(b, implicit=False)})")
        for a, b in query.pairs
    ]
    return pairs, [theory.format(term, implicit=False) for term in query.irreducible]


class _Child:
    def __init__(self, source: str) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, source), daemon=True)
        self.process.start()
        theirs.close()

    def ask(self, case: Case, problem: Problem, seconds: float) -> Timing | None:
        self.pipe.send((case.module, case.verb, case.minimal, problem))
        self.pipe.recv()  # it has parsed the problem
        return self.pipe.recv() if self.pipe.poll(seconds) else None

    def stop(self) -> None:
        self.process.kill()
        self.process.join()


def _serve(pipe: Connection, source: str) -> None:
    import maude

    maude.init(advise=False)
    maude.input(source)
    while True:
        name, verb, minimal, (pairs, others) = pipe.recv()
        module = maude.getModule(name)
        runs: list[Timing] = []
        while not runs or (len(runs) < 4 and runs[0].seconds < _REPEAT_BELOW):
            equations = []
            for left, right in pairs:
                first = module.parseTerm(left)
                equations.append((first, module.parseTerm(right, first.getSort().kind())))
            terms = [module.parseTerm(text) for text in others]
            if not runs:
                pipe.send(None)
            start = perf_counter()
            if verb == "get variants":
                search = terms[0].get_variants()
            elif verb == "match":
                search = equations[0][1].match(equations[0][0])
            elif "variant" in verb:
                search = module.variant_unify(equations, terms, minimal)
            else:
                search = module.unify(equations, minimal)
            count = sum(1 for _ in search)
            runs.append(Timing(perf_counter() - start, count))
        pipe.send(Timing(median(run.seconds for run in runs[1:] or runs), runs[0].answers))
