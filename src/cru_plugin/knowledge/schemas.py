"""When stuck cuts do no harm: building their instances gives all that they can.

That holds of a stuck value if all its instances are normal, and no equation makes more of one.
"""

from __future__ import annotations

from typing import Final

from cru_plugin.axioms.match import Match
from cru_plugin.axioms.unify import unify
from cru_plugin.knowledge.state import Builder, State
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import is_probe, probe
from cru_plugin.terms.substitution import substitute
from cru_plugin.terms.symbols import FREE
from cru_plugin.terms.term import Term, literal, subterms, variables

_SECOND: Final = 1_000  # probes from this number on are not the stuck value's


def are_closed(state: State, context: Context) -> bool:
    """Whether a term is derivable only if it builds, stuck cuts notwithstanding."""
    if not all([stuck in state.schemas for stuck in state.stuck]):
        return False
    builder = Builder(state, context)
    return all([_is_closed(stuck.value, builder) for stuck in state.stuck]) and context.complete


def _is_closed(value: Term, builder: Builder) -> bool:
    state = builder.state
    attacker = state.attacker
    context = builder.context
    if state.owner(value) is not None or attacker.holds_destructor([value]):
        return False
    # To unification, the frame's variables must be constants.
    names = {k: literal(v.name, v.sort) for k, v in variables([value]).items() if not _is_free(v)}
    general = substitute(value, names)
    for part in subterms([general]):
        if part.mask and part.args:
            rules = attacker.rewriter.rules[part.symbol.index]
            if part.symbol.collapses or any([_unifies(r.left, part, context) for r in rules]):
                return False
    for rule in attacker.rules:
        for pattern in subterms(list(rule.left.args)):
            applies = pattern.symbol is value.symbol and _unifies(pattern, general, context)
            if applies and not _gives_nothing(rule.left, pattern, value, builder):
                return False
    return True


def _is_free(variable: Term) -> bool:
    return is_probe(variable) and variable != probe(0, variable.sort)


def _unifies(left: Term, right: Term, context: Context) -> bool:
    return next(iter(unify([(left, right)], context)), None) is not None


def _gives_nothing(left: Term, pattern: Term, value: Term, builder: Builder) -> bool:
    """Whether the equation, with the value in the pattern's place, is known to add nothing."""
    others = [arg for arg in left.args if arg != pattern]
    if len(others) != len(left.args) - 1 or not all([arg.is_variable for arg in others]):
        return False
    if any([part.args and part.symbol.form != FREE for part in subterms([pattern])]):
        return False  # it could match an instance in more ways than the value
    match = Match(builder.context)
    bindings = match.first() if match.add(pattern, value) else None
    if bindings is None:
        return False
    for other in others:
        supplied = bindings.setdefault(other.key, probe(_SECOND + len(bindings), other.sort))
        is_fixed = not any([_is_free(each) for each in variables([supplied]).values()])
        if is_fixed and builder.build(supplied) is None:
            return True
    rewriter = builder.state.attacker.rewriter
    result = rewriter.canonical(substitute(left, bindings), builder.context)
    return builder.build(result) is not None
