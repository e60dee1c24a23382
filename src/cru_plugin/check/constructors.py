"""The constructor decomposition, and the author's `ctor` claims."""

from __future__ import annotations

from cru_plugin.check.subject import Line, Outcome, Subject
from cru_plugin.rewriting.constructors import constructor_equations, rewritten_application
from cru_plugin.runtime.context import Context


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
            step = rewritten_application(rewriter, symbol, claim, context)
            if step is not None:
                term, result = subject.named(step)
                place = f"   ({claim.place})" * bool(claim.place)
                lines += [[f"{claim} [ctor]{place}"], ["  but ", term, " rewrites to ", result]]
    if lines:
        return Outcome(
            "fails",
            f"a ctor claim is false; {freedom}",
            lines,
            "remove `ctor`, or keep it only on sorts where nothing rewrites",
        )
    if not context.complete:
        return Outcome("unknown", "associative unification may have missed a false ctor claim")
    return Outcome("holds", f"no ctor claim is false; {freedom}")
