"""When cuts, which match modulo the axioms alone, do for a rule that matches modulo a law."""

from __future__ import annotations

from cru_plugin.rewriting.distributivity import DistributiveLaw
from cru_plugin.rewriting.rules import OrientedEquation
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import subterms, variables


def only_decrypts(rule: OrientedEquation, law: DistributiveLaw) -> bool:
    """Whether it gives the message, whatever that is. Then it may as well go block by block."""
    if len(rule.hidden) != 1:
        return not rule.hidden
    name, pattern = rule.hidden[0]
    if pattern.symbol is not law.symbol or name not in rule.shape.args:
        return False
    message = pattern.args[law.place]
    uses = [part for part in [*rule.shape.args, *pattern.args] if message in subterms([part])]
    return message.is_variable and rule.right == message and len(uses) == 1


def take_apart(rules: list[Equation], pair: Symbol) -> bool:
    """Whether the rules hold a projection for each of the constructor's arguments."""
    projected: set[int] = set()
    for rule in rules:
        args = rule.left.args
        if len(args) == 1 and args[0].symbol is pair:
            parts = list(args[0].args)
            if all([part.is_variable for part in parts]) and len(variables(parts)) == len(parts):
                projected.update([i for i in range(len(parts)) if parts[i] == rule.right])
    return len(projected) == pair.arity
