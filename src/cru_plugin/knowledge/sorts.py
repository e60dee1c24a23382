"""Sorts as tests: an equation whose variable has a low sort applies to some terms only."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from cru_plugin.knowledge.attacker import Attacker
from cru_plugin.knowledge.recipes import Writer
from cru_plugin.runtime.context import Context
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.substitution import rebuild, substitute
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Pair, Term, make, subterms, variables
from cru_plugin.unification.engine import Engine

_WRAPPINGS: Final = 2  # the most operators that are put around a term to show its sort


@final
class SortClasses:
    """Two sorts share a class if no equation tells them apart, under any operators."""

    def __init__(self, engine: Engine, context: Context) -> None:
        signature = engine.signature
        self._symbols = signature.symbols
        sorts = [sort for kind in signature.kinds for sort in kind.members]
        tested = [v.sort for v in variables([each.left for each in engine.equations]).values()]
        self._class: dict[Sort, int] = {}
        self._number({s: [s.kind.name, *[str(s.leq(t)) for t in tested]] for s in sorts})
        count = 0
        while count < len(set(self._class.values())):
            count = len(set(self._class.values()))
            self._number({sort: self._behaviour(sort, context) for sort in sorts})

    def _number(self, traits: dict[Sort, list[str]]) -> None:
        numbers: dict[str, int] = {}
        self._class = {s: numbers.setdefault(" ".join(t), len(numbers)) for s, t in traits.items()}

    def _behaviour(self, sort: Sort, context: Context) -> list[str]:
        traits = [str(self._class[sort])]
        for symbol in self._symbols:
            for at in range(symbol.arity):
                if symbol.domain[at] is sort.kind:
                    context.tick()
                    accepted = symbol.accepts[at][sort.index]
                    for fitting in _beside(symbol, at):
                        traits.append(str(self._class[symbol.least(fitting & accepted)]))
        return traits

    def same(self, one: Sort, other: Sort) -> bool:
        return self._class[one] == self._class[other]

    def varies(self, symbol: Symbol) -> bool:
        """Whether terms with this root can be of several classes."""
        return len({self._class[rank.result] for rank in symbol.ranks}) > 1

    def can_differ(self, met: set[Sort]) -> bool:
        """Whether one kind has two classes, among these sorts and the operators' results."""
        classes: dict[Sort, int] = {}
        for sort in [*met, *[rank.result for symbol in self._symbols for rank in symbol.ranks]]:
            if classes.setdefault(sort.kind, self._class[sort]) != self._class[sort]:
                return True
        return False


def _beside(symbol: Symbol, at: int) -> list[int]:
    """The sets of ranks that the other arguments can leave."""
    sets = {symbol.all_ranks}
    for i in range(symbol.arity):
        if i != at:
            sets = {fitting & accepted for fitting in sets for accepted in symbol.accepts[i]}
    return sorted(sets)


def sort_tests(
    recipe: Term, general: list[Pair], attacker: Attacker, writer: Writer
) -> Iterator[Pair]:
    """Tests that hold of any term of some sort, with the recipe in that term's place."""
    names = set(writer.names.values())
    general = general.copy()
    for equation in attacker.engine.equations:
        sides = [equation.left, equation.right]
        private = attacker.powers.private
        if all([t.is_variable or (t.key or t.symbol.name) not in private for t in subterms(sides)]):
            chosen = {key: writer.new_name(v.sort) for key, v in variables(sides).items()}
            names.update(chosen.values())
            general.append((substitute(sides[0], chosen), substitute(sides[1], chosen)))
    layer = [recipe]
    for _ in range(_WRAPPINGS + 1):
        for left, right in general:
            parts = subterms([left, right])
            for name in [part for part in parts if part in names]:
                for term in [term for term in layer if term.sort.kind is name.sort.kind]:
                    done = {name: term}
                    for part in parts:
                        if part not in done:
                            done[part] = rebuild(part, [done[arg] for arg in part.args])
                    yield done[left], done[right]
        layer = [each for term in layer for each in _wrapped(term, attacker, writer)]


def _wrapped(term: Term, attacker: Attacker, writer: Writer) -> list[Term]:
    """The term under each operator that is choosy about its arguments' sorts."""
    found: list[Term] = []
    for symbol in attacker.engine.signature.symbols:
        for rank in symbol.ranks if attacker.writes[symbol.index] else []:
            for at in range(symbol.arity):
                choosy = len(set(symbol.accepts[at][1:])) > 1
                if choosy and symbol.domain[at] is term.sort.kind:
                    args = [writer.new_name(sort) for sort in rank.domain]
                    args[at] = term
                    found.append(make(symbol, args))
    return found
