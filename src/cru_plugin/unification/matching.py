"""Matching where no equation can rewrite an instance of a pattern, so the axioms are enough."""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.match import Match
from cru_plugin.rewriting.purification import Purifier
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import Bindings, substitute_all
from cru_plugin.terms.term import Term, variables
from cru_plugin.unification.answers import Answer, bindings_of, equates
from cru_plugin.unification.problem import Problem


@final
class RigidMatchers:
    """The matchers, each once. As the subjects are constant, none is an instance of another."""

    __slots__ = ("context", "problem", "rewriter", "seen", "solutions", "unknowns")

    def __init__(self, rewriter: Rewriter, problem: Problem, match: Match) -> None:
        self.rewriter = rewriter
        self.problem = problem
        self.context = match.context
        self.solutions = match.solutions()
        self.unknowns = list(variables([pair[0] for pair in problem.pairs]).values())
        self.seen: set[tuple[Term, ...]] = set()

    def advance(self) -> Answer | None:
        for bindings in self.solutions:
            images = [bindings.get(unknown.key, unknown) for unknown in self.unknowns]
            known = len(self.seen)
            self.seen.add(tuple(images))
            if len(self.seen) > known and self._is_allowed(bindings):
                return bindings_of(self.unknowns, images, self.context)
        return None

    def _is_allowed(self, bindings: Bindings) -> bool:
        problem = self.problem
        if problem.irreducible:
            instances = substitute_all(problem.irreducible, bindings)
            if self.rewriter.any_reducible(instances, self.context):
                return False
        return not equates(problem.distinct, bindings, self.rewriter, self.context)


def rigid_matchers(rewriter: Rewriter, problem: Problem, context: Context) -> RigidMatchers | None:
    """None if a pattern has a hole."""
    purifier = Purifier(rewriter, context, False)
    patterns = [purifier.purify(pair[0]) for pair in problem.pairs]
    if purifier.holes:
        return None
    match = Match(context)
    matchers = RigidMatchers(rewriter, problem, match)
    for i in range(len(patterns)):
        if not match.add(patterns[i], rewriter.canonical(problem.pairs[i][1], context)):
            matchers.solutions = iter(())
            break
    return matchers
