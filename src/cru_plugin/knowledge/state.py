"""What is known of one frame, and how further terms are built from it."""

from __future__ import annotations

from typing import final

from cru_plugin.knowledge.attacker import Attacker
from cru_plugin.knowledge.cuts import Application, Cut, applied
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Deducer, Known, Recipe, Test
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import SHALLOW, Term, equal, is_folded, subterms

Task = Term | Cut | Application  # a member to build, a cut to finish, or a value to place


@final
class State:
    """Once saturated it never changes: a longer frame starts from a copy."""

    def __init__(self, attacker: Attacker, deducers: list[Deducer]) -> None:
        self.attacker = attacker
        self.deducers = deducers
        self.frame: list[Term] = []  # normal forms
        self.universe: dict[Term, bool] = {}  # true of the members that come from the frame
        self.grown = 0  # how many others there are
        self.known: dict[Term, Recipe] = {}
        self.facts: dict[Symbol, list[Term]] = {}  # the known terms that were not composed
        self.open: dict[Symbol, list[Cut]] = {}  # by the root of the fact that each needs next
        self.waiting: dict[Term, dict[Task, None]] = {}
        self.finished: set[Cut] = set()
        self.tests: list[Test] = []
        self.placed: list[Application] = []  # their values build, outside the universe
        self.stuck: dict[Application, None] = {}  # their values hold a probe, and do not build
        self.schemas: list[Application] = []  # stuck ones that serve to build their instances
        self.is_abandoned = False  # whether work was left undone
        self.is_closed = True  # whether stuck cuts are known to give no more than that
        self.doubt = attacker.doubt  # why, stuck cuts apart, a "no" is not proved

    def stuck_doubt(self) -> str:
        if not self.stuck:
            return ""
        name = next(iter(self.stuck)).left.symbol.name
        return f"{name} gives a new term for each that is supplied"

    def copy(self, context: Context) -> State:
        other = State(self.attacker, [deducer.copy(context) for deducer in self.deducers])
        other.frame = self.frame.copy()
        other.universe = self.universe.copy()
        other.grown = self.grown
        other.known = self.known.copy()
        other.facts = {symbol: facts.copy() for symbol, facts in self.facts.items()}
        other.open = {symbol: cuts.copy() for symbol, cuts in self.open.items()}
        other.waiting = {signal: tasks.copy() for signal, tasks in self.waiting.items()}
        other.finished = self.finished.copy()
        other.placed = self.placed.copy()
        other.tests = self.tests.copy()
        other.doubt = self.doubt
        return other

    def owner(self, term: Term) -> Deducer | None:
        """The deducer of the term's root."""
        index = term.symbol.index
        at = self.attacker.owners[index] if index >= 0 else -1
        return None if at < 0 else self.deducers[at]

    def parts(self, term: Term) -> list[Term]:
        deducer = self.owner(term)
        if deducer is not None and deducer.covers(term):
            return deducer.parts(term)
        return [term.args[0]] if is_folded(term) else list(term.args)

    def oddity(self, term: Term) -> str:
        """Why there may be ways to the term that no search here sees."""
        deducer = self.owner(term)
        if deducer is not None and not deducer.covers(term):
            return f"{term.symbol.name} has arguments of sorts for which its laws do not hold"
        return f"a high power of {term.symbol.name} is folded" if is_folded(term) else ""


class Builder(Known):
    """Builds terms from a state, and leaves it as it is."""

    def __init__(self, state: State, context: Context) -> None:
        super().__init__(context)
        self.state = state
        self.schemas = state.schemas
        self.signals: list[Term] = []  # what the failures so far wait for
        self.finder: Deducer | None = None  # whose the last recipe from `assemble` is
        self._built: dict[Term, Recipe | None] = {}
        self._depth = 0

    def forget(self) -> None:
        """Before other work, or once more is known."""
        if self.signals:
            self.signals = []
        if self._built:
            self._built = {}

    def lookup(self, term: Term) -> Recipe | None:
        return self.state.known.get(term)

    def wait(self, signal: Term) -> None:
        self.signals.append(signal)

    def build(self, term: Term) -> Recipe | None:
        recipe = self.state.known.get(term)
        if recipe is not None:
            return recipe
        if term in self._built:
            return self._built[term]
        if term not in self.state.universe:
            self._depth += 1
            if self._depth == 1 and term.depth > SHALLOW:  # from the leaves up, to spare the stack
                for part in subterms(list(term.args)):
                    self.build(part)
            recipe = self._built[term] = self.assemble(term)
            self._depth -= 1
        if recipe is None:
            self.signals.append(term)
        return recipe

    def assemble(self, term: Term) -> Recipe | None:
        """A recipe from other terms, even for a member."""
        self.context.tick()
        recipe = self.compose(term)
        finder: Deducer | None = None
        if recipe is None:
            for deducer in self.state.deducers:
                recipe = deducer.build(term, self)
                if recipe is not None:
                    finder = deducer
                    break
        if recipe is None and self.schemas:
            recipe = self.instantiate(term)
        self.finder = finder
        return recipe

    def compose(self, term: Term) -> Recipe | None:
        """The root over recipes of the arguments, unless the root is a deducer's."""
        state = self.state
        if not state.attacker.can_write(term):
            return None
        deducer = state.owner(term)
        if deducer is not None and deducer.covers(term):
            return None
        parts: list[Recipe] = []
        for arg in state.parts(term):
            part = self.build(arg)
            if part is None:
                return None
            parts.append(part)
        return applied(term, parts)

    def instantiate(self, term: Term) -> Recipe | None:
        for schema in self.schemas:
            recipe = self.instance(schema, term)
            if recipe is not None:
                return recipe
        return None

    def instance(self, schema: Application, term: Term) -> Recipe | None:
        """The stuck cut, with derivable terms in place of its probes."""
        self.context.tick()
        for choice in schema.choices(term, self.context):
            chosen: dict[str, Recipe] = {}
            for key, value in choice.items():
                part = None if equal(value, term) else self.build(value)
                if part is None:
                    break
                chosen[key] = part
            else:
                return schema.instance(chosen)
        return None
