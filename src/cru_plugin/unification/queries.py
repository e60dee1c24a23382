"""Unification, matching and variants, from a problem to its named answers."""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin.errors import OptionError, too_many_answers
from cru_plugin.narrowing.composition import Part, all_variants, narrow
from cru_plugin.narrowing.folding import Variant
from cru_plugin.rewriting.constructors import constructor_equations, defined_declarations
from cru_plugin.runtime import clock
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Declaration, Equation
from cru_plugin.terms.term import Term, subterms, variables
from cru_plugin.unification.answers import Answer, bindings_of, named
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.matching import RigidMatchers, rigid_matchers
from cru_plugin.unification.problem import Problem
from cru_plugin.unification.search import UnifierSearch
from cru_plugin.unification.strategy import STRATEGIES


class Answers:
    """Where a query's answers go. A stop then need not wait while they are all converted."""

    def add(self, answer: Answer) -> None:
        raise NotImplementedError


def solve(
    engine: Engine,
    problem: Problem,
    strategy: str,
    minimal: bool,
    matching: bool,
    context: Context,
    found: Answers,
    limit: int | None,
) -> bool:
    """Fill `found`, even if a limit ends the search. Returns whether it is known minimal."""
    engine.check_solvable()
    if problem.irreducible and engine.rewriter.permuted:
        problem = _in_any_order(engine, problem)
    matchers = rigid_matchers(engine.rewriter, problem, context) if matching else None
    if matchers is not None:
        return _collect_matchers(matchers, found, limit)
    how = STRATEGIES[strategy]
    search = UnifierSearch(engine, problem, how, minimal, matching, False, limit, context)
    try:
        _exhaust(search, limit)
    finally:
        for candidate in search.most_general.kept:
            if candidate.answer is not None:
                found.add(candidate.answer)
    most_general = search.most_general
    return context.complete and (most_general.is_minimal() or len(most_general.kept) < 2)


def answers(
    engine: Engine, problem: Problem, strategy: str, minimal: bool, matching: bool, context: Context
) -> Iterator[Answer]:
    # No answer is known to belong to a minimal set until all have been seen.
    lazily = not (minimal or STRATEGIES[strategy].minimal)
    engine.check_solvable()
    if problem.irreducible and engine.rewriter.permuted:
        problem = _in_any_order(engine, problem)
    matchers = rigid_matchers(engine.rewriter, problem, context) if matching else None
    if matchers is not None:
        while (answer := matchers.advance()) is not None:
            yield answer
        return
    search = UnifierSearch(
        engine, problem, STRATEGIES[strategy], minimal, matching, lazily, None, context
    )
    if lazily:
        while (answer := search.advance()) is not None:
            yield answer
    else:
        _exhaust(search, None)
        yield from [each.answer for each in search.most_general.kept if each.answer is not None]


def variants(
    engine: Engine,
    term: Term,
    irreducible: list[Term],
    avoid: set[str],
    context: Context,
    found: list[tuple[Term, Answer]],
) -> None:
    """Fill `found` with the most general variants."""
    engine.check_solvable()
    unknowns, avoid = _unknowns(term, irreducible, avoid)
    irreducible = _unpermuted(engine, irreducible)
    table = engine.operator_variants
    nodes: list[Variant] = []
    search = all_variants(
        table, [term], unknowns, irreducible, context, lambda parts: _name(parts, avoid, context)
    )
    try:
        for variant in search:
            nodes.append(variant)
            found.append(_present(variant, unknowns, avoid, context))
    except clock.STOPS as error:
        clock.stop(error, (search, nodes))
    found[:] = [found[i] for i in range(len(found)) if not nodes[i].folded]


def iter_variants(
    engine: Engine, term: Term, irreducible: list[Term], avoid: set[str], context: Context
) -> Iterator[tuple[Term, Answer]]:
    """A complete set of variants, breadth first, also where it has no end."""
    engine.check_solvable()
    unknowns, avoid = _unknowns(term, irreducible, avoid)
    irreducible = _unpermuted(engine, irreducible)
    table = engine.operator_variants
    for variant in narrow(table, [term], unknowns, irreducible, context):
        yield _present(variant, unknowns, avoid, context)


def decomposition(engine: Engine, context: Context) -> tuple[set[Declaration], list[Equation]]:
    """The defined declarations, and the equations among constructors."""
    rewriter = engine.rewriter
    defined = defined_declarations(rewriter, context)
    return defined, constructor_equations(rewriter, engine.equations)


def _exhaust(search: UnifierSearch, limit: int | None) -> None:
    most_general = search.most_general
    try:
        while search.advance() is not None:
            if limit is not None and len(most_general.kept) > limit:
                most_general.sift()
                if len(most_general.kept) > limit:
                    most_general.kept.pop()
                    raise too_many_answers(limit)
    except clock.STOPS as error:
        clock.stop(error, search)


def _collect_matchers(matchers: RigidMatchers, found: Answers, limit: int | None) -> bool:
    count = 0
    try:
        while (answer := matchers.advance()) is not None:
            if limit is not None and count >= limit:
                raise too_many_answers(limit)
            found.add(answer)
            count += 1
    except clock.STOPS as error:
        clock.stop(error, matchers)
    return matchers.context.complete


def _in_any_order(engine: Engine, problem: Problem) -> Problem:
    irreducible = _unpermuted(engine, problem.irreducible)
    return Problem(problem.pairs, irreducible, problem.distinct, problem.avoid)


def _unpermuted(engine: Engine, irreducible: list[Term]) -> list[Term]:
    """The same constraints, with no permuted operator: a caller's may be in any order."""
    rewriter = engine.rewriter
    if not rewriter.permuted:
        return irreducible
    kept: list[Term] = []
    todo = irreducible.copy()
    while todo:
        term = todo.pop()
        inside = [part.symbol for part in subterms([term]) if part.symbol in rewriter.permuted]
        if not inside:
            kept.append(term)
        elif term.symbol in rewriter.permuted or not rewriter.defines(term.symbol):
            todo += term.args
        else:
            raise OptionError(
                f"an irreducible term cannot have {inside[0].name}, whose equations permute, "
                f"below {term.symbol.name}; put a variable in its place, and an equation for that"
            )
    return kept


def _unknowns(term: Term, irreducible: list[Term], avoid: set[str]) -> tuple[list[Term], set[str]]:
    names = {variable.name for variable in variables([term, *irreducible]).values()}
    return list(variables([term]).values()), avoid | names


def _name(parts: list[Part], avoid: set[str], context: Context) -> None:
    """Give each part's new variables names that no other part has."""
    avoid = avoid.copy()
    parts = sorted(parts, key=lambda part: len(part.rows))
    for part in parts:
        for i in range(len(part.rows)):
            context.tick(2)
            part.rows[i] = named(part.rows[i], part.names, avoid)
        if part is not parts[-1]:
            for row in part.rows:
                avoid.update([variable.name for variable in variables(row).values()])


def _present(
    variant: Variant, unknowns: list[Term], avoid: set[str], context: Context
) -> tuple[Term, Answer]:
    terms = named(variant.images + variant.terms, unknowns, avoid)
    return terms[-1], bindings_of(unknowns, terms, context)
