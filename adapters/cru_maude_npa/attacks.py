"""Reads attack states and their never patterns."""

from __future__ import annotations

from attrs import asdict

from cru_maude_npa.model import Attack, Pattern
from cru_maude_npa.phrase import Phrase
from cru_maude_npa.processes import read_processes
from cru_maude_npa.strands import Scope, read_strands
from cru_plugin import Term


def read_attack(scope: Scope, number: int, phrase: Phrase, processes: bool) -> Attack:
    """An attack. If its processes hold choices, it has a strand for every path."""
    fields = phrase.bare().split("||")
    if len(fields) != (3 if processes else 5):
        shape = "processes || facts" if processes else "strands || facts || nil || nil"
        raise phrase.error(f"expected `{shape} || nil`, where a `never` may replace the last nil")
    for field in fields[2:-1]:
        if not field.bare().is_word("nil"):
            raise field.expected("`nil`")
    never = tuple(_never(scope, fields[-1].bare(), processes))
    pattern = _pattern(scope, fields[0], fields[1], processes, finished=True)
    return Attack(**asdict(pattern, recurse=False), number=number, never=never)


def _never(scope: Scope, phrase: Phrase, processes: bool) -> list[Pattern]:
    if phrase.is_word("nil"):
        return []
    if phrase.word(0) != "never":
        raise phrase.expected("`nil` or `never(…)`")
    patterns = []
    todo = [phrase[1:]]
    while todo:
        group = todo.pop().bare()
        fields = group.split("||")
        parts = group.side_by_side()
        if len(fields) == 2:
            patterns.append(_pattern(scope, fields[0], fields[1], processes, finished=False))
        elif parts and all(part.is_enclosed("(") for part in parts):
            todo += reversed(parts)
        elif not group.is_word("nil"):
            raise group.error("expected patterns, each `(strands || facts)`")
    return patterns


def _pattern(scope: Scope, runs: Phrase, facts: Phrase, processes: bool, finished: bool) -> Pattern:
    known, unknown, distinct = [], [], []
    calls: dict[str, list[Term]] = {"smt": [], "irr": [], "inst": []}
    for fact in facts.operands(","):
        if fact.word(-1) == "inI":
            known.append(scope.term(fact[:-1]))
        elif fact.word(-1) == "!inI":
            unknown.append(scope.term(fact[:-1]))
        elif len(sides := fact.split("!=")) == 2:
            distinct.append((scope.term(sides[0]), scope.term(sides[1])))
        elif fact.word(0) in calls and fact[1:].is_enclosed("("):
            sort = "Boolean" if fact.word(0) == "smt" else "Msg"
            calls[fact.word(0)].append(scope.term(fact[2:-1], sort))
        elif not (
            fact.is_word("empty") or scope.is_state_variable(fact, "IntruderKnowledge", "Knowledge")
        ):
            raise fact.error(
                "expected `t inI`, `t !inI`, `t != u`, `irr(t)`, `inst(t)`, `smt(b)` or `empty`"
            )
    strands = read_processes(scope, runs, finished) if processes else read_strands(scope, runs)
    return Pattern(
        *(tuple(strands), tuple(known), tuple(unknown), tuple(distinct), tuple(calls["smt"])),
        irreducible=tuple(calls["irr"]),
        instantiated=tuple(calls["inst"]),
    )
