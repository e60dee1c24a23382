"""What the checks found, as values, text and HTML."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

import attrs

from cru_plugin.api.typed import Term
from cru_plugin.check.subject import SOLVED_EXACTLY, Verdict

_COLOURS = {"holds": "#2e8540", "fails": "#d1242f", "unknown": "#b07800"}


@attrs.frozen
class Finding:
    """The verdict on one property."""

    property: str
    verdict: Verdict
    reason: str  # the proof's method, what is wrong, or why neither is known
    witness: str = ""  # lines of evidence
    terms: tuple[Term, ...] = attrs.field(default=(), repr=False)  # the witness's, in order
    advice: str = ""  # how to mend a failure

    def __str__(self) -> str:
        head = f"{self.property:<16} {self.verdict:<8} {self.reason}"
        return "\n".join([head, *[f"    {line}" for line in self._details()]])

    def _details(self) -> list[str]:
        return self.witness.splitlines() + [f"to mend: {self.advice}"] * bool(self.advice)


@attrs.frozen(repr=False)
class Report:
    """The findings on one theory. `report["confluence"]` picks one."""

    name: str
    findings: tuple[Finding, ...]
    warnings: tuple[str, ...] = ()  # of what is fit, but may not be what was meant

    @property
    def ok(self) -> bool:
        """Whether nothing fails. A property may still be unknown."""
        return not self._having("fails")

    @property
    def proved(self) -> bool:
        """Whether every property holds."""
        return all(each.verdict == "holds" for each in self.findings)

    def __bool__(self) -> bool:
        return self.ok

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __getitem__(self, name: str) -> Finding:
        return {finding.property: finding for finding in self.findings}[name]

    def __repr__(self) -> str:
        warnings = [f"warning: {warning}" for warning in self.warnings]
        return "\n".join([*map(str, self.findings), *warnings, self._summary()])

    def _having(self, verdict: Verdict) -> str:
        return ", ".join(each.property for each in self.findings if each.verdict == verdict)

    def _summary(self) -> str:
        if not self.ok:
            return f"{self.name} does not pass: see {self._having('fails')}."
        if unknown := self._having("unknown"):
            return f"{self.name} has no known fault, but no proof of {unknown}."
        if any(each.reason.startswith(SOLVED_EXACTLY) for each in self.findings):
            return f"{self.name} is fit for unification by the strategy `auto`."
        return f"{self.name} is fit for variant unification."

    def _repr_html_(self) -> str:
        cell = "text-align:left;vertical-align:top"
        rows = "".join(
            f'<tr><th style="{cell}">{escape(each.property)}</th>'
            f'<td style="{cell};color:{_COLOURS[each.verdict]}"><b>{each.verdict}</b></td>'
            f'<td style="{cell}">{escape(each.reason)}'
            + (f"<pre>{escape(details)}</pre>" if (details := "\n".join(each._details())) else "")
            + "</td></tr>"
            for each in self.findings
        )
        rows += "".join(
            f'<tr><th style="{cell}">warning</th>'
            f'<td style="{cell}" colspan="2">{escape(each)}</td></tr>'
            for each in self.warnings
        )
        return f"<table><caption>{escape(self._summary())}</caption>{rows}</table>"
