"""From a state of the search back to its start."""

from __future__ import annotations

from typing import final

from cru_plugin.reachability.search import State
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.positions import Position
from cru_plugin.terms.substitution import Bindings, substitute, substitute_all
from cru_plugin.terms.term import Term, equal, is_folded, unfolded_args


@final
class Rewrite:
    """A step of a path, with every later binding applied."""

    __slots__ = ("position", "rule", "term", "values")

    def __init__(self, rule: int, position: Position, values: list[Term], term: Term) -> None:
        self.rule = rule
        self.position = position
        self.values = values  # of the rule's variables
        self.term = term


def ancestry(state: State) -> list[State]:
    """The states from the start to this one."""
    states = [state]
    while (parent := states[-1].parent) is not None:
        states.append(parent)
    states.reverse()
    return states


def compose(first: Bindings, then: Bindings, rewriter: Rewriter, context: Context) -> None:
    """Make `then` do what both do."""
    values = rewriter.canonical_all(substitute_all(list(first.values()), then), context)
    then.update(zip(first, values, strict=True))


def accumulated(state: State, rewriter: Rewriter, context: Context) -> Bindings:
    bindings: Bindings = {}
    for each in reversed(ancestry(state)):
        if each.step is not None:
            compose(each.step.bindings, bindings, rewriter, context)
    return bindings


def rewrites(
    state: State, bindings: Bindings, rewriter: Rewriter, context: Context
) -> list[Rewrite]:
    """The path to the state's instance by `bindings`, which are extended to the start's."""
    found: list[Rewrite] = []
    term = rewriter.canonical(substitute(state.term, bindings), context)
    while state.step is not None and state.parent is not None:
        context.tick()
        step = state.step
        state = state.parent
        compose(step.bindings, bindings, rewriter, context)
        before = rewriter.canonical(substitute(state.term, bindings), context)
        position = _in_instance(state.term, step.position, before, bindings, rewriter, context)
        values = substitute_all(step.copy.variables, bindings)
        found.append(Rewrite(step.copy.rule.number, position, values, term))
        term = before
    found.reverse()
    return found


def _in_instance(
    term: Term,
    position: Position,
    instance: Term,
    bindings: Bindings,
    rewriter: Rewriter,
    context: Context,
) -> Position:
    """Where a subterm has gone, or else the last one above it that the instance still shows."""
    found: list[int] = []
    for index in position:
        if term.symbol is not instance.symbol:
            break
        context.tick(1 if is_folded(term) else min(term.size, 1000))
        term = unfolded_args(term)[index]
        wanted = rewriter.canonical(substitute(term, bindings), context)
        args = unfolded_args(instance)
        places = [i for i in range(len(args)) if equal(args[i], wanted)]
        if not places:
            break
        found.append(index if index in places else places[0])
        instance = wanted
    return tuple(found)
