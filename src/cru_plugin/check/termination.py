"""Termination modulo the axioms: the methods, from the cheapest."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from itertools import chain

from cru_plugin.check.coherence import extensions
from cru_plugin.check.loops import find_loop
from cru_plugin.check.path_order import find_path_order
from cru_plugin.check.polynomials import Search, forms, weights
from cru_plugin.check.subject import Line, Outcome, Subject, counted, share
from cru_plugin.check.trees import Head, Rule, as_trees
from cru_plugin.errors import LimitExceeded
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.steps import reducts, rules_of, with_collapses
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import is_folded, subterms

_LARGEST = 5_000  # the orders walk a side as a tree, which a shared graph may be too large for


def check_termination(subject: Subject, context: Context) -> Outcome:
    if failure := _reducible_identity(subject, context):
        return failure
    rewriter = subject.rewriter(context)
    # The orders are monotonic, so they cover an extension, unless the sum in it can vanish.
    stated = dict.fromkeys(Equation(*each[:2]) for each in subject.equations)
    needed = stated | {rule: None for rule in rules_of(rewriter) if rule.left.symbol.collapses}
    rules = [instance for rule in needed for instance in with_collapses(rule, context)]
    if not rules:
        return Outcome("holds", "there are no equations")
    if not context.complete:
        return Outcome("unknown", "associative unification may have missed a way to collapse")
    if all(_shrinks(rule, rewriter, context) for rule in rules):
        return Outcome("holds", "by the subterm criterion")
    if max(side.size for rule in rules for side in rule[:2]) > _LARGEST:
        return Outcome("unknown", f"a side of an equation has over {_LARGEST:,} symbols")
    if any(map(is_folded, subterms([side for rule in rules for side in rule[:2]]))):
        return Outcome("unknown", "the orders cannot compare high powers of an `iter` operator")

    heads, trees = as_trees(subject.signature, rules)
    with suppress(LimitExceeded):
        order = find_path_order(heads, trees, share(context))
        if order is not None:
            return Outcome("holds", "by a path order", [[str(order)]])
    with suppress(LimitExceeded):
        search = Search([weights(head) for head in heads], trees, share(context))
        if search.find(range(len(trees))):
            return Outcome("holds", "by a polynomial interpretation", _describe(heads, search))
    with suppress(LimitExceeded):
        if loop := _loop(subject, share(context)):
            return loop
    return _by_removal(heads, trees, context)


def _reducible_identity(subject: Subject, context: Context) -> Outcome | None:
    for symbol in subject.signature.symbols:
        if symbol.identity is not None:
            for reduct in reducts(symbol.identity, subject.equations, context):
                reason = f"the identity of {symbol.name} rewrites, and it stands beside every term"
                return Outcome("fails", reason, [[symbol.identity], ["  rewrites to ", reduct]])
    return None


def _loop(subject: Subject, context: Context) -> Outcome | None:
    rules = subject.equations + [
        extension for rule in subject.equations for extension in extensions(subject, rule, context)
    ]
    loop = find_loop(rules, context)
    if loop is None:
        return None
    steps = len(loop.terms)
    named = subject.named([*loop.terms, *[term for pair in loop.matcher for term in pair]])
    lines: list[Line] = [[named[0]], *[("  rewrites to ", term) for term in named[1:steps]]]
    if loop.matcher:
        pairs = zip(named[steps::2], named[steps + 1 :: 2], strict=True)
        bindings: list[Line] = [(", ", name, " as ", value) for name, value in pairs]
        lines.append(["  which holds the first term, with ", *[*chain(*bindings)][1:]])
    return Outcome("fails", "a term leads back to an instance of itself", lines)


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
        lines.append([f"{counted(len(rules) - len(rest), 'rule')} by"])
        lines += _describe(heads, search, "  ")
        rules = rest
        if rules and (order := find_path_order(heads, rules, context)):
            lines.append([f"the rest by a path order: {order}"])
            break
    return Outcome("holds", "by polynomial interpretations", lines)


def _describe(heads: list[Head], search: Search, indent: str = "") -> list[Line]:
    meanings: dict[str, list[str]] = {}
    for head, form in search.chosen.items():
        meanings.setdefault(str(form), []).append(heads[head].name)
    return [[f"{indent}{form} for {', '.join(names)}"] for form, names in meanings.items()]
