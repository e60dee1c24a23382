"""The variables by which recipes refer to terms that were seen."""

from __future__ import annotations

from cru_plugin.terms.term import Term, variable


def handle(name: str, term: Term) -> Term:
    """Its sort is as wide as can be, so that one test applies to two frames."""
    kind = term.sort.kind
    tops = kind.tops()
    return variable(name, tops[0] if len(tops) == 1 and not term.sort.is_kind else kind)
