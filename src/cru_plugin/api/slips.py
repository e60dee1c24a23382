"""Errors for the slips that callers make. Each names the call or the argument that was meant."""

from __future__ import annotations

from collections.abc import Iterable

from cru_plugin.api.core import hint

_LIMITS = {
    **dict.fromkeys(["timeout", "time", "seconds", "deadline"], "seconds"),
    **dict.fromkeys(["limit", "bound", "max", "unifiers"], "unifiers"),
    **{name: name for name in ("variants", "cancel", "steps", "memory", "bindings")},
}


def not_pairs(what: str, fault: str) -> TypeError:
    return TypeError(f"{what} must be a list of (left, right) pairs, such as [(x, y)], but {fault}")


def separate_sides(call: str) -> TypeError:
    return TypeError(
        f"{call}() takes the whole problem as one argument, and options by keyword: "
        f"write {call}([(left, right)])"
    )


def unknown_option(call: str, name: str, known: Iterable[str]) -> TypeError:
    if name in _LIMITS:
        advice = f"; write limits=Limits({_LIMITS[name]}=...)"
    else:
        advice = hint(name, known) or f"; there are {', '.join(known)}"
    return TypeError(f"{call}() has no option {name!r}{advice}")


def not_a_term(value: object) -> TypeError:
    return TypeError(f"expected a term or its text, not {type(value).__name__}")


def made_directly(is_literal: bool) -> TypeError:
    if is_literal:
        return TypeError("make a literal with Theory.literal, which knows its sort")
    return TypeError("make an application with Theory.app, which knows the operator's axioms")


def several_terms(call: str) -> TypeError:
    return TypeError(
        f"{call}() takes one term: put several under one free operator, with Theory.app"
    )


def ambiguous(name: object) -> KeyError:
    return KeyError(f"{name} names variables of several sorts; write {name}:Sort")


class Unbound(KeyError):
    """Its one argument is the key, as for any mapping."""

    def __str__(self) -> str:
        return (
            f"{self.args[0]!r} is not bound, so it stands for itself; "
            "call the substitution, as s(x), for the value of any variable"
        )
