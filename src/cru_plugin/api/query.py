"""Queries, and reading their parts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sized
from typing import Any, Final, Literal, NamedTuple, Protocol, TypedDict, cast, final

from cru_plugin.api import slips
from cru_plugin.api.core import Packed, TheoryCore, hint
from cru_plugin.api.limits import DEFAULT_LIMITS, Limits, checked_limits
from cru_plugin.api.run import reading
from cru_plugin.api.substitution import Pairs, Substitution, flatten, paired
from cru_plugin.api.term import AnyTerm, Term, adopt, belongs, read, variables_of, wrap
from cru_plugin.api.term import TermLike as TermLike
from cru_plugin.errors import OptionError
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import attempt, deep
from cru_plugin.syntax.spec import encode_all
from cru_plugin.terms.term import Term as Inner
from cru_plugin.unification.problem import Problem
from cru_plugin.unification.strategy import STRATEGIES

Terms = Iterable[TermLike] | TermLike
Strategy = Literal["auto", "variant", "fast", "cr", "cr+fast"]
_TERM_TYPES: Final = (str, Term)


class Pair(Protocol):
    """Two terms in a tuple or a list. A `str` is no pair, as its `in` takes only text."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[TermLike]: ...
    def __contains__(self, item: object, /) -> bool: ...


TermPairs = Iterable[Pair]


class Options(TypedDict, total=False):
    """The keywords of `Theory.query`."""

    irreducible: Terms
    distinct: TermPairs
    avoid: Terms
    strategy: Strategy
    minimal: bool
    limits: Limits | None


class PackedQuery(NamedTuple):
    """A query without its theory. The terms are the pairs, the distinct pairs, then the rest."""

    terms: Packed
    pairs: int
    distinct: int
    avoid: list[str]
    strategy: str
    minimal: bool
    limits: Limits


@final
class Query:
    """Equations with their side conditions, ready to solve. `Theory.query` makes one."""

    __slots__ = ("_limits", "_minimal", "_problem", "_core", "_strategy")

    def __init__(
        self,
        core: TheoryCore,
        problem: Problem,
        strategy: object,
        minimal: object,
        limits: Limits | None,
    ) -> None:
        self._core = core
        self._problem = problem
        self._strategy = checked_strategy(strategy)
        self._minimal = bool(minimal)
        self._limits = DEFAULT_LIMITS if limits is None else checked_limits(limits)

    @property
    def pairs(self) -> tuple[tuple[AnyTerm, AnyTerm], ...]:
        return self._wrap(self._problem.pairs)

    @property
    def irreducible(self) -> tuple[AnyTerm, ...]:
        return tuple(wrap(self._core, term) for term in self._problem.irreducible)

    @property
    def distinct(self) -> tuple[tuple[AnyTerm, AnyTerm], ...]:
        return self._wrap(self._problem.distinct)

    @property
    def avoid(self) -> frozenset[str]:
        """The names that an answer's new variables do not take: the query's own among them."""
        return frozenset(attempt(getattr, self._problem, "avoid"))

    @property
    def strategy(self) -> Strategy:
        return self._strategy

    @property
    def minimal(self) -> bool:
        return self._minimal

    @property
    def limits(self) -> Limits:
        return self._limits

    def _wrap(self, pairs: Pairs) -> tuple[tuple[AnyTerm, AnyTerm], ...]:
        return tuple((wrap(self._core, a), wrap(self._core, b)) for a, b in pairs)

    def _content(self) -> tuple[object, ...]:
        conditions = self.irreducible, self.distinct, self.avoid
        return self.pairs, conditions, self._strategy, self._minimal, self._limits

    def __eq__(self, other: object) -> bool:
        return self._content() == other._content() if isinstance(other, Query) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._content())

    def __str__(self) -> str:
        return " /\\ ".join(f"{left} =? {right}" for left, right in self.pairs)

    def __repr__(self) -> str:
        return f"<Query {list(self.pairs)}, {self._strategy}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return unpack_query, (self._core, pack_query(self))


def checked_strategy(strategy: object) -> Strategy:
    if not isinstance(strategy, str) or strategy not in STRATEGIES:
        raise OptionError(
            f"the strategy {strategy!r} is not one of {', '.join(STRATEGIES)}"
            + hint(str(strategy), STRATEGIES)
        )
    return cast("Strategy", strategy)


def pack_query(query: Query) -> PackedQuery:
    problem = query._problem
    terms = encode_all(flatten(problem.pairs + problem.distinct) + problem.irreducible)
    pairs, distinct, avoid = len(problem.pairs), len(problem.distinct), sorted(query.avoid)
    return PackedQuery(terms, pairs, distinct, avoid, query.strategy, query.minimal, query.limits)


@deep
def unpack_query(core: TheoryCore, packed: PackedQuery) -> Query:
    terms = core.unpack(packed.terms)
    end = 2 * (packed.pairs + packed.distinct)
    pairs = [(a, b) for a, b in read_groups(core, [list(pair) for pair in paired(terms[:end])])]
    problem = Problem(pairs[: packed.pairs], terms[end:], pairs[packed.pairs :], set(packed.avoid))
    return Query(core, problem, packed.strategy, packed.minimal, packed.limits)


def own_pairs(core: TheoryCore, problem: object) -> Pairs | None:
    """The pairs, if they are as most callers give them: a list of tuples of the core's terms."""
    if not isinstance(problem, list):
        return None
    pairs: Pairs = []
    for pair in problem:
        if not isinstance(pair, tuple) or len(pair) != 2:
            return None
        left, right = pair[0], pair[1]
        if not isinstance(left, Term) or not isinstance(right, Term):
            return None
        first, second = left._inner, right._inner
        if not belongs(left, core) or first.sort.members is not second.sort.members:
            return None
        pairs.append((first, second))
    return pairs


def prepare(
    core: TheoryCore,
    problem: str | TermPairs,
    irreducible: Terms,
    distinct: TermPairs,
    avoid: Terms,
    limits: Limits | None,
    arrows: tuple[str, ...] = ("=?",),
) -> Problem:
    """Read a query's parts together, so that one name is one variable in all of them."""
    pairs = None if irreducible or distinct else own_pairs(core, problem)
    if pairs is not None:
        return Problem(pairs, None, None, names(core, avoid) if avoid else None)
    # Iterators are used up here, because what follows may have to run twice.
    stated = problem if isinstance(problem, str) else _pairs(core, problem, "the problem")
    apart = _pairs(core, distinct, "distinct=") if distinct else []
    normal = singles(core, irreducible) if irreducible else []
    taken = names(core, avoid) if avoid else None
    length = (len(stated) if isinstance(stated, str) else _length(stated)) + _length(apart + normal)
    return reading(
        lambda context: _read(core, stated, apart, normal, taken, arrows, context), length, limits
    )


Group = list[Inner | str]  # terms of one kind, some perhaps still text


def read_within(core: TheoryCore, groups: list[Group], limits: Limits | None) -> list[list[Inner]]:
    """`read_groups`, behind the guard."""
    return reading(lambda context: read_groups(core, groups, context), _length(groups), limits)


def _length(groups: list[Group]) -> int:
    return sum([len(item) for group in groups for item in group if isinstance(item, str)])


def _read(
    core: TheoryCore,
    stated: str | list[Group],
    apart: list[Group],
    normal: list[Group],
    avoid: set[str] | None,
    arrows: tuple[str, ...],
    context: Context | None,
) -> Problem:
    irreducible: list[Inner] = []
    if isinstance(stated, str):
        parsed = core.notation.problem(stated, arrows, extra=apart + normal, context=context)
        pairs, rest = list(parsed.pairs), parsed.extra
        irreducible += parsed.irreducible
    else:
        groups = read_groups(core, stated + apart + normal, context)
        pairs, rest = [(a, b) for a, b in groups[: len(stated)]], groups[len(stated) :]
    if not rest:
        return Problem(pairs, irreducible, None, avoid)
    irreducible += [group[0] for group in rest[len(apart) :]]
    return Problem(pairs, irreducible, [(a, b) for a, b in rest[: len(apart)]], avoid)


def read_groups(
    core: TheoryCore, groups: list[Any], context: Context | None = None
) -> list[list[Inner]]:
    """The parser is needed only for text, or to report sides of different kinds."""
    for group in groups:
        first, last = group[0], group[-1]
        if isinstance(first, str) or isinstance(last, str):
            return core.notation.groups(groups, context=context)
        if first.sort.members is not last.sort.members:
            return core.notation.groups(groups, context=context)
    return groups


def _pairs(core: TheoryCore, pairs: TermPairs, what: str) -> list[Group]:
    if isinstance(pairs, Query):
        raise TypeError("a Query is solved by Theory.solve; or pass its .pairs")
    if isinstance(pairs, _TERM_TYPES) or not isinstance(pairs, Iterable):
        raise slips.not_pairs(what, f"it is {pairs!r}")
    groups: list[Group] = []
    for pair in pairs:
        if isinstance(pair, _TERM_TYPES) or not isinstance(pair, Sized) or len(pair) != 2:
            raise slips.not_pairs(what, f"it holds {pair!r}")
        left, right = pair
        groups.append(
            [
                left if isinstance(left, str) else adopt(core, left),
                right if isinstance(right, str) else adopt(core, right),
            ]
        )
    return groups


def singles(core: TheoryCore, terms: Terms) -> list[Group]:
    return [[term if isinstance(term, str) else adopt(core, term)] for term in _several(terms)]


def names(core: TheoryCore, terms: Terms) -> set[str]:
    """The names of the variables in the terms, or on both sides of a substitution."""
    found: set[str] = set()
    inner = []
    if isinstance(terms, Substitution):  # a search passes one with every query, so wrap nothing
        inner, terms = flatten(terms._pairs), ()
    for term in [*terms, *terms.values()] if isinstance(terms, Mapping) else _several(terms):
        if isinstance(term, Term):
            inner.append(term._inner)
        elif isinstance(term, str) and re.fullmatch(r"[^\s(),:]+", term):
            found.add(term)  # a bare name needs no sort
        else:
            inner.append(read(core, term))
    return found | {variable.name for variable in variables_of(inner).values()}


def _several(terms: Any) -> Iterable[TermLike]:
    return [terms] if isinstance(terms, _TERM_TYPES) else terms
