"""A last look at a candidate, for what a trie forgets: repeated variables, order and counts."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.ac.partners import most_constrained
from cru_plugin.axioms.shapes import clash, may_fit
from cru_plugin.indexing.skeleton import DEEPEST, is_lasting, is_open, may_lose_root
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import FREE, ITERATED, SEQUENCE, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, arguments, equal, peel

_EFFORT: Final = 2_000  # comparisons, after which a candidate passes


@final
class Screen:
    """Compares skeletons whose variables are apart; if `matching`, a skeleton with a subject."""

    __slots__ = ("context", "fuel", "left_values", "matching", "right_values")

    def __init__(self, matching: bool, context: Context) -> None:
        self.matching = matching
        self.context = context
        self.fuel = 0
        # For each variable of one side, a subterm of the other that it must equal.
        self.left_values: dict[str, Term] = {}
        self.right_values: dict[str, Term] = {}

    def passes(self, lefts: list[Term], rights: list[Term]) -> bool:
        """False only if the rows have no common instance, or the left does not match the right."""
        self.fuel = _EFFORT
        if self.left_values:
            self.left_values = {}
        if self.right_values:
            self.right_values = {}
        at = 0
        while (
            at < len(lefts)
            and lefts[at].sort.members is rights[at].sort.members
            and self._fits(lefts[at], rights[at], 0, True)
        ):
            at += 1
        self.context.tick(1 + (_EFFORT - self.fuel >> 2))
        return at == len(lefts)

    def _fits(self, left: Term, right: Term, depth: int, forced: bool) -> bool:
        """`forced` says that no other subterm could take the place of either."""
        self.fuel -= 1
        if self.fuel < 0 or depth > DEEPEST:
            return True
        symbol = left.symbol
        matching = self.matching
        if symbol is VARIABLE_SYMBOL:
            return self._holds(left, right, self.left_values, forced)
        if not matching and right.symbol is VARIABLE_SYMBOL:
            return self._holds(right, left, self.right_values, forced)
        if not left.mask and (matching or not right.mask):
            return equal(left, right)
        depth += 1
        if symbol is not right.symbol:
            if symbol.collapses and may_lose_root(left):
                return self._flat_fits(symbol, left, right, depth, False)
            if not matching and right.symbol.collapses and may_lose_root(right):
                return self._flat_fits(right.symbol, left, right, depth, False)
            return False
        if symbol.assoc:
            return self._flat_fits(symbol, left, right, depth, forced)
        if symbol.form == ITERATED:
            left, right = peel(left, right)
            return self._fits(left, right, depth, forced)
        if symbol.form != FREE and symbol.comm:
            a, b, c, d = left.args[0], left.args[1], right.args[0], right.args[1]
            if self._fits(a, c, depth, False) and self._fits(b, d, depth, False):
                return True
            return self._fits(a, d, depth, False) and self._fits(b, c, depth, False)
        for i in range(len(left.args)):
            if not self._fits(left.args[i], right.args[i], depth, forced):
                return False
        return True

    def _holds(self, variable: Term, value: Term, values: dict[str, Term], forced: bool) -> bool:
        if not self._within(value, variable):
            return False
        earlier = values.get(variable.key)
        if earlier is None:
            if forced:
                values[variable.key] = value
            return True
        return equal(earlier, value) if self.matching else not clash(earlier, value)

    def _within(self, term: Term, variable: Term) -> bool:
        if self.matching:
            return term.sort.bit & variable.sort.below != 0
        return may_fit(term, variable.sort)

    def _flat_fits(self, symbol: Symbol, left: Term, right: Term, depth: int, forced: bool) -> bool:
        lefts = arguments(symbol, left)
        rights = arguments(symbol, right)
        if symbol.form == SEQUENCE:
            for step in (1, -1):
                at = 0 if step == 1 else -1
                for _ in range(min(len(lefts), len(rights))):
                    if not self._is_one(symbol, lefts[at], False):
                        break
                    if not self._is_one(symbol, rights[at], self.matching):
                        break
                    if not self._fits(lefts[at], rights[at], depth, forced):
                        return False
                    at += step
        if len(lefts) * len(rights) > self.fuel:
            return True
        return self._all_placed(symbol, lefts, rights, depth, False) and self._all_placed(
            symbol, rights, lefts, depth, True
        )

    def _is_one(self, symbol: Symbol, member: Term, is_subject: bool) -> bool:
        """Whether the member stands for exactly one argument."""
        if is_subject:
            return symbol.identity is None or not equal(member, symbol.identity)
        return is_lasting(symbol, member) and not is_open(symbol, member)

    def _all_placed(
        self, symbol: Symbol, guests: list[Term], hosts: list[Term], depth: int, from_right: bool
    ) -> bool:
        """Whether each guest that lasts can have a host of its own, or share an open one."""
        fixed_guests = self.matching and from_right
        fixed_hosts = self.matching and not from_right
        roomy: list[Term] = []
        narrow: list[Term] = []
        for host in hosts:
            (roomy if not fixed_hosts and is_open(symbol, host) else narrow).append(host)
        choices: list[int] = []
        placed: Term | None = None  # the guest of the last choice: a repeat has the same one
        for guest in guests:
            if placed is not None and equal(guest, placed):
                choices.append(choices[-1])
                continue
            placed = None
            if not self._is_one(symbol, guest, fixed_guests):
                if not (fixed_guests or roomy) and is_lasting(symbol, guest):
                    choices.append((1 << len(narrow)) - 1)
            elif not self._has_room(symbol, roomy, guest):
                fitting = 0
                for i in range(len(narrow)):
                    if i and equal(narrow[i], narrow[i - 1]):
                        fitting |= (fitting >> i - 1) << i
                    elif (
                        self._fits(narrow[i], guest, depth, False)
                        if from_right
                        else self._fits(guest, narrow[i], depth, False)
                    ):
                        fitting |= 1 << i
                if not fitting:
                    return False
                choices.append(fitting)
                placed = guest
        return len(choices) <= len(narrow) and (len(choices) < 2 or most_constrained(choices) >= 0)

    def _has_room(self, symbol: Symbol, hosts: list[Term], guest: Term) -> bool:
        for host in hosts:
            if host.symbol is not VARIABLE_SYMBOL or not symbol.closed(host.sort):
                return True
            if self._within(guest, host):
                return True
        return False
