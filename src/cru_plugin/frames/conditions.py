"""What a "no" rests on, worked out once for each theory, and only when one is to be said."""

from __future__ import annotations

from collections.abc import Callable

from cru_plugin.api.core import TheoryCore
from cru_plugin.errors import LimitExceeded
from cru_plugin.knowledge.attacker import Attacker
from cru_plugin.knowledge.sorts import SortClasses
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Equation


class Conditions:
    """Threads may both fill a table, but with the same contents."""

    def __init__(self, core: TheoryCore) -> None:
        self.core = core
        self.private = {op.name for op in core.spec.operators if op.private}
        self.destructors = {op.name for op in core.spec.operators if op.destructor}
        self._divergence: dict[tuple[Equation, ...], str] = {}
        self._classes: SortClasses | None = None

    def sort_classes(self, context: Context) -> SortClasses:
        if self._classes is None:
            self._classes = SortClasses(self.core.engine(context), context.with_same_deadline())
        return self._classes

    def divergence(self, attacker: Attacker, context: Context) -> str:
        """Why the equations that no solver has recognised may not be convergent."""
        equations = tuple(attacker.equations)
        if equations not in self._divergence:
            try:
                found = self._check(equations, context) if equations else ""
            except LimitExceeded as error:
                context.poll()  # the query's own limits still stand
                return f"the theory is not known to be convergent: {error}"
            self._divergence[equations] = found
        return self._divergence[equations]

    def _check(self, equations: tuple[Equation, ...], context: Context) -> str:
        from cru_plugin.check.confluence import check_confluence
        from cru_plugin.check.subject import SECONDS, Outcome, Subject
        from cru_plugin.check.termination import check_termination
        from cru_plugin.check.well_formed import check_well_formed

        spec = self.core.spec
        stated = zip(spec.equations, self.core.module.equations, strict=True)
        kept = tuple(how._replace(nonexec=False) for how, each in stated if each in equations)
        subject = Subject.of(spec._replace(equations=kept))
        aside = context.with_same_deadline()
        aside.seconds = SECONDS if aside.seconds is None else aside.seconds
        checks: dict[str, Callable[[], Outcome]] = {
            "well-formed": lambda: check_well_formed(subject, aside),
            "terminating": lambda: check_termination(subject, aside),
            "confluent": lambda: check_confluence(subject, "", aside),
        }
        for quality, check in checks.items():
            outcome = check()
            if outcome.verdict != "holds":
                context.poll()  # a check that ran out of the query's time is no finding
                known = "" if outcome.verdict == "fails" else " known to be"
                return f"the theory is not{known} {quality}: {outcome.reason}"
        return ""
