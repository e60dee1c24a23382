"""Making a theory step by step."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

from cru_plugin.api.term import Term, checked_name
from cru_plugin.errors import ParseError, TheoryError
from cru_plugin.runtime.depth import deep
from cru_plugin.syntax.module import Module, build, merge
from cru_plugin.syntax.spec import (
    EquationSpec,
    ModuleSpec,
    OperatorSpec,
    Portable,
    RuleSpec,
    decode,
    encode,
)
from cru_plugin.terms.term import Term as Inner
from cru_plugin.theory import Theory, from_spec

_UNREAD = Portable((), ())


class TheoryBuilder:
    """Collects declarations, in any order; `build` checks them. The calls chain."""

    def __init__(self, name: str) -> None:
        self._name = checked_name(name)
        self._included: list[ModuleSpec] = []
        self._sorts: list[str] = []
        self._subsorts: list[tuple[str, str]] = []
        self._variables: dict[str, str] = {}
        self._operators: list[tuple[OperatorSpec, Term | str | None]] = []
        self._stated: list[tuple[EquationSpec | RuleSpec, Term | str, Term | str]] = []

    def include(self, theory: Theory) -> Self:
        """Take over a theory's sorts, operators, equations and rules, but not its variables."""
        self._included.append(theory._core.spec)
        return self

    def sort(self, *names: str) -> Self:
        self._sorts += map(checked_name, names)
        return self

    def subsort(self, lower: str, upper: str) -> Self:
        self._subsorts.append((lower, upper))
        return self

    def var(self, name: str, sort: str) -> Self:
        """Declare a variable, so that text can name it without its sort."""
        self._variables[checked_name(name)] = sort
        return self

    def op(
        self,
        name: str,
        domain: Iterable[str] | str,
        result: str,
        *,
        assoc: bool = False,
        comm: bool = False,
        idem: bool = False,
        identity: Term | str | None = None,
        identity_side: str = "both",
        ctor: bool = False,
        iterated: bool = False,
        prec: int | None = None,
        gather: str | None = None,
        place: str = "",
        private: bool = False,
        destructor: bool = False,
        metadata: str = "",
        frozen: Iterable[int] = (),
    ) -> Self:
        """Declare an operator. Underscores in its name mark where the arguments stand.

        No rule applies within the `frozen` arguments, which count from 0.
        """
        if identity_side not in ("both", "left", "right"):
            raise TheoryError(f"identity_side is both, left or right, not {identity_side!r}")
        sorts = tuple(domain.split() if isinstance(domain, str) else domain)
        spec = OperatorSpec(
            *(checked_name(name), sorts, result, assoc, comm, idem, None, identity_side),
            *(ctor, iterated, prec, gather and "".join(gather.split()), place, private, destructor),
            *(metadata, tuple(sorted(set(frozen)))),
        )
        self._operators.append((spec, identity))
        return self

    def equation(
        self,
        left: Term | str,
        right: Term | str,
        *,
        label: str = "",
        variant: bool = True,
        nonexec: bool = False,
        metadata: str = "",
        place: str = "",
    ) -> Self:
        """Add an equation, used from left to right."""
        spec = EquationSpec(_UNREAD, _UNREAD, label, variant, nonexec, metadata, place)
        self._stated.append((spec, left, right))
        return self

    def rule(
        self, left: Term | str, right: Term | str, *, label: str = "", narrowing: bool = True
    ) -> Self:
        """Add a rule. `narrowing` marks it for Maude's `vu-narrow`."""
        self._stated.append((RuleSpec(_UNREAD, _UNREAD, label, narrowing), left, right))
        return self

    @deep
    def build(self) -> Theory:
        """The theory so far. The builder can go on afterwards."""
        # Identities are read over the bare operators, and equations once the identities hold.
        operators = [spec for spec, _ in self._operators]
        if any(identity is not None for _, identity in self._operators):
            bare = self._spec(operators, [], [])
            plain = tuple(operator._replace(identity=None) for operator in bare.operators)
            module = build(bare._replace(operators=plain, equations=(), rules=()))
            operators = [_with_identity(module, *entry) for entry in self._operators]
        equations: list[EquationSpec] = []
        rules: list[RuleSpec] = []
        if self._stated:
            module = build(self._spec(operators, [], [])._replace(equations=(), rules=()))
            for spec, *sides in self._stated:
                read: list[Any] = rules if isinstance(spec, RuleSpec) else equations
                noun = "rule" if read is rules else "equation"
                with _reading(f"{noun} {spec.label or len(read) + 1}"):
                    [[left, right]] = module.notation.groups([[_over(module, s) for s in sides]])
                read.append(spec._replace(left=encode(left), right=encode(right)))
        return from_spec(self._spec(operators, equations, rules))

    def _spec(
        self, operators: list[OperatorSpec], equations: list[EquationSpec], rules: list[RuleSpec]
    ) -> ModuleSpec:
        sorts, subsorts = tuple(self._sorts), tuple(self._subsorts)
        own = ModuleSpec(self._name, sorts, subsorts, tuple(operators), (), tuple(equations))
        merged = merge(self._name, [*self._included, own._replace(rules=tuple(rules))])
        return merged._replace(variables=tuple(self._variables.items()))


def _with_identity(module: Module, spec: OperatorSpec, identity: Term | str | None) -> OperatorSpec:
    if identity is None:
        return spec
    term = _over(module, identity)
    if isinstance(term, str):
        beside = spec.domain[-1:] if spec.identity_side == "right" else spec.domain[:1]
        kind = module.signature.sort((*beside, spec.result)[0]).kind
        with _reading(f"the identity of {spec.name}"):
            term = module.notation.term(term, kind)
    return spec._replace(identity=encode(term))


@contextmanager
def _reading(what: str) -> Iterator[None]:
    """Text is read long after the call that gave it, so an error must say whose it is."""
    try:
        yield
    except ParseError as error:
        raise error.replace(reason=f"in {what}: {error.reason}") from None


def _over(module: Module, term: Term | str) -> Inner | str:
    """A term may come from an earlier build, whose operators had other axioms."""
    if isinstance(term, str):
        return term
    if not isinstance(term, Term):
        raise TypeError(f"expected a term or its text, not {type(term).__name__}")
    return decode(module.signature, encode(term._inner), check_axioms=False)
