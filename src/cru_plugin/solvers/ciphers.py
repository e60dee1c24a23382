"""Two operators that undo each other under the same keys, as encryption and decryption may.

`V = f(M, K)` then says just what `M = g(V, K)` does, so either end may be defined. It never splits.
"""

from __future__ import annotations

from typing import final

from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.base import SOLVED, Blocked, Outcome, Solver
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import FREE, Symbol
from cru_plugin.terms.term import Term, equal, make


@final
class Cipher(Solver):
    """Both operators have the message in the same place, and arguments within `domain`."""

    def __init__(self, first: Symbol, second: Symbol, place: int, domain: list[Sort]) -> None:
        super().__init__([first] if first is second else [first, second])
        self.inverse = {first: second, second: first}
        self.place = place
        self.domain = domain
        self.has_finite_variants = True

    def covers(self, term: Term) -> bool:
        return all([term.args[i].sort.leq(self.domain[i]) for i in range(len(self.domain))])

    def normal_form(self, term: Term, context: Context) -> Term:
        inner = term.args[self.place]
        if inner.symbol is not self.inverse[term.symbol] or not self.covers(inner):
            return term
        for i in range(len(self.domain)):
            if i != self.place and not equal(term.args[i], inner.args[i]):
                return term
        return inner.args[self.place]

    def solve(self, holes: list[Hole], form: SolvedForm) -> Outcome:
        """Holes are edges from a message to a value. Each leaf is defined, and then cut off."""
        edges: dict[Term, list[Hole]] = {}
        for hole in holes:
            edges.setdefault(form.value(hole), []).append(hole)
            edges.setdefault(form.term(hole).args[self.place], []).append(hole)
        left = dict.fromkeys(holes)
        for backwards in (False, True):  # a message is defined only where values do not suffice
            ends = list(edges)
            while ends:
                form.context.tick()
                end = ends.pop()
                if len(edges[end]) != 1:
                    continue
                hole = edges[end][0]
                value = form.value(hole)
                term = form.term(hole)
                if equal(end, value):
                    other = term.args[self.place]
                elif backwards and value.sort.leq(self.domain[self.place]):
                    other = value
                    term = self._undoing(term, value)
                else:
                    continue
                fits = form.rewriter.normal_sort(term).leq(end.sort)
                if fits and end.is_variable and end.key not in form.definitions:
                    form.define(end, term, hole)
                    del left[hole]
                    edges[end].clear()
                    edges[other].remove(hole)
                    ends.append(other)
        return Blocked(list(left)) if left else SOLVED

    def _undoing(self, term: Term, value: Term) -> Term:
        args = list(term.args)
        args[self.place] = value
        return make(self.inverse[term.symbol], args)


def recognise(rewriter: Rewriter, found: list[Solver], context: Context) -> list[Solver]:
    taken = [s for solver in found if not isinstance(solver, Cipher) for s in solver.symbols]
    ciphers: list[Solver] = []
    for symbol in rewriter.signature.symbols:
        law = _law(rewriter, symbol)
        if law is not None and symbol.index <= law[0].index:
            other, place, domain = law
            is_free = symbol not in taken and other not in taken
            if is_free and _law(rewriter, other) == (symbol, place, domain):
                ciphers.append(Cipher(symbol, other, place, domain))
    return ciphers


def _law(rewriter: Rewriter, symbol: Symbol) -> tuple[Symbol, int, list[Sort]] | None:
    """If its one rule undoes an operator: that one, the message's place, and the rule's sorts."""
    rules = rewriter.rules[symbol.index]
    if len(rules) != 1 or symbol.form != FREE or symbol.arity < 2:
        return None
    rule = rules[0]
    if rule.left.symbol is not symbol or len(rule.variables) != symbol.arity:
        return None
    for place in range(symbol.arity):
        args = list(rule.left.args)
        inner = args[place]
        args[place] = rule.right
        if list(inner.args) == args and all([arg.is_variable for arg in args]):
            closed = inner.sort.leq(rule.right.sort)
            return (inner.symbol, place, [arg.sort for arg in args]) if closed else None
    return None
