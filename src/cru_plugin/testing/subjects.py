"""What the kit is given: a theory, or an adapter's model, whose texts are in its own syntax."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cru_plugin import Knowledge, Model, Term, Theory
from cru_plugin.api.query import TermLike
from cru_plugin.interchange.problems import pairs_in
from cru_plugin.interchange.registry import NativeModel


class Subject:
    def __init__(self, given: Theory | Model) -> None:
        theory = getattr(given, "theory", given)
        if not isinstance(theory, Theory):
            raise TypeError(f"expected a Theory or a model, not {type(given).__name__}")
        self.theory = theory
        self.model = NativeModel(given) if isinstance(given, Theory) else given

    def read(self, terms: Any) -> Any:
        """A term, or terms nested in any way. Maude's text stays text, to be read as a whole."""
        if isinstance(self.model, NativeModel) or isinstance(terms, Term):
            return terms
        if isinstance(terms, str):
            return self.model.parse_term(terms)
        return [self.read(each) for each in terms]

    def problem(self, problem: Any) -> Any:
        if not isinstance(problem, str):
            return self.read(problem)
        if isinstance(self.model, NativeModel):
            return problem.replace("<=?", "=?")
        return pairs_in(self.model, problem, r"<?=\?")

    def options(self, options: Any) -> Any:
        terms = [name for name in ("irreducible", "distinct", "avoid") if name in options]
        return {**options, **{name: self.read(options[name]) for name in terms}}

    def knowledge(self, frame: Iterable[TermLike], private: Iterable[str]) -> Knowledge:
        make = getattr(self.model, "knowledge", self.theory.knowledge)
        known: Knowledge = make(
            self.read([frame] if isinstance(frame, str) else frame), private=private
        )
        return known
