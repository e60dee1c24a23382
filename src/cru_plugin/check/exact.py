"""The operators that have no finite variants, and need none under `auto`."""

from __future__ import annotations

from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import subterms
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.expansion import GENERATIONS


def solved_exactly(engine: Engine) -> set[Symbol]:
    """Those of a solver for a distributive law, and those whose rules soon lead to them."""
    rewriter = engine.rewriter
    found: set[Symbol] = set()
    for symbol, laws in rewriter.distributive.items():
        solver = engine.solvers.by_symbol[symbol.index]
        if solver is not None and laws[0].undo is not None:
            found.update(solver.symbols)
    if not found:
        return found
    feeders = {s for s in engine.feeders if engine.solvers.by_symbol[s.index] is None}
    reached = {
        symbol: {
            term.symbol
            for rule in rewriter.rules[symbol.index]
            for term in subterms([rule.right, *rule.left.args])
        }
        for symbol in feeders
    }
    opened: set[Symbol] = set()  # by their rules, within the generations that the search allows
    for _ in range(GENERATIONS):
        opened = {symbol for symbol in feeders if reached[symbol] & feeders <= opened}
        found |= {symbol for symbol in opened if reached[symbol] & found}
    return found
