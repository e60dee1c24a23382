"""Stored answers, compared by meaning."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Final, Unpack

from cru_plugin import CruError, Limits, Query, Result, Term, Theory, Var, Variant
from cru_plugin.api.query import Options, TermLike, TermPairs, Terms
from cru_plugin.testing import judging
from cru_plugin.testing.flags import UPDATE_FLAG

Stored = dict[str, str]  # an answer: each bound variable's value, as text
_TERM: Final = "variant term"  # where a variant keeps its term; no variable's text has a space


class Snapshot:
    """The answers stored in one file. Each method solves a query, compares, and gives the result.

    Two sets of answers mean the same if each answer is an instance of one in the other set, so
    their order, their redundancy and the names of new variables do not matter.
    """

    def __init__(self, path: Path, *, update: bool = False) -> None:
        self.path = path
        self._update = update

    def unify(self, theory: Theory, problem: str | TermPairs, **options: Unpack[Options]) -> Result:
        query = theory.query(problem, **options)
        result = theory.solve(query)
        variables = _variables([side for pair in query.pairs for side in pair])
        self._compare(theory, theory, _title("unify", "=?", query), variables, result)
        return result

    def match(self, theory: Theory, pairs: str | TermPairs, **options: Unpack[Options]) -> Result:
        """`pairs` holds (pattern, subject) pairs, or is the text `pattern <=? subject`."""
        query = theory.query(
            pairs.replace("<=?", "=?") if isinstance(pairs, str) else pairs, **options
        )
        options["irreducible"], options["distinct"] = query.irreducible, query.distinct
        result = theory.match(query.pairs, **options)
        variables = _variables([pattern for pattern, _ in query.pairs])
        fixed = _variables([subject for _, subject in query.pairs])
        self._compare(theory, theory, _title("match", "<=?", query), variables, result, fixed)
        return result

    def variants(
        self,
        theory: Theory,
        term: TermLike,
        *,
        irreducible: Terms = (),
        limits: Limits | None = None,
    ) -> Result[Variant]:
        query = theory.query([(term, term)], irreducible=irreducible)
        term = query.pairs[0][0]
        result = theory.variants(term, irreducible=query.irreducible, limits=limits)
        title = f"variants of {term}{_conditions(query)}"
        # Modulo the equations, every variant would be an instance of the term itself.
        self._compare(theory, theory.without_equations(), title, term.variables, result, (), term)
        return result

    def _compare(
        self,
        theory: Theory,
        modulo: Theory,
        title: str,
        variables: Sequence[Var],
        result: Result[Any],
        fixed: Sequence[Var] = (),
        varied: Term | None = None,
    ) -> None:
        __tracebackhide__ = True
        answers = [_stored(theory, answer) for answer in result]
        entries = self._read()
        if title in entries:
            old = entries[title]
            meaning = _Meaning(modulo, variables, fixed, varied)
            changes = [f"- {line}" for line in meaning.missing(old["answers"], answers)]
            changes += [f"+ {line}" for line in meaning.missing(answers, old["answers"])]
            if old["complete"] != result.complete:
                changes.append(
                    f"the search is {'now' if result.complete else 'no longer'} complete"
                )
            if not changes:
                return
            heading = f"the answers changed (- lost, + new) for: {title}"
        else:
            heading = f"no answers are stored for: {title}"
            changes = [f"+ {_text(answer)}" for answer in answers]
        if not self._update:
            advice = f"Run pytest with {UPDATE_FLAG} to store them in {self.path}"
            raise AssertionError("\n".join([heading, *(f"  {line}" for line in changes), advice]))
        entries[title] = {"complete": result.complete, "answers": answers}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps(entries, indent=2, ensure_ascii=False)
        self.path.write_text(f"{text}\n", encoding="utf-8")

    def _read(self) -> dict[str, Any]:
        try:
            entries: dict[str, Any] = json.loads(self.path.read_text(encoding="utf-8"))
            for entry in entries.values():
                texts = [text for answer in entry["answers"] for text in answer.values()]
                if not isinstance(entry["complete"], bool) or not all(
                    isinstance(t, str) for t in texts
                ):
                    raise ValueError("an entry has a value of the wrong type")
        except FileNotFoundError:
            return {}
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise CruError(f"{self.path} is not a snapshot ({error}); mend or delete it") from None
        return entries


class _Meaning:
    """Reads stored answers over today's theory."""

    def __init__(
        self, theory: Theory, variables: Sequence[Var], fixed: Sequence[Var], varied: Term | None
    ) -> None:
        self._theory = theory
        self._variables = variables
        self._fixed = fixed
        self._varied = varied

    def missing(self, these: list[Stored], those: list[Stored]) -> list[str]:
        """Those of the first answers that the others do not cover."""
        rows = [row for row in map(self._row, those) if row is not None]
        lines = []
        for answer in these:
            row = self._row(answer)
            if row is None:
                lines.append(f"{_text(answer)}  (it no longer reads in the theory)")
            elif not judging.is_covered(self._theory, row, rows):
                lines.append(_text(answer))
        return lines

    def _row(self, answer: Stored) -> judging.Row | None:
        theory = self._theory
        places: dict[str, Term] = {_key(variable): variable for variable in self._variables}
        if self._varied is not None:
            places[_TERM] = self._varied
        if not answer.keys() <= places.keys():
            return None
        try:
            row = [
                theory.term(answer[key], default.sort, implicit=False) if key in answer else default
                for key, default in places.items()
            ]
        except CruError:
            return None
        return [*row, *self._fixed]  # a subject's variables must match themselves


def _variables(terms: list[Term]) -> list[Var]:
    return list({variable: None for term in terms for variable in term.variables})


def _key(variable: Var) -> str:
    return f"{variable.name}:{variable.sort}"


def _stored(theory: Theory, answer: Any) -> Stored:
    stored = {}
    if isinstance(answer, Variant):
        stored[_TERM], answer = theory.format(answer.term, implicit=False), answer.substitution
    for variable in sorted(answer, key=_key):
        stored[_key(variable)] = theory.format(answer[variable], implicit=False)
    return stored


def _text(answer: Stored) -> str:
    bindings = ", ".join(f"{key} ↦ {value}" for key, value in answer.items() if key != _TERM)
    return f"{answer[_TERM]} with {{{bindings}}}" if _TERM in answer else f"{{{bindings}}}"


def _title(verb: str, arrow: str, query: Query) -> str:
    equations = " /\\ ".join(f"{left} {arrow} {right}" for left, right in query.pairs)
    return f"{verb} {equations}{_conditions(query)}"


def _conditions(query: Query) -> str:
    conditions = [f"{term} irreducible" for term in query.irreducible]
    conditions += [f"{left} =/= {right}" for left, right in query.distinct]
    return f" such that {', '.join(conditions)}" if conditions else ""
