"""Rewriting one step at a time, and overlaps of left sides: a second opinion on normal forms."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product
from typing import Final

from cru_plugin import App, Equation, Incomplete, Substitution, Term, Var
from cru_plugin.testing.vocabulary import Vocabulary, positions

_UNIFIERS: Final = 40  # of one overlap; long sums have thousands


class Steps:
    """Uses matching and unification modulo the axioms, but not the engine's rewriter."""

    def __init__(self, words: Vocabulary) -> None:
        self._axioms = Vocabulary(words.theory.without_equations())
        own = self._axioms.theory.term
        stated = [Equation(own(rule.left), own(rule.right)) for rule in words.rules]
        self._rules = [(rule, each) for rule in stated for each in [rule, *self._extensions(rule)]]

    def _extensions(self, rule: Equation) -> Iterator[Equation]:
        """`X * X = 0` also rewrites `a * a * b`, as `X * X * Rest = 0 * Rest`."""
        words, left = self._axioms, rule.left
        declared = words.declarations(left) if isinstance(left, App) and left.args else []
        if not isinstance(left, App) or not declared or not declared[0].assoc:
            return
        leaves = [subterm for _, subterm in positions(left)]
        absorbing = [a.sort for a in left.args if isinstance(a, Var) and leaves.count(a) == 1]
        for sort in dict.fromkeys(sort for operator in declared for sort in operator.domain):
            head, tail = (words.theory.var(name, sort) for name in ("Start'", "Rest'"))
            contexts = [([], [tail]), ([head], []), ([head], [tail])]
            if declared[0].comm:
                covered = any(words.theory.is_subsort(sort, other) for other in absorbing)
                contexts = [] if covered else contexts[:1]
            for before, after in contexts:
                sides = [words.rebuild(left, [*before, side, *after]) for side in rule[:2]]
                yield Equation(sides[0], sides[1])

    def reducts(self, term: Term) -> Iterator[tuple[Equation, Term]]:
        """What one step can make of the term, and the equation that it takes."""
        words = self._axioms
        theory = words.theory
        term = theory.term(term)
        for (path, subterm), (stated, rule) in product(positions(term), self._rules):
            if self._may_overlap(rule.left, subterm):
                for matcher in theory.match([(rule.left, subterm)])[:3]:
                    yield stated, words.replace(term, path, matcher(rule.right))

    def overlaps(self) -> Iterator[tuple[Term, tuple[Equation, Term], tuple[Equation, Term]]]:
        """The critical pairs: a term, and two steps from it."""
        words = self._axioms
        theory = words.theory
        for (first, outer), (second, inner) in product(self._rules, repeat=2):
            renaming = Substitution(
                {v: theory.var(f"{v.name}''", v.sort) for v in inner.left.variables}
            )
            left, right = renaming(inner.left), renaming(inner.right)
            for path, subterm in positions(outer.left):
                if not self._may_overlap(left, subterm):
                    continue
                other = words.replace(outer.left, path, right)
                with suppress(Incomplete):
                    found = theory.unifiers([(subterm, left)], avoid=outer.left)
                    for unifier in islice(found, _UNIFIERS):
                        peak = unifier(outer.left)
                        if words.has_sort(peak) or not words.has_sort(first.left):
                            yield peak, (first, unifier(outer.right)), (second, unifier(other))

    def _may_overlap(self, left: Term, term: Term) -> bool:
        words = self._axioms
        if not isinstance(term, App) or words.theory.kind(left.sort) != words.theory.kind(
            term.sort
        ):
            return False
        if not isinstance(left, App) or left.op == term.op:
            return True
        roots = [op for side in (left, term) if side.args for op in words.declarations(side)]
        return any(op.idem or op.identity is not None for op in roots)
