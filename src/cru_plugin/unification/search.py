"""One query from start to end: a strategy's unifiers, checked, filtered and named."""

from __future__ import annotations

from typing import final

from cru_plugin.runtime.context import Context
from cru_plugin.runtime.trace import NotDistinct, Redundant, UnifierFound
from cru_plugin.terms.freezing import freeze, thaw
from cru_plugin.terms.substitution import Bindings, bind_all, substitute_all
from cru_plugin.terms.term import Pair, Term, variables
from cru_plugin.unification.answers import (
    Answer,
    Numbered,
    bindings_of,
    equates,
    has_fresh,
    named,
)
from cru_plugin.unification.constructor_root import ConstructorRoot
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.minimization import (
    AXIOMS,
    CHEAP,
    THEORY,
    Candidate,
    MostGeneralUnifiers,
)
from cru_plugin.unification.problem import Problem
from cru_plugin.unification.safety_net import SafetyNet
from cru_plugin.unification.strategy import Strategy
from cru_plugin.unification.unifier import ImageIterator, UnifierIterator
from cru_plugin.unification.variant import variant_unifiers


@final
class UnifierSearch:
    """With `matching`, the right sides are subjects, whose variables are constants."""

    __slots__ = (
        "context", "distinct", "engine", "problem", "shown", "most_general", "numbered", "source",
        "thawing", "unknowns",
    )  # fmt: skip

    def __init__(
        self,
        engine: Engine,
        problem: Problem,
        strategy: Strategy,
        minimal: bool,
        matching: bool,
        lazily: bool,
        limit: int | None,
        context: Context,
    ) -> None:
        self.engine = engine
        self.problem = problem
        self.context = context
        self.shown = problem.variables  # the variables that answers bind
        self.unknowns = problem.variables  # and what stands for them in the search
        self.distinct = problem.distinct
        self.numbered: Numbered = {}
        self.thawing: dict[Term, Term] | None = None
        pairs = problem.pairs
        constraints = problem.irreducible
        source: UnifierIterator
        known_variables = 0
        if matching:
            pairs, constraints = self._separate()

        effort = THEORY if minimal or strategy.minimal else CHEAP
        if strategy.by_variants:
            effort = max(effort, AXIOMS)
            rows = variant_unifiers(
                engine.operator_variants, pairs, self.unknowns, constraints, lazily, context
            )
            source = ImageIterator(rows, True)
        else:
            source = search = ConstructorRoot(
                engine, pairs, self.unknowns, constraints, strategy.direct, context
            )
            known_variables = search.known_variables
            if strategy.direct and search.has_holes and engine.solvers.have_finite_variants:
                source = SafetyNet(search, pairs, constraints, limit)
        self.source: UnifierIterator = source
        self.most_general = MostGeneralUnifiers(engine, effort, lazily, known_variables, context)

    def _separate(self) -> tuple[list[Pair], list[Term]]:
        """Freeze the subjects' variables, and rename those that the patterns have too."""
        problem = self.problem
        patterns = [pair[0] for pair in problem.pairs]
        subjects = [pair[1] for pair in problem.pairs]
        fixed = variables(subjects)
        self.shown = list(variables(patterns).values())
        frozen = {key: freeze(v) for key, v in fixed.items()}
        apart = {v.key: self.context.fresh(v.sort) for v in self.shown if v.key in fixed}
        self.unknowns = substitute_all(self.shown, apart)
        self.thawing = {frozen[key]: v for key, v in fixed.items()} if fixed else None
        patterns = substitute_all(patterns, apart)
        subjects = substitute_all(subjects, frozen)
        either: Bindings = {**frozen, **apart}
        self.distinct = []
        for pair in problem.distinct:
            left, right = substitute_all([pair[0], pair[1]], either)
            self.distinct.append((left, right))
        pairs = list(zip(patterns, subjects, strict=True))
        return pairs, substitute_all(problem.irreducible, either)

    def advance(self) -> Answer | None:
        """The next answer that is no instance of an earlier one."""
        candidate = self.next()
        if candidate is None:
            return None
        images = candidate.images
        if has_fresh(images):
            images = named(images, self.unknowns, self.problem.avoid, self.numbered)
        thawing = self.thawing
        if thawing is not None:
            images = [thaw(image, thawing) for image in images]
        if self.engine.rewriter.permuted:
            images = self.engine.rewriter.canonical_all(images, self.context)
        candidate.answer = bindings_of(self.shown, images, self.context)
        return candidate.answer

    def next(self) -> Candidate | None:
        """The same, over the engine's own variables."""
        while True:
            unifier = self.source.next()
            if self.source.has_restarted:
                self.source.has_restarted = False
                self.most_general.restart()
            if unifier is None:
                self.most_general.sift()
                return None
            if self.context.trace is not None:
                self.context.trace.add(UnifierFound(unifier.images))
            # The instances of a unifier that makes a pair equal do so too, so none is lost.
            if self.distinct and self._equates(unifier.images):
                if self.context.trace is not None:
                    self.context.trace.add(NotDistinct())
                continue
            candidate = self.most_general.offer(unifier, self.source.overlaps)
            if candidate is not None:
                return candidate
            if self.context.trace is not None:
                self.context.trace.add(Redundant())

    def _equates(self, images: list[Term]) -> bool:
        bindings = bind_all(self.unknowns, images)
        return equates(self.distinct, bindings, self.engine.rewriter, self.context)
