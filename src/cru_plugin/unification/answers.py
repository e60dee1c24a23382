"""Giving answers their final form: the query's own variables where possible, then #1, #2, …"""

from __future__ import annotations

from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.substitution import Bindings, substitute_all
from cru_plugin.terms.symbols import VARIABLE_SYMBOL
from cru_plugin.terms.term import FRESH_MASK, Pair, Term, equal, variable, variables

Answer = list[tuple[Term, Term]]  # each variable that is bound, with its value
Numbered = dict[Sort, list[Term]]  # the new variables of each sort that a query has named so far


def has_fresh(terms: list[Term]) -> bool:
    mask = 0
    for term in terms:
        mask |= term.mask
    return mask & FRESH_MASK != 0


def named(
    terms: list[Term], unknowns: list[Term], avoid: set[str], numbered: Numbered | None = None
) -> list[Term]:
    """The terms without the engine's fresh variables. They start with the unknowns' images."""
    if not has_fresh(terms):
        return terms
    renaming: Bindings = {}
    for i in range(len(unknowns)):
        image = terms[i]
        if (
            image.symbol is VARIABLE_SYMBOL
            and image.mask & FRESH_MASK
            and not unknowns[i].mask & FRESH_MASK
            and image.sort is unknowns[i].sort
            and image.key not in renaming
        ):
            renaming[image.key] = unknowns[i]
    if numbered is None:
        numbered = {}
    count = 0
    for key, found in variables(terms, FRESH_MASK).items():
        if key not in renaming:
            known = numbered.get(found.sort)
            if known is None:
                known = numbered[found.sort] = []
            while len(known) <= count:
                number = int(known[-1].name[1:]) + 1 if known else 1
                while f"#{number}" in avoid:
                    number += 1
                known.append(variable(f"#{number}", found.sort))
            renaming[key] = known[count]
            count += 1
    return substitute_all(terms, renaming, FRESH_MASK)


def bindings_of(unknowns: list[Term], images: list[Term], context: Context) -> Answer:
    answer = [
        (unknowns[i], images[i]) for i in range(len(unknowns)) if not equal(unknowns[i], images[i])
    ]
    context.count_bindings(len(answer))
    return answer


def equates(pairs: list[Pair], bindings: Bindings, rewriter: Rewriter, context: Context) -> bool:
    """Whether the sides of some pair become equal."""
    for pair in pairs:
        left, right = rewriter.canonical_all(substitute_all([pair[0], pair[1]], bindings), context)
        if equal(left, right):
            return True
    return False
