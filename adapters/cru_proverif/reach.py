"""Equations that ProVerif reads, but cannot reason with.

It splits the equations into groups that share no function. A group must be convergent, or else
linear, and must leave each function finitely many variants.
"""

from __future__ import annotations

from collections import Counter

from cru_plugin import (
    App,
    Equation,
    LimitExceeded,
    Limits,
    Operator,
    Term,
    Theory,
    TheoryError,
    Var,
)
from cru_proverif.terms import parts_of

_EFFORT = Limits(steps=300_000, variants=100)


def beyond_reach(theory: Theory, functions: list[Operator], equations: list[Equation]) -> list[str]:
    """A sentence for each trouble that is found."""
    reasons = [f"{op.name} is associative" for op in functions if op.assoc]
    unoriented = {op.name for op in functions if op.comm}
    unoriented |= {name for each in equations if _permutes(each) for name in _functions(each)}
    nonlinear = {op.name for op in functions if op.idem}
    for each in equations:
        if not (_is_linear(each.left) and _is_linear(each.right) and _keeps_variables(each)):
            nonlinear |= _functions(each)
    if not reasons:
        for name in sorted(unoriented & _connected(nonlinear, equations)):
            reasons.append(f"the equations of {name} are neither convergent nor linear")
    if not reasons:
        growing = {e.left.op for e in equations if isinstance(e.left, App) and _may_grow(e)}
        for op in functions:
            if op.name in growing and not _has_few_variants(theory, op):
                reasons.append(f"{op.name} seems to have no end of variants")
    return [f"ProVerif reads these equations, but cannot reason with them: {r}" for r in reasons]


def _functions(equation: Equation) -> set[str]:
    return {p.op for side in equation[:2] for p in parts_of(side) if isinstance(p, App)}


def _connected(start: set[str], equations: list[Equation]) -> set[str]:
    groups, reached = [_functions(each) for each in equations], set(start)
    while more := [group for group in groups if group & reached and group - reached]:
        reached.update(*more)
    return reached


def _counts(term: Term) -> Counter[Term | str]:
    counts: dict[Term, Counter[Term | str]] = {}
    for part in parts_of(term):
        own: Counter[Term | str] = Counter([part.op if isinstance(part, App) else part])
        counts[part] = sum((counts[arg] for arg in part.args), own)
    return counts[term]


def _is_linear(term: Term) -> bool:
    return all(n == 1 for part, n in _counts(term).items() if isinstance(part, Var))


def _keeps_variables(equation: Equation) -> bool:
    return {*equation.left.variables} == {*equation.right.variables}


def _permutes(equation: Equation) -> bool:
    """Whether the sides differ only in where the variables stand."""
    shapes = [
        [part.op if isinstance(part, App) else "" for part in parts_of(side)]
        for side in equation[:2]
    ]
    return shapes[0] == shapes[1] and _counts(equation.left) == _counts(equation.right)


def _may_grow(equation: Equation) -> bool:
    right = equation.right
    return (
        bool(right.variables) and right not in parts_of(equation.left) and not _permutes(equation)
    )


def _has_few_variants(theory: Theory, op: Operator) -> bool:
    try:
        theory.variants(theory.app(op.name, *map(theory.fresh, op.domain)), limits=_EFFORT)
    except (LimitExceeded, TheoryError):
        return False
    return True
