"""What loading does not refuse: axioms that change sorts, and equations that raise them."""

from __future__ import annotations

from cru_plugin.check.steps import instances
from cru_plugin.check.subject import Line, Outcome, Subject, cite
from cru_plugin.terms.context import Context
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import Term


def check_well_formed(subject: Subject, context: Context) -> Outcome:
    flaws = subject.signature.flaws()
    if flaws:
        return Outcome("fails", "the axioms change the sorts of terms", [[flaw] for flaw in flaws])
    lines: list[Line] = []
    for equation in subject.equations:
        step = _rising_step(equation, context)
        if step is not None:
            left, right = subject.named(step)
            lines.append(cite(equation))
            lines.append(
                ["  takes ", left, f" of sort {left.sort} to ", right, f" of {_of(right)}"]
            )
    if lines:
        return Outcome("fails", "an equation is not sort-decreasing", lines)
    if not context.complete:
        return Outcome("unknown", "the search for an equation that raises a sort was cut off")
    return Outcome("holds", "the signature is preregular, and no equation raises a sort")


def _rising_step(equation: Equation, context: Context) -> list[Term] | None:
    """An instance whose left side is within a sort, while its right side is not.

    Instances only lower sorts, so the most general ones that bring the left side within each
    sort stand for all.
    """
    sides = [equation.left, equation.right]
    for sort in equation.left.sort.kind.members:
        if not equation.right.sort.leq(sort):
            for step in instances(context.fresh(sort), equation.left, sides, context):
                if not step[1].sort.leq(sort):
                    return step
    return None


def _of(term: Term) -> str:
    return "no sort" if term.sort.is_kind else f"sort {term.sort}"
