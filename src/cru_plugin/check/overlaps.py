"""Critical pairs modulo the axioms, and the extensions that take part in them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from cru_plugin.axioms.shapes import clash
from cru_plugin.check.subject import Line, Subject, cite
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.steps import instances, matchers, renamed
from cru_plugin.runtime.context import Context
from cru_plugin.terms.positions import positions, replace
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.substitution import substitute
from cru_plugin.terms.term import Term, make, variables


class Fork(NamedTuple):
    """A term with two normal forms, and the rules that overlap in it."""

    peak: Term
    first: Term
    second: Term
    outer: Equation
    inner: Equation

    def lines(self, subject: Subject) -> list[Line]:
        peak, first, second = subject.named([self.peak, self.first, self.second])
        return [
            [peak, " rewrites to ", first, " and to ", second],
            ["  by ", *cite(self.outer)],
            ["  and ", *cite(self.inner)] if self.inner != self.outer else ["  in two ways"],
        ]


def forks(one: Equation, other: Equation, rewriter: Rewriter, context: Context) -> Iterator[Fork]:
    """The critical pairs of two rules that the rewriter does not join."""
    ways = [(one, other, True)] + [(other, one, False)] * (one != other)
    for outer, inner, at_root in ways:
        for peak, *sides in _overlaps(outer, inner, at_root, context):
            if sides[0] != sides[1]:
                first, second = rewriter.canonical_all(sides, context)
                if first != second:
                    yield Fork(peak, first, second, outer, inner)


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


def with_extensions(subject: Subject, rule: Equation, context: Context) -> list[Equation]:
    """The rule, and those of its extensions that are no instance of it."""
    return [rule] + [
        extension
        for extension in extensions(subject, rule, context)
        if not any(
            substitute(rule.right, bindings) == extension.right
            for bindings in matchers(rule.left, extension.left, context)
        )
    ]


def extensions(subject: Subject, rule: Equation, context: Context) -> Iterator[Equation]:
    """The rule within a longer sum, for each place and each sort of the rest of it."""
    symbol = rule.left.symbol
    if not symbol.assoc:
        return
    taken = {each.name for each in variables([rule.left]).values()}
    for before, after in [(0, 1)] if symbol.comm else [(0, 1), (1, 0), (1, 1)]:
        for sorts in product(_neighbour_sorts(rule.left), repeat=before + after):
            added: list[Term] = []
            for sort in reversed(sorts):
                added.insert(0, subject.variable(sort, taken | {v.name for v in added}, "Z"))
            left, right = (make(symbol, [*added[:before], t, *added[before:]]) for t in rule[:2])
            if rule.left.sort.is_kind or _may_have_sort(left, context):
                yield Equation(left, right, rule.place)


def _neighbour_sorts(left: Term) -> list[Sort]:
    """The maximal sorts of the rest of a sum: the kind, for an equation stated at the kind."""
    kind = left.sort.kind
    mask = kind.bit if left.sort.is_kind else 0
    for rank in left.symbol.ranks:
        for sort in (*rank.domain, rank.result):
            mask |= sort.bit
    return kind.maximal(mask)


def _may_have_sort(term: Term, context: Context) -> bool:
    return not term.sort.is_kind or any(
        next(instances(context.fresh(top), term, [term], context), None) for top in term.sort.tops()
    )
