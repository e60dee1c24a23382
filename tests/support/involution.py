"""A whole solver, as an example: an operator with `f(f(X)) = X`.

Its splits end, as each case takes a hole away and adds none.
"""

from cru_plugin.solvers.base import SOLVED, Blocked, Case, Solver
from cru_plugin.terms.term import make


class Involution(Solver):
    def __init__(self, symbol, carrier):
        super().__init__([symbol])
        self.symbol = symbol
        self.carrier = carrier

    def covers(self, term):
        return term.sort.leq(self.carrier)

    def normal_form(self, term, context):
        inner = term.args[0]
        return inner.args[0] if inner.symbol is self.symbol else term

    def solve(self, holes, form):
        """`V = f(A)` says just what `A = f(V)` does, so either side may be defined."""
        for hole in holes:
            sides = form.value(hole), form.term(hole).args[0]
            for one, other in (sides, sides[::-1]):
                image = make(self.symbol, [other])
                if one.is_variable and one.key not in form.definitions and image.sort.leq(one.sort):
                    form.define(one, image, hole)
                    break
            else:
                return Blocked([hole])
        return SOLVED

    def cases(self, hole, form):
        """Just one of the two sides has `f` at its root."""
        value, term = form.value(hole), form.term(hole)
        image = make(self.symbol, [value])
        return [
            Case([(value, term)], irreducible=[term]),
            Case([(term.args[0], image)], irreducible=[image]),
        ]


def recognise(rewriter, found, context):
    solvers = []
    for symbol in rewriter.signature.symbols:
        rules = rewriter.rules[symbol.index]
        if len(rules) == 1 and symbol.arity == 1 and rules[0].right.is_variable:
            x = rules[0].right
            if symbol.closed(x.sort) and rules[0].left == make(symbol, [make(symbol, [x])]):
                solvers.append(Involution(symbol, x.sort))
    return solvers
