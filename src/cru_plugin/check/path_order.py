"""Rubio's AC-compatible recursive path order, and a search for its precedence.

The order asks about the precedence only as it needs to, and the search tries each answer.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from cru_plugin.check.trees import Head, Rule, Tree
from cru_plugin.runtime.context import Context

_STATUSES = ("from the left", "from the right", "as a multiset")
_RESTARTS = 12
_DEAD_ENDS = 100  # before each restart


class _Undecided(Exception):
    def __init__(self, ways: list[PathOrder]) -> None:
        self.ways = ways


class PathOrder:
    """Stands for every total precedence that has the pairs in `above`."""

    def __init__(
        self,
        heads: list[Head],
        above: frozenset[tuple[int, int]],
        statuses: dict[int, str],
        context: Context,
    ) -> None:
        self.heads = heads
        self.above = above
        self.statuses = statuses
        self.context = context
        self._known: dict[Rule, bool] = {}

    def __str__(self) -> str:
        used = sorted({head for pair in self.above for head in pair})
        height = Counter(high for high, _ in self.above)
        ranking = " > ".join(self.heads[f].name for f in sorted(used, key=lambda f: -height[f]))
        statuses = [
            f"{self.heads[f].name} compares its arguments {status}"
            for f, status in self.statuses.items()
            if status != _STATUSES[0]
        ]
        return "; ".join([ranking or "any precedence", *statuses])

    def greater(self, s: Tree, t: Tree) -> bool:
        self.context.tick(10)
        if (s, t) not in self._known:
            self._known[s, t] = s != t and s.head >= 0 and self._greater(s, t)
        return self._known[s, t]

    def _greater(self, s: Tree, t: Tree) -> bool:
        if not {head for head in t.heads() if head < 0} <= set(s.heads()):
            return False
        if t.head < 0 or t in s.args:
            return True
        if s.head != t.head and self._precedes(s.head, t.head):
            return all(self.greater(s, arg) for arg in t.args)
        if any(self.greater(arg, t) for arg in s.args):
            return True
        if s.head != t.head:
            return False
        if self.heads[s.head].assoc:
            return self._greater_sum(s, t)
        status = self._status(s.head)
        if status == "as a multiset":
            return self._dominates(s.args, t.args)
        differing = [(a, b) for a, b in zip(s.args, t.args, strict=True) if a != b]
        first = differing[0 if status == "from the left" else -1]
        return self.greater(*first) and all(self.greater(s, arg) for arg in t.args)

    def _greater_sum(self, s: Tree, t: Tree) -> bool:
        if any(inner == t or self.greater(inner, t) for inner in self._embedded(s)):
            return True
        if not all(self.greater(s, inner) for inner in self._embedded(t)):
            return False
        ours, theirs = ([a for a in u.args if not self._is_small(a, s.head)] for u in (s, t))
        if ours != theirs and not self._dominates(ours, theirs):
            return False
        if self._dominates(*([a for a in args if a.head >= 0] for args in (ours, theirs))):
            return True
        # A variable may stand for any number of arguments.
        if any(arg.head < 0 for arg in Counter(t.args) - Counter(s.args)):
            return False
        surplus = len(s.args) - len(t.args)
        return surplus > 0 or (surplus == 0 and self._dominates(s.args, t.args))

    def _embedded(self, term: Tree) -> Iterator[Tree]:
        """The sum with an argument whose root is below the sum's replaced by one of its own."""
        for i, arg in enumerate(term.args):
            if arg.args and self._is_small(arg, term.head):
                for inner in arg.args:
                    flat = inner.args if inner.head == term.head else (inner,)
                    yield Tree(term.head, tuple(sorted(term.args[:i] + flat + term.args[i + 1 :])))

    def _is_small(self, arg: Tree, head: int) -> bool:
        return arg.head >= 0 and self._precedes(head, arg.head)

    def _dominates(self, ours: Iterable[Tree], theirs: Iterable[Tree]) -> bool:
        """The strict multiset extension."""
        mine, other = Counter(ours), Counter(theirs)
        left = mine - other
        return bool(left) and all(any(self.greater(s, t) for s in left) for t in other - mine)

    def _precedes(self, f: int, g: int) -> bool:
        if (f, g) in self.above or (g, f) in self.above:
            return (f, g) in self.above
        raise _Undecided([self._with_pair(f, g), self._with_pair(g, f)])

    def _with_pair(self, f: int, g: int) -> PathOrder:
        highs = [f, *[high for high, low in self.above if low == f]]
        lows = [g, *[low for high, low in self.above if high == g]]
        above = self.above | {(high, low) for high in highs for low in lows}
        return PathOrder(self.heads, above, self.statuses, self.context)

    def _status(self, f: int) -> str:
        if self.heads[f].comm or self.heads[f].arity == 1:
            return "as a multiset"
        if f in self.statuses:
            return self.statuses[f]
        ways = [{**self.statuses, f: status} for status in _STATUSES]
        raise _Undecided([PathOrder(self.heads, self.above, way, self.context) for way in ways])


def find_path_order(heads: list[Head], rules: list[Rule], context: Context) -> PathOrder | None:
    """An order in which every left side is greater than its right side."""
    rules = list(rules)
    for _ in range(_RESTARTS):
        failures: Counter[int] = Counter()
        stack = [(PathOrder(heads, frozenset(), {}, context), 0)]
        while stack and failures.total() < _DEAD_ENDS:
            order, done = stack.pop()
            try:
                while done < len(rules) and order.greater(*rules[done]):
                    done += 1
            except _Undecided as choice:
                stack += [(way, done) for way in reversed(choice.ways)]
                continue
            if done == len(rules):
                return order
            failures[done] += 1
        if not stack:
            break
        # The last rule that failed goes first, so that unrelated choices are not retried for it.
        rules.insert(0, rules.pop(max(failures)))
    return None
