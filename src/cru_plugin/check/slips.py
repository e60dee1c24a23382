"""Warnings about equations that are fit, but may not be what their author meant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from cru_plugin.check.subject import Line, Subject, cite
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import Term, subterms, variables


def slips(subject: Subject) -> Iterator[Line]:
    constants = [symbol.name for symbol in subject.signature.symbols if not symbol.arity]
    for how, equation in zip(subject.spec.equations, subject.stated, strict=True):
        if how.nonexec:
            continue
        if not how.variant:
            yield [
                "an equation lacks [variant], so Maude and `cru run` do not narrow with it, "
                "though the other commands do: ",
                *cite(equation),
            ]
        for stray, meant in _strays(equation, constants):
            yield [
                "the variable ",
                stray,
                f" occurs once, so it matches anything; was {meant} meant? ",
                *cite(equation),
            ]


def _strays(equation: Equation, constants: list[str]) -> Iterator[tuple[Term, str]]:
    """Each variable that occurs once, with the name that it is one slip away from."""
    uses = Counter([equation.right])
    for term in subterms([equation.left, equation.right]):
        uses.update(term.args)
    found = sorted(variables([equation.left]).values(), key=lambda each: len(each.name))
    # Of two that look alike and occur once, the longer is taken for the slip.
    for at, each in enumerate(found):
        others = [v.name for n, v in enumerate(found) if n < at or (n > at and uses[v] > 1)]
        if uses[each] == 1:
            for name in others + [constant for constant in constants if len(constant) > 2]:
                if _is_slip(each.name, name):
                    yield each, name
                    break


def _is_slip(a: str, b: str) -> bool:
    """By case, two swapped letters or one more. Beside `k`, names like `k1` and `sk` are meant."""
    if len(a) < len(b):
        a, b = b, a
    if len(a) == len(b):
        swaps = (a[:i] + a[i + 1] + a[i] + a[i + 2 :] for i in range(len(a) - 1))
        return a != b and (a.lower() == b.lower() or (len(a) > 2 and a.isalpha() and b in swaps))
    return any(
        a[:i] + a[i + 1 :] == b and a[i].isalpha() and (len(b) > 2 or a[i] in b)
        for i in range(len(a))
    )
