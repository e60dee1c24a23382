"""Termination modulo the axioms: the methods, from the cheapest."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress

from cru_plugin.check.loops import find_loop
from cru_plugin.check.path_order import find_path_order
from cru_plugin.check.polynomials import Search, forms, weights
from cru_plugin.check.steps import with_collapses
from cru_plugin.check.subject import Line, Outcome, Subject, counted
from cru_plugin.check.trees import Head, Rule, as_trees
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.terms.context import Context
from cru_plugin.terms.errors import LimitExceeded
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import subterms

_LARGEST = 5_000  # the orders walk a side as a tree, which a shared graph may be too large for


def check_termination(subject: Subject, context: Context) -> Outcome:
    rewriter = subject.rewriter(context)
    extended = dict.fromkeys(Equation(r.left, r.right) for each in rewriter.rules for r in each)
    # The orders are monotonic, so they cover an extension, unless the sum in it can vanish.
    stated = dict.fromkeys(Equation(*each[:2]) for each in subject.equations)
    needed = stated | {rule: None for rule in extended if rule.left.symbol.collapses}
    rules = [instance for rule in needed for instance in with_collapses(rule, context)]
    if not rules:
        return Outcome("holds", "there are no equations")
    if not context.complete:
        return Outcome("unknown", "associative unification may have missed a way to collapse")
    if all(_shrinks(rule, rewriter, context) for rule in rules):
        return Outcome("holds", "by the subterm criterion")
    if max(side.size for rule in rules for side in rule[:2]) > _LARGEST:
        return Outcome("unknown", f"a side of an equation has over {_LARGEST:,} symbols")

    heads, trees = as_trees(subject.signature, rules)
    with suppress(LimitExceeded):
        order = find_path_order(heads, trees, _share(context))
        if order is not None:
            return Outcome("holds", "by a path order", [[str(order)]])
    with suppress(LimitExceeded):
        search = Search([weights(head) for head in heads], trees, _share(context))
        if search.find(range(len(trees))):
            return Outcome("holds", "by a polynomial interpretation", [_describe(heads, search)])
    with suppress(LimitExceeded):
        loop = find_loop(list(dict.fromkeys([*rules, *extended])), _share(context))
        if loop is not None:
            first, *rest = subject.named(loop)
            lines: list[Line] = [[first], *[["  rewrites to ", term] for term in rest]]
            return Outcome("fails", "a term leads back to an instance of itself", lines)
    return _by_removal(heads, trees, context)


def _share(context: Context) -> Context:
    """A quarter of the time, so that no method starves the others."""
    context.poll()
    share = Context(None if context.seconds is None else context.seconds / 4)
    share.fresh_count = context.fresh_count
    return share


def _shrinks(rule: Equation, rewriter: Rewriter, context: Context) -> bool:
    """Whether the right side is a proper part of the left, or a ground normal form.

    Such a step lowers the number of symbols outside those normal forms. They must hold no
    sum: `a + b = c + d` can loop by mixing `c` and `d` with the sum around them.
    """
    left, right, _ = rule
    if left == right:
        return False
    for part in subterms([left]):
        if part == right:
            return True
        sums = part.symbol is right.symbol and part.symbol.assoc and part.symbol.comm
        if sums and Counter(right.args) < Counter(part.args):
            return True
    if right.mask or left.is_variable or any(part.symbol.assoc for part in subterms([right])):
        return False
    return not rewriter.is_reducible(right, context)


def _by_removal(heads: list[Head], rules: list[Rule], context: Context) -> Outcome:
    """Take away the rules that fall in an interpretation where none rises, and go on."""
    lines: list[Line] = []
    candidates = [forms(head) for head in heads]
    while rules:
        search = Search(candidates, rules, context)
        if not any(search.find([n]) for n in range(len(rules))):
            return Outcome("unknown", "no order was found, and no loop")
        rest = [rule for n, rule in enumerate(rules) if search.slope(n) == 0]
        lines.append([f"{counted(len(rules) - len(rest), 'rule')}: ", *_describe(heads, search)])
        rules = rest
        if rules and (order := find_path_order(heads, rules, context)):
            lines.append([f"the rest by a path order: {order}"])
            break
    return Outcome("holds", "by polynomial interpretations", lines)


def _describe(heads: list[Head], search: Search) -> Line:
    return [", ".join(f"[{heads[f].name}] = {form}" for f, form in search.chosen.items())]
