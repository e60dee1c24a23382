"""The errors that the library raises.

This file is never compiled: mypyc lays a subclass of an interpreted exception out wrongly.
"""

from __future__ import annotations

from typing import Any, Literal, Self

# A file's control characters would act on the terminal that shows the error.
_CONTROLS = {code: "\ufffd" for code in (*range(32), *range(127, 160)) if chr(code) not in "\t\n"}


class CruError(Exception):
    """The base of every error that the library raises."""


class ParseError(CruError):
    """Text that cannot be read. `line` and `column` count from 1; 0 means no line."""

    def __init__(
        self, reason: str, line: int = 1, column: int = 1, source: str = "", excerpt: str = ""
    ) -> None:
        super().__init__(reason, line, column, source, excerpt)
        self.reason = reason
        self.line = line
        self.column = column
        self.source = source
        self.excerpt = excerpt

    def replace(
        self,
        *,
        reason: str | None = None,
        line: int | None = None,
        column: int | None = None,
        source: str | None = None,
        excerpt: str | None = None,
    ) -> Self:
        """A copy with these fields changed, for a caller that knows more of the text's origin."""
        return type(self)(
            self.reason if reason is None else reason,
            self.line if line is None else line,
            self.column if column is None else column,
            self.source if source is None else source,
            self.excerpt if excerpt is None else excerpt,
        )

    def __str__(self) -> str:
        place = f"{self.source}:" if self.source else ""
        if self.line:
            place += f"{self.line}:{self.column}:"
        message = f"{place} {self.reason}" if place else self.reason
        message = message.translate(_CONTROLS)
        if not self.excerpt:
            return message
        start = max(0, self.column - 60)
        shown = self.excerpt[start : start + 120].replace("\t", " ").translate(_CONTROLS)
        return f"{message}\n    {shown}\n    {' ' * (self.column - 1 - start)}^"


class SortError(CruError):
    """A term that the signature does not allow."""


class TheoryError(CruError):
    """A theory that is malformed, or that the engine cannot solve in."""


class OptionError(CruError, ValueError):
    """An option with a value that has no meaning, such as an unknown strategy."""


Cause = Literal[
    "seconds", "steps", "variants", "unifiers", "memory", "bindings", "cancel", "divergence", "size"
]


class LimitExceeded(CruError):
    """A limit was reached. `partial` is a `Result`, never complete, of the answers found so far.

    `cause` is the field of `Limits` that stopped the query; or "divergence" for variants or
    rewriting that seem to have no end; or "size" for a fixed limit.
    """

    partial: Any = None
    cause: Cause = "size"

    def __init__(self, *args: object, cause: Cause | None = None) -> None:
        super().__init__(*args)
        if cause is not None:
            self.cause = cause


class VariantsDiverge(LimitExceeded):
    """Narrowing ran out of bounds."""

    cause: Cause = "divergence"


def too_many_answers(most: int) -> LimitExceeded:
    return LimitExceeded(f"the limit of {most:,} unifiers was reached", cause="unifiers")


class StackExhausted(RecursionError):
    """For `runtime.depth` to catch, and to try again on a larger stack."""


class OutOfWork(Exception):
    """For whoever set `Context.max_work` to catch."""


class Overtaken(Exception):
    """For whoever set `Context.alarm` to catch: another search has answered the query."""


class Incomplete(CruError):
    """A search was cut off, so finding no further answer does not mean that there is none."""
