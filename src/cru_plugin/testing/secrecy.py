"""The law that a secret stays underivable."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from cru_plugin import Incomplete, LimitExceeded, Limits, Model, Theory
from cru_plugin.api.query import TermLike
from cru_plugin.testing.subjects import Subject


class Secret(NamedTuple):
    """A term that must not be derivable from the frame. `private` is as for `Theory.knowledge`."""

    term: TermLike
    frame: Sequence[TermLike]
    private: Sequence[str] = ()

    def check(self, theory: Theory | Model, *, limits: Limits | None = None) -> None:
        """Raise `AssertionError` unless it is proved that the attacker cannot derive it."""
        __tracebackhide__ = True
        subject = Subject(theory)
        known = subject.knowledge(self.frame, self.private)
        try:
            recipe = known.recipe(subject.read(self.term), limits=limits)
        except (Incomplete, LimitExceeded) as error:
            raise AssertionError(f"not shown that {self.term} stays secret: {error}") from None
        if recipe is not None:
            steps = known.derivation(recipe, show=subject.model.format_term)
            raise AssertionError(f"the attacker derives the secret {self.term}:\n{steps}")
