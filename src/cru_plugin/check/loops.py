"""The search for a loop: a term that rewrites to one that holds an instance of it."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count, islice

from cru_plugin.check.steps import instances, matchers, positions, reducts, renamed, replace
from cru_plugin.terms.context import Context
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import Term, make

_WORK = 60_000
_LARGEST = 200  # symbols in a term that is still searched from
_UNIFIERS = 20  # tried at each overlap


def find_loop(rules: list[Equation], context: Context) -> list[Term] | None:
    """Terms of which each rewrites to the next, and the last holds an instance of the first."""
    ticket = count()
    queue: list[tuple[int, int, int, list[Term]]] = []
    seen: set[tuple[Term, Term]] = set()
    stop = context.work + _WORK
    narrowings, chains = 0, iter([[rule.left, rule.right] for rule in rules])
    while True:
        for chain in chains:
            if chain[-1].size > _LARGEST or (chain[0], chain[-1]) in seen:
                continue
            seen.add((chain[0], chain[-1]))
            for start in reversed(range(len(chain) - 1)):
                if _recurs(chain[start], chain[-1], context):
                    return chain[start:]
            # Rewriting is cheap and does not branch much, so it goes before narrowing.
            heappush(queue, (narrowings * 8 + len(chain), next(ticket), narrowings, chain))
            heappush(queue, (narrowings * 8 + len(chain) + 8, next(ticket), ~narrowings, chain))
        if not queue or context.work > stop:
            return None
        _, _, narrowings, chain = heappop(queue)
        if narrowings < 0:
            narrowings, chains = -narrowings, _narrowed(chain, rules, context)
        else:
            chains = iter([[*chain, term] for term in reducts(chain[-1], rules, context)])


def _narrowed(chain: list[Term], rules: list[Equation], context: Context) -> Iterator[list[Term]]:
    for path, part in positions(chain[-1]):
        for rule in rules:
            if part.sort.kind is rule.left.sort.kind:
                left, right, _ = renamed(rule, context)
                longer = [*chain, replace(chain[-1], path, right)]
                yield from islice(instances(part, left, longer, context), _UNIFIERS)


def _recurs(earlier: Term, later: Term, context: Context) -> bool:
    patterns = [earlier]
    symbol = earlier.symbol
    if symbol.assoc:
        head, tail = context.fresh(symbol.kind), context.fresh(symbol.kind)
        sums = [[earlier, tail], [head, earlier], [head, earlier, tail]]
        patterns += [make(symbol, args) for args in (sums[:1] if symbol.comm else sums)]
    parts = [part for _, part in positions(later)] or [later]
    return any(
        next(matchers(pattern, part, context), None) is not None
        for part in parts
        for pattern in patterns
    )
