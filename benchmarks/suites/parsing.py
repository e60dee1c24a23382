"""`Theory.term` against Maude's `parseTerm`, on texts that neither has seen."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from statistics import median
from time import perf_counter
from typing import Any

from benchmarks.cases import CASES, Case, read_cases, recordings
from benchmarks.referee import Disagreement
from benchmarks.report import Settings, Table, duration, figure, spread

_XOR = """
set include BOOL off .
fmod PARSING is
  sort Msg . ops a b zero : -> Msg . op h : Msg -> Msg . ops pair senc : Msg Msg -> Msg .
  op _xor_ : Msg Msg -> Msg [assoc comm] .
endfm
"""
_SHAPES = {
    "a small prefix term": "pair(h(X{0}:Msg), senc(a, Y{0}:Msg))",
    "a small infix term": "pair(X{0}:Msg xor Y{0}:Msg xor a, h(Y{0}:Msg xor b))",
    "a term of 120 symbols": "pair(h(X{0}:Msg), " * 40 + "a" + ")" * 40,
}


def run(settings: Settings) -> Table:
    import maude

    maude.init(advise=False)
    table = Table("Reading a term", ["", "`parseTerm`", "`t.term`", "ratio"])
    for name, case, texts in _samples():
        rounds = []
        for _ in range(settings.rounds):
            maude.input(case.source)
            module, theory = maude.getModule(case.module), case.theory()
            rounds.append((_time(module.parseTerm, texts), _time(theory.term, texts)))
        for text in texts:
            printed = theory.format(theory.term(text), implicit=False)
            if not _normal(module, text).equal(_normal(module, printed)):
                raise Disagreement(f"we read {text} as {printed}")
        theirs, ours = map(median, zip(*rounds, strict=True))
        table.ratios.append(theirs / ours)
        table.rows.append([name, duration(theirs), duration(ours), figure(theirs / ours)])
    table.notes.append(
        f"The mean for one text, once others have warmed the parser. {spread(table.ratios)} "
        "The target is a ratio of at least 0.5. Both engines read each text as the same term."
    )
    return table


def costs(settings: Settings) -> dict[str, float]:
    return {name: _time(case.theory().term, texts) for name, case, texts in _samples()}


def _samples() -> Iterator[tuple[str, Case, list[str]]]:
    for name, shape in _SHAPES.items():
        yield name, Case(_XOR, "PARSING", "", ""), [shape.format(n) for n in range(300)]
    paths = [CASES / "mixed" / "diffie-hellman.maude"]
    with suppress(FileNotFoundError):
        paths += recordings("maude-npa", "nsl-xor.maude")
    for path in paths:
        cases = read_cases(path)
        cases = [case for case in cases if case.module == cases[0].module]
        problems = [case.body.partition(" such that ")[0] for case in cases]
        sides = [side for text in problems for side in text.replace(" /\\ ", " =? ").split(" =? ")]
        # A constant of several kinds cannot be read without the other side.
        texts = [side for side in dict.fromkeys(sides) if "(" in side]
        yield f"the terms of {path.name}", cases[0], texts


def _time(parse: Callable[[str], object], texts: list[str]) -> float:
    warming, timed = texts[: len(texts) // 5], texts[len(texts) // 5 :]
    for text in warming:
        parse(text)
    started = perf_counter()
    for text in timed:
        parse(text)
    return (perf_counter() - started) / len(timed)


def _normal(module: Any, text: str) -> Any:
    term = module.parseTerm(text)
    term.reduce()
    return term
