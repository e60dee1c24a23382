"""The theory: where terms are made and queries are asked.

Each kind of query is a module below, and a short method here, which imports it when first called.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from time import perf_counter
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Unpack, cast, overload

from cru_plugin.api import composing, declarations, slips, solving
from cru_plugin.api.base import TheoryBase, check_call
from cru_plugin.api.core import TheoryCore
from cru_plugin.api.declarations import Decomposition, Equation, Operator, Rule
from cru_plugin.api.limits import Limits, checked_limits
from cru_plugin.api.names import Names, new_name
from cru_plugin.api.query import (
    Options,
    Query,
    Strategy,
    TermLike,
    TermPairs,
    Terms,
    read_within,
    singles,
)
from cru_plugin.api.query import names as variable_names
from cru_plugin.api.result import Result, Variant
from cru_plugin.api.substitution import apply
from cru_plugin.api.term import (
    AnyTerm,
    Literal,
    Var,
    checked_name,
    read,
    show,
    variables_of,
    wrap,
    wrap_variable,
)
from cru_plugin.errors import CruError, TheoryError
from cru_plugin.runtime.depth import deep
from cru_plugin.syntax.spec import ModuleSpec
from cru_plugin.terms.term import literal, variable

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from cru_plugin.api.steps import RuleBook, Rules, Step
    from cru_plugin.explain import Explanation
    from cru_plugin.frames.conditions import Conditions
    from cru_plugin.frames.knowledge import Knowledge
    from cru_plugin.searching import Search


class Theory(TheoryBase):
    """Sorts, operators, axioms and equations. Immutable, picklable and safe to share."""

    __slots__ = ("__dict__", "__weakref__")

    def __setattr__(self, name: str, value: object) -> None:
        if hasattr(self, "_core"):
            raise AttributeError("a Theory is immutable")
        super().__setattr__(name, value)

    # Making theories

    @staticmethod
    def builtin(*names: str) -> Theory:
        """The built-in theories of these names, combined."""
        if not names:
            raise TheoryError(f"name a built-in theory: {', '.join(composing.builtin_names())}")
        return from_spec(composing.combined([composing.builtin(name) for name in names]))

    @staticmethod
    def parse(
        text: str,
        module: str | None = None,
        *,
        imports: Mapping[str, Theory] | None = None,
        source: str = "",
    ) -> Theory:
        """A Maude functional module; the last one by default.

        The text may import the theories in `imports`. `source` is its path, for errors and `load`.
        """
        if not isinstance(text, str):
            raise TypeError(f"expected the text of a module, not {type(text).__name__}")
        return Theory(composing.parsed(text, module, imports, source))

    @staticmethod
    def load(
        path: str | os.PathLike[str],
        module: str | None = None,
        *,
        imports: Mapping[str, Theory] | None = None,
        flags: Iterable[str] = (),
        libraries: Iterable[str | os.PathLike[str]] = (),
    ) -> Theory:
        """The theory in a file: Maude's notation, JSON, or the format of an installed adapter.

        `flags` are defined for the format's preprocessor. `libraries` are files it reads first.
        """
        from cru_plugin.storage.files import load_file

        loaded = load_file(os.fspath(path), module, imports, flags, libraries)
        return Theory(loaded) if isinstance(loaded, TheoryCore) else cast(Theory, loaded.theory)

    def with_constructors(self, /, **arities: int) -> Theory:
        """This theory with free operators over `Msg`, or else over the one top sort."""
        return from_spec(composing.with_constructors(self._core, arities))

    def combine(self, other: Theory) -> Theory:
        """Both theories. A clash of declarations is a `TheoryError`."""
        return from_spec(composing.combined([self._core.spec, other._core.spec]))

    def coherent(self, *, limits: Limits | None = None) -> Theory:
        """This theory with the extension equations that it lacks, such as `X * X * Z = Z`."""
        from cru_plugin.check.coherence import coherent

        spec = coherent(self._core.spec, checked_limits(limits))
        return self if spec is None else from_spec(spec)

    def checked(self) -> Theory:
        """This theory, unless a short search shows that answers in it may be incomplete.

        Then it raises `TheoryError`, with the witness. `check_theory` does the whole proof.
        """
        from cru_plugin.check.screening import find_fault

        fault = find_fault(self._core)
        if fault is not None:
            raise TheoryError(f"{self.name} is not fit for unification, as {fault}")
        return self

    def completed(self, *, exact: bool = False, limits: Limits | None = None) -> Theory:
        """The theory made terminating, confluent and coherent; `TheoryError` if that fails.

        Where completion has no end, an equation that does not follow may cut it short, with a
        `UserWarning`. `exact` forbids that.
        """
        from warnings import warn

        from cru_plugin.check.mending import assumption, mend

        mended = mend(self._core, exact, limits)
        for equation in mended.assumed:
            warn(assumption(equation), stacklevel=2)
        return from_spec(mended.spec) if mended.changes else self

    def without_equations(self) -> Theory:
        """The theory of the axioms alone."""
        return self._axioms if self._core.spec.equations else self

    @cached_property
    def _axioms(self) -> Theory:
        return from_spec(self._core.spec._replace(equations=()))

    # Reading theories

    @property
    def name(self) -> str:
        return self._core.spec.name

    @property
    def sorts(self) -> tuple[str, ...]:
        return self._core.spec.sorts

    @property
    def subsorts(self) -> tuple[tuple[str, str], ...]:
        """The declared (lower, upper) pairs."""
        return self._core.spec.subsorts

    @cached_property
    def operators(self) -> tuple[Operator, ...]:
        return declarations.operators(self._core)

    @cached_property
    def private(self) -> frozenset[str]:
        """The names of the operators that the attacker cannot apply."""
        return frozenset(op.name for op in self._core.spec.operators if op.private)

    @cached_property
    def equations(self) -> tuple[Equation, ...]:
        return declarations.equations(self._core)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """The module's `rl` statements."""
        return declarations.rules(self._core)

    @property
    def variables(self) -> Mapping[str, str]:
        """The sorts of the declared variables, by name."""
        return MappingProxyType(dict(self._core.spec.variables))

    @cached_property
    def decomposition(self) -> Decomposition:
        return declarations.decomposition(self._core)

    def is_subsort(self, lower: str, upper: str) -> bool:
        """Whether lower ≤ upper. Either may be a kind."""
        return self._core.sort(lower).leq(self._core.sort(upper))

    def kind(self, sort: str) -> str:
        """The name of the sort's kind, such as `[Msg]`."""
        return self._core.sort(sort).kind.name

    def to_maude(self) -> str:
        """The theory as a Maude functional module. A name that would not read back is respelt."""
        from cru_plugin.syntax.spelling import readable
        from cru_plugin.syntax.writer import format_module

        return deep(format_module)(readable(self._core.spec))

    # Terms

    def format(self, term: TermLike, *, implicit: bool = True) -> str:
        """The term's text. Without `implicit`, undeclared variables show their sorts."""
        return show(self._core, read(self._core, term), implicit)

    def literal(self, name: str, sort: str | None = None) -> Literal:
        """A free constant that needs no declaration."""
        return cast(Literal, wrap(self._core, literal(checked_name(name), self._core.sort(sort))))

    def fresh(self, sort: str | None = None, *, names: Names | None = None) -> Var:
        """A variable that is new in every process, or else the next of `names`."""
        kept = self._core.sort(sort)
        return wrap_variable(self._core, variable(new_name(names), kept))

    @overload
    def rename(self, *terms: Var, names: Names | None = None) -> tuple[Var, ...]: ...
    @overload
    def rename(self, *terms: TermLike, names: Names | None = None) -> tuple[AnyTerm, ...]: ...
    def rename(self, *terms: TermLike, names: Names | None = None) -> tuple[AnyTerm, ...]:
        """The terms over fresh variables. Those that they share stay shared.

        Answers are ordered by their variables' names, so only with `names` are runs alike.
        """
        core = self._core
        inner = [group[0] for group in read_within(core, singles(core, terms), None)]
        own = variables_of(inner)
        taken = {each.name for each in own.values()}
        renaming = {key: variable(new_name(names, taken), each.sort) for key, each in own.items()}
        return tuple([wrap(core, term) for term in apply(inner, renaming)])

    # Queries

    def variants(
        self,
        term: TermLike,
        *,
        irreducible: Terms = (),
        avoid: Terms = (),
        limits: Limits | None = None,
    ) -> Result[Variant]:
        """The most general variants."""
        core = self._core
        if isinstance(term, list | tuple):
            raise slips.several_terms("variants")
        started = perf_counter()
        groups = read_within(core, singles(core, [term]) + singles(core, irreducible), limits)
        first, *rest = [group[0] for group in groups]
        return solving.variants(core, first, rest, variable_names(core, avoid), limits, started)

    def explain(
        self,
        problem: Query | str | TermPairs,
        *,
        max_steps: int = 200,
        max_nodes: int = 25,
        **options: Unpack[Options],
    ) -> Explanation:
        """Solve, and give the steps taken and the narrowing trees, each cut at `max_nodes`."""
        from cru_plugin.explain import Explanation

        check_call("explain", (), options)
        if not isinstance(problem, Query):
            problem = self.query(problem, **options)
        elif options:
            raise TypeError(f"a Query has its own options, so {', '.join(options)} cannot be set")
        return Explanation(self._own(problem), max_steps, max_nodes)

    def knowledge(
        self,
        frame: Terms,
        *,
        private: Iterable[str] = (),
        public: Iterable[str] = (),
        split: str | None = None,
        limits: Limits | None = None,
    ) -> Knowledge:
        """What an attacker who has seen these terms can derive, and tell apart.

        It lacks the operators and literals in `private` and `self.private`, the literals of a sort
        `Fresh`, and all variables but those of the sorts in `public`. It takes apart the terms of
        the operator `split`.
        """
        from cru_plugin.frames.knowledge import knowledge

        return knowledge(self._conditions, frame, private, public, split, limits)

    @cached_property
    def _conditions(self) -> Conditions:
        from cru_plugin.frames.conditions import Conditions

        return Conditions(self._core)

    def solve_many(
        self, queries: Iterable[Query], *, executor: Executor | None = None
    ) -> list[Result | CruError]:
        """For each query in order, its result or the error that it raised."""
        from cru_plugin import parallel

        own: list[Query | CruError] = []
        for query in queries:
            try:
                own.append(self._own(query))
            except CruError as error:
                own.append(error)
        if executor is None:
            return parallel.solve_all(own)
        return parallel.solve_on(executor, self._core, own)

    # Rules

    def rule(self, left: TermLike, right: TermLike, label: str | None = None) -> Rule:
        """A rule for `narrow` and `search`. A variable only on the right takes any value."""
        from cru_plugin.api.steps import make_rule

        return make_rule(self._core, left, right, label)

    @cached_property
    def _rule_book(self) -> RuleBook:
        from cru_plugin.api.steps import RuleBook

        return RuleBook(self._core, self.rules)

    def narrow(
        self,
        term: TermLike,
        rules: Rules = None,
        *,
        irreducible: Terms = (),
        avoid: Terms = (),
        names: Names | None = None,
        strategy: Strategy = "auto",
        limits: Limits | None = None,
    ) -> Result[Step]:
        """The narrowing steps by `rules`, or else by the theory's own, at every position.

        `strategy` serves where its unifiers lose no later step. A caller that marks terms
        irreducible after the step needs "variant".
        """
        return self._rule_book.narrow(term, rules, irreducible, avoid, names, strategy, limits)

    def search(
        self,
        start: TermLike,
        goal: TermLike,
        rules: Rules = None,
        *,
        depth: int | None = None,
        fold: bool = True,
        irreducible: Terms = (),
        names: Names | None = None,
        strategy: Strategy = "auto",
        limits: Limits | None = None,
    ) -> Search:
        """The paths from an instance of `start` to one of `goal`, shortest first.

        With `fold`, a state that is an instance of an earlier one is dropped: a shortest path
        remains, but not every path. `Incomplete` ends a search that was cut off.
        """
        from cru_plugin.searching import Search

        options = depth, fold, irreducible, names, strategy, limits
        return Search(self._rule_book, (start, goal), rules, *options)

    # As a value

    @cached_property
    def _content(self) -> tuple[frozenset[object], ...]:
        # Maude-NPA wants every operator frozen, which means nothing where there are no rules.
        operators = [
            op._replace(place="", frozen=op.frozen if self.rules else ()) for op in self.operators
        ]
        equations = [equation._replace(place="") for equation in self.equations]
        return tuple(map(frozenset, (self.sorts, self.subsorts, operators, equations, self.rules)))

    def __eq__(self, other: object) -> bool:
        """Equal declarations and statements, whatever their order and the modules' names."""
        return self._content == other._content if isinstance(other, Theory) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._content)

    def __repr__(self) -> str:
        spec = self._core.spec
        return (
            f"<Theory {spec.name}: {len(spec.operators)} operators, "
            f"{len(spec.equations)} equations>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Theory, (self._core,)


def from_spec(spec: ModuleSpec) -> Theory:
    return Theory(TheoryCore(spec))
