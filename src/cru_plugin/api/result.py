"""The answers to a query."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple, cast, overload

from cru_plugin.api.answers import ResultBase
from cru_plugin.api.core import Packed, TheoryCore
from cru_plugin.api.substitution import Substitution, brief, flatten, from_pairs, paired
from cru_plugin.api.term import LONG, AnyTerm
from cru_plugin.syntax.spec import encode_all

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Answer = TypeVar("Answer", covariant=True, default=Substitution)
else:
    from typing import TypeVar

    Answer = TypeVar("Answer", covariant=True)

_SHOWN = 50  # answers in a repr or a notebook's table


class Stats(NamedTuple):
    """What a query cost. `variants` counts those that narrowing made.

    `seconds` is 0 for a query that was settled without a search.
    """

    variants: int
    seconds: float


class Variant(NamedTuple):
    """The normal form of a term under a substitution."""

    term: AnyTerm
    substitution: Substitution

    def __str__(self) -> str:
        return f"{self.term} with {self.substitution}"

    def _repr_html_(self) -> str:
        from html import escape

        return f"<code>{escape(describe(self))}</code>"


class PackedResult(NamedTuple):
    """A result of substitutions, without its theory. The terms are each answer's pairs."""

    terms: Packed
    sizes: list[int]
    complete: bool
    minimal: bool
    stats: Stats


class Result(ResultBase, Sequence[Answer]):
    """A query's answers, such as substitutions or variants, and what is known of them."""

    __slots__ = ()

    @property
    def stats(self) -> Stats:
        return Stats(self._made, self._seconds)

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, index: int) -> Answer: ...
        @overload
        def __getitem__(self, index: slice) -> tuple[Answer, ...]: ...
        def __getitem__(self, index: int | slice) -> Answer | tuple[Answer, ...]: ...
        def __iter__(self) -> Iterator[Answer]: ...

    def _content(self) -> tuple[object, ...]:
        return tuple(self), self._complete, self._minimal

    def __eq__(self, other: object) -> bool:
        return self._content() == other._content() if isinstance(other, Result) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._content())

    def _summary(self) -> str:
        count = f"{len(self):,} {self._noun}{'' if len(self) == 1 else 's'}"
        return f"{count}, {'complete' if self._complete else 'incomplete'}"

    def _lines(self) -> list[str]:
        lines = [describe(answer) for answer in islice(self, _SHOWN)]
        return lines + ["…"] * (len(self) > _SHOWN)

    def __repr__(self) -> str:
        return f"<Result of {self._summary()}: [{', '.join(self._lines())}]>"

    def _repr_html_(self) -> str:
        from html import escape

        rows = "".join(
            f'<tr><th>{n}</th><td style="text-align:left"><code>{escape(line)}</code></td></tr>'
            for n, line in enumerate(self._lines(), 1)
        )
        return f"<table><caption>{self._summary()}</caption>{rows}</table>"

    def __reduce__(self) -> tuple[Any, ...]:
        first = self._answers[0] if self._answers else None
        if isinstance(first, Substitution) and first._matched is None:
            return unpack_result, (first._core, pack_result(cast("Result", self)))
        return Result, (self._answers, self._noun, self._complete, self._minimal, *self.stats)


def describe(answer: object) -> str:
    """An answer's text, within a readable length."""
    if isinstance(answer, Variant):
        term = answer.term
        return f"{term if term._inner.size <= LONG else repr(term)} with {brief(answer[1])}"
    return brief(answer) if isinstance(answer, Substitution) else repr(answer)


def pack_result(result: Result) -> PackedResult:
    terms = encode_all([term for answer in result for term in flatten(answer._pairs)])
    sizes = [len(answer) for answer in result]
    return PackedResult(terms, sizes, result.complete, result.minimal, result.stats)


def unpack_result(core: TheoryCore, packed: PackedResult) -> Result:
    terms = iter(core.unpack(packed.terms))
    answers = [from_pairs(core, paired(list(islice(terms, 2 * size)))) for size in packed.sizes]
    return Result(answers, "answer", packed.complete, packed.minimal, *packed.stats)
