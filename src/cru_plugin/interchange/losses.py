"""What a conversion loses.

A property is a field of a module, an operator or an equation that is not at its default. A format
lists in `KEEPS` those that it answers for, and any other is lost. So a field that is added to the
theory is reported as lost by every format, until that format learns to write it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from typing import Final, NamedTuple

from cru_plugin.syntax.spec import EquationSpec, ModuleSpec, OperatorSpec
from cru_plugin.theory import Theory

# Every format writes these, or has its own way to. Queries use an equation, `variant` or not.
# `frozen` speaks only of rules, and goes with them.
_UNIVERSAL: Final = frozenset([
    "operators", "equations", "variables", "prec", "gather", "iterated", "variant", "place",
    "frozen",
])  # fmt: skip

# No unifier depends on these, so their loss is only worth a warning.
_ANNOTATIONS: Final = frozenset(["ctor", "label", "metadata", "rules", "unread_rules"])

_PHRASES: Final = {
    "assoc": "the associativity of",
    "comm": "the commutativity of",
    "idem": "the idempotence of",
    "identity_side": "the side of the identity of",
    "ctor": "the mark ctor on",
    "private": "the mark private on",
    "destructor": "the mark destructor on",
    "nonexec": "the mark nonexec on",
    "unread_rules": "the unsupported rules of",
}
_SHOWN: Final = 5


class Property(NamedTuple):
    field: str
    owner: str  # an operator's name, an equation, or the theory
    value: object


class Loss(NamedTuple):
    phrase: str
    changes_meaning: bool = True


def unkept(theory: Theory, keeps: Collection[str], read: Callable[[], Theory]) -> list[Loss]:
    """The losses in a format that answers for the fields in `keeps`.

    `read` gives the theory as it is read back, where the format's built-ins restore annotations.
    """
    lost = [each for each in _properties(theory) if each.field not in keeps]
    if any(each.field in _ANNOTATIONS for each in lost):
        back = {_annotation(each) for each in _properties(read()) if each.field in _ANNOTATIONS}
        lost = [each for each in lost if _annotation(each) not in back]
    return _losses(lost)


def _annotation(found: Property) -> tuple[str, object]:
    return found.field, found.owner if found.value is True else found.value


def missing(theory: Theory, returned: Theory) -> list[Loss]:
    """The losses in a theory that has been written and read back, under the same names."""
    kept = set(_properties(returned))
    return _losses([each for each in _properties(theory) if each not in kept])


def _properties(theory: Theory) -> Iterator[Property]:
    spec = theory._core.spec
    for field, entries in _set_fields(spec):
        for entry in entries if isinstance(entries, tuple) else [entries]:
            yield Property(field, "the theory", entry)
    rewritten = {law.left.symbol.name for law in theory._core.module.equations}
    for op in spec.operators:
        for field, value in _set_fields(op):
            # An operator that no equation rewrites is a constructor without being marked.
            if field != "ctor" or op.name in rewritten:
                yield Property(field, op.name, value)
    for stated, equation in zip(spec.equations, theory.equations, strict=True):
        for field, value in _set_fields(stated):
            yield Property(field, f"`{equation}`", value)


def _set_fields(spec: ModuleSpec | OperatorSpec | EquationSpec) -> Iterator[tuple[str, object]]:
    for field, default in spec._field_defaults.items():
        if field not in _UNIVERSAL and (value := getattr(spec, field)) != default:
            yield field, value


def _losses(lost: list[Property]) -> list[Loss]:
    owners: dict[str, dict[str, None]] = {}
    for field, owner, _ in lost:
        owners.setdefault(field, {})[owner] = None
    return [Loss(_phrase(f, list(names)), f not in _ANNOTATIONS) for f, names in owners.items()]


def _phrase(field: str, owners: list[str]) -> str:
    more = f" and {len(owners) - _SHOWN} more" if len(owners) > _SHOWN else ""
    return f"{_PHRASES.get(field, f'the {field} of')} {', '.join(owners[:_SHOWN])}{more}"
