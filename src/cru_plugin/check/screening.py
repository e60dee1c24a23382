"""The cheap checks: a short search for a witness that answers in a theory may be incomplete."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from cru_plugin.api.core import TheoryCore
from cru_plugin.check.confluence import failure
from cru_plugin.check.overlaps import forks, with_extensions
from cru_plugin.check.subject import Outcome, Subject
from cru_plugin.check.termination import loops, shrinks, without_definitions
from cru_plugin.check.well_formed import rising_equations
from cru_plugin.check.witness import Show, worded
from cru_plugin.errors import LimitExceeded, OutOfWork
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import deep
from cru_plugin.solvers.permutations import laws_of, with_permutations
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import variables

_STEPS = 20_000  # for critical pairs
_LOOP_STEPS = 1_500  # each costs several of those


@deep
def find_fault(core: TheoryCore, show: Show = str) -> str | None:
    """What is wrong with the theory, with a witness, if a fixed amount of work shows it."""
    context = Context()
    engine = core.engine(context)
    subject = Subject(core.module, engine.rewriter)
    # A solver has examined its own equations, and they agree with each other.
    own = [rule for rule in subject.equations if not engine.solvers.claims(rule.left)]
    checks: list[tuple[Callable[[Subject, list[Equation], Context], Outcome | None], int]] = [
        (rising_equations, _STEPS),
        (_loop, _LOOP_STEPS),
        (_fork, _STEPS),
    ]
    for check, steps in checks if own else []:
        with suppress(OutOfWork, LimitExceeded):
            if fault := check(subject, own, context.trial(steps)):
                lines = [
                    *worded(core, show, fault.lines)[0].splitlines(),
                    f"to mend: {fault.advice}",
                ]
                return "\n    ".join([f"{_FAULTS[check]}: {fault.reason}", *lines])
    return None


def _loop(subject: Subject, own: list[Equation], context: Context) -> Outcome | None:
    rewriter = subject.rewriter(context)
    rules = without_definitions(own)[0]
    if all(_gets_smaller(rule) or shrinks(rule, rewriter, context) for rule in rules):
        return None
    return loops(subject, rules, context)


def _gets_smaller(rule: Equation) -> bool:
    """A guess, which only spares the search for a loop."""
    return rule.right.size < rule.left.size and len(variables([rule.right])) > 0


def _fork(subject: Subject, own: list[Equation], context: Context) -> Outcome | None:
    rewriter = subject.rewriter(context)
    claimed = [rule for rule in subject.equations if rule not in own]
    if rewriter.permuted:
        laws = laws_of(rewriter, context)
        own = [each for rule in own for each in with_permutations(rule, laws, context)]
    # Sums come last: their unifiers could use up the budget.
    rules = [each for rule in own for each in with_extensions(subject, rule, context)]
    pairs = [(one, other) for i, one in enumerate(rules) for other in rules[: i + 1] + claimed]
    pairs.sort(key=lambda pair: sum(rule.left.size for rule in pair if rule.left.symbol.assoc))
    for one, other in pairs:
        for fork in forks(one, other, rewriter, context):
            return failure(subject, [fork])
    return None


_FAULTS: dict[object, str] = {
    rising_equations: "the theory is not well-formed",
    _loop: "the equations do not terminate",
    _fork: "the equations are not confluent",
}
