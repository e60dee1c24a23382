"""The calls that an analyzer makes by the million. `Theory` adds the others."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from time import perf_counter
from typing import TYPE_CHECKING, Any, Final, Never, Unpack

from mypy_extensions import mypyc_attr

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
    own_pairs,
    pack_query,
    prepare,
    read_within,
    singles,
    unpack_query,
)
from cru_plugin.api.result import Result
from cru_plugin.api.substitution import Pairs, Substitution
from cru_plugin.api.term import (
    AnyTerm,
    App,
    Name,
    Switch,
    Term,
    Unchecked,
    Var,
    adopt,
    application,
    checked_name,
    checked_position,
    read,
    wrap,
    wrap_variable,
)
from cru_plugin.api.trees import Tree, TreeReader, named_variable
from cru_plugin.runtime.depth import attempt, with_room
from cru_plugin.terms.positions import Position, replace, subterm_at
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import SHALLOW, equal, make, variable
from cru_plugin.terms.term import Term as Inner
from cru_plugin.unification.problem import Problem

if TYPE_CHECKING:
    from cru_plugin.api.index import TermIndex

_OPTIONS: Final = tuple(Options.__annotations__)


@mypyc_attr(allow_interpreted_subclasses=True)
class TheoryBase:
    __slots__ = ("_core",)

    def __init__(self, core: TheoryCore | Unchecked) -> None:
        if not isinstance(core, TheoryCore):
            raise TypeError("make a theory with Theory.builtin, .parse, .load or a TheoryBuilder")
        self._core = core

    def term(self, text: TermLike, sort: Name | None = None, *, implicit: Switch = True) -> AnyTerm:
        """Read a term, in the kind of `sort` if one is given.

        With `implicit`, an undeclared name that starts with a capital is a variable.
        """
        core = self._core
        kind = None if sort is None else core.sort(sort).kind
        return wrap(core, read(core, text, kind, bool(implicit)))

    def var(self, name: Name, sort: Name | None = None) -> Var:
        """A variable: of its declared sort by default, or else of the top sort."""
        core = self._core
        text = checked_name(name)
        found = named_variable(core, text) if sort is None and ":" not in text else None
        if sort is None and found is None:
            found = core.notation.variables.get(text)
        return wrap_variable(core, variable(text, core.sort(sort)) if found is None else found)

    def app(self, name: Name, *args: TermLike, sort: Name | None = None) -> App | Any:
        """An application. `sort` picks the kind where the arguments do not settle it.

        An identity or `idem` may collapse it to one of its arguments, and so to a variable.
        """
        core = self._core
        text = name if isinstance(name, str) else checked_name(name)
        symbol = core.sole_operators.get(text)
        if symbol is not None and sort is None and len(args) == symbol.arity:
            inner = _applied(symbol, args)
            if inner is not None:
                return wrap(core, inner)
        return wrap(core, application(core, text, args, sort))

    def from_tree(self, tree: Tree, sort: Name | None = None) -> AnyTerm:
        """The term of nested tuples or lists, in the kind of `sort` if one is given.

        A `str` is a variable, "X" or "X:Sort". ("f", x, y) is an application, ("a",) a constant.
        """
        core = self._core
        kind = None if sort is None else core.sort(sort).kind
        try:
            inner = TreeReader(core).read(tree, kind, 0)  # it watches its own depth
        except RecursionError:
            inner = with_room(TreeReader(core).read, tree, kind, 0)
        term = wrap(core, inner)
        return term if kind is None else wrap(core, read(core, term, kind))

    def replace(self, term: TermLike, position: Position | Unchecked, new: TermLike) -> AnyTerm:
        """The term with `new` at the position. It is not normalised."""
        core = self._core
        whole, path = read(core, term), checked_position(position)
        old = attempt(subterm_at, whole, path, True)
        value = read(core, new, old.sort.kind)
        return wrap(core, attempt(replace, whole, path, value, True))

    def normalize(self, term: TermLike, *, limits: Limits | None = None) -> AnyTerm:
        core = self._core
        if isinstance(term, Term):
            return wrap(core, solving.normalize(core, adopt(core, term), limits))
        started = perf_counter()
        inner = read_within(core, singles(core, [term]), limits)[0][0]
        return wrap(core, solving.normalize(core, inner, limits, started))

    def equal(self, a: TermLike, b: TermLike, *, limits: Limits | None = None) -> bool:
        """Equality modulo the equations and the axioms."""
        core = self._core
        started = perf_counter()
        left, right = prepare(core, [(a, b)], (), (), (), limits).pairs[0]
        left = solving.normalize(core, left, limits, started)
        return equal(left, solving.normalize(core, right, limits, started))

    def query(
        self,
        problem: str | TermPairs,
        *_sides: Never,
        irreducible: Terms = (),
        distinct: TermPairs = (),
        avoid: Terms = (),
        strategy: Strategy | Unchecked = "auto",
        minimal: Switch = False,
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
        prepared = prepare(self._core, problem, irreducible, distinct, avoid, limits)
        return Query(self._core, prepared, strategy, minimal, limits)

    def solve(self, query: Query | Unchecked) -> Result:
        """A complete set of unifiers, unless the result says otherwise."""
        own = query if isinstance(query, Query) and query._core is self._core else self._own(query)
        return solving.solve(own)

    def _own(self, query: object) -> Query:
        if not isinstance(query, Query):
            raise TypeError(f"expected a Query from Theory.query, not {type(query).__name__}")
        return query if query._core is self._core else unpack_query(self._core, pack_query(query))

    def unify(self, problem: str | TermPairs, *_sides: Never, **options: Unpack[Options]) -> Result:
        """`query`, then `solve`."""
        core = self._core
        pairs = None if _sides or options else own_pairs(core, problem)
        if pairs is not None:
            return _solve_plain(core, pairs, False)
        started = perf_counter()
        return solving.solve(_query(core, "unify", problem, _sides, options), False, started)

    def unifiers(
        self, problem: str | TermPairs, *_sides: Never, **options: Unpack[Options]
    ) -> Iterator[Substitution]:
        """The unifiers, found as they are asked for. `Incomplete` ends a cut-off search."""
        return solving.each_answer(_query(self._core, "unifiers", problem, _sides, options))

    def unifiable(
        self, problem: str | TermPairs, *_sides: Never, **options: Unpack[Options]
    ) -> bool:
        """Whether there is a unifier. Raises `Incomplete` if that cannot be told."""
        core = self._core
        pairs = None if _sides or options else own_pairs(core, problem)
        if pairs is not None:
            result = solving.settle(core, pairs, False)
            if result is not None:
                return len(result) > 0
        options["minimal"] = False
        query = _query(core, "unifiable", problem, _sides, options)
        result = solving.settle_query(query, False) if pairs is None else None
        return (
            next(iter(solving.each_answer(query) if result is None else result), None) is not None
        )

    def match(
        self,
        pairs: str | TermPairs,
        *_sides: Never,
        irreducible: Terms = (),
        distinct: TermPairs = (),
        avoid: Terms = (),
        strategy: Strategy | Unchecked = "auto",
        minimal: Switch = False,
        limits: Limits | None = None,
        extending: Substitution | Unchecked | None = None,
        **_unknown: Never,
    ) -> Result:
        """The matchers of (pattern, subject) pairs, or of `pattern <=? subject /\\ …`.

        With `extending`, those that extend that matcher, whose subjects' variables stay constants.
        """
        core = self._core
        if _sides or _unknown:
            check_call("match", _sides, _unknown)
        if (
            not (irreducible or distinct or avoid or minimal)
            and limits is None
            and extending is None
        ):
            own = own_pairs(core, pairs) if strategy == "auto" else None
            if own is not None:
                return _solve_plain(core, own, True)
        started = perf_counter()
        prepared = prepare(core, pairs, irreducible, distinct, avoid, limits, ("<=?", "=?"))
        query = Query(core, prepared, strategy, minimal, limits)
        if extending is None:
            return solving.solve(query, True, started)
        from cru_plugin.api.matching import extend

        return extend(query, extending, started)

    def subsumes(
        self,
        general: Terms,
        special: Terms,
        *,
        ordered: int | Unchecked = 0,
        limits: Limits | None = None,
    ) -> Substitution | None:
        """A matcher under which each general term equals a different special one, or None.

        The first `ordered` terms pair off by place. Test with `is None`: a matcher may be empty.
        """
        from cru_plugin.api.matching import subsumes

        return subsumes(self._core, general, special, ordered, limits)

    def index(self) -> TermIndex[Any]:
        """An empty index, which finds the terms that may unify with a term, or match it."""
        from cru_plugin.api.index import TermIndex

        return TermIndex(self._core)


def _applied(symbol: Symbol, args: tuple[object, ...]) -> Inner | None:
    """None for text, another theory's term, a deep term or a mistake."""
    inner: list[Inner] = []
    for arg in args:
        if not isinstance(arg, Term) or arg._inner.depth >= SHALLOW:
            return None
        if arg._inner.sort.members is not symbol.domain[len(inner)].members:
            return None
        inner.append(arg._inner)
    return make(symbol, inner)


def _solve_plain(core: TheoryCore, pairs: Pairs, matching: bool) -> Result:
    result = solving.settle(core, pairs, matching)
    if result is not None:
        return result
    return solving.search(Query(core, Problem(pairs), "auto", False, None), matching)


def _query(
    core: TheoryCore, call: str, problem: Any, sides: tuple[object, ...], options: Any
) -> Query:
    check_call(call, sides, options)
    given: dict[str, Any] = options
    conditions = given.get("irreducible", ()), given.get("distinct", ()), given.get("avoid", ())
    prepared = prepare(
        core, problem, conditions[0], conditions[1], conditions[2], given.get("limits")
    )
    strategy = given.get("strategy", "auto")
    return Query(core, prepared, strategy, given.get("minimal"), given.get("limits"))


def check_call(call: str, sides: tuple[object, ...], options: Mapping[str, object]) -> None:
    if sides:
        raise slips.separate_sides(call)
    for name in options:
        if name not in _OPTIONS:
            raise slips.unknown_option(call, name, _OPTIONS)
