"""The safety net under `auto`: now and then `variant` gets a turn, and may finish first."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.subsumption import most_general
from cru_plugin.errors import LimitExceeded, OutOfWork, Overtaken
from cru_plugin.runtime.context import NO_BOUND, Context
from cru_plugin.runtime.trace import QueryHandedOver
from cru_plugin.terms.term import Pair, Term
from cru_plugin.unification.constructor_root import ConstructorRoot
from cru_plugin.unification.unifier import Unifier, UnifierIterator
from cru_plugin.unification.variant import variant_unifiers

_FIRST_WAIT: Final = 1_200  # steps of the search; each turn comes 3.5 times as late as the last
_FIRST_TURN: Final = 800  # each turn is 3 times the last, so their share of the work falls
_FAVOUR: Final = 8  # how much longer turns are where they tend to win
_LARGEST: Final = 1_000  # symbols in a query; a turn runs on top of the search's own stack


@final
class SafetyNet(UnifierIterator):
    """The search's unifiers, until a turn gives a complete set. A turn that fails leaves no trace.

    `limit` is the most unifiers that the caller will take.
    """

    def __init__(
        self, search: ConstructorRoot, pairs: list[Pair], constraints: list[Term], limit: int | None
    ) -> None:
        super().__init__()
        self.search = search
        self.pairs = pairs
        self.constraints = constraints
        self.limit = limit
        self.context = context = search.context
        self._wait = _FIRST_WAIT
        self._turn = _FIRST_TURN
        self._left = _FIRST_WAIT  # the steps that the search may take before the next turn
        self._before = context.complete, context.variants
        self._rows: list[list[Term]] | None = None

    def next(self) -> Unifier | None:
        if self._rows is None:
            context = self.context
            outer = context.alarm, context.alarm_at
            context.alarm = self._take_turn
            context.alarm_at = context.work + self._left
            try:
                unifier = self.search.next()
            except Overtaken:
                self.has_restarted = self.overlaps = True
                if context.trace is not None:
                    context.trace.add(QueryHandedOver())
            else:
                self.overlaps = self.search.overlaps
                return unifier
            finally:
                self._left = context.alarm_at - context.work
                context.alarm, context.alarm_at = outer
        return Unifier(self._rows.pop()) if self._rows else None

    def _take_turn(self) -> None:
        context = self.context
        search = self.search
        # Merges and forced steps are the least that any strategy must do.
        if search.overlaps or search.has_chosen or search.has_split_sum:
            if sum([left.size + right.size for left, right in self.pairs]) > _LARGEST:
                return
            is_behind = search.has_split_sum or (search.has_chosen and not search.found)
            trial = context.trial(self._turn * (_FAVOUR if is_behind else 1))
            try:
                rows = self._by_variants(trial)
            except OutOfWork:
                self._turn *= 3
                self._wait = 7 * self._wait // 2
            except LimitExceeded:
                context.poll()  # the query's own limits still stand
                self._wait = NO_BOUND
            else:
                if trial.complete and (self.limit is None or len(rows) <= self.limit):
                    self._take_over(rows, trial)
                self._wait = NO_BOUND
            context.charge(trial)
        context.alarm_at = context.work + 5 * self._wait // 7

    def _by_variants(self, trial: Context) -> list[list[Term]]:
        table = self.search.engine.operator_variants
        unknowns = self.search.unknowns
        rows = list(variant_unifiers(table, self.pairs, unknowns, self.constraints, False, trial))
        return [rows[i] for i in most_general(rows, trial)]

    def _take_over(self, rows: list[list[Term]], trial: Context) -> None:
        context = self.context
        context.charge(trial)
        context.fresh_count = max(context.fresh_count, trial.fresh_count)
        context.complete, context.variants = self._before
        context.variants += trial.variants
        self._rows = rows[::-1]
        raise Overtaken
