"""Deduction: a goal is derivable just when it builds from the saturated frame."""

from __future__ import annotations

from cru_plugin.errors import Incomplete
from cru_plugin.knowledge.multisets import Element, MultisetDeducer
from cru_plugin.knowledge.recipes import Evaluation, Writer
from cru_plugin.knowledge.state import Builder, State
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import bind_all
from cru_plugin.terms.term import Term, subterms


def derive(state: State, handles: list[Term], goal: Term, context: Context) -> Term | None:
    """A recipe, which has been checked, for a normal form."""
    recipe = Builder(state, context).build(goal)
    if recipe is None:
        return None
    term = Writer([state], context).term(recipe)
    misuse = state.attacker.misuse([term])
    if misuse:
        raise Incomplete(f"there may be a recipe, but {misuse}")
    if evaluation(state, handles, context).value(term) != goal:
        raise Incomplete("a recipe gave another term than its steps: the theory is not confluent")
    return term


def evaluation(state: State, handles: list[Term], context: Context) -> Evaluation:
    frame = bind_all(handles, state.frame)
    for element in elements_of(state):
        frame[element.handle.key] = element.value
    return Evaluation(state.attacker, frame, context)


def elements_of(state: State) -> list[Element]:
    """What the attacker has taken out of multisets."""
    elements: list[Element] = []
    for deducer in state.deducers:
        if isinstance(deducer, MultisetDeducer):
            elements += deducer.elements
    return elements


def wholes_of(state: State, context: Context) -> dict[Term, Term]:
    """For the handle of each such element, the recipe of its multiset."""
    writer = Writer([state], context)
    return {element.handle: writer.term(element.parts[0]) for element in elements_of(state)}


def _is_out_of_reach(state: State, goal: Term) -> bool:
    """Whether the goal holds a secret that neither the frame nor any equation does.

    Then it is not derivable, however the search went.
    """
    attacker = state.attacker
    sources = state.frame + [equation.right for equation in attacker.engine.equations]
    for symbol in attacker.engine.signature.symbols:
        if symbol.identity is not None:
            sources.append(symbol.identity)
    present = set(subterms(sources))
    return any(
        [not t.args and not attacker.can_write(t) and t not in present for t in subterms([goal])]
    )


def doubt_of(state: State, goal: Term) -> str | None:
    """Why a goal that does not build may yet be derivable, even in a convergent theory.

    None if it cannot be, in any theory.
    """
    doubt = state.doubt if state.doubt or state.is_closed else state.stuck_doubt()
    for term in subterms([goal]):
        doubt = doubt or state.oddity(term)
    return None if doubt and _is_out_of_reach(state, goal) else doubt
