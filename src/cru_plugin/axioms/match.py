"""Matching modulo the axioms. The subject's variables are constants, whatever their names."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from mypy_extensions import mypyc_attr

from cru_plugin.axioms.ac.partners import WORTH_LISTING, most_constrained
from cru_plugin.axioms.ac.sharing import Sharing
from cru_plugin.axioms.assoc.matching import word_splits
from cru_plugin.axioms.shapes import cancel, is_element, tally
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.probing import PATIENCE, Level, Part, Probing
from cru_plugin.terms.substitution import Bindings
from cru_plugin.terms.symbols import BINARY, FREE, ITERATED, MULTISET, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import (
    MAX_WIDTH,
    SMALL,
    Term,
    arguments,
    arrange,
    compare,
    equal,
    from_arranged,
    peel,
)

_FAILED: Final = 0
_SOLVED: Final = 1
_OPEN: Final = 2
_FEW_VARIABLES: Final = 3  # up to so many in a sum, trying their parts is quicker than `Sharing`


@final
@mypyc_attr(acyclic=True)
class _Goal:
    """Patterns to share out the subjects among; for an operator that is not AC, one of each."""

    __slots__ = ("patterns", "subjects", "symbol")

    def __init__(self, symbol: Symbol, patterns: list[Term], subjects: list[Term]) -> None:
        self.symbol = symbol
        self.patterns = patterns
        self.subjects = subjects


@final
class _Alone(Part):
    """One goal of a match."""

    def __init__(self, bindings: Bindings, goal: _Goal) -> None:
        self.bindings = bindings
        self.goal = goal

    def has_solution(self, context: Context) -> bool:
        match = Match(context)
        match.bindings = self.bindings.copy()
        match.goals = [self.goal]
        return match.first() is not None


@final
class _Choice(Level):
    """The branches of one goal, which the match has given up, that are still to try."""

    def __init__(self, match: Match, branches: Iterator[Match], found: int) -> None:
        self.found = found
        self.untested = None
        self.match = match
        self.branches = branches

    def parts(self) -> list[Part]:
        return [_Alone(self.match.bindings, goal) for goal in self.match.goals]


@final
class Match:
    """A match under way: forced work is done at once, and choices wait for `solutions`."""

    __slots__ = ("added", "bindings", "context", "goals")

    def __init__(self, context: Context) -> None:
        self.context = context
        self.bindings: Bindings = {}
        self.goals: list[_Goal] = []
        self.added: set[tuple[Term, Term]] | None = None  # large pairs, which may be shared

    def add(self, pattern: Term, subject: Term) -> bool:
        """Require the pattern to match the subject. False if it cannot."""
        symbol = pattern.symbol
        if symbol is VARIABLE_SYMBOL:
            value = self.bindings.get(pattern.key)
            if value is not None:
                return equal(value, subject)
            self.bindings[pattern.key] = subject
            return subject.sort.bit & pattern.sort.below != 0
        if not pattern.mask:
            return equal(pattern, subject)
        if not symbol.collapses and symbol is not subject.symbol:
            return False
        if pattern.size > SMALL and self._repeats(pattern, subject):
            return True
        if symbol.form == FREE:
            for i in range(len(pattern.args)):  # noqa: SIM110 - a generator would cost more
                if not self.add(pattern.args[i], subject.args[i]):
                    return False
            return True
        if symbol.form == ITERATED:
            pattern, subject = peel(pattern, subject)
            return self.add(pattern, subject)
        if not symbol.collapses and len(pattern.args) > len(subject.args):
            return False
        if symbol.form == MULTISET:
            self.goals.append(_Goal(symbol, list(pattern.args), arguments(symbol, subject)))
        else:
            self.goals.append(_Goal(symbol, [pattern], [subject]))
        return True

    def _repeats(self, pattern: Term, subject: Term) -> bool:
        self.context.tick()
        if self.added is None:
            self.added = set()
        known = len(self.added)
        self.added.add((pattern, subject))
        return len(self.added) == known

    def first(self) -> Bindings | None:
        if not self._simplify():
            return None
        return next(self._search(), None) if self.goals else self.bindings

    def solutions(self) -> Iterator[Bindings]:
        """Every matcher; one may come twice where patterns collapse."""
        if self._simplify():
            if self.goals:
                yield from self._search()
            else:
                yield self.bindings

    def _search(self) -> Iterator[Bindings]:
        context = self.context
        has_failed = False
        found = 0
        probing: Probing | None = None
        probe_at = context.work + PATIENCE
        stack = [_Choice(self, self._branches(has_failed), found)]
        while stack:
            context.tick(4)
            match = next(stack[-1].branches, None)
            if match is None:
                stack.pop()
                has_failed = True
                if context.work > probe_at:
                    probing = probing or Probing(context)
                    del stack[probing.viable(stack, found) :]
                    probe_at = context.work + probing.patience
            elif match._simplify():
                if match.goals:
                    stack.append(_Choice(match, match._branches(has_failed), found))
                else:
                    found += 1
                    yield match.bindings

    def fork(self) -> Match:
        other = Match(self.context)
        other.bindings = self.bindings.copy()
        other.goals = self.goals.copy()
        if self.added is not None:
            other.added = self.added.copy()
        return other

    def _simplify(self) -> bool:
        """Do all that needs no choice."""
        known = -1
        while self.goals and known != len(self.bindings):
            known = len(self.bindings)
            todo = self.goals
            self.goals = []
            while todo:
                goal = todo.pop()
                if goal.symbol.form != MULTISET:
                    self.goals.append(goal)
                    continue
                state = self._reduce(goal)
                if state == _FAILED:
                    return False
                if state == _SOLVED and self.goals:
                    known = -1  # it may have left goals of its own
        return True

    def _reduce(self, goal: _Goal) -> int:
        symbol = goal.symbol
        patterns: list[Term] = []
        fixed: list[Term] = []
        for pattern in goal.patterns:
            if not pattern.mask:
                fixed.append(pattern)
                continue
            value = self.bindings.get(pattern.key) if pattern.symbol is VARIABLE_SYMBOL else None
            if value is None:
                patterns.append(pattern)
            elif value.symbol is symbol:
                fixed.extend(value.args)
            elif symbol.collapses:
                fixed.extend(arguments(symbol, value))
            else:
                fixed.append(value)
        subjects = goal.subjects
        if not symbol.collapses and len(patterns) + len(fixed) > len(subjects):
            return _FAILED
        if fixed:
            self.context.tick(len(subjects))
            arrange(fixed)
            missing, subjects = cancel(fixed, subjects)
            if missing:
                return _FAILED
        if not patterns:
            return _FAILED if subjects else _SOLVED
        if len(patterns) == 1:
            return _SOLVED if self.add(patterns[0], from_arranged(symbol, subjects)) else _FAILED
        if not equal(patterns[0], patterns[-1]):
            unchanged = len(patterns) == len(goal.patterns)
            self.goals.append(goal if unchanged else _Goal(symbol, patterns, subjects))
            return _OPEN
        share = subjects[:: len(patterns)]
        if len(share) * len(patterns) != len(subjects):
            return _FAILED
        for i in range(len(share)):
            if not equal(share[i], subjects[(i + 1) * len(patterns) - 1]):
                return _FAILED
        return _SOLVED if self.add(patterns[0], from_arranged(symbol, share)) else _FAILED

    def _branches(self, has_failed: bool) -> Iterator[Match]:
        """Split on the goal that promises the fewest cases."""
        best = 0
        least = -1
        at = -1  # the pattern to find a subject for
        for i in range(len(self.goals)):
            single, cases = self._choose(self.goals[i], has_failed)
            if not cases:
                return iter([])
            if least < 0 or cases < least:
                best = i
                least = cases
                at = single
        goal = self.goals.pop(best)
        if goal.symbol.form == MULTISET:
            if at >= 0:
                return self._pair_off(goal, at)
            splits = self._share_jointly(goal)
            return self._share_out(goal) if splits is None else self._each(splits)
        pattern = goal.patterns[0]
        subject = goal.subjects[0]
        if goal.symbol.form == BINARY:
            return self._each(iter(_binary_splits(pattern, subject)))
        return self._each(word_splits(pattern, subject, self.bindings, self.context))

    def _choose(self, goal: _Goal, has_failed: bool) -> tuple[int, int]:
        """The most constrained pattern that takes one subject, or -1; and about how many cases."""
        symbol = goal.symbol
        patterns = goal.patterns
        subjects = goal.subjects
        if symbol.form != MULTISET:
            return -1, 2 if symbol.form == BINARY else 50 + len(subjects[0].args)
        singles = [i for i in range(len(patterns)) if _is_single(symbol, patterns[i])]
        if not singles:
            return -1, MAX_WIDTH + len(subjects)
        if not subjects or len(singles) == len(patterns) != len(subjects):
            return -1, 0
        pairs = len(singles) * len(subjects)
        if len(singles) + len(self.goals) < 4 or (pairs > WORTH_LISTING and not has_failed):
            best = singles[0]  # the largest is likely to have the fewest
            for i in singles:
                if patterns[i].size > patterns[best].size:
                    best = i
            return best, len(subjects)
        self.context.tick(pairs >> 2)
        partners: list[int] = []
        for i in singles:
            fitting = 0
            for j in range(len(subjects)):
                if self.may_match(patterns[i], subjects[j]):
                    fitting |= 1 << j
            partners.append(fitting)
        best = most_constrained(partners)
        return (-1, 0) if best < 0 else (singles[best], partners[best].bit_count())

    def may_match(self, pattern: Term, subject: Term) -> bool:
        """False only if `add` would fail. It changes nothing."""
        symbol = pattern.symbol
        if symbol is VARIABLE_SYMBOL:
            value = self.bindings.get(pattern.key)
            if value is not None:
                return equal(value, subject)
            return subject.sort.bit & pattern.sort.below != 0
        if not pattern.mask:
            return equal(pattern, subject)
        if symbol is not subject.symbol:
            return symbol.collapses
        if symbol.form == FREE and pattern.size <= SMALL:
            for i in range(len(pattern.args)):
                if not self.may_match(pattern.args[i], subject.args[i]):
                    return False
        return True

    def _each(self, splits: Iterator[list[Term]]) -> Iterator[Match]:
        for pairs in splits:
            self.context.tick()
            match = self.fork()
            at = 0
            while at < len(pairs) and match.add(pairs[at], pairs[at + 1]):
                at += 2
            if at == len(pairs):
                yield match

    def _pair_off(self, goal: _Goal, at: int) -> Iterator[Match]:
        pattern = goal.patterns[at]
        rest = goal.patterns[:at] + goal.patterns[at + 1 :]
        subjects = goal.subjects
        for j in range(len(subjects)):
            subject = subjects[j]
            if pattern.symbol is not VARIABLE_SYMBOL and pattern.symbol is not subject.symbol:
                continue
            if j and equal(subjects[j - 1], subject):
                continue
            self.context.tick()
            match = self.fork()
            if match.add(pattern, subject):
                match.goals.append(_Goal(goal.symbol, rest, subjects[:j] + subjects[j + 1 :]))
                yield match

    def _share_jointly(self, goal: _Goal) -> Iterator[list[Term]] | None:
        """Take the goal with those that share its variables, if they hold nothing else."""
        if not _all_variables(goal):
            return None
        joined = [goal]
        keys = {pattern.key for pattern in goal.patterns}
        others = self.goals
        count = 0
        while count < len(joined):
            count = len(joined)
            todo = others
            others = []
            for other in todo:
                shares = other.symbol is goal.symbol and _all_variables(other)
                if shares and any([pattern.key in keys for pattern in other.patterns]):
                    joined.append(other)
                    keys.update([pattern.key for pattern in other.patterns])
                else:
                    others.append(other)
        if len(keys) <= _FEW_VARIABLES and len(goal.subjects) <= 2 * _FEW_VARIABLES:
            return None
        if len(joined) == 1 and len(keys) == len(goal.patterns):
            return None  # nothing can fail late
        patterns = [each.patterns for each in joined]
        sharing = Sharing(goal.symbol, patterns, [each.subjects for each in joined], self.context)
        if not sharing.prepare():
            return None
        self.goals = others
        return sharing.splits()

    def _share_out(self, goal: _Goal) -> Iterator[Match]:
        """Try each part of the subjects for the pattern that can take the fewest."""
        symbol = goal.symbol
        patterns, repeats = tally(goal.patterns)
        at = 0
        pool = self._available(goal, patterns[0], repeats[0])
        for i in range(1, len(patterns)):
            other = self._available(goal, patterns[i], repeats[i])
            if len(other) < len(pool) or _is_element_variable(symbol, patterns[i]):
                at = i
                pool = other
        pattern = patterns[at]
        rest = [p for p in goal.patterns if not equal(p, pattern)]
        most = 1 if _is_element_variable(symbol, pattern) else len(pool)
        if not symbol.collapses:
            most = min(most, (len(goal.subjects) - len(rest)) // repeats[at])
        for part in _parts(pool, most, self.context):
            if not part and not symbol.collapses:
                continue
            match = self.fork()
            if match.add(pattern, from_arranged(symbol, part)):
                taken = part if repeats[at] == 1 else [t for t in part for _ in range(repeats[at])]
                match.goals.append(_Goal(symbol, rest, cancel(taken, goal.subjects)[1]))
                yield match

    def _available(self, goal: _Goal, pattern: Term, repeats: int) -> list[Term]:
        """The largest multiset that the pattern could stand for."""
        symbol = goal.symbol
        pool = goal.subjects
        self.context.tick(len(pool))
        if repeats > 1:
            distinct, counts = tally(pool)
            pool = [t for i, t in enumerate(distinct) for _ in range(counts[i] // repeats)]
        if pattern.symbol is VARIABLE_SYMBOL:
            sort = pattern.sort
            if not sort.is_kind and (symbol.closed(sort) or is_element(symbol, pattern)):
                pool = [t for t in pool if t.sort.bit & sort.below]
        for other in self.goals:
            if pool and other.symbol is symbol and _holds(other.patterns, pattern):
                pool = _common(pool, other.subjects)
        return pool


def _all_variables(goal: _Goal) -> bool:
    return all([pattern.symbol is VARIABLE_SYMBOL for pattern in goal.patterns])


def _holds(terms: list[Term], term: Term) -> bool:
    for other in terms:  # noqa: SIM110 - a generator would cost more than the test
        if equal(other, term):
            return True
    return False


def _common(left: list[Term], right: list[Term]) -> list[Term]:
    shared: list[Term] = []
    j = 0
    for term in left:
        while j < len(right) and compare(right[j], term) < 0:
            j += 1
        if j < len(right) and equal(right[j], term):
            shared.append(term)
            j += 1
    return shared


def _is_element_variable(symbol: Symbol, pattern: Term) -> bool:
    return pattern.symbol is VARIABLE_SYMBOL and is_element(symbol, pattern)


def _is_single(symbol: Symbol, pattern: Term) -> bool:
    """Whether the pattern takes exactly one subject."""
    identity = symbol.identity
    if pattern.symbol is VARIABLE_SYMBOL:
        return is_element(symbol, pattern) and (
            identity is None or not identity.sort.bit & pattern.sort.below
        )
    return not pattern.symbol.collapses and (
        identity is None or identity.symbol is not pattern.symbol
    )


def _parts(pool: list[Term], most: int, context: Context) -> Iterator[list[Term]]:
    """Each sub-multiset of at most `most` members once, the largest first."""
    for size in range(min(most, len(pool)), -1, -1):
        chosen = list(range(size))
        while True:
            context.tick(size + 1)
            yield [pool[i] for i in chosen]
            # Move the last member that can go on to a different term, and close up behind it.
            at = size - 1
            following = 0
            while at >= 0:
                following = chosen[at] + 1
                while following < len(pool) and equal(pool[following], pool[chosen[at]]):
                    following += 1
                if following + size - at <= len(pool):
                    break
                at -= 1
            if at < 0:
                break
            for i in range(at, size):
                chosen[i] = following + i - at


def _binary_splits(pattern: Term, subject: Term) -> list[list[Term]]:
    symbol = pattern.symbol
    left, right = pattern.args
    splits: list[list[Term]] = []
    if subject.symbol is symbol:
        first, second = subject.args
        splits.append([left, first, right, second])
        if symbol.comm and not equal(first, second) and not equal(left, right):
            splits.append([left, second, right, first])
    identity = symbol.identity
    if identity is not None and symbol.left_identity:
        splits.append([left, identity, right, subject])
    if identity is not None and symbol.right_identity:
        splits.append([left, subject, right, identity])
    if symbol.idem:
        splits.append([left, subject, right, subject])
    return splits
