"""Putting queries to the engine, within their limits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from time import perf_counter
from typing import Any

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.query import Limits, Query
from cru_plugin.api.result import Result, Variant
from cru_plugin.api.substitution import Pairs, Substitution, from_pairs
from cru_plugin.api.term import wrap
from cru_plugin.errors import Incomplete, LimitExceeded
from cru_plugin.runtime.collector import deferring, resume
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import with_room
from cru_plugin.terms.term import Term as Inner
from cru_plugin.unification import queries


def solve(query: Query, matching: bool = False) -> Result:
    """The common path, spelt out: most queries take the engine only microseconds."""
    core = query._core
    limits = query._limits
    context = Context(limits._seconds, limits._variants, limits._cancel)
    context.defers = True
    found: list[Pairs] = []
    problem, strategy, most = query._problem, query._strategy, limits._unifiers
    search = partial(queries.solve, core.engine(context))
    try:
        try:
            minimal = search(problem, strategy, query._minimal, matching, context, found, most)
        except RecursionError:
            found.clear()
            context = _restarted(context)
            minimal = with_room(
                search, problem, strategy, query._minimal, matching, context, found, most
            )
    except LimitExceeded as error:
        error.partial = _cut_off(core, found[:most], None, context)
        raise
    finally:
        if deferring:
            resume()
    seconds = perf_counter() - context.started
    return Result(core, found, None, context.complete, minimal, context.variants, seconds)


def normalize(core: TheoryCore, term: Inner, limits: Limits) -> Inner:
    context = limits._context()
    context.defers = True
    try:
        try:
            return core.engine(context).rewriter.normalize(term, context)
        except RecursionError:
            return with_room(core.engine(context).rewriter.normalize, term, _restarted(context))
    except LimitExceeded as error:
        error.partial = _cut_off(core, [], None, context)
        raise
    finally:
        if deferring:
            resume()


def variants(
    core: TheoryCore, term: Inner, irreducible: list[Inner], avoid: set[str], limits: Limits
) -> Result[Variant]:
    context = limits._context()
    context.defers = True
    found: list[tuple[Inner, Pairs]] = []
    problem = term, irreducible, avoid
    try:
        try:
            queries.variants(core.engine(context), *problem, context, found)
        except RecursionError:
            found.clear()
            context = _restarted(context)
            with_room(queries.variants, core.engine(context), *problem, context, found)
    except LimitExceeded as error:
        error.partial = _cut_off(core, [v[1] for v in found], [v[0] for v in found], context)
        raise
    finally:
        if deferring:
            resume()
    answers, terms = [v[1] for v in found], [v[0] for v in found]
    seconds = perf_counter() - context.started
    return Result(core, answers, terms, context.complete, True, context.variants, seconds)


def each_answer(query: Query, matching: bool = False) -> Iterator[Substitution]:
    """The answers one by one. `Incomplete` ends a search that was cut off."""
    core, bound = query._core, query._limits._unifiers
    search = query._problem, query._strategy, query._minimal, matching
    stream = _Stream(
        lambda context: queries.answers(core.engine(context), *search, context), query._limits
    )
    try:
        while (answer := stream.next()) is not None:
            if bound is not None and len(stream.found) > bound:
                raise LimitExceeded(f"the limit of {bound:,} unifiers was reached")
            yield from_pairs(core, answer)
    except LimitExceeded as error:
        error.partial = _cut_off(core, stream.found[:bound], None, stream.context)
        raise


def each_variant(
    core: TheoryCore, term: Inner, irreducible: list[Inner], limits: Limits
) -> Iterator[Variant]:
    """Variants one by one, even where they have no end. A later one may subsume an earlier."""
    stream = _Stream(
        lambda context: queries.iter_variants(
            core.engine(context), term, irreducible, set(), context
        ),
        limits,
    )
    while (found := stream.next()) is not None:
        yield Variant(wrap(core, found[0]), from_pairs(core, found[1]))


class _Stream:
    """A lazy search whose clock runs only while it works, and which survives deep terms."""

    def __init__(self, start: Callable[[Context], Iterator[Any]], limits: Limits) -> None:
        self.start = start
        self.context = limits._context()
        self.context.defers = True
        self.found: list[Any] = []
        self._answers: Iterator[Any] | None = None
        self._needs_room = False
        self._spent = 0.0

    def next(self) -> Any:
        """The next answer, or None after the last."""
        self.context.started = perf_counter() - self._spent
        try:
            self.context.poll()
            answer = with_room(self._advance) if self._needs_room else self._advance()
        except RecursionError:
            self._needs_room, self._answers = True, None
            self.context = _restarted(self.context)
            answer = with_room(self._advance)
        finally:
            if deferring:
                resume()
        self._spent = perf_counter() - self.context.started
        if answer is not None:
            self.found.append(answer)
        elif not self.context.complete:
            raise Incomplete("the search was cut off, so there may be further answers")
        return answer

    def _advance(self) -> Any:
        if self._answers is None:  # a search that starts again finds the same answers first
            self._answers = islice(self.start(self.context), len(self.found), None)
        return next(self._answers, None)


def _restarted(context: Context) -> Context:
    """A new context for a second try, on the first one's clock."""
    again = context.with_same_deadline()
    again.max_variants = context.max_variants
    return again


def _cut_off(
    core: TheoryCore, answers: list[Pairs], terms: list[Inner] | None, context: Context
) -> Result[Any]:
    seconds = perf_counter() - context.started
    return Result(core, answers, terms, False, False, context.variants, seconds)
