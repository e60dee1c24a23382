"""Stored answers, compared by meaning."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, Final, Unpack

from cru_plugin import (
    CruError,
    Limits,
    Model,
    Query,
    Result,
    Substitution,
    Term,
    Test,
    Theory,
    Var,
    Variant,
)
from cru_plugin.api.query import Options, TermLike, TermPairs, Terms
from cru_plugin.testing import judging
from cru_plugin.testing.flags import UPDATE_FLAG
from cru_plugin.testing.naming import stable_names
from cru_plugin.testing.subjects import Subject
from cru_plugin.testing.verdicts import Question, Verdict

Stored = dict[str, str]  # an answer: each bound variable's value, as text
_TERM: Final = "variant term"  # where a variant keeps its term; no variable's text has a space
_VERDICT: Final = "the verdict"


class Snapshot:
    """The answers stored in one file. Each method solves a query, compares, and gives the result.

    Two sets of answers mean the same if each answer is an instance of one in the other set, so
    their order, their redundancy and the names of new variables do not matter.
    """

    def __init__(self, path: Path, *, update: bool = False, per_theory: bool = False) -> None:
        """With `per_theory`, a query that is asked of several theories is stored for each."""
        self.path = path
        self._update = update
        self._asked: dict[str, list[Theory]] | None = {} if per_theory else None

    def unify(
        self, theory: Theory | Model, problem: str | TermPairs, **options: Unpack[Options]
    ) -> Result:
        __tracebackhide__ = True
        subject = Subject(theory)
        query = subject.theory.query(subject.problem(problem), **subject.options(options))
        result = subject.theory.solve(query)
        self._compare(subject.theory, "unify", query, result)
        return result

    def match(
        self, theory: Theory | Model, pairs: str | TermPairs, **options: Unpack[Options]
    ) -> Result:
        """`pairs` holds (pattern, subject) pairs, or is the text `pattern <=? subject`."""
        __tracebackhide__ = True
        subject = Subject(theory)
        given = subject.options(options)
        query = subject.theory.query(subject.problem(pairs), **given)
        given["irreducible"], given["distinct"] = query.irreducible, query.distinct
        result = subject.theory.match(query.pairs, **given)
        self._compare(subject.theory, "match", query, result)
        return result

    def variants(
        self,
        theory: Theory | Model,
        term: TermLike,
        *,
        irreducible: Terms = (),
        limits: Limits | None = None,
    ) -> Result[Variant]:
        __tracebackhide__ = True
        subject = Subject(theory)
        term = subject.read(term)
        query = subject.theory.query([(term, term)], irreducible=subject.read(irreducible))
        term = query.pairs[0][0]
        result = subject.theory.variants(term, irreducible=query.irreducible, limits=limits)
        self._compare(subject.theory, "variants of", query, result)
        return result

    def recipe(
        self,
        theory: Theory | Model,
        frame: Iterable[TermLike],
        goal: TermLike,
        *,
        private: Iterable[str] = (),
        limits: Limits | None = None,
    ) -> Term | None:
        """Stores whether the goal is derivable, but not how. Unknown is stored, and gives None."""
        __tracebackhide__ = True
        question = Question(theory, [frame], private)
        goal = question.subject.theory.term(question.subject.read(goal))
        recipe, verdict = question.derive(goal, limits)
        self._judge(question, "derive", [goal], [verdict])
        return recipe

    def derivable(
        self,
        theory: Theory | Model,
        frame: Iterable[TermLike],
        *,
        private: Iterable[str] = (),
        limits: Limits | None = None,
    ) -> list[Term]:
        """Stores the verdict on every part of the frame, and gives those that are derivable."""
        __tracebackhide__ = True
        question = Question(theory, [frame], private)
        parts = sorted({part for term in question.frames[0] for _, part in term.subterms()})
        found = [question.derive(part, limits) for part in parts]
        self._judge(question, "derive the parts", [], [verdict for _, verdict in found])
        return [part for part, (recipe, _) in zip(parts, found, strict=True) if recipe is not None]

    def distinguish(
        self,
        theory: Theory | Model,
        left: Iterable[TermLike],
        right: Iterable[TermLike],
        *,
        private: Iterable[str] = (),
        limits: Limits | None = None,
    ) -> Test | None:
        """Stores whether the frames are equivalent. Unknown is stored, and gives None."""
        __tracebackhide__ = True
        question = Question(theory, [left, right], private)
        test, verdict = question.compare(limits)
        self._judge(question, "distinguish", [], [verdict])
        return test

    def _compare(self, theory: Theory, verb: str, query: Query, result: Result[Any]) -> None:
        __tracebackhide__ = True
        sides = [side for pair in (*query.pairs, *query.distinct) for side in pair]
        names = stable_names(theory, [*sides, *query.irreducible], partial(_title, verb, query))
        lefts, rights = ([names(pair[side]) for pair in query.pairs] for side in (0, 1))
        if verb == "unify":
            meaning = _Meaning(theory, _variables(lefts + rights), (), None)
        elif verb == "match":
            meaning = _Meaning(theory, _variables(lefts), _variables(rights), None)
        else:  # modulo the equations, every variant would be an instance of the term itself
            meaning = _Meaning(theory.without_equations(), _variables(lefts), (), lefts[0])
        answers = [_stored(theory, answer, names) for answer in result]
        self._keep(theory, _title(verb, query, names), answers, result.complete, meaning.missing)

    def _judge(
        self, question: Question, verb: str, goals: list[Term], verdicts: list[Verdict]
    ) -> None:
        __tracebackhide__ = True
        theory = question.subject.theory
        title = partial(question.title, verb, goals)
        names = stable_names(theory, [*goals, *chain(*question.frames)], title)
        witnesses = {verdict.text(names): verdict.witness for verdict in verdicts}

        def missing(these: list[Stored], those: list[Stored]) -> list[str]:
            texts = [_text(answer) for answer in these if answer not in those]
            return [f"{text}{witnesses.get(text, '')}" for text in texts]

        answers = [{_VERDICT: text} for text in sorted(witnesses)]
        self._keep(theory, title(names), answers, True, missing)

    def _keep(
        self,
        theory: Theory,
        title: str,
        answers: list[Stored],
        complete: bool,
        missing: Callable[[list[Stored], list[Stored]], list[str]],
    ) -> None:
        __tracebackhide__ = True
        entries = self._read()
        own = self._numbered(title, theory)
        old = entries.get(own, entries.get(title))  # theories that agree share the first's entry
        if old is not None:
            changes = [f"- {line}" for line in missing(old["answers"], answers)]
            changes += [f"+ {line}" for line in missing(answers, old["answers"])]
            if old["complete"] != complete:
                changes.append(f"the search is {'now' if complete else 'no longer'} complete")
            if not changes:
                return
            heading = f"the answers changed (- lost, + new) for: {own}"
        else:
            heading = f"no answers are stored for: {own}"
            changes = [f"+ {_text(answer)}" for answer in answers]
        if not self._update:
            advice = f"Run pytest with {UPDATE_FLAG} to store them in {self.path}"
            raise AssertionError("\n".join([heading, *(f"  {line}" for line in changes), advice]))
        entries[own] = {"complete": complete, "answers": answers}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps(entries, indent=2, ensure_ascii=False)
        self.path.write_text(f"{text}\n", encoding="utf-8")

    def _numbered(self, title: str, theory: Theory) -> str:
        """By the order of asking, since an edit changes all else about a theory."""
        theories = [] if self._asked is None else self._asked.setdefault(title, [])
        if theory not in theories:
            theories.append(theory)
        at = theories.index(theory)
        return f"{title} (theory {at + 1})" if at else title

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


def _key(variable: Any) -> str:
    return f"{variable.name}:{variable.sort}"


def _stored(theory: Theory, answer: Any, names: Substitution) -> Stored:
    stored = {}
    if isinstance(answer, Variant):
        stored[_TERM] = theory.format(names(answer.term), implicit=False)
        answer = answer.substitution
    values = {_key(names.get(variable, variable)): value for variable, value in answer.items()}
    for key in sorted(values):
        stored[key] = theory.format(names(values[key]), implicit=False)
    return stored


def _text(answer: Stored) -> str:
    if _VERDICT in answer:
        return answer[_VERDICT]
    bindings = ", ".join(f"{key} ↦ {value}" for key, value in answer.items() if key != _TERM)
    return f"{answer[_TERM]} with {{{bindings}}}" if _TERM in answer else f"{{{bindings}}}"


def _title(verb: str, query: Query, names: Substitution) -> str:
    arrow = {"unify": "=?", "match": "<=?"}.get(verb)
    pairs = [(names(left), names(right)) for left, right in query.pairs]
    body = " /\\ ".join(f"{a} {arrow} {b}" for a, b in pairs) if arrow else pairs[0][0]
    conditions = [f"{names(term)} irreducible" for term in query.irreducible]
    conditions += [f"{names(left)} =/= {names(right)}" for left, right in query.distinct]
    return f"{verb} {body}" + (f" such that {', '.join(conditions)}" if conditions else "")
