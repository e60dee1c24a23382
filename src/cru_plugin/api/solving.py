"""Unification, matching, normal forms and variants, each behind the guard."""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import Query
from cru_plugin.api.result import Result, Variant
from cru_plugin.api.run import gather, run, stream
from cru_plugin.api.substitution import Pairs, Substitution, from_pairs
from cru_plugin.api.term import wrap
from cru_plugin.runtime.context import Context
from cru_plugin.terms.term import Term as Inner
from cru_plugin.unification import queries


def solve(query: Query, matching: bool = False) -> Result:
    return gather(lambda context, found: fill(query, matching, context, found), query._limits)


def fill(query: Query, matching: bool, context: Context, found: list[Substitution]) -> bool:
    """The search of `solve`, as `gather` takes it."""
    core, most = query._core, query._limits._unifiers
    answers: list[Pairs] = []
    try:
        return queries.solve(
            core.engine(context),
            query._problem,
            query._strategy,
            query._minimal,
            matching,
            context,
            answers,
            most,
        )
    finally:
        for answer in answers:
            found.append(from_pairs(core, answer))


def each_answer(query: Query, matching: bool = False) -> Iterator[Substitution]:
    core = query._core

    def search(context: Context) -> Iterator[Substitution]:
        asked = query._problem, query._strategy, query._minimal, matching
        for answer in queries.answers(core.engine(context), *asked, context):
            yield from_pairs(core, answer)

    return stream(search, query._limits)


def normalize(core: TheoryCore, term: Inner, limits: Limits | None) -> Inner:
    return run(lambda context: core.engine(context).rewriter.normalize(term, context), limits)


def variants(
    core: TheoryCore, term: Inner, irreducible: list[Inner], avoid: set[str], limits: Limits | None
) -> Result[Variant]:
    def search(context: Context, found: list[Variant]) -> bool:
        answers: list[tuple[Inner, Pairs]] = []
        try:
            queries.variants(core.engine(context), term, irreducible, avoid, context, answers)
        finally:
            found += [_variant(core, answer) for answer in answers]
        return True

    return gather(search, limits, "variant")


def each_variant(
    core: TheoryCore, term: Inner, irreducible: list[Inner], limits: Limits | None
) -> Iterator[Variant]:
    """Variants one by one, even where they have no end. A later one may subsume an earlier."""

    def search(context: Context) -> Iterator[Variant]:
        for answer in queries.iter_variants(
            core.engine(context), term, irreducible, set(), context
        ):
            yield _variant(core, answer)

    return stream(search, limits, "variant")


def _variant(core: TheoryCore, answer: tuple[Inner, Pairs]) -> Variant:
    return Variant(wrap(core, answer[0]), from_pairs(core, answer[1]))
