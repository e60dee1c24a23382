"""Reads the process algebra. Each path through a process is a strand."""

from __future__ import annotations

from itertools import chain, product
from math import prod
from typing import Final

from attrs import evolve

from cru_maude_npa.model import Item, Message, Strand
from cru_maude_npa.phrase import Phrase
from cru_maude_npa.strands import Scope, read_comparison, read_item
from cru_plugin import Var

MAX_PATHS: Final = 10_000
MAX_NESTING: Final = 100

Path = tuple[Item, ...]


def read_processes(scope: Scope, phrase: Phrase, finished: bool = False) -> list[Strand]:
    """The strands of all the roles, with their bars last if `finished`."""
    return [
        Strand(_fresh(path), path, len(path) * finished)
        for role in phrase.operands("&")
        if not role.is_word("empty", "emptyProcessConf")
        and not scope.is_state_variable(role, "Strand", "Process")
        for path in _paths(scope, role, 0)
    ]


def _check_count(paths: int, phrase: Phrase) -> None:
    if paths > MAX_PATHS:
        raise phrase.error(f"this process has more than {MAX_PATHS:,} paths")


def _paths(scope: Scope, phrase: Phrase, depth: int) -> list[Path]:
    """`?` is looser than `.`, and an `else` takes all that follows it."""
    if depth > MAX_NESTING:
        raise phrase.error(f"processes are nested more than {MAX_NESTING} deep here")
    phrase = phrase.bare()
    if phrase.word(0) == "if":
        return _branches(scope, phrase, depth + 1)
    if len(options := _parts(phrase, "?")) > 1:
        paths: list[Path] = []
        for option in options:
            paths += _paths(scope, option, depth + 1)
            _check_count(len(paths), phrase)
        return paths
    if len(steps := _parts(phrase, ".")) > 1:
        choices = [_paths(scope, step, depth + 1) for step in steps]
        _check_count(prod(map(len, choices)), phrase)
        return [tuple(chain(*pieces)) for pieces in product(*choices)]
    return [()] if phrase.is_word("nilP") else [(read_item(scope, phrase),)]


def _parts(phrase: Phrase, operator: str) -> list[Phrase]:
    conditional = phrase.find("if")
    parts = phrase[:conditional].split(operator)
    before = sum(len(part) + 1 for part in parts[:-1])
    return [*parts[:-1], phrase[before:]]


def _branches(scope: Scope, phrase: Phrase, depth: int) -> list[Path]:
    then = phrase.find("then")
    unanswered = 0
    for position, word in phrase.outer():
        unanswered += (word == "if") - (word == "else")
        if not unanswered and then is not None and then < position:
            test = read_comparison(scope, phrase[1:then].bare())
            negated = evolve(test, equal=not test.equal)
            paths = [(test, *path) for path in _paths(scope, phrase[then + 1 : position], depth)]
            paths += [(negated, *path) for path in _paths(scope, phrase[position + 1 :], depth)]
            _check_count(len(paths), phrase)
            return paths
    raise phrase.error("expected `if test then P else Q`")


def _fresh(path: Path) -> tuple[Var, ...]:
    """The `Fresh` variables that are sent before they are received. Other items do not count."""
    made: dict[Var, bool] = {}
    for item in path:
        if isinstance(item, Message):
            for variable in item.term.variables:
                if variable.sort == "Fresh":
                    made.setdefault(variable, item.sent)
    return tuple(variable for variable, is_made in made.items() if is_made)
