"""The operators that have no finite variants, and need none under `auto`."""

from __future__ import annotations

from cru_plugin.check.subject import Subject
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import FREE, Symbol
from cru_plugin.terms.term import Term, subterms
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


def lone_destructors(subject: Subject, context: Context) -> set[str]:
    """The operators whose one equation is matched modulo a solved law, and overlaps nothing else.

    Plain rewriting with such an equation is not confluent, but the engine's is.
    """
    if not subject.rewriter(context).distributive:
        return set()
    subject = Subject.of(subject.spec)
    rewriter = Engine(subject.signature, subject.equations, [], context).rewriter

    def is_plain(term: Term) -> bool:
        laws = rewriter.distributive.get(term.symbol)
        if laws:
            return laws[0].undo is not None and not rewriter.is_reducible(term, context)
        return term.is_variable or (term.symbol.form == FREE and not rewriter.defines(term.symbol))

    inner = {t.symbol for t in subterms([arg for e in subject.equations for arg in e.left.args])}
    found = set()
    for symbol in rewriter.modulo.keys() - inner:
        rule, *others = rewriter.rules[symbol.index]
        is_alone = not others and len(subject.signature.named[symbol.name]) == 1
        parts = subterms([*rule.left.args, rule.right])
        if is_alone and symbol.form == FREE and all(map(is_plain, parts)):
            found.add(symbol.name)
    return found
