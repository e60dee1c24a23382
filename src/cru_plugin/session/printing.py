"""Answers in Maude's format."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final

from cru_plugin.api.result import Variant
from cru_plugin.api.substitution import Substitution, spell
from cru_plugin.api.typed import Term
from cru_plugin.theory import Theory

RULE: Final = "=" * 42
INCOMPLETE: Final = "the search was cut off, so there may be answers that are not listed"


class Printer:
    """Without `implicit`, it spells terms as a Maude file would."""

    def __init__(self, theory: Theory, implicit: bool) -> None:
        self.theory = theory
        self.implicit = implicit

    def term(self, term: Term) -> str:
        return self.theory.format(term, implicit=self.implicit)

    def pairs(self, substitution: Substitution) -> list[tuple[str, str]]:
        return spell(substitution, self.implicit)

    def bindings(self, substitution: Substitution) -> list[str]:
        return [f"{variable} --> {value}" for variable, value in self.pairs(substitution)]

    def answers(self, noun: str, answers: Iterable[Substitution | Variant]) -> Iterator[str]:
        """The lines of each answer, and an empty one after it."""
        for number, answer in enumerate(answers, 1):
            if isinstance(answer, Variant):
                lines = [f"{answer.term.sort}: {self.term(answer.term)}"]
                lines += self.bindings(answer.substitution)
            else:
                lines = self.bindings(answer) or ["empty substitution"]
            yield from (f"{noun} {number}", *lines, "")


def ending(noun: str, count: int, complete: bool) -> str:
    """The line after the last answer."""
    plural = f"{noun.lower()}s"
    if not complete:
        return f"No {'further ' if count else ''}{noun.lower()} found by an incomplete search."
    if count:
        return f"No more {plural}."
    return "No match." if noun == "Matcher" else f"No {plural}."
