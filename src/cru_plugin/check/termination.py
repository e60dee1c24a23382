"""Termination modulo the axioms: the methods, from the cheapest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import chain

from cru_plugin.check.loops import Loop, find_loop
from cru_plugin.check.overlaps import extensions
from cru_plugin.check.path_order import find_path_order
from cru_plugin.check.polynomials import Search, forms, weights
from cru_plugin.check.subject import Line, Outcome, Subject, counted, share
from cru_plugin.check.trees import Head, Rule, as_trees
from cru_plugin.errors import LimitExceeded, OutOfWork
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.steps import reducts, rules_of, with_collapses
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import is_folded, subterms

_LARGEST = 5_000  # the orders walk a side as a tree, which a shared graph may be too large for
_LOOPS_SHOWN = 5
_ADVICE = (
    "reverse or drop an equation of the loop, or state it as an axiom (`comm`, `assoc`); "
    "`cru check --fix` tries that"
)


def check_termination(subject: Subject, context: Context) -> Outcome:
    if failure := _reducible_identity(subject, context):
        return failure
    if not subject.equations:
        return Outcome("holds", "there are no equations")
    return _prove(
        subject.equations,
        subject.rewriter(context),
        context,
        lambda: share(context),
        lambda part: loops(subject, subject.equations, part),
    )


def terminates(equations: list[Equation], rewriter: Rewriter, steps: int, context: Context) -> bool:
    """Whether a method proves it within so many steps. The rewriter has the equations."""
    trials: list[Context] = []

    def trial() -> Context:
        trials.append(context.trial(steps))
        return trials[-1]

    try:
        return _prove(equations, rewriter, trial(), trial, lambda _: None).verdict == "holds"
    except OutOfWork:
        return False
    finally:
        for each in trials:
            context.charge(each)


def _prove(
    equations: list[Equation],
    rewriter: Rewriter,
    context: Context,
    part: Callable[[], Context],
    refute: Callable[[Context], Outcome | None],
) -> Outcome:
    """Each method but the last gets a `part` of the budget, so that it cannot starve the next."""
    # The orders are monotonic, so they cover an extension, unless the sum in it can vanish.
    stated = dict.fromkeys(Equation(*each[:2]) for each in equations)
    needed = stated | {rule: None for rule in rules_of(rewriter) if rule.left.symbol.collapses}
    rules = [instance for rule in needed for instance in with_collapses(rule, context)]
    if not context.complete:
        return Outcome("unknown", "associative unification may have missed a way to collapse")
    if all(shrinks(rule, rewriter, context) for rule in rules):
        return Outcome("holds", "by the subterm criterion")
    rules, defined = without_definitions(rules)
    if not rules:
        return Outcome("holds", "no operator is defined through itself")
    aside: list[Line] = [[f"beside {', '.join(defined)}, on which no equation depends in turn"]]
    aside *= bool(defined)
    if all(shrinks(rule, rewriter, context) for rule in rules):
        return Outcome("holds", "by the subterm criterion", aside)
    if max(side.size for rule in rules for side in rule[:2]) > _LARGEST:
        return Outcome("unknown", f"a side of an equation has over {_LARGEST:,} symbols")
    if any(map(is_folded, subterms([side for rule in rules for side in rule[:2]]))):
        return Outcome("unknown", "the orders cannot compare high powers of an `iter` operator")

    heads, trees = as_trees(rewriter.signature, rules)
    with suppress(LimitExceeded, OutOfWork):
        order = find_path_order(heads, trees, part())
        if order is not None:
            return Outcome("holds", "by a path order", [[str(order)], *aside])
    with suppress(LimitExceeded, OutOfWork):
        search = Search([weights(head) for head in heads], trees, part())
        if search.find(range(len(trees))):
            lines = _describe(heads, search) + aside
            return Outcome("holds", "by a polynomial interpretation", lines)
    with suppress(LimitExceeded):
        if loop := refute(part()):
            return loop
    outcome = _by_removal(heads, trees, context)
    return outcome._replace(lines=[*outcome.lines, *aside]) if outcome.lines else outcome


def without_definitions(rules: list[Equation]) -> tuple[list[Equation], list[str]]:
    """The rules but those of each operator that no rule's result, and no other's left side, holds.

    Such an operator cannot come back once it is rewritten. The rest decides termination, given an
    order in which a term is above its parts, as all ours are. The names of those operators follow.
    """
    defined: list[str] = []
    while True:
        used = {term.symbol for term in subterms([rule.right for rule in rules])}
        for rule in rules:
            used |= {t.symbol for t in subterms([rule.left]) if t.symbol is not rule.left.symbol}
        roots = [rule.left.symbol for rule in rules if not rule.left.is_variable]
        plain = dict.fromkeys(s for s in roots if s not in used and not (s.assoc or s.collapses))
        if not plain or len(roots) < len(rules):
            return rules, defined
        defined += [symbol.name for symbol in plain]
        rules = [rule for rule in rules if rule.left.symbol not in plain]


def _reducible_identity(subject: Subject, context: Context) -> Outcome | None:
    for symbol in subject.signature.symbols:
        if symbol.identity is not None:
            for reduct in reducts(symbol.identity, subject.equations, context):
                reason = f"the identity of {symbol.name} rewrites, and it stands beside every term"
                return Outcome(
                    "fails",
                    reason,
                    [[symbol.identity], ["  rewrites to ", reduct]],
                    "state the identity as an equation; `cru check --fix` does so",
                )
    return None


def loops(subject: Subject, equations: list[Equation], context: Context) -> Outcome | None:
    """A loop for each of the first few operators that start one."""
    rules = equations + [each for rule in equations for each in extensions(subject, rule, context)]
    lines: list[Line] = []
    try:
        for _ in range(_LOOPS_SHOWN):
            loop = find_loop(rules, context)
            if loop is None:
                break
            lines += _loop_lines(subject, loop)
            held = {term.symbol for term in subterms(loop.terms)}
            rules = without_definitions([r for r in rules if r.left.symbol not in held])[0]
    except (LimitExceeded, OutOfWork):
        if not lines:
            raise
    reason = "a term leads back to an instance of itself"
    return Outcome("fails", reason, lines, _ADVICE) if lines else None


def _loop_lines(subject: Subject, loop: Loop) -> list[Line]:
    steps = len(loop.terms)
    named = subject.named([*loop.terms, *[term for pair in loop.matcher for term in pair]])
    lines: list[Line] = [[named[0]], *[("  rewrites to ", term) for term in named[1:steps]]]
    if loop.matcher:
        pairs = zip(named[steps::2], named[steps + 1 :: 2], strict=True)
        bindings: list[Line] = [(", ", name, " as ", value) for name, value in pairs]
        lines.append(["  which holds the first term, with ", *[*chain(*bindings)][1:]])
    return lines


def shrinks(rule: Equation, rewriter: Rewriter, context: Context) -> bool:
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
