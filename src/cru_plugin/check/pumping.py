"""A depth-first search for endless variants, where the narrowing tree is too wide to follow.

With finite variants, one bound on the number of steps takes `f(t1,…,tn)` to its normal form for
all normal `ti`. Here one rule narrows again and again, for as long as that number rises.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from cru_plugin.narrowing.folding import Variant
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.steps import instances, reducts, renamed, rules_of
from cru_plugin.runtime.context import Context
from cru_plugin.terms.positions import positions
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make

ROUNDS = 6
_UNIFIERS = 30  # looked at for each position
_TRIES = 4  # of the smallest children, in each round


def pump(
    rewriter: Rewriter, symbol: Symbol, args: list[Term], context: Context
) -> list[Variant] | None:
    """A chain of variants in which each takes more steps to reach than the one before."""
    rules = rules_of(rewriter)
    for rule in sorted(rules, key=lambda each: each.left.size):
        chain = [Variant([rewriter.normalize(make(symbol, args), context)], args, [])]
        steps = 0
        while len(chain) <= ROUNDS:
            children = sorted(_children(rewriter, chain[-1], rule, context), key=largest_image)
            growing = [c for c in children if largest_image(c) > largest_image(chain[-1])]
            for child in growing[:_TRIES]:
                needed = _distance(make(symbol, child.images), child.terms[0], rules, context)
                if needed > steps:
                    steps = needed
                    chain.append(child)
                    break
            else:
                break
        else:
            return chain
    return None


def largest_image(node: Variant) -> int:
    return max([image.size for image in node.images], default=0)


def _children(
    rewriter: Rewriter, node: Variant, rule: Equation, context: Context
) -> Iterator[Variant]:
    for _, part in positions(node.terms[0]):
        found = instances(part, renamed(rule, context).left, node.images + node.terms, context)
        for *images, term in islice(found, _UNIFIERS):
            if not rewriter.any_reducible(images, context):
                yield Variant([rewriter.normalize(term, context)], images, [], node)


def _distance(start: Term, goal: Term, rules: list[Equation], context: Context) -> int:
    """The fewest steps from one term to the other, or -1."""
    steps = {start: 0}
    queue = [start]
    for term in queue:
        if goal in steps:
            break
        for reduct in reducts(term, rules, context):
            if reduct not in steps:
                steps[reduct] = steps[term] + 1
                queue.append(reduct)
    return steps.get(goal, -1)
