"""Variant commands in a module that also has equations without `variant`.

As in Maude, every equation simplifies, before each step and after it, but only the marked ones
narrow. The faster strategies take one set for both, so they serve only if, once the problem is
simplified, no unmarked equation can apply again. Otherwise this narrows step by step.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, Final

from cru_plugin.api import solving
from cru_plugin.api.core import TheoryCore
from cru_plugin.api.result import Result, Variant
from cru_plugin.api.run import collect, stream
from cru_plugin.api.substitution import Substitution, from_pairs
from cru_plugin.api.term import wrap
from cru_plugin.axioms.match import Match
from cru_plugin.axioms.subsumption import Antichain, TermTuple
from cru_plugin.axioms.unify import unify
from cru_plugin.narrowing import folding
from cru_plugin.runtime.context import Context
from cru_plugin.session.task import Task
from cru_plugin.syntax import prelude
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.substitution import bind_all, substitute_all
from cru_plugin.terms.term import Term, pairs_of, sides_of, subterms, variables
from cru_plugin.unification import queries
from cru_plugin.unification.answers import bindings_of, named
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.problem import Problem

_BOUNDS: Final = folding.NarrowingBounds(layers=60, variants=20_000, work=30_000_000)


def equations(task: Task) -> list[Equation]:
    """The unmarked equations whose roots the problem, or narrowing, can bring up."""
    module = task.theories.module
    stated = zip(module.spec.equations, module.equations, strict=True)
    unmarked = [equation for how, equation in stated if not how.variant and not how.nonexec]
    if not unmarked:
        return []
    sides = [
        side for each in task.theory._core.module.equations for side in (each.left, each.right)
    ]
    used = {term.symbol.name for term in subterms(task.terms + sides) if not term.key}
    return [each for each in unmarked if each.left.name in used or each.left.symbol.collapses]


def simplify(task: Task) -> bool:
    """Put the task's terms in normal form. Returns whether unmarked equations still matter."""
    if not equations(task):
        return False
    own, whole, body = task.theory._core, task.theories.whole._core, task.body

    def normal(terms: list[Term]) -> list[Term]:
        forms = [solving.normalize(whole, term, task.limits) for term in whole.translate(terms)]
        return own.translate(forms)

    task.body = body._replace(
        pairs=pairs_of(normal(sides_of(body.pairs))), extra=[normal(ts) for ts in body.extra]
    )
    return warn(task)


def warn(task: Task) -> bool:
    """Warn of each unmarked equation that matters. Returns whether there is one."""
    remaining = equations(task)
    task.warnings += [
        f"{each.place}: this equation for {each.left.name} is not marked [variant], "
        "so it simplifies, but narrowing does not use it"
        for each in remaining
        if not each.place.startswith(prelude.SOURCE)
    ]
    return bool(remaining)


def marked_engine(whole: TheoryCore, context: Context) -> Engine:
    """For the marked equations, over the signature of the theory that has them all."""
    stated = zip(whole.spec.equations, whole.module.equations, strict=True)
    marked = [equation for how, equation in stated if how.variant and not how.nonexec]
    return Engine(whole.signature, marked, [], context.with_same_deadline())


def variants(task: Task) -> Result[Any]:
    def search(context: Context) -> Iterator[Variant]:
        tree = _Tree(task, task.body.extra[0], context)
        for node in tree.nodes(lazily=task.command.bound is not None and not task.minimal):
            *images, term = named(node.images + node.terms, tree.unknowns, tree.avoid)
            yield Variant(wrap(tree.core, term), tree.substitution(images))

    return _result(task, search, "variant")


def solve(task: Task, matching: bool) -> Result[Any]:
    def search(context: Context) -> Iterator[Substitution]:
        sides = sides_of(task.body.pairs)
        tree = _Tree(task, sides[::2] if matching else sides, context)
        subjects = tree.core.translate(sides[1::2])
        lazily = task.command.bound is not None and not task.minimal
        solutions = (
            solution
            for node in tree.nodes(lazily)
            for solution in (tree.matchers(node, subjects) if matching else tree.unifiers(node))
        )
        constants = list(variables(subjects).values()) if matching else []
        rows = tree.most_general(solutions, constants, lazily)
        if task.minimal and not matching:
            rows = tree.independent(list(rows))
        for images in rows:
            # A matcher's new variables must not be taken for the subject's.
            yield tree.substitution(named(images, [] if matching else tree.unknowns, tree.avoid))

    return _result(task, search, "answer")


def _result(task: Task, search: Callable[[Context], Iterator[Any]], noun: str) -> Result[Any]:
    if task.command.bound is None:
        return collect(search, task.limits, noun)
    return task.first(stream(search, task.limits, noun), noun)


class _Tree:
    """The variants of some terms. A row is the values of their variables."""

    def __init__(self, task: Task, terms: list[Term], context: Context) -> None:
        core = self.core = task.theories.whole._core
        self.context = context
        self.simplifier = core.engine(context).rewriter
        self.engine = marked_engine(core, context)
        terms = core.translate(terms)
        self.unknowns = list(variables(terms).values())
        self.avoid = {variable.name for variable in variables(task.terms).values()}
        images = [context.fresh(variable.sort) for variable in self.unknowns]
        renaming = bind_all(self.unknowns, images)
        self.narrowing = folding.Narrowing(
            self.engine.rewriter,
            substitute_all(terms, renaming),
            images,
            substitute_all(core.translate(task.body.irreducible), renaming),
            context,
            _BOUNDS if context.max_variants is None else folding.UNBOUNDED,
            self.simplifier,
        )

    def nodes(self, lazily: bool) -> Iterator[folding.Variant]:
        while self.narrowing.frontier:
            if lazily:
                yield from self.narrowing.frontier
            self.narrowing.deepen()
        if not lazily:
            yield from self.narrowing.most_general()

    def unifiers(self, node: folding.Variant) -> Iterator[list[Term]]:
        for store in unify(pairs_of(node.terms), self.context):
            yield from self._row(node, store.resolver().resolve_all(node.images + node.constraints))

    def matchers(self, node: folding.Variant, subjects: list[Term]) -> Iterator[list[Term]]:
        match = Match(self.context)
        if all(map(match.add, node.terms, subjects)):
            for matcher in match.solutions():
                yield from self._row(node, substitute_all(node.images + node.constraints, matcher))

    def _row(self, node: folding.Variant, instance: list[Term]) -> Iterator[list[Term]]:
        if not self.engine.rewriter.any_reducible(instance, self.context):
            yield self.simplifier.normalize_all(instance[: len(node.images)], self.context)

    def most_general(
        self, rows: Iterator[list[Term]], constants: list[Term], lazily: bool
    ) -> Iterator[list[Term]]:
        """Modulo the axioms. Each row repeats the variables that are constants, to pin them."""
        kept = Antichain(self.context)
        for row in rows:
            if kept.offer(TermTuple(row + constants), 0) and lazily:
                yield row
        if not lazily:
            yield from (each.terms[: len(self.unknowns)] for each in kept.rows)

    def independent(self, rows: list[list[Term]]) -> Iterator[list[Term]]:
        """The rows that are instances of no other modulo the marked equations."""
        kept: list[list[Term]] = []
        for number, row in enumerate(rows):
            if not any(self._subsumes(other, row) for other in kept + rows[number + 1 :]):
                kept.append(row)
                yield row

    def _subsumes(self, general: list[Term], special: list[Term]) -> bool:
        # The search takes the engine's fresh variables for its own.
        general, special = (named(row, [], set()) for row in (general, special))
        problem = Problem(list(zip(general, special, strict=True)))
        matchers = queries.answers(self.engine, problem, "auto", False, True, self.context)
        return next(matchers, None) is not None

    def substitution(self, images: list[Term]) -> Substitution:
        return from_pairs(self.core, bindings_of(self.unknowns, images, self.context))
