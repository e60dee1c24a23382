"""Equations as rules: their extensions modulo associativity, and the roots they can rewrite."""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.match import Match
from cru_plugin.axioms.shapes import collapses, collapsible
from cru_plugin.axioms.unify import unify
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Equation, Signature
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Pair, Term, make, variable, variables


@final
class OrientedEquation:
    def __init__(self, left: Term, right: Term, errors_only: bool = False) -> None:
        self.left = left
        self.right = right
        self.variables = list(variables([left]).values())
        # An extension that other rules make needless on every term that has a sort.
        self.errors_only = errors_only
        # All that the rule rewrites matches this. See rewriting/modulo.py, which may widen it.
        self.shape = left
        self.hidden: list[Pair] = []  # variables of the shape with their patterns, outermost first


def coherent_rules(equations: list[Equation], context: Context) -> list[OrientedEquation]:
    """The equations, and each extension without which a longer sum would not be rewritten.

    `X * X = 0` must apply to `a * a * b`. Narrowing unifies whole sums only, so it needs the
    rule `X * X * Z = 0 * Z`.
    """
    rules = [OrientedEquation(equation.left, equation.right) for equation in equations]
    for rule in sorted(rules, key=lambda each: each.left.size):
        symbol = rule.left.symbol
        if not symbol.assoc:
            continue
        for before, after in [(0, 1)] if symbol.comm else [(1, 1), (1, 0), (0, 1)]:
            extension = _extend(rule, before, after, symbol.kind, symbol.kind)
            if _covered(extension.left, rules, context):
                continue
            sorts = _argument_sorts(symbol)
            extension.errors_only = bool(sorts) and all(
                [
                    _covered(_extend(rule, before, after, s, t).left, rules, context)
                    for s in (sorts if before else sorts[:1])
                    for t in (sorts if after else sorts[:1])
                ]
            )
            rules.append(extension)
    return rules


def _extend(
    rule: OrientedEquation, before: int, after: int, first: Sort, last: Sort
) -> OrientedEquation:
    # No variable of a user's has a space in its name.
    head = [variable("the start", first)] * before
    tail = [variable("the rest", last)] * after
    symbol = rule.left.symbol
    return OrientedEquation(
        make(symbol, [*head, rule.left, *tail]), make(symbol, [*head, rule.right, *tail])
    )


def _argument_sorts(symbol: Symbol) -> list[Sort]:
    """The maximal sorts of a part of a term that has a sort; none if that can be the kind."""
    mask = 0
    for rank in symbol.ranks:
        if not rank.result.is_kind:
            mask |= rank.result.bit | rank.domain[0].bit | rank.domain[1].bit
    return [] if mask & symbol.kind.bit else symbol.kind.maximal(mask)


def _covered(left: Term, rules: list[OrientedEquation], context: Context) -> bool:
    for rule in rules:
        if rule.left.symbol is left.symbol and (left.sort.is_kind or not rule.errors_only):
            match = Match(context)
            if match.add(rule.left, left) and match.first() is not None:
                return True
    return False


def rising_step(left: Term, right: Term, context: Context) -> list[Term] | None:
    """An instance of a rule whose left side is within a sort, while its right side is not.

    Instances only lower sorts, so the most general ones that bring the left side within each
    sort stand for all.
    """
    for sort in left.sort.kind.members:
        if not right.sort.leq(sort):
            for store in unify([(context.fresh(sort), left)], context):
                step = store.resolver().resolve_all([left, right])
                if not step[1].sort.leq(sort):
                    return step
    return None


def roots(left: Term, signature: Signature) -> list[Symbol]:
    """The operators at the root of the terms that a left side can match."""
    if left.is_variable:
        return [
            symbol
            for symbol in signature.symbols
            if symbol.kind is left.sort.kind and symbol.results & left.sort.below
        ]
    found = [left.symbol]
    if collapsible(left):
        for kept, _ in collapses(left):
            found += [symbol for symbol in roots(kept, signature) if symbol not in found]
    return [symbol for symbol in found if symbol.index >= 0]
