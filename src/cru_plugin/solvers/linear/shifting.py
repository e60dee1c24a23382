"""Writing a most general solution so that the sums which must stay irreducible do.

`A * c * d = B * B * c` has the solution A ↦ B * B * inv(d), where d cancels on the left. With
B ↦ B' * d it is A ↦ B' * B' * d. That is the same solution, as the change can be undone.
"""

from __future__ import annotations

from cru_plugin.rewriting.purification import Hole
from cru_plugin.solvers.linear.module import FreeModule, Vector
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.substitution import Resolver
from cru_plugin.terms.symbols import VARIABLE_SYMBOL
from cru_plugin.terms.term import ALL, Term, variables


def shift_inverses_out(group: FreeModule, form: SolvedForm, owner: Hole) -> None:
    """Change free variables, where that leaves no inverse in a summand of a constraint.

    The coefficients must be integers.
    """
    sums = [term for term in form.constraints() if group.is_sum(term) and group.covers(term)]
    summands = [arg for term in sums for arg in term.args if arg.symbol is VARIABLE_SYMBOL]
    for i in range(len(summands)):
        resolved = Resolver(form.definitions, ALL).resolve_all(summands)
        values = [group.vector(t) for t in form.rewriter.normalize_all(resolved, form.context)]
        losses = {atom: -times for atom, times in values[i].items() if times < 0}
        for atom, times in values[i].items() if losses else ():
            form.context.tick(len(values))
            # No summand may lose what this one gains.
            if all([times * value.get(atom, 0) >= 0 for value in values]):
                shifted = _shifted(group, atom, times, losses, form)
                if shifted is not None:
                    form.define(atom, shifted, owner)
                    break


def _shifted(
    group: FreeModule, atom: Term, times: int, losses: Vector, form: SolvedForm
) -> Term | None:
    """A value for the atom whose multiple outweighs the losses, if it is free to take one."""
    if atom.symbol is not VARIABLE_SYMBOL or not atom.sort.bit & group.subgroups:
        return None
    others = [loss for loss in losses if loss != atom]
    if atom.key in variables(others) or not all([loss.sort.leq(atom.sort) for loss in others]):
        return None
    sign = 1 if times > 0 else -1
    vector = {loss: sign * -(-losses[loss] // abs(times)) for loss in others}
    vector[form.context.fresh(atom.sort)] = sign
    return group.term(vector)
