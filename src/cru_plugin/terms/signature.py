"""Order-sorted signatures and the equations over them."""

from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

from cru_plugin.errors import SortError, TheoryError
from cru_plugin.terms.sorts import Sort, order_sorts
from cru_plugin.terms.symbols import Rank, Symbol
from cru_plugin.terms.term import Pair, Term


class Declaration(NamedTuple):
    """One `op` line. Sorts go by name; `[S]` is the kind of S."""

    name: str
    domain: tuple[str, ...]
    result: str
    assoc: bool = False
    comm: bool = False
    idem: bool = False
    place: str = ""  # such as "file:3:5", for messages

    def __str__(self) -> str:
        return " ".join(["op", self.name, ":", *self.domain, "->", self.result])


class Equation(NamedTuple):
    """An equation, used from left to right."""

    left: Term
    right: Term
    place: str = ""


class Signature:
    """Sorts and operators. Give it its identities before it builds any term."""

    def __init__(
        self,
        sorts: Iterable[str],
        subsorts: Iterable[tuple[str, str]],
        declarations: Iterable[Declaration],
    ) -> None:
        self.sorts = order_sorts(sorts, subsorts)
        self.kinds = list(dict.fromkeys(sort.kind for sort in self.sorts.values()))
        self.symbols: list[Symbol] = []
        self.named: dict[str, list[Symbol]] = {}
        self.declarations: dict[Symbol, list[Declaration]] = {}
        self.equation_sets: dict[frozenset[Pair], int] = {}
        self._numbers = count()  # safe between threads, unlike the size of the table

        families: dict[tuple[str, tuple[Sort, ...]], list[tuple[Declaration, Rank]]] = {}
        for declaration in declarations:
            rank = self._rank(declaration)
            kinds = tuple(sort.kind for sort in (*rank.domain, rank.result))
            families.setdefault((declaration.name, kinds), []).append((declaration, rank))
        for family in families.values():
            self._add(family)

    def bit(self, equations: list[Equation]) -> int:
        """The bit under which terms and operators keep what they know about these equations."""
        key = frozenset([(equation.left, equation.right) for equation in equations])
        known = self.equation_sets
        return known.get(key) or known.setdefault(key, 1 << next(self._numbers))

    def find_sort(self, name: str) -> Sort | None:
        """The sort of that name, or the kind for `[S]` and `[S,T]`."""
        sort = self.sorts.get(name)
        if sort is None and name.startswith("[") and name.endswith("]"):
            members = [self.sorts.get(part.strip()) for part in name[1:-1].split(",")]
            kinds = {member and member.kind for member in members}
            return kinds.pop() if len(kinds) == 1 else None
        return sort

    def sort(self, name: str) -> Sort:
        sort = self.find_sort(name)
        if sort is None:
            raise SortError(f"the sort {name} is not declared")
        return sort

    def fitting(self, name: str, args: list[Term]) -> list[Symbol]:
        """The operators of that name that take arguments of these kinds."""
        kinds = tuple(arg.sort.kind for arg in args)
        return [
            symbol
            for symbol in self.named.get(name, ())
            if symbol.domain == kinds
            or (symbol.assoc and len(kinds) > 2 and set(kinds) == {symbol.kind})
        ]

    def set_identity(self, symbol: Symbol, identity: Term, left: bool, right: bool) -> None:
        """Declare f(e, x) = x if `left`, and f(x, e) = x if `right`."""
        first = self.declarations[symbol][0]
        if symbol.arity != 2:
            raise _refusal(first, "an identity needs an operator of two arguments")
        if identity.mask:
            raise _refusal(first, "an identity cannot hold a variable")
        for wanted, position in ((left, 0), (right, 1)):
            if wanted and symbol.domain[1 - position] is not symbol.kind:
                raise _refusal(first, "the argument beside the identity needs the result's kind")
            if wanted and symbol.domain[position] is not identity.sort.kind:
                raise _refusal(first, f"the identity is not of the kind {symbol.domain[position]}")
        symbol.set_identity(identity, left, right)

    def flaws(self) -> list[str]:
        """Why the axioms would change the sorts of terms, which no solver can allow for."""
        found = []
        for symbol in self.symbols:
            flaw = _regrouping_flaw(symbol) or _collapse_flaw(symbol)
            if flaw:
                found.append(str(_refusal(self.declarations[symbol][0], flaw)))
        return found

    def _rank(self, declaration: Declaration) -> Rank:
        try:
            domain = tuple(self.sort(name) for name in declaration.domain)
            return Rank(domain, self.sort(declaration.result))
        except SortError as error:
            raise _refusal(declaration, str(error)) from None

    def _add(self, family: list[tuple[Declaration, Rank]]) -> None:
        first, rank = family[0]
        for other, _ in family:
            if (other.assoc, other.comm, other.idem) != (first.assoc, first.comm, first.idem):
                raise _refusal(other, f"its axioms differ from those of `{first}`")
        kinds = [sort.kind for sort in rank.domain]
        if (first.assoc or first.comm or first.idem) and (len(kinds) != 2 or len(set(kinds)) > 1):
            raise _refusal(first, "assoc, comm and idem need two arguments of one kind")
        if (first.assoc or first.idem) and kinds[0] is not rank.result.kind:
            raise _refusal(first, "assoc and idem need arguments of the result's kind")
        if first.assoc and first.idem:
            raise _refusal(first, "idem is not supported with assoc; state it as an equation")

        symbol = Symbol(first.name, [r for _, r in family], first.assoc, first.comm, first.idem)
        clash = _irregularity(symbol)
        if clash:
            raise _refusal(family[-1][0], clash)
        symbol.index = len(self.symbols)
        self.symbols.append(symbol)
        self.named.setdefault(symbol.name, []).append(symbol)
        self.declarations[symbol] = [declaration for declaration, _ in family]


def _refusal(declaration: Declaration, reason: str) -> TheoryError:
    place = f"{declaration.place}: " if declaration.place else ""
    return TheoryError(f"{place}`{declaration}`: {reason}")


def _irregularity(symbol: Symbol) -> str:
    """Argument sorts for which the operator has no least sort, if there are any."""
    if len(symbol.ranks) == 1:
        return ""
    examples: dict[int, tuple[Sort, ...]] = {symbol.all_ranks: ()}
    for kind, accepts in zip(symbol.domain, symbol.accepts, strict=True):
        examples = {
            fitting & accepts[sort.index]: (*example, sort)
            for fitting, example in examples.items()
            for sort in kind.members
        }
    for fitting, example in examples.items():
        least = symbol.least(fitting)
        for n, rank in enumerate(symbol.ranks):
            if fitting >> n & 1 and not least.leq(rank.result):
                where = f" on ({', '.join(sort.name for sort in example)})" if example else ""
                return (
                    f"the signature is not preregular: {symbol.name}{where} has the sorts "
                    f"{least} and {rank.result}, and no least one"
                )
    return ""


def _regrouping_flaw(symbol: Symbol) -> str:
    if not symbol.assoc:
        return ""
    first, second = symbol.accepts
    unlike = {(first[s.index], second[s.index]): s for s in symbol.kind.members}.values()
    for a in unlike:
        for b in unlike:
            for c in unlike:
                if symbol.join(symbol.join(a, b), c) is not symbol.join(a, symbol.join(b, c)):
                    return f"the sort of a term over ({a}, {b}, {c}) depends on its brackets"
    return ""


def _collapse_flaw(symbol: Symbol) -> str:
    for sort in symbol.kind.members:
        before = [symbol.join(sort, sort)] if symbol.idem else []
        if symbol.identity is not None and symbol.left_identity:
            before.append(symbol.join(symbol.identity.sort, sort))
        if symbol.identity is not None and symbol.right_identity:
            before.append(symbol.join(sort, symbol.identity.sort))
        for other in before:
            if not sort.leq(other):
                return (
                    f"a term of sort {other} can collapse to one of sort {sort}, which is not lower"
                )
    return ""
