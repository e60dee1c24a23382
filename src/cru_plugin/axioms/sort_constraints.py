"""The choices that bring a term within a sort."""

from __future__ import annotations

from cru_plugin.axioms.shapes import collapses, may_fit, may_vanish
from cru_plugin.axioms.word_shapes import is_one_sided, paddings_within
from cru_plugin.runtime.context import Context
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, as_power, from_arranged, is_folded


def sort_branches(term: Term, sort: Sort, context: Context) -> list[list[Term]]:
    """Sets of equations whose solutions are just the instances of the term within the sort.

    An equation with a fresh variable of a sort asks for the other side to come within it.
    """
    if term.sort.bit & sort.below:
        return [[]]
    symbol = term.symbol
    if symbol is VARIABLE_SYMBOL:
        return [[term, context.fresh(meet)] for meet in term.sort.meets(sort)]
    if not term.mask:
        return []
    if is_folded(term):
        base, count = as_power(symbol, term)
        fitting = [s.bit for s in symbol.kind.members if symbol.power_sort(s, count).leq(sort)]
        return [[context.fresh(top), base] for top in symbol.kind.maximal(sum(fitting))]

    args = _halves(term) if symbol.assoc else list(term.args)
    branches: list[list[Term]] = []
    for domain in symbol.domains(sort):
        if all([may_fit(args[i], domain[i]) for i in range(len(args))]):
            equations: list[Term] = []
            for i in range(len(args)):
                equations.append(context.fresh(domain[i]))
                equations.append(args[i])
            branches.append(equations)
        if symbol.assoc and is_one_sided(symbol):
            branches.extend(paddings_within(symbol, args, domain, context))

    # `A & B` may have no sorting as it stands, yet have one once A is the identity.
    identity = symbol.identity
    if symbol.assoc and identity is not None:
        for gone, absorbed in ((0, symbol.left_identity), (1, symbol.right_identity)):
            if absorbed and may_vanish(symbol, args[gone]) and not _covered(symbol, gone, sort):
                branches.append([context.fresh(sort), args[1 - gone], args[gone], identity])
    elif symbol.collapses:
        for kept, needed in collapses(term):
            branches.append([context.fresh(sort), kept, *needed])
    return branches


def _halves(term: Term) -> list[Term]:
    args = list(term.args)
    if term.symbol.right_identity and not term.symbol.left_identity:
        return [from_arranged(term.symbol, args[:-1]), args[-1]]  # the side that can vanish
    at = 0
    while term.symbol.comm and not args[at].mask:
        at += 1
    first = args.pop(at)
    return [first, from_arranged(term.symbol, args)]


def _covered(symbol: Symbol, gone: int, sort: Sort) -> bool:
    """Whether a declaration already allows for the identity on that side."""
    identity = symbol.identity
    assert identity is not None
    return any([identity.sort.leq(d[gone]) and sort.leq(d[1 - gone]) for d in symbol.domains(sort)])
