"""Matching step by step, and subsumption."""

from __future__ import annotations

from collections.abc import Iterator
from time import perf_counter

from cru_plugin.api import solving
from cru_plugin.api.bindings import SubstitutionBase
from cru_plugin.api.core import TheoryCore
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import Query, Terms, read_within, singles
from cru_plugin.api.result import Result
from cru_plugin.api.run import collect, run
from cru_plugin.api.substitution import Pairs, Substitution, from_pairs
from cru_plugin.errors import Incomplete, OptionError
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import attempt
from cru_plugin.terms.term import pairs_of, sides_of
from cru_plugin.unification import queries
from cru_plugin.unification.clauses import subsumer
from cru_plugin.unification.extension import Extension


def extend(query: Query, matcher: object, started: float) -> Result:
    if not isinstance(matcher, SubstitutionBase):
        raise TypeError(f"extending= takes one Substitution, not {type(matcher).__name__}")
    core, limits = query._core, query._limits
    pairs, matched = matcher._pairs, matcher._matched
    if matcher._core is None or matcher._core.signature is not core.signature:
        pairs, matched = _moved(core, pairs), None if matched is None else _moved(core, matched)
    extension = attempt(Extension, pairs, matched, query._problem)
    problem = extension.problem
    if not extension.loose:
        plain = Query(core, problem, query._strategy, query._minimal, limits)
        return solving.solve(plain, True, started)

    def search(context: Context) -> Iterator[Substitution]:
        engine = core.engine(context)
        for each in queries.answers(
            engine, problem, query._strategy, query._minimal, True, context
        ):
            answer = extension.finish(each, engine.rewriter, context)
            yield from_pairs(core, answer, extension.matched)

    return collect(search, limits)


def _moved(core: TheoryCore, pairs: Pairs) -> Pairs:
    return pairs_of(core.translate(sides_of(pairs)))


def subsumes(
    core: TheoryCore, general: Terms, special: Terms, ordered: object, limits: Limits | None
) -> Substitution | None:
    started = perf_counter()
    stated = singles(core, general)
    count = len(stated)
    if not isinstance(ordered, int) or not 0 <= ordered <= count:
        raise OptionError(f"ordered must be a whole number from 0 to {count}, not {ordered!r}")
    by_place = int(ordered)
    terms = [group[0] for group in read_within(core, stated + singles(core, special), limits)]

    def work(context: Context) -> Pairs | None:
        answer = subsumer(core.engine(context), terms[:count], terms[count:], by_place, context)
        if answer is None and not context.complete:
            raise Incomplete("no matcher was found, but the search was cut off, so one may exist")
        return answer

    answer = run(work, limits, started)
    if answer is None:
        return None
    # Only the variables on each side matter, not which terms are paired.
    matched = [(terms[i % count], terms[count + i]) for i in range(count and len(terms) - count)]
    return from_pairs(core, answer, matched)
