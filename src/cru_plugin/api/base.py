"""The calls that an analyzer makes by the million. `Theory` adds the others."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Final, Never, Unpack

from cru_plugin.api import slips, solving
from cru_plugin.api.core import TheoryCore
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import (
    Options,
    Query,
    Strategy,
    TermLike,
    TermPairs,
    Terms,
    pack_query,
    prepare,
    unpack_query,
)
from cru_plugin.api.result import Result
from cru_plugin.api.substitution import Substitution
from cru_plugin.api.term import (
    AnyTerm,
    App,
    Term,
    Var,
    application,
    checked_name,
    read,
    wrap,
    wrap_variable,
)
from cru_plugin.runtime.depth import deep
from cru_plugin.syntax.reader import read_module
from cru_plugin.terms.term import equal, make, variable

_OPTIONS: Final = tuple(Options.__annotations__)


class TheoryBase:
    __slots__ = ("_core",)

    def __init__(self, core: TheoryCore) -> None:
        if not isinstance(core, TheoryCore):
            raise TypeError("make a theory with Theory.builtin, .parse, .load or a TheoryBuilder")
        self._core = core

    def term(self, text: TermLike, sort: str | None = None, *, implicit: bool = True) -> AnyTerm:
        """Read a term, in the kind of `sort` if one is given.

        With `implicit`, an undeclared name that starts with a capital is a variable.
        """
        core = self._core
        kind = None if sort is None else core.sort(sort).kind
        return wrap(core, read(core, text, kind, implicit))

    def var(self, name: str, sort: str | None = None) -> Var:
        """A variable: of its declared sort by default, or else of the top sort."""
        core = self._core
        if sort is None and name in core.notation.variables:
            return wrap_variable(core, core.notation.variables[name])
        return wrap_variable(core, variable(checked_name(name), core.sort(sort)))

    def app(self, name: str, *args: TermLike, sort: str | None = None) -> App | Any:
        """An application. `sort` picks the kind where the arguments do not settle it.

        An identity or `idem` may collapse it to one of its arguments, and so to a variable.
        """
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

    def normalize(self, term: TermLike, *, limits: Limits | None = None) -> AnyTerm:
        core = self._core
        return wrap(core, solving.normalize(core, read(core, term), limits))

    def equal(self, a: TermLike, b: TermLike, *, limits: Limits | None = None) -> bool:
        """Equality modulo the equations and the axioms."""
        sides = prepare(self._core, [(a, b)], (), (), ()).pairs[0]
        return equal(*[solving.normalize(self._core, s, limits) for s in sides])

    def query(
        self,
        problem: str | TermPairs,
        *_sides: Never,
        irreducible: Terms = (),
        distinct: TermPairs = (),
        avoid: Terms = (),
        strategy: Strategy = "auto",
        minimal: bool = False,
        limits: Limits | None = None,
        **_unknown: Never,
    ) -> Query:
        """Prepare `l =? r /\\ …`, or a list of pairs, for `solve`.

        `irreducible` terms must stay in normal form, and `distinct` pairs must not become equal.
        An answer's new variables differ from those of the terms in `avoid`.

        An analyzer that marks terms irreducible later needs `strategy="variant"` without `minimal`:
        only that set is complete modulo the axioms alone.
        """
        check_call("query", _sides, _unknown)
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

    def unify(self, problem: str | TermPairs, *_sides: Never, **options: Unpack[Options]) -> Result:
        """`query`, then `solve`."""
        check_call("unify", _sides, options)
        return solving.solve(self.query(problem, **options))

    def unifiers(
        self, problem: str | TermPairs, *_sides: Never, **options: Unpack[Options]
    ) -> Iterator[Substitution]:
        """The unifiers, found as they are asked for. `Incomplete` ends a cut-off search."""
        check_call("unifiers", _sides, options)
        return solving.each_answer(self.query(problem, **options))

    def unifiable(
        self, problem: str | TermPairs, *_sides: Never, **options: Unpack[Options]
    ) -> bool:
        """Whether there is a unifier. Raises `Incomplete` if that cannot be told."""
        check_call("unifiable", _sides, options)
        options["minimal"] = False
        return next(self.unifiers(problem, **options), None) is not None

    def match(
        self,
        pairs: str | TermPairs,
        *_sides: Never,
        irreducible: Terms = (),
        distinct: TermPairs = (),
        avoid: Terms = (),
        strategy: Strategy = "auto",
        minimal: bool = False,
        limits: Limits | None = None,
        **_unknown: Never,
    ) -> Result:
        """The matchers of (pattern, subject) pairs, or of `pattern <=? subject /\\ …`."""
        check_call("match", _sides, _unknown)
        prepared = prepare(self._core, pairs, irreducible, distinct, avoid, ("<=?", "=?"))
        return solving.solve(Query(self._core, prepared, strategy, minimal, limits), True)


def check_call(call: str, sides: tuple[object, ...], options: Mapping[str, object]) -> None:
    if sides:
        raise slips.separate_sides(call)
    for name in options:
        if name not in _OPTIONS:
            raise slips.unknown_option(call, name, _OPTIONS)


@deep
def parsed(
    text: str, module: str | None, imports: Mapping[str, TheoryBase] | None, source: str
) -> TheoryCore:
    known = {name: theory._core.spec for name, theory in (imports or {}).items()}
    return TheoryCore(read_module(text, module, source=source, predefined=known).spec)
