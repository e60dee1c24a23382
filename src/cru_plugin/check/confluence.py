"""Confluence, by critical pairs modulo the axioms."""

from __future__ import annotations

from itertools import islice

from cru_plugin.check.coherence import extended
from cru_plugin.check.exact import lone_destructors
from cru_plugin.check.overlaps import Fork, forks
from cru_plugin.check.subject import Outcome, Subject, counted
from cru_plugin.errors import LimitExceeded
from cru_plugin.rewriting.steps import with_collapses
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Equation

_WITNESSES_COMPARED = 10
_FAULTS_SHOWN = 20
_ADVICE = "add an equation between the two normal forms; `cru check --fix` finds all that it takes"


def check_confluence(subject: Subject, lacking: str, context: Context) -> Outcome:
    """`lacking` names what is not proved, of well-formedness and termination."""
    subject = extended(subject, context)
    rewriter = subject.rewriter(context)
    lone = lone_destructors(subject, context)
    rules = [rule for rule in subject.equations if rule.left.symbol.name not in lone]
    rules.sort(key=lambda rule: rule.left.size)
    if any(each.left.is_variable for rule in rules for each in with_collapses(rule, context)):
        return Outcome("unknown", "a left side collapses to a variable, which then rewrites")

    faults: dict[frozenset[object], Fork] = {}
    try:
        for i, one in enumerate(rules):
            for other in rules[: i + 1]:
                culprits = frozenset([_origin(one), _origin(other)])
                if culprits not in faults:
                    found = list(islice(forks(one, other, rewriter, context), _WITNESSES_COMPARED))
                    if found:
                        faults[culprits] = min(found, key=lambda fork: fork.peak.size)
    except LimitExceeded:
        if not faults:
            raise
    if faults:
        return failure(subject, list(faults.values()))
    if not context.complete:
        return Outcome("unknown", "associative unification may have missed a critical pair")
    joined = "every critical pair is joinable"
    if lone:
        joined += f"; unlike Maude, the engine matches {', '.join(sorted(lone))} modulo a law"
    if lacking:
        return Outcome("unknown", f"{joined}, which proves nothing without {lacking}")
    return Outcome("holds", joined)


def failure(subject: Subject, faults: list[Fork]) -> Outcome:
    lines = [line for fork in faults[:_FAULTS_SHOWN] for line in fork.lines(subject)]
    if len(faults) > _FAULTS_SHOWN:
        lines.append([f"... and {counted(len(faults) - _FAULTS_SHOWN, 'other pair')} of equations"])
    reason = "a term has" if len(faults) == 1 else f"{len(faults):,} terms have"
    return Outcome("fails", f"{reason} two normal forms", lines, _ADVICE)


def _origin(rule: Equation) -> object:
    """An extension has the place of its equation, so that their fault is shown once."""
    return (rule.place, rule.left.symbol) if rule.place and rule.left.symbol.assoc else rule
