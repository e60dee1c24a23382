"""The one door to the inner layers: every kind of query on a signature with equations."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from cru_plugin.errors import LimitExceeded, TheoryError
from cru_plugin.narrowing.composition import all_variants, narrow
from cru_plugin.narrowing.folding import Variant
from cru_plugin.rewriting.constructors import constructor_equations, defined_declarations
from cru_plugin.runtime import clock
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Declaration, Equation, Signature
from cru_plugin.terms.term import Term, variables
from cru_plugin.unification.answers import Answer, bindings_of, named
from cru_plugin.unification.machinery import Machinery
from cru_plugin.unification.problem import Problem
from cru_plugin.unification.search import STRATEGIES, UnifierSearch

__all__ = ["STRATEGIES", "Answer", "Engine"]


@final
class Engine:
    """Safe to share between threads: two may both fill a table, but with the same contents."""

    def __init__(self, signature: Signature, equations: list[Equation]) -> None:
        self.signature = signature
        self.equations = equations
        self._machinery: Machinery | None = None

    def machinery(self, context: Context) -> Machinery:
        machinery = self._machinery
        if machinery is None:
            for flaw in self.signature.flaws():
                raise TheoryError(flaw)
            machinery = self._machinery = Machinery(
                self.signature, self.equations, context.with_same_deadline()
            )
        if context.cancel is not None or context.seconds is not None:
            context.poll()
        return machinery

    def normalize(self, term: Term, context: Context) -> Term:
        return self.machinery(context).rewriter.normalize(term, context)

    def solve(
        self,
        problem: Problem,
        strategy: str,
        minimal: bool,
        matching: bool,
        context: Context,
        found: list[Answer],
        limit: int | None,
    ) -> bool:
        """Fill `found`, even if a limit ends the search. Returns whether it is known minimal."""
        machinery = self.machinery(context)
        solving = UnifierSearch(machinery, problem, strategy, minimal, matching, False, context)
        return _collect(solving, found, limit)

    def answers(
        self, problem: Problem, strategy: str, minimal: bool, matching: bool, context: Context
    ) -> Iterator[Answer]:
        # No answer is known to belong to a minimal set until all have been seen.
        lazily = not (minimal or strategy.endswith("fast"))
        machinery = self.machinery(context)
        solving = UnifierSearch(machinery, problem, strategy, minimal, matching, lazily, context)
        if lazily:
            while (answer := solving.advance()) is not None:
                yield answer
        else:
            found: list[Answer] = []
            _collect(solving, found, None)
            yield from found

    def variants(
        self,
        term: Term,
        irreducible: list[Term],
        avoid: set[str],
        context: Context,
        found: list[tuple[Term, Answer]],
    ) -> None:
        """Fill `found` with the most general variants."""
        unknowns, avoid = _unknowns(term, irreducible, avoid)
        templates = self.machinery(context).templates
        variants: list[Variant] = []
        search = all_variants(templates, [term], unknowns, irreducible, context)
        try:
            for variant in search:
                variants.append(variant)
                found.append(_present(variant, unknowns, avoid))
        except clock.STOPS as error:
            clock.stop(error, (search, variants))
        found[:] = [found[i] for i in range(len(found)) if not variants[i].folded]

    def iter_variants(
        self, term: Term, irreducible: list[Term], avoid: set[str], context: Context
    ) -> Iterator[tuple[Term, Answer]]:
        """A complete set of variants, breadth first, also where it has no end."""
        unknowns, avoid = _unknowns(term, irreducible, avoid)
        templates = self.machinery(context).templates
        for variant in narrow(templates, [term], unknowns, irreducible, context):
            yield _present(variant, unknowns, avoid)

    def decomposition(self, context: Context) -> tuple[set[Declaration], list[Equation]]:
        """The defined declarations, and the equations among constructors."""
        rewriter = self.machinery(context).rewriter
        defined = defined_declarations(rewriter, context)
        return defined, constructor_equations(rewriter, self.equations)


def _collect(solving: UnifierSearch, found: list[Answer], limit: int | None) -> bool:
    sieve = solving.sieve
    try:
        while solving.advance() is not None:
            if limit is not None and len(sieve.kept) > limit:
                sieve.kept.pop()
                raise LimitExceeded(f"the limit of {limit:,} unifiers was reached")
    except clock.STOPS as error:
        clock.stop(error, solving)
    finally:
        for candidate in sieve.kept:
            if candidate.answer is not None:
                found.append(candidate.answer)
    return solving.context.complete and (sieve.is_minimal or len(found) < 2)


def _unknowns(term: Term, irreducible: list[Term], avoid: set[str]) -> tuple[list[Term], set[str]]:
    names = {variable.name for variable in variables([term, *irreducible]).values()}
    return list(variables([term]).values()), avoid | names


def _present(variant: Variant, unknowns: list[Term], avoid: set[str]) -> tuple[Term, Answer]:
    terms = named(variant.images + variant.terms, unknowns, avoid)
    return terms[-1], bindings_of(unknowns, terms)
