"""Substitutions as users see them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, overload

from cru_plugin.api import slips
from cru_plugin.api.bindings import Pairs as Pairs
from cru_plugin.api.bindings import SubstitutionBase, bindings_of, filled
from cru_plugin.api.bindings import apply as apply
from cru_plugin.api.bindings import spell as spell
from cru_plugin.api.core import Packed, TheoryCore
from cru_plugin.api.term import LONG, AnyTerm, Term, Var, adopt, read, wrap
from cru_plugin.errors import SortError
from cru_plugin.runtime.depth import deep
from cru_plugin.syntax.spec import encode_all
from cru_plugin.terms.term import Term as Inner

T = TypeVar("T")


class Substitution(SubstitutionBase, Mapping[Var, AnyTerm]):
    """An immutable mapping from variables to terms, also indexed by a variable's name.

    Call it on a term to replace each variable. The instance is not normalised.
    """

    __slots__ = ()

    def __init__(self, mapping: Mapping[Var, Term | str] | None = None) -> None:
        items = list(dict(mapping or {}).items())
        for key, value in items:
            if not isinstance(key, Var) or not isinstance(value, Term | str):
                raise TypeError(f"a substitution maps a Var to a term, not {key!r} to {value!r}")
        terms = [term for item in items for term in reversed(item) if isinstance(term, Term)]
        self._core = core = _common_core(terms)
        self._index = self._matched = None
        self._pairs = []
        for key, value in items:
            if core is not None:
                inner = adopt(core, key)
                self._pairs.append((inner, read(core, value, inner.sort.kind)))
            elif isinstance(value, Term):
                self._pairs.append((key._inner, value._inner))
            else:
                raise SortError(f"no theory is at hand to read {value!r}; use Theory.term")

    if TYPE_CHECKING:

        def __getitem__(self, key: Var | str) -> AnyTerm: ...
        @overload
        def get(self, key: Var | str, default: None = None) -> AnyTerm | None: ...
        @overload
        def get(self, key: Var | str, default: AnyTerm | T) -> AnyTerm | T: ...
        def get(self, key: Var | str, default: object = None) -> object: ...

    def _apply_to_stranger(self, term: Term | str) -> AnyTerm:
        """Text, or a term over another signature."""
        if isinstance(term, str):
            return self(self._read(term))
        if isinstance(term, Var):
            return self.get(term, term)
        if not isinstance(term, Term):
            raise slips.not_a_term(term)
        used = {variable: self[variable] for variable in term.variables if variable in self}
        core = _common_core([term, *used.values()])
        assert core is not None
        bindings = {}
        for variable, image in used.items():
            inner = adopt(core, variable)
            bindings[inner.key] = read(core, image, inner.sort.kind)
        return wrap(core, apply([adopt(core, term)], bindings)[0])

    def _read(self, text: str) -> AnyTerm:
        if self._core is None:
            raise SortError(f"no theory is at hand to read {text!r}; use Theory.term")
        # Beside the bound variables, so that a bare name means the one of that name.
        groups: list[list[Inner | str]] = [[text]]
        groups += [[variable] for variable, _ in self._pairs]
        return wrap(self._core, deep(self._core.notation.groups)(groups)[0][0])

    def then(self, other: Substitution) -> Substitution:
        """This substitution followed by the other: `s.then(o)(t) == o(s(t))`."""
        core = self._core
        if core is None or core is not other._core:
            composed = {variable: other(value) for variable, value in self.items()}
            composed.update((v, value) for v, value in other.items() if v not in self)
            return Substitution({v: value for v, value in composed.items() if v != value})
        values = apply([value for _, value in self._pairs], bindings_of(other))
        pairs = [(pair[0], value) for pair, value in zip(self._pairs, values, strict=True)]
        pairs += [pair for pair in other._pairs if pair[0].key not in bindings_of(self)]
        return from_pairs(core, [pair for pair in pairs if pair[0] != pair[1]])

    def __hash__(self) -> int:
        return hash(frozenset([(variable.hash, value.hash) for variable, value in self._pairs]))

    def __str__(self) -> str:
        return "{" + ", ".join(f"{name} ↦ {value}" for name, value in spell(self)) + "}"

    def __repr__(self) -> str:
        return f"<Substitution {brief(self)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        if self._core is None:
            return Substitution, (dict(self),)
        own = self._core, encode_all(flatten(self._pairs))
        return _revive, own if self._matched is None else (*own, encode_all(flatten(self._matched)))


def from_pairs(core: TheoryCore | None, pairs: Pairs, matched: Pairs | None = None) -> Substitution:
    blank = Substitution.__new__(Substitution)
    substitution: Substitution = filled(blank, core, pairs, None, matched)
    return substitution


def brief(substitution: Substitution) -> str:
    """The text, unless that is too long to read."""
    size = sum(value.size for _, value in substitution._pairs)
    return str(substitution) if size <= LONG else f"({size:,} symbols)"


def flatten(pairs: Pairs) -> list[Inner]:
    return [side for pair in pairs for side in pair]


def paired(terms: Sequence[Inner]) -> Pairs:
    return list(zip(terms[::2], terms[1::2], strict=True))


def _revive(core: TheoryCore, packed: Packed, matched: Packed | None = None) -> Substitution:
    return from_pairs(core, paired(core.unpack(packed)), matched and paired(core.unpack(matched)))


def _common_core(terms: list[Term]) -> TheoryCore | None:
    """The core of one of the terms that can hold them all."""
    cores = list(dict.fromkeys(term._core for term in terms if term._core is not None))
    for core in cores[:-1]:
        try:
            for term in terms:
                adopt(core, term)
        except SortError:
            continue
        return core
    return cores[-1] if cores else None
