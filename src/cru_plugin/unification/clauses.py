"""Subsumption of one list of terms by another, as of clauses, modulo the theory.

The search chooses only which term goes with which. Skeletons are matched as it goes, with their
choices left open, and the equations are consulted only where a chosen term has a wildcard.
"""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.ac.partners import most_constrained
from cru_plugin.axioms.match import Match
from cru_plugin.indexing.screen import Screen
from cru_plugin.indexing.skeleton import Skeleton
from cru_plugin.runtime.context import Context
from cru_plugin.terms.term import Pair, Term, variables
from cru_plugin.unification.answers import Answer, bindings_of
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.problem import Problem
from cru_plugin.unification.queries import answers


def subsumer(
    engine: Engine, general: list[Term], special: list[Term], ordered: int, context: Context
) -> Answer | None:
    """A matcher that takes each general term to a special one of its own; the first, by place."""
    engine.check_solvable()
    if len(general) > len(special):
        return None
    if not general:
        return []
    return _Pairing(engine, general, special, context).search(ordered)


@final
class _Choice:
    """Some terms paired off, and the one whose partners are being tried."""

    __slots__ = ("at", "has_wildcards", "match", "partners", "untried", "waiting")

    def __init__(
        self, match: Match, has_wildcards: bool, waiting: list[int], partners: list[int], at: int
    ) -> None:
        self.match = match
        self.has_wildcards = has_wildcards
        self.at = waiting.pop(at)
        self.untried = partners.pop(at)
        self.waiting = waiting  # the other general terms
        self.partners = partners  # for each, the special terms still open to it, as a bit set


@final
class _Pairing:
    __slots__ = ("context", "engine", "general", "shapes", "special")

    def __init__(
        self, engine: Engine, general: list[Term], special: list[Term], context: Context
    ) -> None:
        rewriter = engine.rewriter
        self.engine = engine
        self.context = context
        self.general = rewriter.canonical_all(general, context)
        self.special = rewriter.canonical_all(special, context)
        self.shapes = Skeleton(self.general, rewriter, context).terms

    def search(self, ordered: int) -> Answer | None:
        partners = self._partners(ordered)
        best = -1 if partners is None else most_constrained(partners)
        if partners is None or best < 0:
            return None
        stack = [_Choice(Match(self.context), False, list(range(len(partners))), partners, best)]
        pairs: list[Pair] = []
        while stack:
            choice = stack[-1]
            del pairs[len(stack) - 1 :]
            if not choice.untried:
                stack.pop()
                continue
            self.context.tick(1 + (len(self.general) >> 2))
            taken = self._take(choice)
            pattern, shape = self.general[choice.at], self.shapes[choice.at]
            match = choice.match.fork()
            if not match.add(shape, self.special[taken]):
                continue
            partners = self._narrowed(choice, match, taken)
            best = most_constrained(partners)
            if best < 0:
                continue
            pairs.append((pattern, self.special[taken]))
            has_wildcards = choice.has_wildcards or shape is not pattern
            if choice.waiting and not (has_wildcards or match.goals):
                answer: Answer | None = []
            else:
                answer = self._matcher(pairs, match, has_wildcards)
            if answer is not None:
                if not choice.waiting:
                    return answer
                stack.append(_Choice(match, has_wildcards, choice.waiting.copy(), partners, best))
        return None

    def _partners(self, ordered: int) -> list[int] | None:
        screen = Screen(True, self.context)
        subjects = [[term] for term in self.special]
        partners: list[int] = []
        for i in range(len(self.shapes)):
            shape = [self.shapes[i]]
            fitting = 0
            for j in range(min(i, ordered), i + 1 if i < ordered else len(subjects)):
                if screen.passes(shape, subjects[j]):
                    fitting |= 1 << j
            if not fitting:
                return None
            partners.append(fitting)
        return partners

    def _take(self, choice: _Choice) -> int:
        """The next partner to try. An equal one would fare no better, so those go too."""
        members = _members(choice.untried)
        for j in members:
            if self.special[j] == self.special[members[0]]:
                choice.untried ^= 1 << j
        return members[0]

    def _narrowed(self, choice: _Choice, match: Match, taken: int) -> list[int]:
        changed = self.shapes[choice.at].mask
        partners: list[int] = []
        for i in range(len(choice.waiting)):
            shape = self.shapes[choice.waiting[i]]
            fitting = choice.partners[i] & ~(1 << taken)
            if shape.mask & changed:
                self.context.tick(len(self.special) >> 3)
                for j in _members(fitting):
                    if not match.may_match(shape, self.special[j]):
                        fitting ^= 1 << j
            partners.append(fitting)
        return partners

    def _matcher(self, pairs: list[Pair], match: Match, has_wildcards: bool) -> Answer | None:
        if has_wildcards:
            problem = Problem(pairs.copy())
            return next(answers(self.engine, problem, "auto", False, True, self.context), None)
        bindings = match.fork().first()
        if bindings is None:
            return None
        unknowns = list(variables([pair[0] for pair in pairs]).values())
        return bindings_of(unknowns, [bindings[unknown.key] for unknown in unknowns], self.context)


def _members(bits: int) -> list[int]:
    found: list[int] = []
    while bits:
        lowest = bits & -bits
        found.append(lowest.bit_length() - 1)
        bits ^= lowest
    return found
