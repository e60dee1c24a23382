"""A command that is ready to be answered, and what a verb must say about its commands."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import islice
from time import perf_counter
from typing import Any, NamedTuple

from cru_plugin.api.limits import Limits
from cru_plugin.api.query import Query
from cru_plugin.api.result import Result
from cru_plugin.errors import Incomplete, TheoryError
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.commands import Command, Form
from cru_plugin.syntax.lexer import containing
from cru_plugin.syntax.module import Module
from cru_plugin.syntax.notation import ParsedProblem
from cru_plugin.syntax.prelude import ARITHMETIC_SOURCE
from cru_plugin.syntax.spec import EquationSpec
from cru_plugin.syntax.writer import format_command
from cru_plugin.terms.term import Term, sides_of, subterms
from cru_plugin.theory import Theory, from_spec


class Settings(NamedTuple):
    strategy: str
    minimal: bool
    limits: Limits | None


class Theories:
    """A module's theories, one for each set of its equations that some command uses."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self._made: dict[int, Theory] = {}

    @property
    def axioms(self) -> Theory:
        return self._with(())

    @cached_property
    def marked(self) -> Theory:
        """With the equations that are marked `variant`."""
        return self._with(tuple(each for each in self.module.spec.equations if each.variant))

    @property
    def whole(self) -> Theory:
        return self._with(self.module.spec.equations)

    @cached_property
    def built_in(self) -> set[tuple[str, str]]:
        """The name and the kind of each operator that Maude computes and we do not."""
        return {
            (symbol.name, symbol.kind.name)
            for symbol, family in self.module.signature.declarations.items()
            if any(each.place.startswith(ARITHMETIC_SOURCE) for each in family)
        }

    def _with(self, equations: tuple[EquationSpec, ...]) -> Theory:
        key = len(equations)  # each of the three sets holds the one before
        if key not in self._made:
            self._made[key] = from_spec(self.module.spec._replace(equations=equations))
        return self._made[key]


class Task:
    """A command, read in the theory that answers it."""

    def __init__(
        self, command: Command, verb: Verb, theories: Theories, settings: Settings
    ) -> None:
        self.command = command
        self.verb = verb
        self.theories = theories
        self.theory = verb.theory(theories)
        limits = settings.limits
        context = None if limits is None else limits._context()
        self.body = verb.parse(command, self.theory, context)
        self.strategy = settings.strategy
        self.minimal = settings.minimal or not {"filtered", "irredundant"}.isdisjoint(command.words)
        self.limits = limits
        self.echo = verb.echo(self)
        self.warnings = _literals(self)
        self.progress: Any = None  # what the verb's `answer` leaves for its `lines`, and for others
        # For a command that follows another: that one, once it and those between are answered.
        self.previous: Callable[[], Task | None] = lambda: None

    @property
    def terms(self) -> list[Term]:
        body = self.body
        return [*sides_of(body.pairs), *body.irreducible, *(t for ts in body.extra for t in ts)]

    def arithmetic(self) -> list[str]:
        """The operators of the command and the equations that Maude computes and we do not."""
        module, built_in = self.theories.module, self.theories.built_in
        if not built_in:
            return []
        sides = [side for each in module.equations for side in (each.left, each.right)]
        symbols = [term.symbol for term in subterms(self.terms) + subterms(sides)]
        return [symbol.name for symbol in symbols if (symbol.name, symbol.kind.name) in built_in]

    def refuse_arithmetic(self) -> None:
        """A verb that rewrites calls this first."""
        for name in self.arithmetic():
            raise TheoryError(
                f"Maude's built-in arithmetic (`{name}`) is not supported, "
                "other than by `unify` and `match`, which compute nothing"
            )

    def first(self, answers: Iterator[Any], noun: str = "answer") -> Result[Any]:
        """The answers up to the command's bound. They are complete only if the search ended."""
        found: list[Any] = []
        started = perf_counter()
        try:
            found.extend(islice(answers, self.command.bound))
            complete = len(found) != self.command.bound
        except Incomplete:
            complete = False
        return Result(found, noun, complete, False, 0, perf_counter() - started)


class Verb:
    """One kind of command: how it is written, what answers it, and how the answer is printed."""

    form: Form

    def theory(self, theories: Theories) -> Theory:
        raise NotImplementedError

    def parse(self, command: Command, theory: Theory, context: Context | None) -> ParsedProblem:
        return command.parse(theory._core.notation, context)

    def echo(self, task: Task) -> str:
        return format_command(task.command, task.body, task.theory._core.module)

    def query(self, task: Task) -> Query | None:
        """The query whose result is the whole answer, if there is one. A worker may solve it."""
        return None

    def answer(self, task: Task) -> Any:
        """A `Result`, or a term."""
        raise NotImplementedError

    def lines(self, task: Task, answer: Any) -> Iterator[str]:
        raise NotImplementedError


def _literals(task: Task) -> list[str]:
    """A warning if the command has a literal, which is an addition of ours."""
    vocabulary = task.theory._core.notation.vocabulary
    for token in containing(task.command.body, "':"):
        if token.text[0] == "'" and token.text not in vocabulary.tokens:
            return [
                f"{token.place}: Maude has no literals such as {token.text}; declare a constant"
            ]
    return []
