"""Matching sums of variables that several sums share, one subject at a time.

Choosing a part of the subjects for each variable fails late. But how often each variable holds
one subject does not depend on the other subjects, save that a variable may have to hold something.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make

_MOST_SHARES: Final = 2_000  # for one subject; they are all listed before the first is tried


@final
class _Share:
    """One way to hand out all the copies of a subject."""

    def __init__(self, takers: list[int], covers: int) -> None:
        self.takers = takers  # a variable's number, once for each copy that it takes
        self.covers = covers  # the same as a bit set


@final
class Sharing:
    """`patterns[i]`, which are unbound variables, must add up to `subjects[i]`."""

    def __init__(
        self,
        symbol: Symbol,
        patterns: list[list[Term]],
        subjects: list[list[Term]],
        context: Context,
    ) -> None:
        self.symbol = symbol
        self.context = context
        weights = _occurrences(patterns)
        self.variables = list(weights)
        self.weights = list(weights.values())
        self.amounts = _occurrences(subjects)
        self.shares: list[tuple[Term, list[_Share]]] = []

    def prepare(self) -> bool:
        """List each subject's shares. False if there are too many."""
        known: dict[tuple[int, ...], list[_Share]] = {}
        for subject, amount in self.amounts.items():
            admitted = 0
            for i in range(len(self.variables)):
                if self._admits(self.variables[i], subject):
                    admitted |= 1 << i
            key = (admitted, *amount)
            shares = known.get(key)
            if shares is None:
                shares = known[key] = self._shares(amount, admitted)
            if len(shares) > _MOST_SHARES:
                return False
            self.shares.append((subject, shares))
            if not shares:
                break
        self.shares.sort(key=lambda each: len(each[1]))
        return True

    def _admits(self, variable: Term, subject: Term) -> bool:
        sort = variable.sort
        if subject.sort.bit & sort.below:
            return True
        return any([not d[0].leq(sort) or not d[1].leq(sort) for d in self.symbol.domains(sort)])

    def _shares(self, amount: list[int], admitted: int) -> list[_Share]:
        sums = range(len(amount))
        # The last variable of each sum must take what is left of it.
        last = [-1 for _ in sums]
        usable: list[int] = []
        for i in range(len(self.weights)):
            weight = self.weights[i]
            if admitted >> i & 1 and all([weight[n] <= amount[n] for n in sums]):
                last = [len(usable) if weight[n] else last[n] for n in sums]
                usable.append(i)
        found: list[_Share] = []
        stack = [(0, amount, _Share([], 0))]
        while stack and len(found) <= _MOST_SHARES:
            self.context.tick(len(amount))
            at, left, share = stack.pop()
            if not any(left):
                found.append(share)
            elif not any([left[n] > 0 and last[n] < at for n in sums]):
                stack.append((at + 1, left, share))
                taker = usable[at]
                weight = self.weights[taker]
                less = [left[n] - weight[n] for n in sums]
                if min(less) >= 0:
                    more = _Share([*share.takers, taker], share.covers | 1 << taker)
                    stack.append((at, less, more))
        found.sort(key=lambda each: -each.covers.bit_count())
        return found

    def splits(self) -> Iterator[list[Term]]:
        """Each solution: every variable, followed by its value."""
        shares = self.shares
        count = len(shares)
        if count and not shares[0][1]:
            return
        identity = self.symbol.identity
        required = 0
        for i in range(len(self.variables)):
            if identity is None or not identity.sort.leq(self.variables[i].sort):
                required |= 1 << i
        # Which variables the subjects from each one on can fill, and how many at most.
        reach = [0] * (count + 1)
        most = [0] * (count + 1)
        for at in range(count - 1, -1, -1):
            reach[at] = reach[at + 1]
            most[at] = most[at + 1] + shares[at][1][0].covers.bit_count()
            for share in shares[at][1]:
                reach[at] |= share.covers

        hopeless: set[tuple[int, int]] = set()
        chosen = [-1]
        empty = [required]  # the variables that still need a subject, before each choice
        fruitful = 0  # the choices before this one have led to a solution
        while chosen:
            self.context.tick()
            at = len(chosen) - 1
            needy = empty[at]
            viable = chosen[at] >= 0 or not (
                needy & ~reach[at] or needy.bit_count() > most[at] or (at, needy) in hopeless
            )
            if viable and at == count:
                fruitful = count + 1
                yield self._values(chosen)
            elif viable and chosen[at] + 1 < len(shares[at][1]):
                chosen[at] += 1
                empty.append(needy & ~shares[at][1][chosen[at]].covers)
                chosen.append(-1)
                continue
            if viable and at >= fruitful:
                hopeless.add((at, needy))
            fruitful = min(fruitful, at)
            chosen.pop()
            empty.pop()

    def _values(self, chosen: list[int]) -> list[Term]:
        parts: list[list[Term]] = [[] for _ in self.variables]
        for at in range(len(self.shares)):
            subject, shares = self.shares[at]
            for taker in shares[chosen[at]].takers:
                parts[taker].append(subject)
        self.context.tick(len(self.shares))
        pairs: list[Term] = []
        for i in range(len(parts)):
            pairs.append(self.variables[i])
            pairs.append(make(self.symbol, parts[i]))
        return pairs


def _occurrences(sums: list[list[Term]]) -> dict[Term, list[int]]:
    """How often each term is in each sum."""
    counts: dict[Term, list[int]] = {}
    for n in range(len(sums)):
        for term in sums[n]:
            row = counts.get(term)
            if row is None:
                row = counts[term] = [0] * len(sums)
            row[n] += 1
    return counts
