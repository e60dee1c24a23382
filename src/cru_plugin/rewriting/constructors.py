"""The constructor decomposition: which declarations the equations never rewrite."""

from __future__ import annotations

from cru_plugin.axioms.unify import unify
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Declaration, Equation
from cru_plugin.terms.substitution import substitute_all
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make, subterms


def defined_declarations(rewriter: Rewriter, context: Context) -> set[Declaration]:
    """The declarations under which some application to normal forms can be rewritten."""
    return {
        declaration
        for symbol, declarations in rewriter.signature.declarations.items()
        for declaration in declarations
        if rewritten_application(rewriter, symbol, declaration, context) is not None
        or (rewriter.defines(symbol) and not context.complete)
    }


def constructor_equations(rewriter: Rewriter, equations: list[Equation]) -> list[Equation]:
    """The equations of the defined operators that left sides also use as constructors.

    In `X * X * Z = Z` the outer `*` is defined and the inner one builds its argument. The
    decomposition is free if there are no such equations.
    """
    both = {equation.left.symbol for equation in equations if equation.left.symbol.assoc}
    for term in subterms([arg for equation in equations for arg in equation.left.args]):
        if not rewriter.is_rigid(term):
            both.add(term.symbol)
    return [equation for equation in equations if equation.left.symbol in both]


def rewritten_application(
    rewriter: Rewriter, symbol: Symbol, declaration: Declaration, context: Context
) -> list[Term] | None:
    """An application to normal forms of the declared sorts that rewrites, and its result."""
    args = [context.fresh(rewriter.signature.sort(name)) for name in declaration.domain]
    term = make(symbol, args)
    for rule in rewriter.rules[symbol.index]:
        renaming = {v.key: context.fresh(v.sort) for v in rule.variables}
        left, right = substitute_all([rule.left, rule.right], renaming)
        for store in unify([(left, term)], context):
            resolver = store.resolver()
            if not rewriter.any_reducible(resolver.resolve_all(args), context):
                return resolver.resolve_all([term, right])
    return None
