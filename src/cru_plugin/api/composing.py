"""Reading theories, finding the built-in ones, and making larger theories from smaller ones."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import cru_theories
from cru_plugin.api.base import TheoryBase
from cru_plugin.api.core import TheoryCore, hint
from cru_plugin.errors import TheoryError
from cru_plugin.runtime.depth import deep
from cru_plugin.syntax.module import merge
from cru_plugin.syntax.source import read_text
from cru_plugin.syntax.spec import ModuleSpec, OperatorSpec

_FOLDER = os.path.dirname(cru_theories.__file__)


@deep
def parsed(
    text: str,
    module: str | None,
    imports: Mapping[str, TheoryBase] | None,
    source: str,
    beside: TheoryBase | None = None,
) -> TheoryCore:
    """Each module of the text imports `beside` unasked."""
    known = {name: theory._core.spec for name, theory in (imports or {}).items()}
    return TheoryCore(
        _read(text, module, source, known, None if beside is None else beside._core.spec)
    )


def _read(
    text: str,
    module: str | None,
    source: str,
    known: dict[str, ModuleSpec],
    beside: ModuleSpec | None = None,
) -> ModuleSpec:
    from cru_plugin.syntax.reader import read_module  # a theory from a builder does without it

    return read_module(
        text, module, source=source, predefined=Importable(known), beside=beside
    ).spec


class Importable(Mapping[str, ModuleSpec]):
    """The given modules, and the built-in theories, each read only when it is imported."""

    def __init__(self, given: Mapping[str, ModuleSpec]) -> None:
        self._given = given
        self._names = dict.fromkeys([*given, *map(str.upper, builtin_names())])

    def __getitem__(self, name: str) -> ModuleSpec:
        if name in self._given or name not in self._names:
            return self._given[name]
        return builtin(name.lower())

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@cache
def builtin_names() -> list[str]:
    files = os.listdir(_FOLDER)
    return sorted(name.removesuffix(".maude") for name in files if name.endswith(".maude"))


def builtin_path(name: str) -> str:
    known = builtin_names()
    if name not in known:
        advice = hint(name, known) or f"; there are {', '.join(known)}"
        raise TheoryError(f"no built-in theory is called {name!r}{advice}")
    return os.path.join(_FOLDER, f"{name}.maude")


@cache
def builtin(name: str) -> ModuleSpec:
    path = builtin_path(name)
    spec = _read(read_text(path), None, path, {})
    return spec._replace(
        variables=(),
        operators=tuple(op._replace(place=_short(op.place)) for op in spec.operators),
        equations=tuple(eq._replace(place=_short(eq.place)) for eq in spec.equations),
    )


def _short(place: str) -> str:
    return os.path.basename(place)


def combined(specs: Sequence[ModuleSpec]) -> ModuleSpec:
    """The union. A variable stays declared unless the theories disagree about its name."""
    arities: dict[str, set[int]] = {}
    sorts: dict[str, set[str]] = {}
    for spec in specs:
        for name, own in _arities(spec).items():
            known = arities.setdefault(name, own)
            if not known & own:
                raise TheoryError(
                    f"{name} has the arity {min(known)} in one theory and {min(own)} in the other"
                )
        for name, sort in spec.variables:
            sorts.setdefault(name, set()).add(sort)
    variables = tuple(
        (name, min(given))
        for name, given in sorts.items()
        if len(given) == 1 and 0 not in arities.get(name, ())
    )
    name = "+".join(dict.fromkeys(spec.name for spec in specs))
    return merge(name, specs)._replace(variables=variables)


def _arities(spec: ModuleSpec) -> dict[str, set[int]]:
    found: dict[str, set[int]] = {}
    for operator in spec.operators:
        found.setdefault(operator.name, set()).add(len(operator.domain))
    return found


def with_constructors(core: TheoryCore, arities: dict[str, int]) -> ModuleSpec:
    spec = core.spec
    if not arities:
        return spec
    sort = _message_sort(core)
    roots = {equation.left.symbol for equation in core.module.equations}
    added = []
    for name, arity in arities.items():
        if not isinstance(arity, int) or isinstance(arity, bool) or arity < 0:
            raise TheoryError(f"the arity of {name} must be a whole number, not {arity!r}")
        new = OperatorSpec(name, (sort,) * arity, sort, ctor=True)
        known = core.signature.named.get(name, [])
        if any(
            symbol in roots or symbol.assoc or symbol.comm or symbol.collapses for symbol in known
        ):
            raise TheoryError(f"{name} cannot be free: the theory gives it axioms or equations")
        if not any(operator[:3] == new[:3] for operator in spec.operators):
            added.append(new)
    return combined([spec, ModuleSpec(spec.name, (sort,), operators=tuple(added))])


def _message_sort(core: TheoryCore) -> str:
    tops = [top.name for kind in core.signature.kinds for top in kind.tops()]
    if "Msg" in core.signature.sorts or not tops:
        return "Msg"
    if len(tops) > 1:
        raise TheoryError(
            f"the theory has no sort Msg and several top sorts ({', '.join(tops)}), "
            "so declare the operators with their sorts: TheoryBuilder(name).include(theory).op(...)"
        )
    return tops[0]
