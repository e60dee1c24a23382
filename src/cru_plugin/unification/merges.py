"""Comparing unifiers by the merges that led to them, which takes no matching."""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.term import Pair, Term, equal
from cru_plugin.unification.unifier import Derivation


@final
class _Fork:
    """The merges so far, the unifiers that solve them, and the merges that have followed."""

    __slots__ = ("following", "is_leaf", "merge", "solving")

    def __init__(self, merge: Pair | None, solving: list[Derivation]) -> None:
        self.merge = merge
        self.solving = solving
        self.following: list[_Fork] = []
        self.is_leaf = False


@final
class MergeTree:
    """The derivations from one node. They must come depth first."""

    __slots__ = ("context", "rewriter", "root")

    def __init__(self, rewriter: Rewriter, context: Context) -> None:
        self.rewriter = rewriter
        self.context = context
        self.root = _Fork(None, [])

    def covers(self, derivation: Derivation) -> bool:
        """Whether its unifier solves all the merges of an earlier one."""
        todo = [self.root]
        while todo:
            fork = todo.pop()
            if fork.is_leaf:
                return True
            self.context.tick(len(fork.following))
            for other in fork.following:
                if other.merge is not None and self._solves(derivation, other.merge):
                    todo.append(other)
        return False

    def add(self, derivation: Derivation) -> list[Derivation]:
        """Returns the earlier ones whose unifiers solve all its merges."""
        fork = self.root
        for merge in derivation.merges:
            last = fork.following[-1].merge if fork.following else None
            if last is None or last[0] is not merge[0] or last[1] is not merge[1]:
                self.context.tick(len(fork.solving))
                solving = [other for other in fork.solving if self._solves(other, merge)]
                fork.following.append(_Fork(merge, solving))
            fork.solving.append(derivation)
            fork = fork.following[-1]
        fork.is_leaf = True
        instances = fork.solving
        fork.solving = [derivation]
        return instances

    def _solves(self, derivation: Derivation, merge: Pair) -> bool:
        return equal(self._value(derivation, merge[0]), self._value(derivation, merge[1]))

    def _value(self, derivation: Derivation, term: Term) -> Term:
        if not term.mask:
            return term
        if derivation.values is None:
            derivation.values = {}
        value = derivation.values.get(term)
        if value is None:
            value = self.rewriter.canonical(derivation.resolver.resolve(term), self.context)
            derivation.values[term] = value
        return value
