"""Runs the checks in order, each on a clock of its own, and words their witnesses."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Protocol

from cru_plugin.api.base import TheoryBase
from cru_plugin.api.limits import Limits
from cru_plugin.api.term import AnyTerm
from cru_plugin.check.coherence import check_coherence
from cru_plugin.check.confluence import check_confluence
from cru_plugin.check.constructors import check_constructors
from cru_plugin.check.finite_variants import check_finite_variants
from cru_plugin.check.permuting import (
    check_termination_modulo,
    modulo,
    permuting_laws,
    without_laws,
)
from cru_plugin.check.report import Finding, Report
from cru_plugin.check.slips import slips
from cru_plugin.check.subject import SECONDS, Outcome, Subject
from cru_plugin.check.termination import check_termination
from cru_plugin.check.well_formed import check_well_formed
from cru_plugin.check.witness import Show, worded
from cru_plugin.errors import LimitExceeded
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import with_room

PROPERTIES = (
    "well-formed",
    "termination",
    "confluence",
    "coherence",
    "finite-variants",
    "constructors",
)
_DIVERGENT = 1.0  # seconds for a check once normal forms are known to be missing or many

Progress = Callable[[str], AbstractContextManager[object]]


class Model(Protocol):
    """As much of an adapter's model as a report needs."""

    @property
    def theory(self) -> TheoryBase: ...

    def format_term(self, term: AnyTerm, /) -> str: ...


def check_theory(theory: TheoryBase | Model, *, seconds: float | None = SECONDS) -> Report:
    """Whether the theory is fit for variant unification.

    A property that is not settled within `seconds` is "unknown". Given an adapter's model, the
    witnesses are in that tool's syntax.
    """
    if not isinstance(getattr(theory, "theory", theory), TheoryBase):
        raise TypeError(f"expected a Theory or a model, not {type(theory).__name__}")
    return check_model(theory, Limits(seconds=seconds).seconds, nullcontext)


def refusal(name: str, failure: Finding) -> Report:
    """The report on a theory that is too malformed for the other checks."""
    rest = [Finding(each, "unknown", "not checked") for each in PROPERTIES[1:]]
    return Report(name, (failure, *rest))


def check_model(model: TheoryBase | Model, seconds: float | None, progress: Progress) -> Report:
    core = model._core if isinstance(model, TheoryBase) else model.theory._core
    show: Show = str if isinstance(model, TheoryBase) else model.format_term
    subject = with_room(Subject.of, core.spec)
    found: dict[str, Finding] = {}

    def run(name: str, check: Callable[..., Outcome], subject: Subject, *needs: str) -> None:
        lacking = " and ".join(need for need in needs if found[need].verdict != "holds")
        if needs:
            check = partial(check, lacking=lacking.replace("well-formed", "well-formedness"))
        limit = seconds
        if any(found[p].verdict == "fails" for p in ("termination", "confluence") if p in found):
            limit = _DIVERGENT if seconds is None else min(seconds, _DIVERGENT)
        try:
            with progress(name):
                outcome = with_room(check, subject, context=Context(limit))
        except LimitExceeded as error:
            outcome = Outcome("unknown", str(error))
        witness, terms = worded(core, show, outcome.lines)
        found[name] = Finding(
            name, outcome.verdict, outcome.reason, witness, tuple(terms), outcome.advice
        )

    run("well-formed", check_well_formed, subject)
    if subject.signature.flaws():
        return refusal(core.spec.name, found["well-formed"])
    laws = with_room(permuting_laws, subject, Context())
    oriented = with_room(Subject.of, without_laws(subject, laws)) if laws else subject

    def confluence(_: Subject, lacking: str, context: Context) -> Outcome:
        return check_confluence(
            modulo(subject, laws, context) if laws else subject, lacking, context
        )

    termination = partial(check_termination_modulo, laws) if laws else check_termination
    run("termination", termination, oriented)
    run("confluence", confluence, subject, "well-formed", "termination")
    run("coherence", check_coherence, oriented)
    if found["termination"].verdict == "fails":
        found["finite-variants"] = Finding("finite-variants", "unknown", "it needs termination")
    else:
        run("finite-variants", check_finite_variants, subject, "confluence")
    run("constructors", check_constructors, oriented)
    warnings = tuple(worded(core, show, [line])[0] for line in with_room(list, slips(subject)))
    return Report(core.spec.name, tuple(found.values()), warnings)
