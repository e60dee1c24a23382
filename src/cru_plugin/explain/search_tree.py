"""The picture of a search: the top of its tree, and the path to a solution."""

from __future__ import annotations

from collections.abc import Callable

from cru_plugin.api.steps import Naming
from cru_plugin.api.term import wrap
from cru_plugin.api.typed import Term
from cru_plugin.errors import OptionError
from cru_plugin.explain.drawing import dot
from cru_plugin.explain.nodes import Node
from cru_plugin.reachability.paths import ancestry
from cru_plugin.reachability.search import State
from cru_plugin.terms.substitution import Bindings, substitute_all
from cru_plugin.terms.term import FRESH_MASK, equal, variable, variables
from cru_plugin.terms.term import Term as Inner

_LONGEST_PATH = 200  # of a longer one, the picture has the start
_LARGEST_TERM = 2_000


def picture(
    naming: Naming,
    sample: list[State],
    count: int,
    reached: State | None,
    max_nodes: int,
    spell: Callable[[Term], str],
) -> str:
    """The path is drawn whole, and the other states breadth first, up to `max_nodes` in all."""
    if type(max_nodes) is not int or max_nodes < 1:
        raise OptionError(f"max_nodes must be a whole number, 1 or more, not {max_nodes!r}")
    path = ancestry(reached)[:_LONGEST_PATH] if reached else []
    others = [state for state in sample if state not in path]
    shown = sorted(path + others[: max(max_nodes - len(path), 0)], key=lambda s: s.number)
    texts = _Texts(naming, spell)
    labels = {state: (texts.edge(state), texts.term(state.term)) for state in shown}
    below: dict[State | None, list[Node]] = {}
    for state in reversed(shown):
        edge, text = labels[state]
        mark = "solution" if state is reached else "path" if state in path else ""
        if not mark and state.folded_into >= 0:
            mark, text = "folded", f"{text} ⊑ {state.folded_into}"
        node = Node(f"{state.number}: {text}", edge, mark, tuple(below.get(state, ())))
        below.setdefault(state.parent, []).insert(0, node)
    found = f"The path has {reached.depth} step{'s' * (reached.depth != 1)}" if reached else ""
    panel = [f"{found or 'No path has been found'}; {len(shown)} of {count:,} states are shown."]
    return dot([below.get(None, [])], panel)


class _Texts:
    """Numbers the engine's variables across the whole picture."""

    def __init__(self, naming: Naming, spell: Callable[[Term], str]) -> None:
        self.naming = naming
        self.spell = spell
        self.renaming: Bindings = {}
        self.number = 0

    def term(self, term: Inner) -> str:
        if term.size > _LARGEST_TERM:
            return f"{term.symbol.name}(…)"
        for key, found in variables([term], FRESH_MASK).items():
            while key not in self.renaming:
                self.number += 1
                if f"#{self.number}" not in self.naming.avoid:
                    self.renaming[key] = variable(f"#{self.number}", found.sort)
        return self.spell(wrap(self.naming.core, substitute_all([term], self.renaming)[0]))

    def edge(self, state: State) -> str:
        """The rule, and what the step binds in the state before."""
        if state.step is None or state.parent is None:
            return ""
        number = state.step.copy.rule.number
        parts = [self.naming.rules[number].label or f"rule {number + 1}"]
        for key, unknown in variables([state.parent.term]).items():
            value = state.step.bindings.get(key, unknown)
            if not equal(value, unknown):
                parts.append(f"{self.term(unknown)} ↦ {self.term(value)}")
        return ", ".join(parts)
