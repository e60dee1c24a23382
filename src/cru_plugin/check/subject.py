"""The theory under examination, and the form in which each check answers."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import chain, count
from typing import Literal, NamedTuple

from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.module import Module, build
from cru_plugin.syntax.spec import ModuleSpec
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.substitution import substitute_all
from cru_plugin.terms.term import FRESH_MASK, Term, variable, variables

SECONDS = 10.0  # for each check, unless the caller says otherwise
SOLVED_EXACTLY = "no finite variants, but solved exactly"

Verdict = Literal["holds", "fails", "unknown"]
Line = Sequence[str | Term]


class Outcome(NamedTuple):
    verdict: Verdict
    reason: str
    lines: Sequence[Line] = ()
    advice: str = ""  # how to mend a failure


class Subject:
    def __init__(self, module: Module, rewriter: Rewriter | None = None) -> None:
        self.spec = module.spec
        self.signature = module.signature
        self.stated = module.equations  # one for each of the spec's
        stated = zip(self.spec.equations, self.stated, strict=True)
        self.equations = [equation for how, equation in stated if not how.nonexec]
        self._declared = module.notation.variables
        self._rewriter = rewriter

    @staticmethod
    def of(spec: ModuleSpec) -> Subject:
        """The theory over a signature of its own, so that only its equations rewrite it.

        The engine would put an evaluator in the place of a group's equations.
        """
        return Subject(build(spec, shared=False))

    def rewriter(self, context: Context) -> Rewriter:
        if self._rewriter is None:
            self._rewriter = Rewriter(self.signature, self.equations, context)
        return self._rewriter

    def variable(self, sort: Sort, taken: Container[str], first: str = "") -> Term:
        """A variable that reads well: `first`, or else a declared one, if possible."""
        declared = [name for name, known in self._declared.items() if known.sort is sort]
        names = chain(first, declared, "XYZUVW", (f"X{n}" for n in count(1)))
        usable = (
            name
            for name in names
            if name not in taken
            and name not in self.signature.named
            and (name in declared or name not in self._declared)
        )
        return variable(next(usable), sort)

    def named(self, terms: list[Term]) -> list[Term]:
        """The terms with readable names for the engine's variables."""
        found = variables(terms)
        taken = {each.name for each in found.values() if not each.mask & FRESH_MASK}
        renaming = {}
        for key, each in found.items():
            if each.mask & FRESH_MASK:
                renaming[key] = self.variable(each.sort, taken)
                taken.add(renaming[key].name)
        return substitute_all(terms, renaming)


def share(context: Context) -> Context:
    """A quarter of the time, for a method that must not starve the next."""
    context.poll()
    part = Context(None if context.seconds is None else context.seconds / 4)
    part.fresh_count = context.fresh_count
    return part


def cite(equation: Equation) -> Line:
    """The equation, and its place if it has one."""
    return [equation.left, " = ", equation.right, f"   ({equation.place})" * bool(equation.place)]


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
