"""Confluence, by critical pairs modulo the axioms."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from cru_plugin.axioms.shapes import clash
from cru_plugin.check.coherence import extended
from cru_plugin.check.subject import Line, Outcome, Subject, cite
from cru_plugin.rewriting.steps import instances, renamed, with_collapses
from cru_plugin.runtime.context import Context
from cru_plugin.terms.positions import positions, replace
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import Term

_WITNESSES_COMPARED = 10


def check_confluence(subject: Subject, lacking: str, context: Context) -> Outcome:
    """`lacking` names what is not proved, of well-formedness and termination."""
    subject = extended(subject, context)
    rewriter = subject.rewriter(context)
    rules = sorted(subject.equations, key=lambda rule: rule.left.size)
    if any(each.left.is_variable for rule in rules for each in with_collapses(rule, context)):
        return Outcome("unknown", "a left side collapses to a variable, which then rewrites")

    def forks(outer: Equation, inner: Equation, at_root: bool) -> Iterator[list[Term]]:
        for peak, *sides in _overlaps(outer, inner, at_root, context):
            if sides[0] != sides[1]:
                first, second = rewriter.normalize_all(sides, context)
                if first != second:
                    yield [peak, first, second]

    for i, outer in enumerate(rules):
        for j, inner in enumerate(rules):
            found = list(islice(forks(outer, inner, j <= i), _WITNESSES_COMPARED))
            if found:
                peak, first, second = subject.named(min(found, key=lambda fork: fork[0].size))
                lines: list[Line] = [
                    [peak, " rewrites to ", first, " and to ", second],
                    ["  by ", *cite(outer)],
                    ["  and ", *cite(inner)] if inner is not outer else ["  in two ways"],
                ]
                return Outcome("fails", "a term has two normal forms", lines)
    if not context.complete:
        return Outcome("unknown", "associative unification may have missed a critical pair")
    joined = "every critical pair is joinable"
    if lacking:
        return Outcome("unknown", f"{joined}, which proves nothing without {lacking}")
    return Outcome("holds", joined)


def _overlaps(
    outer: Equation, inner: Equation, at_root: bool, context: Context
) -> Iterator[list[Term]]:
    """Each most general term in which the two rules overlap, with the result of each.

    Those with a reducible unifier count too: `X + X + X = f(X)` forks only on `3a + 3b`, where
    the rest of the sum is a redex.
    """
    for path, part in positions(outer.left):
        fits = part.sort.kind is inner.left.sort.kind and not clash(part, inner.left)
        if fits and (path or at_root):
            left, right, _ = renamed(inner, context)
            fork = [outer.left, outer.right, replace(outer.left, path, right)]
            yield from instances(part, left, fork, context)
        context.tick()
