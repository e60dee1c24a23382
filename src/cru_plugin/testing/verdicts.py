"""Questions about frames, and their verdicts as a snapshot stores them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, NamedTuple

from cru_plugin import Incomplete, Limits, Model, Substitution, Term, Test, Theory
from cru_plugin.api.query import TermLike
from cru_plugin.testing.subjects import Subject

_LONGEST: Final = 200  # symbols in a witness that a failure shows


class Verdict(NamedTuple):
    finding: str
    goal: Term | None = None
    witness: str = ""  # for the reader; any other would do, so it is not stored

    def text(self, names: Substitution) -> str:
        return self.finding if self.goal is None else f"{self.finding}: {names(self.goal)}"


class Question:
    def __init__(
        self, theory: Theory | Model, frames: list[Iterable[TermLike]], private: Iterable[str]
    ) -> None:
        self.subject = Subject(theory)
        self.private = sorted([private] if isinstance(private, str) else private)
        self.known = [self.subject.knowledge(frame, self.private) for frame in frames]
        self.frames = [[each.frame[handle] for handle in each.handles] for each in self.known]

    def title(self, verb: str, goals: list[Term], names: Substitution) -> str:
        frames = [f"[{', '.join(str(names(term)) for term in frame)}]" for frame in self.frames]
        asked = " ".join([verb, *[str(names(goal)) for goal in goals]])
        private = f" without {', '.join(self.private)}" if self.private else ""
        return f"{asked}{' from' * (len(frames) == 1)} {' and '.join(frames)}{private}"

    def derive(self, goal: Term, limits: Limits | None) -> tuple[Term | None, Verdict]:
        try:
            recipe = self.known[0].recipe(goal, limits=limits)
        except Incomplete as error:
            return None, Verdict("unknown", goal, f"  ({error})")
        if recipe is None:
            return None, Verdict("not derivable", goal)
        return recipe, Verdict("derivable", goal, self._by(recipe))

    def compare(self, limits: Limits | None) -> tuple[Test | None, Verdict]:
        try:
            test = self.known[0].distinguish(self.known[1], limits=limits)
        except Incomplete as error:
            return None, Verdict("unknown", None, f"  ({error})")
        if test is None:
            return None, Verdict("equivalent")
        return test, Verdict("distinguishable", None, self._by(test.left, test.right))

    def _by(self, *recipes: Term) -> str:
        if any(recipe._inner.size > _LONGEST for recipe in recipes):
            return ""
        return f"  (by {' = '.join(map(self.subject.model.format_term, recipes))})"
