"""A theory's signature, notation and engine, which its terms keep a reference to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, final

from cru_plugin.errors import SortError
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import attempt
from cru_plugin.syntax.module import Module, build
from cru_plugin.syntax.spec import ModuleSpec, Portable, decode_all, encode_all
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term as Inner
from cru_plugin.terms.term import literal, variable
from cru_plugin.unification.engine import Engine, Law

Packed = tuple[Portable, list[int]]  # terms as one graph of plain data, and their nodes in it

# Maude-NPA's metadata for a law that it solves by an algorithm of its own, not by narrowing.
BUILTIN_UNIFY = "builtin-unify"


@final
class TheoryCore:
    def __init__(self, spec: ModuleSpec) -> None:
        self.spec = spec
        self.module = attempt(build, spec)
        self.signature = self.module.signature
        self.notation = self.module.notation
        self.prepared: Engine | None = None
        self._pickled = b""
        named = self.signature.named
        self.sole_operators = {name: named[name][0] for name in named if len(named[name]) == 1}
        self.recent_variables: dict[str, Inner] = {}  # by their names in trees
        kinds = self.signature.kinds
        self.message_sort: Sort | None = self.signature.sorts.get("Msg")  # a variable's, by default
        if len(kinds) == 1:
            self.message_sort = self.default_sort(kinds[0])

    def engine(self, context: Context) -> Engine:
        """The engine, prepared on first use within the query's time."""
        engine = self.prepared
        if engine is None:
            stated = zip(self.spec.equations, self.module.equations, strict=True)
            equations = [equation for how, equation in stated if not how.nonexec]
            aside = context.with_same_deadline()
            engine = self.prepared = Engine(self.signature, equations, _laws(self.module), aside)
        if context.cancel is not None or context.seconds is not None:
            context.poll()
        return engine

    def __reduce__(self) -> tuple[Any, ...]:
        return revive, (self.pickled,)

    @property
    def pickled(self) -> bytes:
        import pickle

        self._pickled = self._pickled or pickle.dumps(self.spec)
        return self._pickled

    def unpack(self, packed: Packed) -> list[Inner]:
        graph, roots = packed
        nodes = attempt(decode_all, self.signature, graph)
        return [nodes[root] for root in roots]

    def translate(self, terms: Sequence[Inner]) -> list[Inner]:
        """Terms of another core, over this signature."""
        if all(term.symbol is VARIABLE_SYMBOL for term in terms):
            return [variable(term.name, self.signature.sort(term.sort.name)) for term in terms]
        return self.unpack(encode_all(terms))

    def sort(self, name: object) -> Sort:
        """The sort of that name, or the one that a variable has by default."""
        if name is not None:
            if not isinstance(name, str):
                raise TypeError(f"a sort's name is a str, not {type(name).__name__}")
            sort = self.signature.find_sort(name)
            if sort is None:
                raise SortError(f"the sort {name} is not declared{hint(name, self.spec.sorts)}")
            return sort
        if self.message_sort is None:
            raise SortError(f"give a sort: the theory has {len(self.signature.kinds)} kinds")
        return self.message_sort

    def default_sort(self, kind: Sort) -> Sort:
        return self.notation.default_sort(kind)

    def literal_named(self, name: str) -> Inner | None:
        """The literal that is spelt `'name':Sort`."""
        if name in self.signature.named or not name.startswith("'") or "':" not in name:
            return None
        text, _, sort = name[1:].rpartition("':")
        return literal(text, self.sort(sort))

    def operators_named(self, name: str, count: int, kind: Sort | None) -> list[Symbol]:
        """Those that take so many arguments, and give that kind if one is given."""
        return [
            symbol
            for symbol in self.signature.named.get(name, [])
            if (symbol.arity == count or (symbol.assoc and count > 2))
            and (kind is None or symbol.kind is kind)
        ]

    def argument_kind(self, symbols: list[Symbol], at: int) -> Sort | None:
        """The kind of an argument, if the operators agree on it."""
        kinds = {symbol.domain[0 if symbol.assoc else at] for symbol in symbols}
        return kinds.pop() if len(kinds) == 1 else None

    def operator(self, name: str, args: list[Inner], sort: str | None) -> Symbol:
        """The one operator of that name that takes the arguments."""
        named = self.signature.named
        if name not in named:
            raise SortError(f"the operator {name} is not declared{hint(name, named)}")
        fitting = self.signature.fitting(name, args)
        if sort is not None:
            fitting = [symbol for symbol in fitting if symbol.kind is self.sort(sort).kind]
        if len(fitting) == 1:
            return fitting[0]
        declared = ", ".join(f"`{d}`" for s in named[name] for d in self.signature.declarations[s])
        if fitting:
            raise SortError(f"{name} is ambiguous among {declared}; choose with sort=")
        if not self.operators_named(name, len(args), None):
            counts = sorted({f"{s.arity}{' or more' * s.assoc}" for s in named[name]})
            raise SortError(
                f"{name} takes {' or '.join(counts)} argument{'s' * (counts != ['1'])}, "
                f"not {len(args)}; it is declared as {declared}"
            )
        given = ", ".join(arg.sort.name for arg in args[:20])
        wanted = f" and give a {sort}" if sort else ""
        raise SortError(f"{name} does not take ({given}){wanted}; it is declared as {declared}")


def _laws(module: Module) -> list[Law]:
    """The equations that the theory itself says are not for narrowing."""
    laws = []
    for how, law in zip(module.spec.equations, module.equations, strict=True):
        if how.metadata == BUILTIN_UNIFY and (how.nonexec or not how.variant):
            sides = [module.notation.format(side, implicit=True) for side in (law.left, law.right)]
            refusal = (
                f"{how.place}{': ' if how.place else ''}the query cannot be answered: the "
                f"{how.label or 'built-in'} law `{' = '.join(sides)}` is left to an algorithm of "
                "Maude-NPA's own, and narrowing needs the finite variant property in its place"
            )
            laws.append(Law(law, refusal))
    return laws


@lru_cache(maxsize=16)
def revive(pickled: bytes) -> TheoryCore:
    """Unpickle a core. Values that arrive one by one share it, and its warm engine."""
    import pickle

    return TheoryCore(pickle.loads(pickled))


def hint(name: str, known: Iterable[str]) -> str:
    """The end of a message about a misspelt name."""
    from difflib import get_close_matches

    known = list(known)
    close = [other for other in known if other.strip("_") == name]
    close = close or get_close_matches(str(name), known, 1)
    return f"; did you mean {close[0]}?" if close else ""
