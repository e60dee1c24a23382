"""The part of a substitution that is compiled: reading it and applying it."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, ValuesView
from typing import Any

from mypy_extensions import mypyc_attr

from cru_plugin.api import slips
from cru_plugin.api.core import TheoryCore
from cru_plugin.api.term import AnyTerm, Term, TermLike, Var, belongs, wrap, wrap_variable
from cru_plugin.errors import LimitExceeded
from cru_plugin.runtime.depth import attempt, deep
from cru_plugin.syntax.order import readable
from cru_plugin.syntax.printer import MAX_PRINTED
from cru_plugin.terms.substitution import Bindings, substitute, substitute_all
from cru_plugin.terms.term import SHALLOW
from cru_plugin.terms.term import Term as Inner

Pairs = list[tuple[Inner, Inner]]

apply = deep(substitute_all)


@mypyc_attr(allow_interpreted_subclasses=True)
class SubstitutionBase:
    """`Substitution` adds `Mapping`, whose metaclass a compiled class cannot have."""

    __slots__ = ("_core", "_index", "_matched", "_pairs")
    _core: TheoryCore | None  # None where it only maps variables that no theory made
    _pairs: Pairs
    _index: Bindings | None
    _matched: Pairs | None  # for a matcher, its patterns and subjects: see `Extension`

    def __len__(self) -> int:
        return len(self._pairs)

    def __iter__(self) -> Iterator[Var]:
        return iter([wrap_variable(self._core, variable) for variable, _ in self._pairs])

    def __getitem__(self, key: Any) -> AnyTerm:
        value = _value(self, key)
        if value is None:
            raise slips.ambiguous(key) if _named(self, key) else slips.Unbound(key)
        return wrap(self._core, value)

    def __contains__(self, key: object) -> bool:
        return _value(self, key) is not None

    def get(self, key: Any, default: Any = None) -> Any:
        """The value of a variable, or of its name; or else `default`."""
        value = _value(self, key)
        return default if value is None else wrap(self._core, value)

    def items(self) -> ItemsView[Var, AnyTerm]:
        """The (variable, value) pairs."""
        return _wrapped(self).items()

    def values(self) -> ValuesView[AnyTerm]:
        """The values of the variables."""
        return _wrapped(self).values()

    def __call__(self, term: TermLike) -> AnyTerm:
        """The term with each variable replaced. It is not normalised."""
        core = self._core
        if core is None or not isinstance(term, Term) or not belongs(term, core):
            return self._apply_to_stranger(term)
        inner = term._inner
        if inner.depth <= SHALLOW:
            try:
                return wrap(term._core, substitute(inner, bindings_of(self)))
            except RecursionError:
                pass  # the values are deep
        return wrap(term._core, apply([inner], bindings_of(self))[0])

    def _apply_to_stranger(self, term: Any) -> AnyTerm:
        raise NotImplementedError


def filled(
    blank: SubstitutionBase,
    core: TheoryCore | None,
    pairs: Pairs,
    index: Bindings | None = None,
    matched: Pairs | None = None,
) -> Any:
    blank._core = core
    blank._pairs = pairs
    blank._index = index
    blank._matched = matched
    return blank


def bindings_of(substitution: SubstitutionBase) -> Bindings:
    index = substitution._index
    if index is None:
        index = {variable.key: value for variable, value in substitution._pairs}
        substitution._index = index
    return index


def spell(substitution: SubstitutionBase, implicit: bool = True) -> list[tuple[str, str]]:
    """The texts of each variable and its value, in order of name."""
    size = depth = 0
    for _, value in substitution._pairs:
        size += value.size
        depth = max(depth, value.depth)
    if size > MAX_PRINTED:
        raise LimitExceeded(f"the bindings have more than {MAX_PRINTED:,} symbols to print")
    if depth <= SHALLOW:
        try:
            return _spelt(substitution, implicit)
        except RecursionError:
            pass  # the caller has used up the stack
    return attempt(_spelt, substitution, implicit)


def _spelt(substitution: SubstitutionBase, implicit: bool) -> list[tuple[str, str]]:
    pairs = substitution._pairs
    if len(pairs) > 1:
        bindings = bindings_of(substitution)
        pairs = [(v, bindings[v.key]) for v in readable([v for v, _ in pairs])]
    core = substitution._core
    if core is None:
        return [(variable.key, value.key) for variable, value in pairs]
    return core.notation.format_bindings(pairs, implicit=implicit)


def _wrapped(substitution: SubstitutionBase) -> dict[Var, AnyTerm]:
    core = substitution._core
    return {wrap_variable(core, v): wrap(core, value) for v, value in substitution._pairs}


def _value(substitution: SubstitutionBase, key: object) -> Inner | None:
    if isinstance(key, Var):
        return bindings_of(substitution).get(key._inner.key)
    named = _named(substitution, key)
    if named:
        return named[0] if len(named) == 1 else None
    return bindings_of(substitution).get(key) if isinstance(key, str) else None


def _named(substitution: SubstitutionBase, name: object) -> list[Inner]:
    return [value for variable, value in substitution._pairs if name == variable.name]
