"""What loading does not refuse: axioms that change sorts, and equations that raise them."""

from __future__ import annotations

from cru_plugin.check.subject import Line, Outcome, Subject, cite
from cru_plugin.rewriting.rules import rising_step
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import Term


def check_well_formed(subject: Subject, context: Context) -> Outcome:
    flaws = subject.signature.flaws()
    if flaws:
        return Outcome(
            "fails",
            "the axioms change the sorts of terms",
            [[flaw] for flaw in flaws],
            "declare the operator on the sorts named, with the same axioms",
        )
    if fault := rising_equations(subject, subject.equations, context):
        return fault
    if not context.complete:
        return Outcome("unknown", "the search for an equation that raises a sort was cut off")
    return Outcome("holds", "the signature is preregular, and no equation raises a sort")


def rising_equations(subject: Subject, rules: list[Equation], context: Context) -> Outcome | None:
    lines: list[Line] = []
    for equation in rules:
        step = rising_step(equation.left, equation.right, context)
        if step is not None:
            left, right = subject.named(step)
            lines.append(cite(equation))
            lines.append(
                ["  takes ", left, f" of sort {left.sort} to ", right, f" of {_of(right)}"]
            )
    advice = "declare the root of the right side on the lower sorts too, or reverse the equation"
    return Outcome("fails", "an equation is not sort-decreasing", lines, advice) if lines else None


def _of(term: Term) -> str:
    return "no sort" if term.sort.is_kind else f"sort {term.sort}"
