"""Static equivalence: two frames are equivalent just when each passes the other's tests."""

from __future__ import annotations

from typing import final

from cru_plugin.knowledge.multisets import MultisetDeducer
from cru_plugin.knowledge.recipes import Evaluation, Writer
from cru_plugin.knowledge.sorts import SortClasses, sort_tests
from cru_plugin.knowledge.state import Builder, State
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Test
from cru_plugin.terms.substitution import bind_all
from cru_plugin.terms.term import Pair, Term


@final
class Comparison:
    """`find` gives a test that holds in just one frame. If there is none, see `doubt`."""

    def __init__(self, states: list[State], handles: list[list[Term]], context: Context) -> None:
        self.states = states
        self.context = context
        self.writer = Writer(states, context)
        self.doubt = states[0].doubt or states[1].doubt
        self.doubt = self.doubt or states[0].stuck_doubt() or states[1].stuck_doubt()
        # The two lists of handles differ only where one frame has a term with no sort.
        self.frames = [
            Evaluation(s.attacker, bind_all(handles[0] + handles[1], s.frame + s.frame), context)
            for s in states
        ]

    def find(self, classes: SortClasses, split: str) -> Pair | None:
        """The states are of an attacker who does not split; the real one splits that operator."""
        for state in self.states:
            for deducer in state.deducers:
                name = deducer.symbols[0].name
                if name == split and isinstance(deducer, MultisetDeducer):  # noqa: SIM102
                    if deducer.is_opaque(Builder(state, self.context)):
                        self.doubt = self.doubt or f"splitting a term with root {name} gives more"
        tests: list[tuple[int, int, Term, Term]] = []
        for side in (0, 1):
            for first, second in self._tests(self.states[side]):
                left = self.writer.term(first)
                right = self.writer.term(second)
                tests.append((left.size + right.size, side, left, right))
        tests.sort(key=_size)
        found = self._first_to_tell(tests)
        return found if found is not None else self._compare_sorts(tests, classes)

    def _tests(self, state: State) -> list[Test]:
        builder = Builder(state, self.context)
        can_fail = len(state.attacker.powers.destructors) > 0
        tests = [test for test in state.tests if can_fail or test[0] is not test[1]]
        for term, recipe in state.known.items():
            self.context.tick()
            others = [builder.instance(schema, term) for schema in state.schemas]
            for other in [builder.compose(term), *others]:
                if other is not None:
                    tests.append((recipe, other))
        # Built only now: with less known, two cuts of one value may have got different recipes.
        plain = Builder(state, self.context)
        plain.schemas = []
        for application in state.placed:
            built = plain.build(application.value) or builder.build(application.value)
            if built is not None:  # it is, unless the search was given up
                tests.append((application.recipe, built))
        for stuck in state.schemas:
            tests.append((stuck.recipe, builder.instantiate(stuck.value) or stuck.recipe))
        for deducer in state.deducers:
            tests += deducer.tests(builder)
            self.doubt = self.doubt or deducer.doubt(builder)
        return tests

    def _first_to_tell(self, tests: list[tuple[int, int, Term, Term]]) -> Pair | None:
        """The smallest. One that needs a destructor to fail comes after any that does not."""
        by_failure: Pair | None = None
        can_fail = len(self.states[0].attacker.powers.destructors) > 0
        for _, side, left, right in tests:
            other = self.frames[1 - side]
            if (not can_fail and left == right) or other.holds(left, right):
                continue
            misuse = other.attacker.misuse([left, right])
            if misuse:
                self.doubt = self.doubt or misuse
            elif not self.frames[side].holds(left, right):
                self.doubt = self.doubt or "a test fails in its own frame"
            elif other.normal_form(left) != other.normal_form(right):
                return left, right
            elif by_failure is None:
                by_failure = left, right
        return by_failure

    def _compare_sorts(
        self, tests: list[tuple[int, int, Term, Term]], classes: SortClasses
    ) -> Pair | None:
        """A probe stands for any term of its sort only if recipes keep their sorts."""
        sorts = {term.sort for state in self.states for term in state.universe}
        if not classes.can_differ(sorts):
            return None
        first, second = self.frames
        general = [(left, right) for _, _, left, right in tests]
        for state in self.states:
            for term in state.universe:
                if state.owner(term) is not None and classes.varies(term.symbol):
                    name = term.symbol.name
                    self.doubt = self.doubt or f"the sort of a term with root {name} can be tested"
            for recipe in state.known.values():
                term = self.writer.term(recipe)
                one = first.normal_form(term).sort
                other = second.normal_form(term).sort
                if classes.same(one, other):
                    continue
                for left, right in sort_tests(term, general, state.attacker, self.writer):
                    self.context.tick()
                    differs = first.holds(left, right) != second.holds(left, right)
                    if differs and not state.attacker.misuse([left, right]):
                        return left, right
                self.doubt = self.doubt or (
                    f"a recipe has the sort {one.name} in one frame and {other.name} in the other"
                )
        return None


def _size(test: tuple[int, int, Term, Term]) -> int:
    return test[0]
