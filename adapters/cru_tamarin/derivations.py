"""Which of a rule's variables its agent cannot compute from the premises.

Such a rule matches more than an implementation could, as `In(h(x))` does.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from cru_plugin import App, Incomplete, LimitExceeded, Limits, Literal, Term, Theory, Var
from cru_tamarin.rules import Rule
from cru_tamarin.walking import fold, subterms

UNION = "_++_"


class Underivable(NamedTuple):
    """A variable of a rule. `doubt` is empty if it is proved that the premises do not give it."""

    rule: str
    variable: Var
    doubt: str = ""


def union_in(theory: Theory) -> str | None:
    """The operator whose terms Tamarin's attacker takes apart."""
    return UNION if any(operator.name == UNION for operator in theory.operators) else None


def underivable(theory: Theory, sides: Sequence[Rule], limits: Limits | None) -> list[Underivable]:
    """The variables that are not derivable on some side of one rule."""
    found: dict[Var, Underivable] = {}
    for rule in sides:
        known = theory.knowledge(_frame(theory, rule, limits), public="Pub", split=union_in(theory))
        for variable in (part for part in subterms(rule.terms) if isinstance(part, Var)):
            try:
                if known.recipe(variable, limits=limits) is None:
                    found[variable] = Underivable(rule.name, variable)
            except (Incomplete, LimitExceeded) as error:
                found.setdefault(variable, Underivable(rule.name, variable, str(error)))
    return sorted(found.values(), key=lambda each: (each.variable.name, each.variable.sort))


def _frame(theory: Theory, rule: Rule, limits: Limits | None) -> list[Term]:
    """The premises' terms, and the names and constants that are written in the agent's code."""
    destructors = {operator.name for operator in theory.operators if operator.destructor}
    opaque: dict[Term, Term] = {}

    def message(term: Term, args: list[Term]) -> Term:
        # In a rule a destructor does not fail. What it leaves can only be passed on.
        if not isinstance(term, App):
            return term
        value = theory.normalize(theory.app(term.op, *args), limits=limits)
        if isinstance(value, App) and value.op in destructors:
            return opaque.setdefault(value, theory.var(f"stuck {len(opaque)}"))
        return value

    terms = [arg for fact in rule.premises for arg in fact.args]
    written = [
        part
        for part in subterms(terms)
        if isinstance(part, App)
        and not part.args
        and (isinstance(part, Literal) or part.op in theory.private)
    ]
    return [fold(term, message) for term in terms + written] if destructors else terms + written
