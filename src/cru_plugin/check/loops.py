"""The search for a loop: a term that rewrites to one that holds an instance of it."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count, islice
from typing import NamedTuple

from cru_plugin.rewriting.steps import instances, matchers, reducts, renamed
from cru_plugin.runtime.context import Context
from cru_plugin.terms.positions import positions, replace
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.substitution import Bindings
from cru_plugin.terms.term import Term, make, variables

_WORK = 60_000
_LARGEST = 200  # symbols in a term that is still searched from
_NARROWING_COST = 8  # in rewriting steps, which are cheap and do not branch much
_UNIFIERS = 20  # tried at each overlap


class Loop(NamedTuple):
    terms: list[Term]  # each rewrites to the next, and the last holds an instance of the first
    matcher: list[tuple[Term, Term]]  # the variables that differ in that instance, with values


def find_loop(rules: list[Equation], context: Context) -> Loop | None:
    ticket = count()
    queue: list[tuple[int, int, int, bool, list[Term]]] = []
    seen: set[tuple[Term, Term]] = set()
    stop = context.work + _WORK
    narrowings, chains = 0, iter([[rule.left, rule.right] for rule in rules])
    while True:
        for chain in chains:
            if chain[-1].size > _LARGEST or (chain[0], chain[-1]) in seen:
                continue
            seen.add((chain[0], chain[-1]))
            for start in reversed(range(len(chain) - 1)):
                for bindings in _recurrences(chain[start], chain[-1], context):
                    pairs = [(v, bindings[key]) for key, v in variables([chain[start]]).items()]
                    return Loop(chain[start:], [pair for pair in pairs if pair[0] != pair[1]])
            for narrow in (False, True):
                cost = (narrowings + narrow) * _NARROWING_COST + len(chain)
                heappush(queue, (cost, next(ticket), narrowings + narrow, narrow, chain))
        if not queue or context.work > stop:
            return None
        _, _, narrowings, narrow, chain = heappop(queue)
        if narrow:
            chains = _narrowed(chain, rules, context)
        else:
            chains = iter([[*chain, term] for term in reducts(chain[-1], rules, context)])


def _narrowed(chain: list[Term], rules: list[Equation], context: Context) -> Iterator[list[Term]]:
    for path, part in positions(chain[-1]):
        for rule in rules:
            if part.sort.kind is rule.left.sort.kind:
                left, right, _ = renamed(rule, context)
                longer = [*chain, replace(chain[-1], path, right)]
                yield from islice(instances(part, left, longer, context), _UNIFIERS)


def _recurrences(earlier: Term, later: Term, context: Context) -> Iterator[Bindings]:
    patterns = [earlier]
    symbol = earlier.symbol
    if symbol.assoc:
        head, tail = context.fresh(symbol.kind), context.fresh(symbol.kind)
        sums = [[earlier, tail], [head, earlier], [head, earlier, tail]]
        patterns += [make(symbol, args) for args in (sums[:1] if symbol.comm else sums)]
    for part in [part for _, part in positions(later)] or [later]:
        for pattern in patterns:
            yield from matchers(pattern, part, context)
