"""The theory: where terms are made and queries are asked."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Unpack

from cru_plugin.api import composing, declarations, solving
from cru_plugin.api.core import TheoryCore
from cru_plugin.api.declarations import Decomposition, Equation, Operator
from cru_plugin.api.query import (
    Limits,
    Options,
    Query,
    TermLike,
    TermPairs,
    Terms,
    checked_limits,
    names,
    pack_query,
    prepare,
    read_groups,
    singles,
    unpack_query,
)
from cru_plugin.api.result import Result, Variant
from cru_plugin.api.substitution import Substitution, apply
from cru_plugin.api.term import (
    Term,
    Var,
    application,
    checked_name,
    read,
    show,
    variables_of,
    wrap,
    wrap_variable,
)
from cru_plugin.errors import CruError, TheoryError
from cru_plugin.runtime.depth import deep
from cru_plugin.syntax.reader import read_module
from cru_plugin.syntax.spec import ModuleSpec
from cru_plugin.terms.term import equal, literal, make, variable

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from cru_plugin.explain import Explanation


class Theory:
    """Sorts, operators, axioms and equations. Immutable, picklable and safe to share."""

    __slots__ = ("__dict__", "__weakref__", "_core")
    _core: TheoryCore

    def __init__(self, core: TheoryCore) -> None:
        if not isinstance(core, TheoryCore):
            raise TypeError("make a theory with Theory.builtin, .parse, .load or a TheoryBuilder")
        object.__setattr__(self, "_core", core)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Theory is immutable")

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
        known = {name: theory._core.spec for name, theory in (imports or {}).items()}
        return from_spec(deep(read_module)(text, module, source=source, predefined=known).spec)

    @staticmethod
    def load(
        path: str | os.PathLike[str],
        module: str | None = None,
        *,
        imports: Mapping[str, Theory] | None = None,
        flags: Iterable[str] = (),
    ) -> Theory:
        """The theory in a file: Maude's notation, JSON, or the format of an installed adapter.

        `flags` are defined for the format's preprocessor.
        """
        from cru_plugin.interchange.registry import load_file

        return load_file(os.fspath(path), module, imports, flags).theory

    def with_constructors(self, /, **arities: int) -> Theory:
        """This theory with free operators over `Msg`, or else over the one top sort."""
        return from_spec(composing.with_constructors(self._core, arities))

    def combine(self, other: Theory) -> Theory:
        """Both theories. A clash of declarations is a `TheoryError`."""
        return from_spec(composing.combined([self._core.spec, other._core.spec]))

    def coherent(self, *, limits: Limits | None = None) -> Theory:
        """This theory with the extension equations that it lacks, such as `X * X * Z = Z`."""
        from cru_plugin.check.coherence import completed

        spec = completed(self._core.spec, checked_limits(limits))
        return self if spec is None else from_spec(spec)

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
        """The theory as a Maude functional module."""
        from cru_plugin.syntax.writer import format_module

        return deep(format_module)(self._core.spec)

    # Terms

    def term(self, text: TermLike, sort: str | None = None, *, implicit: bool = True) -> Term:
        """Read a term, in the kind of `sort` if one is given.

        With `implicit`, an undeclared name that starts with a capital is a variable.
        """
        core = self._core
        kind = None if sort is None else core.sort(sort).kind
        return wrap(core, read(core, text, kind, implicit))

    def format(self, term: TermLike, *, implicit: bool = True) -> str:
        """The term's text. Without `implicit`, undeclared variables show their sorts."""
        return show(self._core, read(self._core, term), implicit)

    def var(self, name: str, sort: str | None = None) -> Var:
        """A variable: of its declared sort by default, or else of the top sort."""
        core = self._core
        if sort is None and name in core.notation.variables:
            return wrap_variable(core, core.notation.variables[name])
        return wrap_variable(core, variable(checked_name(name), core.sort(sort)))

    def app(self, name: str, *args: TermLike, sort: str | None = None) -> Term:
        """An application. `sort` picks the kind where the arguments do not settle it."""
        core = self._core
        symbols = core.signature.named.get(name)
        if symbols is not None and len(symbols) == 1 and sort is None:
            symbol = symbols[0]
            domain = symbol.domain
            if len(args) == len(domain):
                inner = []
                for arg, kind in zip(args, domain):  # noqa: B905 - `strict` is slow to pass
                    if not isinstance(arg, Term) or arg._inner.sort.members is not kind.members:
                        break  # text, another theory's term or a mistake
                    inner.append(arg._inner)
                else:
                    return wrap(core, make(symbol, inner))
        return application(core, name, args, sort)

    def literal(self, name: str, sort: str | None = None) -> Term:
        """A free constant that needs no declaration."""
        return wrap(self._core, literal(checked_name(name), self._core.sort(sort)))

    def fresh(self, sort: str | None = None) -> Var:
        """A variable that is new, in every process."""
        return wrap_variable(self._core, variable(_new_name(), self._core.sort(sort)))

    def rename(self, *terms: TermLike) -> tuple[Term, ...]:
        """The terms over fresh variables. Those that they share stay shared."""
        core = self._core
        inner = [group[0] for group in deep(read_groups)(core, singles(core, terms))]
        renaming = {key: variable(_new_name(), v.sort) for key, v in variables_of(inner).items()}
        return tuple([wrap(core, term) for term in apply(inner, renaming)])

    # Queries

    def normalize(self, term: TermLike, *, limits: Limits | None = None) -> Term:
        core = self._core
        return wrap(core, solving.normalize(core, read(core, term), checked_limits(limits)))

    def equal(self, a: TermLike, b: TermLike, *, limits: Limits | None = None) -> bool:
        """Equality modulo the equations and the axioms."""
        sides = prepare(self._core, [(a, b)], (), (), ()).pairs[0]
        return equal(*[solving.normalize(self._core, s, checked_limits(limits)) for s in sides])

    def query(
        self,
        problem: str | TermPairs,
        *,
        irreducible: Terms = (),
        distinct: TermPairs = (),
        avoid: Terms = (),
        strategy: str = "auto",
        minimal: bool = False,
        limits: Limits | None = None,
    ) -> Query:
        """Prepare `l =? r /\\ …`, or a list of pairs, for `solve`.

        `irreducible` terms must stay in normal form, and `distinct` pairs must not become equal.
        An answer's new variables differ from those of the terms in `avoid`.
        """
        prepared = prepare(self._core, problem, irreducible, distinct, avoid)
        return Query(self._core, prepared, strategy, minimal, limits)

    def solve(self, query: Query) -> Result:
        """A complete set of unifiers, unless the result says otherwise."""
        if type(query) is not Query or query._core is not self._core:
            query = self._own(query)
        return solving.solve(query)

    def _own(self, query: Query) -> Query:
        if not isinstance(query, Query):
            raise TypeError(f"expected a Query from Theory.query, not {type(query).__name__}")
        if query._core is self._core:
            return query
        return unpack_query(self._core, pack_query(query))

    def unify(self, problem: str | TermPairs, **options: Unpack[Options]) -> Result:
        """`query`, then `solve`."""
        return solving.solve(self.query(problem, **options))

    def unifiers(
        self, problem: str | TermPairs, **options: Unpack[Options]
    ) -> Iterator[Substitution]:
        """The unifiers, found as they are asked for. `Incomplete` ends a cut-off search."""
        return solving.each_answer(self.query(problem, **options))

    def unifiable(self, problem: str | TermPairs, **options: Unpack[Options]) -> bool:
        """Whether there is a unifier. Raises `Incomplete` if that cannot be told."""
        options["minimal"] = False
        return next(self.unifiers(problem, **options), None) is not None

    def match(
        self,
        pairs: str | TermPairs,
        *,
        irreducible: Terms = (),
        distinct: TermPairs = (),
        avoid: Terms = (),
        strategy: str = "auto",
        minimal: bool = False,
        limits: Limits | None = None,
    ) -> Result:
        """The matchers of (pattern, subject) pairs, or of `pattern <=? subject /\\ …`."""
        prepared = prepare(self._core, pairs, irreducible, distinct, avoid, ("<=?", "=?"))
        return solving.solve(Query(self._core, prepared, strategy, minimal, limits), True)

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
        groups = deep(read_groups)(core, singles(core, [term]) + singles(core, irreducible))
        first, *rest = [group[0] for group in groups]
        return solving.variants(core, first, rest, names(core, avoid), checked_limits(limits))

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

        if not isinstance(problem, Query):
            problem = self.query(problem, **options)
        elif options:
            raise TypeError(f"a Query has its own options, so {', '.join(options)} cannot be set")
        return Explanation(self._own(problem), max_steps, max_nodes)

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

    # As a value

    @cached_property
    def _content(self) -> tuple[frozenset[object], ...]:
        operators = [operator._replace(place="") for operator in self.operators]
        equations = [equation._replace(place="") for equation in self.equations]
        return tuple(map(frozenset, (self.sorts, self.subsorts, operators, equations)))

    def __eq__(self, other: object) -> bool:
        """Equal declarations and equations, whatever their order and the modules' names."""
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


def _new_name() -> str:
    return f"V{os.urandom(10).hex()}"  # random, so that a forked process cannot repeat it
