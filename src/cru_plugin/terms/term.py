"""Building and walking terms, kept in a canonical form that makes equality structural."""

from __future__ import annotations

from operator import attrgetter
from typing import Final

from cru_plugin.errors import LimitExceeded
from cru_plugin.terms import stack
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import (
    BINARY,
    FREE,
    HASH_MASK,
    ITERATED,
    LITERAL_SYMBOL,
    MULTISET,
    VARIABLE_SYMBOL,
    Symbol,
    stable_hash,
)
from cru_plugin.terms.symbols import SMALL as SMALL
from cru_plugin.terms.symbols import Term as Term
from cru_plugin.terms.symbols import equal as equal

MAX_DEPTH: Final = 5_000  # bounds every recursion, which in compiled code uses the C stack
SHALLOW: Final = 40  # any stack has room for a term of this depth
_STRIDE: Final = 8  # divides both; asking the stack for room costs more than building a term
MAX_WIDTH: Final = 1_000_000
_MAX_SIZE: Final = 1 << 50
MAX_UNFOLDED: Final = 256  # the highest power of an `iter` operator that is kept as a chain

NAMED_BITS: Final = 40
FRESH_BITS: Final = 20
FRESH_MASK: Final = ((1 << 20) - 1) << 40  # the part of a mask that the engine's variables use
ALL: Final = (1 << 60) - 1

_by_hash: Final = attrgetter("hash")


Pair = tuple[Term, Term]  # the sides of an equation


def variable(name: str, sort: Sort) -> Term:
    key = f"{name}:{sort.name}"
    code = stable_hash(key)
    return Term(VARIABLE_SYMBOL, (), sort, key, code, 1 << code % NAMED_BITS, 1, 1, -1)


def literal(name: str, sort: Sort) -> Term:
    """A free constant that needs no declaration."""
    key = f"{name}:{sort.name}"
    return Term(LITERAL_SYMBOL, (), sort, key, stable_hash(key) ^ 1, 0, 1, 1, -1)


def too_deep() -> LimitExceeded:
    return LimitExceeded(f"a term is nested more than {MAX_DEPTH:,} deep")


def check_depth(depth: int) -> None:
    """Call it past `SHALLOW`, in a recursion that no term bounds."""
    if depth > MAX_DEPTH:
        raise too_deep()
    stack.reach(depth)


def _deepen(depth: int) -> None:
    """Call it from `SHALLOW` on, to build on a term of this depth."""
    if depth >= MAX_DEPTH:
        raise too_deep()
    if depth % _STRIDE == 0:
        stack.reach(depth + _STRIDE)


def too_wide() -> LimitExceeded:
    return LimitExceeded(f"an associative operator has more than {MAX_WIDTH:,} arguments")


def build(symbol: Symbol, args: tuple[Term, ...]) -> Term:
    """The application to arguments that are in canonical order already."""
    code = symbol.hash
    mask = 0
    size = 1
    depth = 0
    irreducible_in = ~symbol.defined_in
    is_sorted = True
    for arg in args:
        code = (code ^ arg.hash) * 741103597 & HASH_MASK
        code ^= code >> 15
        mask |= arg.mask
        size += arg.size
        if arg.depth > depth:
            depth = arg.depth
        irreducible_in &= arg.strongly_irreducible_in
        if arg.sort.index == 0:
            is_sorted = False
    if depth >= SHALLOW:
        _deepen(depth)
    if size > _MAX_SIZE:
        size = _MAX_SIZE

    accepts = symbol.accepts
    count = len(args)
    if symbol.total is not None and is_sorted:
        sort = symbol.total
    elif count == symbol.arity:
        fitting = symbol.all_ranks
        for i in range(count):
            fitting &= accepts[i][args[i].sort.index]
        sort = symbol.least(fitting)
    else:
        sort = args[0].sort
        first = accepts[0]
        second = accepts[1]
        for i in range(1, count):
            sort = symbol.least(first[sort.index] & second[args[i].sort.index])
    return Term(symbol, args, sort, "", code, mask, size, depth + 1, irreducible_in)


def make(symbol: Symbol, args: list[Term]) -> Term:
    """The canonical form of an application. The caller sees to the arguments' kinds.

    An associative operator takes any number of arguments: none only if it has an identity.
    """
    form = symbol.form
    if form == FREE:
        return build(symbol, tuple(args))
    if form == BINARY:
        return _make_binary(symbol, args[0], args[1])
    if form == ITERATED:
        return power(symbol, args[0], 1 if len(args) == 1 else int(args[1].name))

    if form == MULTISET and len(args) == 2 and not symbol.collapses:  # the usual sum needs no list
        left, right = args[0], args[1]
        if left.symbol is not symbol and right.symbol is not symbol:
            return build(symbol, (right, left) if compare(left, right) > 0 else (left, right))
    flat: list[Term] = []
    for arg in args:
        if arg.symbol is symbol:
            flat.extend(arg.args)
            if len(flat) > MAX_WIDTH:
                raise too_wide()
        else:
            flat.append(arg)
    if len(flat) > MAX_WIDTH:
        raise too_wide()
    if symbol.collapses:
        flat = _without_identities(symbol, flat)
    if form == MULTISET:
        arrange(flat)
    return from_arranged(symbol, flat)


def from_arranged(symbol: Symbol, args: list[Term]) -> Term:
    """The term with these flattened, ordered arguments under an associative operator."""
    if len(args) > 1:
        return build(symbol, tuple(args))
    if args:
        return args[0]
    identity = symbol.identity
    assert identity is not None
    return identity


def arguments(symbol: Symbol, term: Term) -> list[Term]:
    """The inverse of `from_arranged`."""
    if term.symbol is symbol:
        return list(term.args)
    identity = symbol.identity
    if identity is not None and symbol.left_identity and symbol.right_identity:
        return [] if equal(term, identity) else [term]
    return [term]


def power(symbol: Symbol, term: Term, count: int) -> Term:
    """The operator applied `count` times.

    Past `MAX_UNFOLDED` that is one node with the operator at its root and two arguments: the
    base, and the count as a literal. So tests on roots hold, and any walk that ends in `make`
    keeps the count. Only code that pairs off the arguments of two terms needs `peel`.
    """
    if symbol.folds and count + term.size > MAX_UNFOLDED:
        base, below = as_power(symbol, term)
        if count + below > MAX_UNFOLDED:
            return _folded(symbol, base, count + below)
    if count >= MAX_DEPTH:
        raise too_deep()
    for _ in range(count):
        term = build(symbol, (term,))
    return term


def is_folded(term: Term) -> bool:
    return term.symbol.form == ITERATED and len(term.args) == 2


def as_power(symbol: Symbol, term: Term) -> tuple[Term, int]:
    """The inverse of `power`: what lies below the operator's applications, and their number."""
    if term.symbol is symbol and is_folded(term):
        return term.args[0], int(term.args[1].name)
    count = 0
    while term.symbol is symbol:
        term = term.args[0]
        count += 1
    return term, count


def peel(left: Term, right: Term) -> tuple[Term, Term]:
    """Two powers of one operator, without applications that they share."""
    if len(left.args) == 1 and len(right.args) == 1:
        return left.args[0], right.args[0]
    symbol = left.symbol
    first, m = as_power(symbol, left)
    second, n = as_power(symbol, right)
    shared = min(m, n)
    return power(symbol, first, m - shared), power(symbol, second, n - shared)


def unfolded_args(term: Term) -> tuple[Term, ...]:
    """The arguments as a user sees them: that of `s^1000(a)` is `s^999(a)`."""
    if not is_folded(term):
        return term.args
    base, count = as_power(term.symbol, term)
    return (power(term.symbol, base, count - 1),)


def _folded(symbol: Symbol, base: Term, count: int) -> Term:
    if base.depth >= SHALLOW:
        _deepen(base.depth)
        check_depth(base.depth + 2)
    number = literal(str(count), symbol.kind)
    code = ((symbol.hash ^ base.hash) * 741103597 ^ number.hash) & HASH_MASK
    size = min(base.size + MAX_UNFOLDED + 1, _MAX_SIZE)  # above that of each power it matches
    sort = symbol.power_sort(base.sort, count)
    known = base.strongly_irreducible_in
    return Term(symbol, (base, number), sort, "", code, base.mask, size, base.depth + 1, known)


def _make_binary(symbol: Symbol, left: Term, right: Term) -> Term:
    identity = symbol.identity
    if identity is not None:
        if symbol.left_identity and equal(left, identity):
            return right
        if symbol.right_identity and equal(right, identity):
            return left
    if symbol.idem and equal(left, right):
        return left
    if symbol.comm and compare(left, right) > 0:
        return build(symbol, (right, left))
    return build(symbol, (left, right))


def _without_identities(symbol: Symbol, args: list[Term]) -> list[Term]:
    identity = symbol.identity
    assert identity is not None
    kept = [arg for arg in args if not equal(arg, identity)]
    if len(kept) < len(args):
        # A one-sided identity stays where it has no neighbour on the side that absorbs it.
        if not symbol.right_identity and equal(args[-1], identity):
            kept.append(identity)
        elif not symbol.left_identity and equal(args[0], identity):
            kept.insert(0, identity)
    return kept


def arrange(terms: list[Term]) -> None:
    """Sort in place into the canonical order."""
    if len(terms) > 6:
        terms.sort(key=_by_hash)  # leaves the pass below only ties to settle
    for i in range(1, len(terms)):
        term = terms[i]
        j = i
        while j and terms[j - 1].hash >= term.hash and compare(terms[j - 1], term) > 0:
            terms[j] = terms[j - 1]
            j -= 1
        terms[j] = term


def compare(left: Term, right: Term) -> int:
    """The canonical order: by hash, and by structure where hashes tie."""
    if left.hash != right.hash:
        return -1 if left.hash < right.hash else 1
    if equal(left, right):
        return 0
    first = f"{left.symbol.name} {left.key} {len(left.args)} {left.sort.name}"
    second = f"{right.symbol.name} {right.key} {len(right.args)} {right.sort.name}"
    if first != second:
        return -1 if first < second else 1
    for i in range(len(left.args)):
        order = compare(left.args[i], right.args[i])
        if order:
            return order
    return 0


def sides_of(pairs: list[Pair]) -> list[Term]:
    sides: list[Term] = []
    for left, right in pairs:
        sides.append(left)
        sides.append(right)
    return sides


def pairs_of(sides: list[Term]) -> list[Pair]:
    """The inverse of `sides_of`."""
    return [(sides[i], sides[i + 1]) for i in range(0, len(sides), 2)]


def variables(terms: list[Term], mask: int = ALL) -> dict[str, Term]:
    """The variables of the terms by key, in a fixed order; only those within `mask`."""
    found: dict[str, Term] = {}
    seen: set[Term] | None = None
    for term in terms:
        if term.mask & mask:
            if seen is None and term.size > SMALL:
                seen = set()
            _collect(term, mask, found, seen)
    return found


def _collect(term: Term, mask: int, found: dict[str, Term], seen: set[Term] | None) -> None:
    if term.symbol is VARIABLE_SYMBOL:
        found[term.key] = term
        return
    if term.size > SMALL and seen is not None:
        if term in seen:
            return
        seen.add(term)
    for arg in term.args:
        if arg.mask & mask:
            _collect(arg, mask, found, seen)


def subterms(terms: list[Term]) -> list[Term]:
    """Every distinct subterm once, each after its own arguments."""
    seen: set[Term] = set()
    ordered: list[Term] = []
    for term in terms:
        _visit(term, seen, ordered)
    return ordered


def _visit(term: Term, seen: set[Term], ordered: list[Term]) -> None:
    if term not in seen:
        seen.add(term)
        for arg in term.args:
            _visit(arg, seen, ordered)
        ordered.append(term)
