"""The picture of a search: the top of its tree, and the path to a solution."""

from __future__ import annotations

from collections.abc import Callable

from cru_plugin.api.steps import Naming
from cru_plugin.api.term import wrap
from cru_plugin.api.typed import Term
from cru_plugin.errors import OptionError
from cru_plugin.explain import drawing
from cru_plugin.explain.nodes import Node
from cru_plugin.reachability.paths import ancestry
from cru_plugin.reachability.search import State
from cru_plugin.runtime.depth import deep
from cru_plugin.terms.substitution import Bindings, substitute_all
from cru_plugin.terms.term import FRESH_MASK, equal, variable, variables
from cru_plugin.terms.term import Term as Inner

_LONGEST_PATH = 200  # of a longer one, the picture has the start
_LARGEST_TERM = 2_000


class SearchTree:
    """A picture of the path, and of the other states breadth first, up to `max_nodes` in all."""

    def __init__(
        self,
        naming: Naming,
        sample: list[State],
        count: int,
        reached: State | None,
        max_nodes: int,
        spell: Callable[[Term], str],
    ) -> None:
        if type(max_nodes) is not int or max_nodes < 0:
            raise OptionError(f"max_nodes must be a whole number, 0 or more, not {max_nodes!r}")
        self._texts = _Texts(naming, spell)
        self._reached = reached
        self._path = ancestry(reached)[:_LONGEST_PATH] if reached else []
        others = [state for state in sample if state not in self._path]
        shown = self._path + others[: max(max_nodes - len(self._path), 0)]
        self._shown = sorted(shown, key=lambda state: state.number)
        found = f"The path has length {reached.depth}" if reached else "No path has been found"
        self._caption = f"{found}; {len(shown)} of {count:,} states are shown."

    @deep
    def to_dot(self) -> str:
        """The picture in Graphviz's language."""
        texts = self._texts
        labels = [(state, texts.edge(state), texts.term(state.term)) for state in self._shown]
        below: dict[State | None, list[Node]] = {}
        for state, edge, text in reversed(labels):
            mark = "solution" if state is self._reached else "path" if state in self._path else ""
            if not mark and state.folded_into >= 0:
                mark, text = "folded", f"{text}, an instance of {state.folded_into}"
            node = Node(f"{state.number}: {text}", edge, mark, tuple(below.get(state, ())))
            below.setdefault(state.parent, []).insert(0, node)
        return drawing.dot([below.get(None, [])], [self._caption])

    def to_svg(self) -> str:
        """The same, drawn by Graphviz."""
        return drawing.svg(self.to_dot())

    def _repr_html_(self) -> str:
        return drawing.html(self.to_dot(), self._caption)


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
