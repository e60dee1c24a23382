"""Unification, matching, normal forms and variants, each behind the guard."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from cru_plugin.api.bindings import filled
from cru_plugin.api.core import TheoryCore
from cru_plugin.api.limits import DEFAULT_LIMITS, Limits
from cru_plugin.api.query import Query
from cru_plugin.api.result import Result, Variant
from cru_plugin.api.run import gather, result_of, run, stream
from cru_plugin.api.substitution import Pairs, Substitution, from_pairs
from cru_plugin.api.term import wrap
from cru_plugin.runtime.context import Context
from cru_plugin.terms.term import Term as Inner
from cru_plugin.unification import queries
from cru_plugin.unification.syntactic import Decomposition

_NO_ANSWER: Final = result_of([], "answer", True, True, 0, 0.0)
_new: Final = Substitution.__new__


def solve(query: Query, matching: bool = False, started: float = 0) -> Result:
    result = settle_query(query, matching)
    return search(query, matching, started) if result is None else result


def settle(core: TheoryCore, pairs: Pairs, matching: bool) -> Result | None:
    """The result, if that needs no search, and so no guard."""
    engine = core.prepared
    if engine is None or engine.refusal:
        return None
    decomposition = Decomposition(engine.rewriter)
    try:
        if not decomposition.add(pairs, matching):
            return _NO_ANSWER
    except RecursionError:
        return None
    if not decomposition.is_whole:
        return None
    answer = decomposition.answer(pairs, matching)
    index = decomposition.bindings if len(decomposition.bindings) == len(answer) else None
    found = filled(_new(Substitution), core, answer, index, pairs if matching else None)
    return result_of([found], "answer", True, True, 0, 0)


def settle_query(query: Query, matching: bool) -> Result | None:
    limits = query._limits
    if query._strategy != "auto" or not (limits is DEFAULT_LIMITS or limits._allow_an_answer()):
        return None
    problem = query._problem
    result = settle(query._core, problem.pairs, matching)
    has_conditions = len(problem.irreducible) + len(problem.distinct) > 0
    return None if has_conditions and result is not _NO_ANSWER else result


def search(query: Query, matching: bool, started: float = 0) -> Result:
    return gather(
        lambda context, found: fill(query, matching, context, found),
        query._limits,
        "answer",
        started,
    )


@final
class _Substitutions(queries.Answers):
    def __init__(self, core: TheoryCore, matched: Pairs | None, found: list[Substitution]) -> None:
        self.core = core
        self.matched = matched
        self.found = found

    def add(self, answer: Pairs) -> None:
        self.found.append(filled(_new(Substitution), self.core, answer, None, self.matched))


def fill(query: Query, matching: bool, context: Context, found: list[Substitution]) -> bool:
    """The search of `solve`, as `gather` takes it."""
    core, problem = query._core, query._problem
    return queries.solve(
        core.engine(context),
        problem,
        query._strategy,
        query._minimal,
        matching,
        context,
        _Substitutions(core, problem.pairs if matching else None, found),
        query._limits._unifiers,
    )


def each_answer(query: Query, matching: bool = False) -> Iterator[Substitution]:
    core = query._core

    def work(context: Context) -> Iterator[Substitution]:
        asked = query._problem, query._strategy, query._minimal, matching
        for answer in queries.answers(core.engine(context), *asked, context):
            yield from_pairs(core, answer, query._problem.pairs if matching else None)

    return stream(work, query._limits)


def normalize(core: TheoryCore, term: Inner, limits: Limits | None, started: float = 0) -> Inner:
    engine = core.prepared
    if limits is None and engine is not None and engine.rewriter.is_canonical(term):
        return term
    return _normal_form(core, term, limits, started)


def _normal_form(core: TheoryCore, term: Inner, limits: Limits | None, started: float) -> Inner:
    return run(
        lambda context: core.engine(context).rewriter.canonical(term, context), limits, started
    )


def variants(
    core: TheoryCore,
    term: Inner,
    irreducible: list[Inner],
    avoid: set[str],
    limits: Limits | None,
    started: float = 0,
) -> Result[Variant]:
    def work(context: Context, found: list[Variant]) -> bool:
        answers: list[tuple[Inner, Pairs]] = []
        try:
            queries.variants(core.engine(context), term, irreducible, avoid, context, answers)
        finally:
            found.extend([_variant(core, answer) for answer in answers])
        return True

    return gather(work, limits, "variant", started)


def each_variant(
    core: TheoryCore, term: Inner, irreducible: list[Inner], limits: Limits | None
) -> Iterator[Variant]:
    """Variants one by one, even where they have no end. A later one may subsume an earlier."""

    def work(context: Context) -> Iterator[Variant]:
        for answer in queries.iter_variants(
            core.engine(context), term, irreducible, set(), context
        ):
            yield _variant(core, answer)

    return stream(work, limits, "variant")


def _variant(core: TheoryCore, answer: tuple[Inner, Pairs]) -> Variant:
    return Variant(wrap(core, answer[0]), from_pairs(core, answer[1]))
