"""Recipes as terms, and their values. No witness leaves without being evaluated here."""

from __future__ import annotations

from typing import final

from cru_plugin.knowledge.attacker import Attacker
from cru_plugin.knowledge.state import State
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.deducer import Leaf, Recipe, is_probe
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.substitution import Bindings, rebuild
from cru_plugin.terms.term import Term, literal


@final
class Writer:
    """Turns recipes into terms that share their parts. A probe becomes a literal that is new."""

    def __init__(self, states: list[State], context: Context) -> None:
        self.states = states
        self.context = context
        self.names: dict[Term, Term] = {}  # each probe's literal
        self._terms: dict[Recipe, Term] = {}
        self._count = 0

    def term(self, recipe: Recipe) -> Term:
        terms = self._terms
        todo = [recipe]
        while todo:
            top = todo[-1]
            if top in terms:
                todo.pop()
                continue
            self.context.tick()
            operands = top.operands(self.context)
            missing = [operand for operand in operands if operand not in terms]
            if missing:
                todo += missing[::-1]
            elif isinstance(top, Leaf) and is_probe(top.leaf):
                terms[top] = self.name(top.leaf)
            else:
                terms[top] = top.term([terms[operand] for operand in operands])
        return terms[recipe]

    def name(self, probe: Term) -> Term:
        if probe not in self.names:
            self.names[probe] = self.new_name(probe.sort)
        return self.names[probe]

    def new_name(self, sort: Sort) -> Term:
        sort = self.states[0].attacker.name_sort(sort)
        while True:
            self._count += 1
            name = literal(f"c{self._count}", sort)
            private = self.states[0].attacker.powers.private
            if name.key not in private and not any([name in s.universe for s in self.states]):
                return name


@final
class Evaluation:
    """The values of terms over the handles in one frame: None where a destructor fails."""

    def __init__(self, attacker: Attacker, frame: Bindings, context: Context) -> None:
        self.attacker = attacker
        self.frame = frame  # normal forms
        self.context = context
        self.values: dict[Term, Term] = {}  # as if nothing failed; each after its arguments
        self._failed: set[Term] = set()

    def value(self, term: Term) -> Term | None:
        value = self.normal_form(term)
        return None if self._failed and term in self._failed else value

    def normal_form(self, term: Term) -> Term:
        values = self.values
        attacker = self.attacker
        can_fail = len(attacker.powers.destructors) > 0
        todo = [term]
        while todo:
            top = todo[-1]
            if top in values:
                todo.pop()
                continue
            missing = [arg for arg in top.args if arg not in values]
            if missing:
                todo += missing[::-1]
            elif top.is_variable:
                values[top] = self.frame.get(top.key, top)
            else:
                self.context.tick()
                instance = rebuild(top, [values[arg] for arg in top.args])
                value = values[top] = attacker.rewriter.canonical(instance, self.context)
                if can_fail and (
                    attacker.has_failed(value) or any([arg in self._failed for arg in top.args])
                ):
                    self._failed.add(top)
        return values[term]

    def holds(self, left: Term, right: Term) -> bool:
        value = self.value(left)
        return value is not None and value == self.value(right)
