"""The commands that a session answers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final

from cru_plugin.api import solving
from cru_plugin.api.query import Query
from cru_plugin.api.result import Result
from cru_plugin.api.term import wrap
from cru_plugin.session import unmarked
from cru_plugin.session.narrowing_verbs import NARROWING_VERBS
from cru_plugin.session.printing import Printer, ending
from cru_plugin.session.task import Task, Theories, Verb
from cru_plugin.syntax.commands import Form
from cru_plugin.theory import Theory
from cru_plugin.unification.problem import Problem


class Reduce(Verb):
    form = Form(("reduce",), bounds=0)

    def theory(self, theories: Theories) -> Theory:
        return theories.whole

    def answer(self, task: Task) -> Any:
        task.refuse_arithmetic()
        core = task.theory._core
        return wrap(core, solving.normalize(core, task.body.extra[0][0], task.limits))

    def lines(self, task: Task, answer: Any) -> Iterator[str]:
        yield f"result {answer.sort}: {task.theory.format(answer, implicit=False)}"


class Search(Verb):
    """A verb with numbered answers."""

    def __init__(self, form: Form, noun: str) -> None:
        self.form = form
        self.noun = noun

    def lines(self, task: Task, answer: Result[Any]) -> Iterator[str]:
        yield ""
        yield from Printer(task.theory, implicit=False).answers(self.noun, answer)
        if len(answer) != task.command.bound:
            yield ending(self.noun, len(answer), answer.complete)


class Solve(Search):
    """Unification or matching, modulo the axioms alone."""

    @property
    def matching(self) -> bool:
        return self.form.arrows == ("<=?",)

    def theory(self, theories: Theories) -> Theory:
        return theories.axioms

    def query(self, task: Task) -> Query | None:
        return None if self.matching or task.command.bound is not None else self._query(task)

    def answer(self, task: Task) -> Result[Any]:
        if task.command.bound is None:
            return solving.solve(self._query(task), self.matching)
        return task.first(solving.each_answer(self._query(task), self.matching))

    def _query(self, task: Task) -> Query:
        problem = Problem(list(task.body.pairs), list(task.body.irreducible))
        return Query(task.theory._core, problem, task.strategy, task.minimal, task.limits)


class VariantSolve(Solve):
    def theory(self, theories: Theories) -> Theory:
        return theories.marked

    def query(self, task: Task) -> Query | None:
        return None if task.arithmetic() or unmarked.equations(task) else super().query(task)

    def answer(self, task: Task) -> Result[Any]:
        task.refuse_arithmetic()
        if unmarked.simplify(task):
            return unmarked.solve(task, self.matching)
        return super().answer(task)


class GetVariants(Search):
    def theory(self, theories: Theories) -> Theory:
        return theories.marked

    def answer(self, task: Task) -> Result[Any]:
        task.refuse_arithmetic()
        if unmarked.simplify(task):
            return unmarked.variants(task)
        problem = task.theory._core, task.body.extra[0][0], list(task.body.irreducible)
        if task.command.bound is not None and not task.minimal:
            return task.first(solving.each_variant(*problem, task.limits), "variant")
        result = solving.variants(*problem, set(), task.limits)
        return result if task.command.bound is None else task.first(iter(result), "variant")


VERBS: Final[list[Verb]] = [
    Reduce(),
    Solve(Form(("match",), ("<=?",)), "Matcher"),
    Solve(Form(("unify", "irredundant unify"), ("=?",)), "Unifier"),
    GetVariants(Form(("get variants", "get irredundant variants"), constrained=True), "Variant"),
    VariantSolve(
        Form(("variant unify", "filtered variant unify"), ("=?",), constrained=True), "Unifier"
    ),
    VariantSolve(Form(("variant match",), ("<=?",), constrained=True), "Matcher"),
    *NARROWING_VERBS,
]
