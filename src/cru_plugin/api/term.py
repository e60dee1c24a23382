"""Terms as users see them: thin wrappers, made on demand, over the engine's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final, Never, Protocol

from mypy_extensions import mypyc_attr

from cru_plugin.api import slips, trees
from cru_plugin.api.comparison import alike, compare
from cru_plugin.api.core import Packed, TheoryCore
from cru_plugin.errors import SortError
from cru_plugin.runtime.depth import attempt, deep
from cru_plugin.syntax.order import readable
from cru_plugin.syntax.spec import encode_all
from cru_plugin.terms.positions import Position, all_positions, subterm_at
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import LITERAL_SYMBOL, VARIABLE_SYMBOL
from cru_plugin.terms.term import SHALLOW, SMALL, equal, make, unfolded_args, variable, variables
from cru_plugin.terms.term import Term as Inner

LONG: Final = 10_000  # a repr leaves out a term with more symbols than this


class Unchecked(Protocol):
    """No value has this type. In a union, it keeps compiled code from checking an argument,
    so that both builds take the same values and give the same errors."""

    def _is_nothing(self) -> Never: ...


Name = str | Unchecked
Switch = bool | Unchecked


@mypyc_attr(acyclic=True, allow_interpreted_subclasses=True)
class Term:
    """A `Var` or an `App`. Immutable; `==` is equality modulo the axioms.

    `<` is a total order that is the same in every process.
    """

    __slots__ = ("_inner", "_core")
    _inner: Inner
    _core: TheoryCore | None  # None for a `Var` that no theory made

    def __init__(self) -> None:
        raise TypeError("make a term with Theory.term, Theory.app or Theory.var")

    @property
    def sort(self) -> str:
        """The least sort, or the kind, as `[S]`, if the term has none."""
        return self._inner.sort.name

    @property
    def args(self) -> tuple[AnyTerm, ...]:
        """The arguments: flattened under an associative operator, with repeats."""
        return ()

    @property
    def variables(self) -> tuple[Var, ...]:
        """The distinct variables, in order of name."""
        found = readable(list(variables_of([self._inner]).values()))
        return tuple([wrap_variable(self._core, inner) for inner in found])

    def to_tree(self) -> trees.Tree:
        """The term as nested tuples, which `Theory.from_tree` reads back."""
        inner = self._inner
        done: dict[Inner, trees.Tree] | None = {} if inner.size > SMALL else None
        if inner.depth > SHALLOW:
            return attempt(trees.to_tree, self._core, inner, done)
        return trees.to_tree(self._core, inner, done)

    def subterms(self) -> Iterator[tuple[Position, AnyTerm]]:
        """Each (position, subterm), root first. A position is a tuple of indices into `args`."""
        return _wrap_each(self._core, all_positions(self._inner))

    def at(self, position: Position | Unchecked) -> AnyTerm:
        """The subterm at the position. `IndexError` if there is none."""
        return wrap(self._core, attempt(subterm_at, self._inner, checked_position(position), True))

    def __hash__(self) -> int:
        return self._inner.hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        left, right = self._inner, other._inner
        if left.hash != right.hash:
            return False
        if self._core is other._core or (other._core is not None and belongs(self, other._core)):
            return equal(left, right)
        return alike(left, right)

    def __lt__(self, other: Term | Unchecked) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        return _order(self, other) < 0

    def __le__(self, other: Term | Unchecked) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        return _order(self, other) <= 0

    def __gt__(self, other: Term | Unchecked) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        return _order(self, other) > 0

    def __ge__(self, other: Term | Unchecked) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        return _order(self, other) >= 0

    def __str__(self) -> str:
        return show(self._core, self._inner) if self._core else self._inner.key

    def __repr__(self) -> str:
        size = self._inner.size
        return f"<{type(self).__name__} {self if size <= LONG else f'of {size:,} symbols'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        if self._core is None:
            return Var, (self._inner.name, self.sort)
        return _revive, (self._core, encode_all([self._inner]))

    def __copy__(self) -> Term:
        return self

    def __deepcopy__(self, memo: object) -> Term:
        return self


@mypyc_attr(acyclic=True, allow_interpreted_subclasses=True)
class Var(Term):
    """A variable. Its name and its sort together identify it."""

    __slots__ = ()
    __match_args__: Final = ("name", "sort")

    def __init__(self, name: Name, sort: Name) -> None:
        inner: object = name
        if isinstance(inner, Inner):  # from `wrap`
            self._inner = inner
            self._core = sort  # type: ignore[assignment]
        else:
            self._inner = variable(checked_name(name), Sort(checked_name(sort)))
            self._core = None

    @property
    def name(self) -> str:
        return self._inner.name

    def __repr__(self) -> str:
        return f"Var({self.name!r}, {self.sort!r})"


@mypyc_attr(acyclic=True, allow_interpreted_subclasses=True)
class App(Term):
    """An operator applied to arguments. `Theory.app` makes one."""

    __slots__ = ("_args",)
    __match_args__: Final = ("op", "args")
    _args: tuple[AnyTerm, ...] | None

    def __init__(self, op: Unchecked, args: Any = ()) -> None:
        inner: object = op
        if not isinstance(inner, Inner):  # only `wrap` has one
            raise slips.made_directly(isinstance(self, Literal))
        self._inner = inner
        self._core = args
        self._args = None

    @property
    def op(self) -> str:
        """The operator's name as declared, such as `_xor_`."""
        return self._inner.symbol.name

    @property
    def args(self) -> tuple[AnyTerm, ...]:
        args = self._args
        if args is None:
            core = self._core
            args = self._args = tuple([wrap(core, arg) for arg in unfolded_args(self._inner)])
        return args


@mypyc_attr(acyclic=True, allow_interpreted_subclasses=True)
class Literal(App):
    """A free constant that needs no declaration."""

    __slots__ = ()

    @property
    def name(self) -> str:
        return self._inner.name

    @property
    def op(self) -> str:
        """`'name':Sort`, so that it passes for no declared constant. `Theory.app` takes it."""
        return trees.operator_name(self._inner)


AnyTerm = Var | App  # every `Term` is one, which lets a type checker see that a `match` is whole

TermLike = Term | str | Unchecked


def wrap(core: TheoryCore | None, inner: Inner) -> AnyTerm:
    """Compiled code can make an instance cheaply only by calling its class, with private values."""
    symbol = inner.symbol
    if symbol is VARIABLE_SYMBOL:
        return Var(inner, core)  # type: ignore[arg-type]
    if symbol is LITERAL_SYMBOL:
        return Literal(inner, core)  # type: ignore[arg-type]
    return App(inner, core)  # type: ignore[arg-type]


def wrap_variable(core: TheoryCore | None, inner: Inner) -> Var:
    return Var(inner, core)  # type: ignore[arg-type]


def belongs(term: Term, core: TheoryCore) -> bool:
    """Whether the term is over the core's signature."""
    own = term._core
    return own is core or (own is not None and own.signature is core.signature)


def adopt(core: TheoryCore, term: object) -> Inner:
    """The term over this core's signature."""
    if not isinstance(term, Term):
        raise slips.not_a_term(term)
    return term._inner if belongs(term, core) else core.translate([term._inner])[0]


def read(core: TheoryCore, term: object, kind: Sort | None = None, implicit: bool = True) -> Inner:
    if isinstance(term, str):
        return attempt(_parse, core, term, kind, implicit)
    inner = adopt(core, term)
    if kind is not None and inner.sort.kind is not kind:
        raise SortError(f"{term!r} has the sort {inner.sort}, which is not in the kind {kind}")
    return inner


def _parse(core: TheoryCore, text: str, kind: Sort | None, implicit: bool) -> Inner:
    return core.notation.term(text, kind, implicit=implicit)


def show(core: TheoryCore, inner: Inner, implicit: bool = True) -> str:
    if inner.depth <= SHALLOW:
        try:
            return _format(core, inner, implicit)
        except RecursionError:
            pass  # the caller has used up the stack
    return attempt(_format, core, inner, implicit)


def _format(core: TheoryCore, inner: Inner, implicit: bool) -> str:
    return core.notation.format(inner, implicit=implicit)


def application(core: TheoryCore, name: str, args: tuple[object, ...], sort: object) -> Inner:
    """`Theory.app`, for any arguments."""
    constant = None if args else core.literal_named(name)
    if constant is not None:
        return constant
    symbols = core.operators_named(name, len(args), None)
    inner = [
        read(core, arg, core.argument_kind(symbols, at) if isinstance(arg, str) else None)
        for at, arg in enumerate(args)
    ]
    symbol = core.operator(name, inner, None if sort is None else core.sort(sort).name)
    return attempt(make, symbol, inner)


def checked_name(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a name is a str, not {type(name).__name__}")
    if not name:
        raise SortError("a name cannot be empty")
    return name


variables_of = deep(variables)


def _revive(core: TheoryCore, packed: Packed) -> Term:
    return wrap(core, core.unpack(packed)[0])


def checked_position(position: object) -> Position:
    if not isinstance(position, tuple | list) or not all([type(i) is int for i in position]):
        raise TypeError(f"a position is a tuple of indices into .args, not {position!r}")
    return tuple(position)


def _order(left: Term, right: Term) -> int:
    return compare(
        left._inner, right._inner, right._core is not None and belongs(left, right._core)
    )


def _wrap_each(
    core: TheoryCore | None, found: Iterator[tuple[Position, Inner]]
) -> Iterator[tuple[Position, AnyTerm]]:
    for position, inner in found:
        yield position, wrap(core, inner)
