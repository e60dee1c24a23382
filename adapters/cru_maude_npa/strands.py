"""Reads strands and their items."""

from __future__ import annotations

from typing import Final, NamedTuple

from cru_maude_npa.abbreviations import Messages
from cru_maude_npa.model import Comparison, Constraint, Gap, Item, Message, Strand, Synchronization
from cru_maude_npa.phrase import Phrase
from cru_maude_npa.signature import Declarations
from cru_plugin import Term, Theory, Var

_TESTS: Final = ("eq", "neq")


class Scope(NamedTuple):
    """What the names in the specification mean."""

    theory: Theory
    declarations: Declarations
    messages: Messages

    def term(self, phrase: Phrase, sort: str = "Msg") -> Term:
        return self.messages.read(phrase, sort, self.theory)

    def is_state_variable(self, phrase: Phrase, *sorts: str) -> bool:
        """Whether it is a variable of a sort whose name starts with one of `sorts`."""
        if len(phrase) != 1:
            return False
        name, _, sort = phrase.word(0).rpartition(":")
        if not name:
            sort = self.declarations.state_variables.get(sort, "")
        return sort.startswith(sorts) and self.declarations.is_state_sort(sort)


def read_strands(scope: Scope, phrase: Phrase, intruder: bool = False) -> list[Strand]:
    """Strands joined by `&`. A variable for further strands is left out: there may always be."""
    return [
        _strand(scope, part, intruder)
        for part in phrase.operands("&")
        if not part.is_word("empty") and not scope.is_state_variable(part, "Strand")
    ]


def _strand(scope: Scope, phrase: Phrase, intruder: bool) -> Strand:
    parts = phrase.split("::")
    if len(parts) < 3 or parts[0]:
        raise phrase.expected("a strand, `:: r :: [ nil | +(t), -(u), nil ]`")
    head, body = parts[1:3]
    groups = body.side_by_side()
    if not groups or not groups[0].is_enclosed("["):
        raise body.expected("`[`")
    if len(groups) > 1 or len(parts) > 3:
        raise phrase[len(head) + len(groups[0]) + 2 :].expected("`&` between strands")
    halves = body[1:-1].split("|")
    if len(halves) != 2:
        raise body.error("a strand needs one bar, `|`, between its past and its future")
    fresh = []
    more_fresh = False
    for part in head.operands(","):
        if scope.is_state_variable(part, "FreshSet"):
            more_fresh = True
        elif not part.is_word("nil"):
            variable = scope.term(part, "Fresh")
            if not isinstance(variable, Var):
                raise part.expected("a variable of sort Fresh")
            fresh.append(variable)
    past, future = (_items(scope, half) for half in halves)
    return Strand(tuple(fresh), (*past, *future), len(past), intruder, more_fresh)


def _items(scope: Scope, phrase: Phrase) -> list[Item]:
    parts = phrase.operands(",", "++", unless=_TESTS)
    return [read_item(scope, part) for part in parts if not part.is_word("nil")]


def read_item(scope: Scope, phrase: Phrase) -> Item:
    if phrase.find(*_TESTS) is not None:
        return read_comparison(scope, phrase)
    if phrase.word(0) in ("+", "-") and phrase.word(1) == "(":
        call = phrase.leading_call()
        if len(call) < len(phrase):
            raise phrase[len(call) :].error(
                f"unexpected `{phrase.word(len(call))}` after a message; is a separator missing?"
            )
        return Message(phrase.word(0) == "+", scope.term(phrase[2:-1]))
    if phrase.is_enclosed("{"):
        return _synchronization(scope, phrase)
    if scope.is_state_variable(phrase, "SMsg"):
        return Gap(phrase.word(0).rsplit(":", 1)[0])
    if phrase and "Boolean" in scope.theory.sorts:
        return Constraint(scope.term(phrase, "Boolean"))
    raise phrase.expected("`+(t)`, `-(t)`, a test with `eq` or `neq`, or a synchronization")


def read_comparison(scope: Scope, phrase: Phrase) -> Comparison:
    sides = phrase.split(*_TESTS)
    if len(sides) != 2:
        raise phrase.error("expected one test, `t eq u` or `t neq u`")
    return Comparison(phrase.word(len(sides[0])) == "eq", *map(scope.term, sides))


def _synchronization(scope: Scope, phrase: Phrase) -> Synchronization:
    fields = phrase[1:-1].split(";;")
    sides = fields[0].split("->")
    if len(fields) != 3 or len(sides) != 2 or not all(sides):
        raise phrase.error("expected a synchronization, `{parents -> children ;; mode ;; t}`")
    if not fields[1].is_word("1-1", "1-*"):
        raise fields[1].expected("the mode `1-1` or `1-*`")
    parents, children = (
        tuple(scope.term(role, "Role") for role in side.bare().side_by_side()) for side in sides
    )
    return Synchronization(parents, children, fields[1].word(0), scope.term(fields[2]))
