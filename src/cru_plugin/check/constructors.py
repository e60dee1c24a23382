"""The constructor decomposition, and the author's `ctor` claims."""

from __future__ import annotations

from cru_plugin.check.steps import instances, renamed
from cru_plugin.check.subject import Line, Outcome, Subject
from cru_plugin.rewriting.constructors import constructor_equations
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.terms.context import Context
from cru_plugin.terms.signature import Declaration, Equation
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make


def check_constructors(subject: Subject, context: Context) -> Outcome:
    rewriter = subject.rewriter(context)
    among = constructor_equations(rewriter, subject.equations)
    names = ", ".join(dict.fromkeys(equation.left.symbol.name for equation in among))
    freedom = "the decomposition is free"
    if among:
        freedom = f"the decomposition is not free: terms built with {names} also rewrite"

    claims = {op.declaration for op in subject.spec.operators if op.ctor}
    lines: list[Line] = []
    for symbol, declarations in subject.signature.declarations.items():
        for claim in filter(claims.__contains__, declarations):
            step = _refutation(rewriter, symbol, claim, context)
            if step is not None:
                term, result = subject.named(step)
                place = f"   ({claim.place})" * bool(claim.place)
                lines += [[f"{claim} [ctor]{place}"], ["  but ", term, " rewrites to ", result]]
    if lines:
        return Outcome("fails", f"a ctor claim is false; {freedom}", lines)
    if not context.complete:
        return Outcome("unknown", "associative unification may have missed a false ctor claim")
    return Outcome("holds", f"no ctor claim is false; {freedom}")


def _refutation(
    rewriter: Rewriter, symbol: Symbol, claim: Declaration, context: Context
) -> list[Term] | None:
    """An application to normal forms of the declared sorts that rewrites, and its result."""
    args = [context.fresh(rewriter.signature.sort(name)) for name in claim.domain]
    term = make(symbol, args)
    for rule in rewriter.rules[symbol.index]:
        left, right, _ = renamed(Equation(rule.left, rule.right), context)
        for terms in instances(left, term, [term, right, *args], context):
            if not rewriter.any_reducible(terms[2:], context):
                return terms[:2]
    return None
