"""The part of a result that is compiled."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from mypy_extensions import mypyc_attr

from cru_plugin.errors import Incomplete


@mypyc_attr(allow_interpreted_subclasses=True)
class ResultBase:
    """`Result` adds `Sequence`, whose metaclass a compiled class cannot have."""

    __slots__ = ("_answers", "_complete", "_made", "_minimal", "_noun", "_seconds")
    _answers: list[Any]
    _noun: str
    _complete: bool
    _minimal: bool
    _made: int
    _seconds: float

    def __init__(
        self,
        answers: list[Any],
        noun: str,
        complete: bool,
        minimal: bool,
        made: int,
        seconds: float,
    ) -> None:
        fill(self, answers, noun, complete, minimal, made, seconds)

    @property
    def complete(self) -> bool:
        """Whether every solution is an instance of one of these."""
        return self._complete

    @property
    def minimal(self) -> bool:
        """Whether it is known that no answer is an instance of another."""
        return self._minimal

    def __len__(self) -> int:
        return len(self._answers)

    def __bool__(self) -> bool:
        if not self._answers and not self._complete:
            raise Incomplete("no answer was found, but the search was cut off, so one may exist")
        return len(self._answers) > 0

    def __getitem__(self, index: Any) -> Any:
        found: Any = self._answers[index]
        return tuple(found) if isinstance(index, slice) else found

    def __iter__(self) -> Iterator[Any]:
        return iter(self._answers)


def fill(
    blank: ResultBase,
    answers: list[Any],
    noun: str,
    complete: bool,
    minimal: bool,
    made: int,
    seconds: float,
) -> Any:
    """Compiled code calls this, which costs less than a call of the class."""
    blank._answers = answers
    blank._noun = noun
    blank._complete = complete
    blank._minimal = minimal
    blank._made = made
    blank._seconds = seconds
    return blank
