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
    `nested` hole, that holds of what lies below the whole expression of the root's evaluator.
    """

    __slots__ = ("generation", "nested", "term", "value")

    def __init__(self, value: Term, term: Term, nested: bool = False, generation: int = 0) -> None:
        self.value = value
        self.term = term
        self.nested = nested
        self.generation = generation  # how many rewrites of earlier holes led to this one


@final
class Purifier:
    """Replaces each hole with a fresh variable, and collects the holes, the innermost first."""

    __slots__ = ("bit", "context", "generation", "holes", "known", "nesting", "rewriter")

    def __init__(self, rewriter: Rewriter, context: Context, nesting: bool) -> None:
        self.rewriter = rewriter
        self.context = context
        self.bit = rewriter.bit
        self.nesting = nesting  # whether to make nested holes, for the direct solvers
        self.generation = 0
        self.holes: list[Hole] = []
        self.known: dict[Term, Term] = {}

    def assume_irreducible(self, term: Term, fragile: list[Term]) -> None:
        """Take the term for pure; list the subterms that an instance could yet make reducible."""
        if term.strongly_irreducible_in & self.bit or term in self.known:
            return
        lasting = True
        for arg in term.args:
            if not arg.strongly_irreducible_in & self.bit:
                self.assume_irreducible(arg, fragile)
                lasting = lasting and arg.strongly_irreducible_in & self.bit != 0
        if not self.rewriter.is_rigid(term):
            self.known[term] = term
            fragile.append(term)
        elif lasting:
            self.rewriter.mark_strongly_irreducible(term)
        elif term.size > SMALL:
            self.known[term] = term

    def purify(self, term: Term) -> Term:
        if term.strongly_irreducible_in & self.bit:
            return term
        if not term.mask:
            return self.rewriter.normalize(term, self.context)
        symbol = term.symbol
        remember = symbol.defined_in & self.bit != 0 or term.size > SMALL
        if remember:
            known = self.known.get(term)
            if known is not None:
                return known
        evaluator = self._evaluator_of(term)
        if evaluator is not None:
            result = self._purify_atoms(term, evaluator)
            if self._evaluator_of(result) is evaluator:  # or else it has collapsed to an atom
                result = self._open(result, True)
        else:
            args: list[Term] | None = None
            for i in range(len(term.args)):
                arg = term.args[i]
                pure = arg if arg.strongly_irreducible_in & self.bit else self.purify(arg)
                if pure is not arg:
                    if args is None:
                        args = list(term.args)
                    args[i] = pure
            result = term if args is None else make(symbol, args)
            if result.symbol is symbol and not result.strongly_irreducible_in & self.bit:
                result = self._close(result)
        if remember:
            self.known[term] = result
        return result

    def _evaluator_of(self, term: Term) -> Evaluator | None:
        if not self.nesting or not term.symbol.defined_in & self.bit:
            return None
        evaluator = self.rewriter.evaluators[term.symbol.index]
        return (
            evaluator
            if evaluator is not None and evaluator.nests and evaluator.covers(term)
            else None
        )

    def _close(self, term: Term) -> Term:
        if not self.rewriter.is_rigid(term):
            return self._open(term, False)
        for arg in term.args:
            if not arg.strongly_irreducible_in & self.bit:
                return term
        self.rewriter.mark_strongly_irreducible(term)
        return term

    def _open(self, term: Term, nested: bool) -> Term:
        value = self.context.fresh(self.rewriter.normal_sort(term))
        self.holes.append(Hole(value, term, nested, self.generation))
        return value

    def _purify_atoms(self, term: Term, evaluator: Evaluator) -> Term:
        self.context.tick()
        args: list[Term] = []
        for arg in term.args:
            if arg.strongly_irreducible_in & self.bit:
                args.append(arg)
            elif evaluator.continues(term, arg):
                args.append(self._purify_atoms(arg, evaluator))
            else:
                args.append(self.purify(arg))
        return rebuild(term, args)
