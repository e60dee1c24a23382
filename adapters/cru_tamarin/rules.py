"""Facts and rules."""

from __future__ import annotations

from collections.abc import Mapping

from attrs import frozen

from cru_plugin import Term
from cru_tamarin.grammar import Node, RuleBody
from cru_tamarin.restrictions import Predicate, restricted_terms
from cru_tamarin.terms import Scope, TermReader

_SPECIAL_FACTS = {name.upper(): name for name in ("Fr", "In", "Out", "KU", "KD", "Ded")}


@frozen
class Fact:
    """`Name(args)`, or `!Name(args)` if it is persistent."""

    name: str
    args: tuple[Term, ...]
    persistent: bool = False


@frozen
class Rule:
    """A rule with its `let` bindings, macros and embedded restrictions expanded."""

    name: str
    premises: tuple[Fact, ...]
    actions: tuple[Fact, ...]
    conclusions: tuple[Fact, ...]

    @property
    def terms(self) -> tuple[Term, ...]:
        """The arguments of all its facts, in order."""
        facts = (*self.premises, *self.actions, *self.conclusions)
        return tuple(arg for fact in facts for arg in fact.args)


def read_fact(node: Node, scope: Scope, reader: TermReader) -> Fact:
    name, persistent = node.name, node.sort == "!"
    if not name[0].isupper():
        raise reader.error(f"a fact's name starts with a capital, but {name} does not", node)
    if special := _SPECIAL_FACTS.get(name.upper()):
        if len(node.args) != 1:
            raise reader.error(f"{special} takes one argument, but has {len(node.args)}", node)
        if persistent and special == "Fr":
            raise reader.error("Fr cannot be persistent", node)
        name, persistent = special, special in ("KU", "KD")
    return Fact(name, tuple(reader.term(arg, scope) for arg in node.args), persistent)


def read_rule(
    name: str, body: RuleBody, reader: TermReader, predicates: Mapping[str, Predicate]
) -> Rule:
    scope: dict[Term, Term] = {}
    for left, right in body.bindings:
        variable = reader.variable(left)
        if variable.sort not in ("Msg", "Nat"):
            raise reader.error("`let` binds only variables of the sorts msg and nat", left)
        scope[variable] = reader.term(right, scope)

    premises, actions, conclusions = (
        tuple(read_fact(node, scope, reader) for node in nodes if node.kind == "fact")
        for nodes in (body.premises, body.actions, body.conclusions)
    )
    formulas = [node.args[0] for node in body.actions if node.kind == "restriction"]
    for number, formula in enumerate(formulas, 1):
        terms = restricted_terms(formula, scope, reader, predicates)
        actions += (Fact(f"Restr_{name}_{number}", tuple(terms)),)
    return Rule(name, premises, actions, conclusions)
