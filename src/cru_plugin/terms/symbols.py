"""Operators, and the terms that they head. An identity is a term, so each needs the other.

`terms.term` builds terms, and is where the other layers import them from.
"""

from __future__ import annotations

from typing import Final, final
from zlib import crc32

from mypy_extensions import mypyc_attr

from cru_plugin.terms.sorts import Sort

# How the arguments of a term are kept, which decides the algorithm that solves for them.
VARIABLE: Final = 0
FREE: Final = 1
BINARY: Final = 2  # two arguments, with any of comm, idem and an identity
MULTISET: Final = 3  # assoc comm: flattened and ordered, with repeats
SEQUENCE: Final = 4  # assoc: flattened
ITERATED: Final = 5  # one argument; but a high power is folded, see `terms.term.power`

SMALL: Final = 64  # a term up to this size is walked as a tree; a larger one may be a shared graph
HASH_MASK: Final = (1 << 30) - 1  # compiled code multiplies 30 bits without leaving machine words


def stable_hash(text: str) -> int:
    """A hash that is the same in every process, unlike `hash(text)`."""
    return crc32(text.encode("utf-8", "surrogatepass")) & HASH_MASK


@final
class Rank:
    """The sorts of one declaration of an operator."""

    def __init__(self, domain: tuple[Sort, ...], result: Sort) -> None:
        self.domain = domain
        self.result = result


@final
class Symbol:
    """An operator: all the declarations that share a name and the kinds of their sorts."""

    def __init__(
        self,
        name: str,
        ranks: list[Rank],
        assoc: bool = False,
        comm: bool = False,
        idem: bool = False,
    ) -> None:
        self.name = name
        self.index = -1  # the place in the signature
        self.kind = ranks[0].result.kind
        self.domain: tuple[Sort, ...] = tuple([sort.kind for sort in ranks[0].domain])
        self.arity = len(self.domain)
        self.hash = stable_hash(f"{name}/{self.arity}")
        self.assoc = assoc
        self.comm = comm
        self.idem = idem
        self.identity: Term | None = None
        self.left_identity = False  # f(e, x) = x
        self.right_identity = False  # f(x, e) = x
        self.collapses = idem
        self.folds = False
        self.form = FREE
        if assoc:
            self.form = MULTISET if comm else SEQUENCE
        elif comm or idem:
            self.form = BINARY
        # The sets of equations, by their bits in the signature, that may rewrite at this root.
        # A set bit is always safe, so terms built before a rewriter clears its own are merely
        # examined in full.
        self.defined_in = -1

        self.ranks = list(ranks)
        if comm:
            self.ranks += [
                Rank((rank.domain[1], rank.domain[0]), rank.result)
                for rank in ranks
                if rank.domain[0] is not rank.domain[1]
            ]
        self.all_ranks: int = (1 << len(self.ranks)) - 1
        self.results = self.kind.bit  # the least sorts that a term with this root can have
        for rank in ranks:
            self.results |= rank.result.bit
        # accepts[i][s]: the ranks, as a bit set, that take sort number s as argument i.
        self.accepts = [self._accepting(i) for i in range(self.arity)]
        # The sort of every application to arguments that have sorts, if that is always the same.
        self.total: Sort | None = None
        if len(self.ranks) == 1 and all([all(each[1:]) for each in self.accepts]):
            self.total = None if assoc and ranks[0].result.is_kind else ranks[0].result
        self._least: dict[int, Sort] = {}
        self._domains: dict[int, list[tuple[Sort, ...]]] = {}
        self._closed: dict[int, bool] = {}

    def __repr__(self) -> str:
        return self.name

    def _accepting(self, position: int) -> list[int]:
        return [
            sum([1 << n for n, rank in enumerate(self.ranks) if sort.leq(rank.domain[position])])
            for sort in self.domain[position].members
        ]

    def set_identity(self, identity: Term, left: bool, right: bool) -> None:
        self.identity = identity
        self.left_identity = left or self.comm
        self.right_identity = right or self.comm
        self.collapses = True
        if self.form == FREE:
            self.form = BINARY

    def set_iterated(self, folds: bool) -> None:
        """Only an operator that no equation rewrites may fold: a fold hides positions."""
        self.form = ITERATED
        self.folds = folds

    def least(self, fitting: int) -> Sort:
        """The least result among the ranks in the bit set `fitting`, or else the kind."""
        if fitting == 1:
            return self.ranks[0].result
        sort = self._least.get(fitting)
        if sort is None:
            sort = self.kind
            for n, rank in enumerate(self.ranks):
                if fitting >> n & 1 and rank.result.bit & sort.below:
                    sort = rank.result
            self._least[fitting] = sort
        return sort

    def join(self, left: Sort, right: Sort) -> Sort:
        """The sort of a binary application."""
        return self.least(self.accepts[0][left.index] & self.accepts[1][right.index])

    def power_sort(self, sort: Sort, count: int) -> Sort:
        """The sort after so many applications. The sorts soon repeat, which cuts this short."""
        met: list[Sort] = []
        while count:
            if sort in met:
                cycle = met[met.index(sort) :]
                return cycle[count % len(cycle)]
            met.append(sort)
            sort = self.least(self.accepts[0][sort.index])
            count -= 1
        return sort

    def domains(self, sort: Sort) -> list[tuple[Sort, ...]]:
        """The maximal argument sorts under which an application is within `sort`."""
        found = self._domains.get(sort.index)
        if found is None:
            found = [self.domain] if sort.is_kind else []
            for rank in self.ranks:
                domain = rank.domain
                if rank.result.leq(sort) and not any([_within(domain, d) for d in found]):
                    found = [d for d in found if not _within(d, domain)]
                    found.append(domain)
            self._domains[sort.index] = found
        return found

    def closed(self, sort: Sort) -> bool:
        """Whether an application is within `sort` just when all its arguments are."""
        closed = self._closed.get(sort.index)
        if closed is None:
            domains = self.domains(sort)
            closed = len(domains) == 1 and all([s is sort for s in domains[0]])
            identity = self.identity
            if identity is not None and not identity.sort.leq(sort):
                closed = False
            self._closed[sort.index] = closed
        return closed


@final
@mypyc_attr(acyclic=True)  # no symbol or sort leads back to a term, so the collector can skip them
class Term:
    """A variable, a literal or an application. Build one with `variable`, `literal` or `make`."""

    __slots__ = (
        "args", "depth", "hash", "key", "mask", "normal_in", "size", "sort",
        "strongly_irreducible_in", "symbol",
    )  # fmt: skip

    def __init__(
        self,
        symbol: Symbol,
        args: tuple[Term, ...],
        sort: Sort,
        key: str,
        hash: int,
        mask: int,
        size: int,
        depth: int,
        strongly_irreducible_in: int,
    ) -> None:
        self.symbol = symbol
        self.args = args
        self.sort = sort  # the least one
        self.key = key  # "name:sort" for a variable or a literal, otherwise empty
        self.hash = hash  # the same in every process and every signature
        self.mask = mask  # a Bloom filter of the variables: zero just when the term is ground
        self.size = size
        self.depth = depth
        # What is known so far, with a bit for each of the signature's sets of equations. Bits are
        # only ever set, so threads and theories may share a term.
        self.normal_in = strongly_irreducible_in  # no equation applies
        self.strongly_irreducible_in = strongly_irreducible_in  # nor to an instance by normal forms

    def __hash__(self) -> int:
        return self.hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and equal(self, other)

    def __repr__(self) -> str:
        if self.key:
            return self.key if self.is_variable else f"'{self.key}"
        if not self.args:
            return self.symbol.name
        return f"{self.symbol.name}({', '.join([repr(arg) for arg in self.args])})"

    @property
    def is_variable(self) -> bool:
        return self.symbol is VARIABLE_SYMBOL

    @property
    def is_literal(self) -> bool:
        return self.symbol is LITERAL_SYMBOL

    @property
    def name(self) -> str:
        """The name of the variable, the literal or the root."""
        return self.key[: -1 - len(self.sort.name)] if self.key else self.symbol.name


def equal(left: Term, right: Term) -> bool:
    """Equality modulo the axioms, of two terms over one signature."""
    if left is right:
        return True
    if left.hash != right.hash or left.symbol is not right.symbol:
        return False
    count = len(left.args)
    if count != len(right.args):
        return False
    if count == 0:
        return left.key == right.key
    if left.size > SMALL:
        return _equal_graphs(left, right)
    for i in range(count):  # noqa: SIM110 - a generator would cost more than the test
        if not equal(left.args[i], right.args[i]):
            return False
    return True


def _equal_graphs(left: Term, right: Term) -> bool:
    seen: set[tuple[int, int]] = set()
    todo = [left, right]
    while todo:
        a = todo.pop()
        b = todo.pop()
        if a.size <= SMALL or a is b:
            if not equal(a, b):
                return False
        elif a.hash != b.hash or a.symbol is not b.symbol or len(a.args) != len(b.args):
            return False
        elif (id(a), id(b)) not in seen:
            seen.add((id(a), id(b)))
            for i in range(len(a.args)):
                todo.append(b.args[i])
                todo.append(a.args[i])
    return True


def _within(lower: tuple[Sort, ...], upper: tuple[Sort, ...]) -> bool:
    return all([lower[i].leq(upper[i]) for i in range(len(lower))])


def _leaf(name: str, form: int) -> Symbol:
    symbol = Symbol(name, [Rank((), Sort(name))])
    symbol.form = form
    symbol.defined_in = 0
    return symbol


# The roots of leaves that carry their own name and sort, in every signature.
VARIABLE_SYMBOL: Final = _leaf("variable", VARIABLE)
LITERAL_SYMBOL: Final = _leaf("literal", FREE)
