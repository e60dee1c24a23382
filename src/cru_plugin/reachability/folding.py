"""Folding: a state is dropped when all that follows from it follows from another."""

from __future__ import annotations

from typing import Final, cast, final

from cru_plugin.axioms.match import Match
from cru_plugin.errors import OutOfWork, VariantsDiverge
from cru_plugin.indexing.rows import Entry, RowIndex
from cru_plugin.reachability.steps import Stepper
from cru_plugin.terms.term import Term
from cru_plugin.unification.problem import Problem
from cru_plugin.unification.search import UnifierSearch
from cru_plugin.unification.strategy import STRATEGIES

_TRIAL: Final = 100_000  # steps for one test modulo the equations. Not to fold is always safe


@final
class Folding:
    """The most general of the rows offered so far, each with a value.

    A row is a state, with the goal and the constraints that share its variables. An instance is
    one modulo the axioms, and with `modulo_equations` modulo those too, where that loses nothing.
    """

    def __init__(self, stepper: Stepper, modulo_equations: bool) -> None:
        self.stepper = stepper
        self.rules = stepper.rules
        self.context = stepper.context
        self.modulo_equations = modulo_equations and stepper.engine.has_rules
        self.index = RowIndex(stepper.engine.rewriter if self.modulo_equations else None)
        self.is_ground = True  # whether all the rows so far are, so that only equality counts
        self.ground: dict[tuple[Term, ...], object] = {}
        self.entries: dict[Entry, None] = {}

    def values(self) -> list[object]:
        return [*self.ground.values(), *[entry.value for entry in self.entries]]

    def cover(self, row: list[Term]) -> object | None:
        """The value of a row of which this one is an instance."""
        if self.is_ground:
            return self.ground.get(tuple(row))
        entries = self.index.generalizations(row, self.context)
        entries.reverse()
        for entry in entries:
            if self._subsumes(entry.normal_forms, row):
                return cast(object, entry.value)
        for entry in entries:
            if self._subsumes_modulo_equations(entry.normal_forms, row):
                return cast(object, entry.value)
        return None

    def add(self, row: list[Term], value: object) -> list[object]:
        """Keep the row in place of its instances, and give their values."""
        context = self.context
        is_ground = not any([term.mask != 0 for term in row])
        if self.is_ground:
            if is_ground:
                self.ground[tuple(row)] = value
                return []
            self.is_ground = False
            for terms, earlier in self.ground.items():
                self.entries[self.index.add(list(terms), earlier, context)] = None
            self.ground = {}
        evicted: list[object] = []
        entries = [] if is_ground else self.index.instances(row, context)
        for entry in entries:
            special = entry.normal_forms
            if self._subsumes(row, special) or self._subsumes_modulo_equations(row, special):
                self.index.remove(entry)
                del self.entries[entry]
                evicted.append(entry.value)
        self.entries[self.index.add(row, value, context)] = None
        return evicted

    def _subsumes(self, general: list[Term], special: list[Term]) -> bool:
        rules = self.rules
        self.context.tick(2)
        match = Match(self.context)
        for i in range(len(general)):
            if not match.add(general[i], special[i]):
                return False
        is_free = self.stepper.as_written or rules.is_topmost
        if is_free or (rules.is_linear and rules.is_plain(general)):
            return match.first() is not None
        # No step is taken inside a variable, so a redex in its value would be lost.
        for bindings in match.solutions():
            if not any([rules.shows_redex(value) for value in bindings.values()]):
                return True
        return False

    def _subsumes_modulo_equations(self, general: list[Term], special: list[Term]) -> bool:
        engine = self.stepper.engine
        bit = engine.rewriter.bit
        if not self.modulo_equations or all([t.strongly_irreducible_in & bit for t in general]):
            return False
        if not self.stepper.as_written and self.rules.may_hide_redex(special[0]):
            return False
        trial = self.context.trial(_TRIAL)
        problem = Problem(list(zip(general, special, strict=True)))
        try:
            search = UnifierSearch(
                engine, problem, STRATEGIES["auto"], False, True, True, None, trial
            )
            return search.next() is not None
        except (OutOfWork, VariantsDiverge):
            return False
        finally:
            self.context.charge(trial)
