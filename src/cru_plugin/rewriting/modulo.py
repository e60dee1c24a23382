"""Matching a left side modulo the distributive laws that have solvers.

`d(e(M, K), K)` must match `d(e(a, k) ; e(b, k), k)`, although `e` is no longer at that root. So
each such part of a left side is *hidden* behind a variable, whose value is matched in its turn,
once the law has been undone on it.
"""

from __future__ import annotations

from cru_plugin.axioms.match import Match
from cru_plugin.rewriting.distributivity import DistributiveLaw
from cru_plugin.rewriting.rules import OrientedEquation
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import Bindings, rebuild
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Pair, Term, variable

Laws = dict[Symbol, list[DistributiveLaw]]


def hide(rule: OrientedEquation, laws: Laws) -> None:
    """Set the rule's `shape` and `hidden`."""
    rule.shape = rebuild(rule.left, [_hidden(arg, rule.hidden, laws) for arg in rule.left.args])
    rule.hidden.reverse()


def _hidden(term: Term, hidden: list[Pair], laws: Laws) -> Term:
    if not term.mask or not term.args:
        return term
    term = rebuild(term, [_hidden(arg, hidden, laws) for arg in term.args])
    for law in laws.get(term.symbol, []):
        if law.undo is not None and law.splits(term):
            # No variable of a user's has a space in its name.
            hidden.append((variable(f"part {len(hidden)}", term.sort.kind), term))
            return hidden[-1][0]
    return term


def match_modulo(
    rule: OrientedEquation, term: Term, laws: Laws, context: Context
) -> Bindings | None:
    """The first match of a rule with hidden parts. The term's arguments are normal."""
    todo: list[list[Pair]] = [[(rule.shape, term)]]
    while todo:
        context.tick()
        pairs = todo.pop()
        match = Match(context)
        if not all([match.add(pattern, subject) for pattern, subject in pairs]):
            continue
        at = len(pairs) // 2  # each hidden part adds two
        for bindings in match.solutions():
            if at == len(rule.hidden):
                return bindings
            name, pattern = rule.hidden[at]
            undo = laws[pattern.symbol][0].undo
            assert undo is not None
            undone = undo(bindings[name.key], context)
            if undone is not None:
                todo.append([*pairs, (name, bindings[name.key]), (pattern, undone)])
    return None
