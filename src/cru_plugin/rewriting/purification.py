"""Purification: splitting terms into what is rigid and the holes that equations may rewrite."""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.rewriter import Evaluator, Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import rebuild
from cru_plugin.terms.term import SMALL, Term, make


@final
class Hole:
    """The constraint that `value` is the normal form of `term`.

    The value and the term's arguments are pure: they stand for normal forms as they are. In a
    hole with an evaluator, that holds of what lies below all the evaluator's operators.
    """

    __slots__ = ("evaluator", "generation", "term", "value")

    def __init__(
        self, value: Term, term: Term, evaluator: Evaluator | None = None, generation: int = 0
    ) -> None:
        self.value = value
        self.term = term
        self.evaluator = evaluator
        self.generation = generation  # how many rewrites of earlier holes led to this one


@final
class Purifier:
    """Replaces each hole with a fresh variable, and collects the holes, the innermost first."""

    __slots__ = ("context", "generation", "holes", "known", "rewriter", "whole_sums")

    def __init__(self, rewriter: Rewriter, context: Context, whole_sums: bool) -> None:
        self.rewriter = rewriter
        self.context = context
        self.whole_sums = whole_sums  # whether `-(X + Y) + Z` is one hole, for a group's solver
        self.generation = 0
        self.holes: list[Hole] = []
        self.known: dict[Term, Term] = {}

    def assume_irreducible(self, term: Term, fragile: list[Term]) -> None:
        """Take the term for pure; list the subterms that an instance could yet make reducible."""
        if term.strongly_irreducible or term in self.known:
            return
        inert = True
        for arg in term.args:
            if not arg.strongly_irreducible:
                self.assume_irreducible(arg, fragile)
                inert = inert and arg.strongly_irreducible
        if not self.rewriter.is_rigid(term):
            self.known[term] = term
            fragile.append(term)
        elif inert:
            term.strongly_irreducible = term.normal = True
        elif term.size > SMALL:
            self.known[term] = term

    def purify(self, term: Term) -> Term:
        if term.strongly_irreducible:
            return term
        if not term.mask:
            return self.rewriter.normalize(term, self.context)
        symbol = term.symbol
        remember = symbol.defined or term.size > SMALL
        if remember:
            known = self.known.get(term)
            if known is not None:
                return known
        evaluator = self._evaluator_of(term)
        if evaluator is not None:
            result = self._open(self._purify_atoms(term, evaluator), evaluator)
        else:
            args: list[Term] | None = None
            for i in range(len(term.args)):
                arg = term.args[i]
                pure = arg if arg.strongly_irreducible else self.purify(arg)
                if pure is not arg:
                    if args is None:
                        args = list(term.args)
                    args[i] = pure
            result = term if args is None else make(symbol, args)
            if result.symbol is symbol and not result.strongly_irreducible:
                result = self._close(result)
        if remember:
            self.known[term] = result
        return result

    def _evaluator_of(self, term: Term) -> Evaluator | None:
        if not self.whole_sums or not term.symbol.defined:
            return None
        evaluator = self.rewriter.evaluators[term.symbol.index]
        return evaluator if evaluator is not None and evaluator.covers(term) else None

    def _close(self, term: Term) -> Term:
        if not self.rewriter.is_rigid(term):
            return self._open(term, None)
        for arg in term.args:
            if not arg.strongly_irreducible:
                return term
        term.strongly_irreducible = term.normal = True
        return term

    def _open(self, term: Term, evaluator: Evaluator | None) -> Term:
        value = self.context.fresh(self.rewriter.normal_sort(term))
        self.holes.append(Hole(value, term, evaluator, self.generation))
        return value

    def _purify_atoms(self, term: Term, evaluator: Evaluator) -> Term:
        self.context.tick()
        args: list[Term] = []
        for arg in term.args:
            if arg.strongly_irreducible:
                args.append(arg)
            elif self._evaluator_of(arg) is evaluator:
                args.append(self._purify_atoms(arg, evaluator))
            else:
                args.append(self.purify(arg))
        return rebuild(term, args)
