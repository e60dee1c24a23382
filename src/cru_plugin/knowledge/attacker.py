"""What the attacker can do in a theory, whatever the frame."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.knowledge.blocks import only_decrypts, take_apart
from cru_plugin.knowledge.multisets import Counts, MultisetDeducer
from cru_plugin.knowledge.words import WordDeducer
from cru_plugin.solvers.deducer import Deducer, is_probe
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import LITERAL_SYMBOL, Symbol
from cru_plugin.terms.term import Term, is_folded, subterms, variables
from cru_plugin.unification.engine import Engine

FRESH: Final = "Fresh"  # the sort of the names that Tamarin and Maude-NPA make unguessable


@final
class Powers:
    """Operators go by name, and literals by key."""

    def __init__(
        self, private: set[str], public: set[str], destructors: set[str], split: str
    ) -> None:
        self.private = private  # operators and literals
        self.public = public  # the sorts whose variables it knows
        self.destructors = destructors  # they fail where no equation takes them away
        self.split = split  # an AC operator whose terms it takes apart, or empty

    def fields(self) -> tuple[set[str], set[str], set[str], str]:
        return self.private, self.public, self.destructors, self.split


@final
class Attacker:
    def __init__(self, engine: Engine, powers: Powers) -> None:
        self.engine = engine
        self.rewriter = engine.rewriter
        self.powers = powers
        symbols = engine.signature.symbols
        self.fails = [symbol.name in powers.destructors for symbol in symbols]
        self.writes = [s.name not in powers.private and not self.fails[s.index] for s in symbols]
        self.doubt = engine.refusal  # why no search here can prove a "no"
        self.lent: list[Symbol] = []
        self.deducers: list[Deducer] = []  # each has learnt nothing
        self.owners = [-1 for _ in symbols]  # the place there of each operator's

        claimed = self._ask_solvers()
        self.equations = [each for each in engine.equations if each.left.symbol not in claimed]
        self.rules: list[Equation] = []  # those whose root the attacker can apply
        for equation in self.equations:
            root = equation.left.symbol
            if root.index >= 0 and (self.writes[root.index] or root.name not in powers.private):
                self.rules.append(equation)
        self.rules += [rule for deducer in self.deducers for rule in deducer.rules()]
        for symbol in symbols:
            if self.writes[symbol.index] and symbol not in claimed:
                self._take_axioms(symbol)
        for term in subterms([equation.left for equation in self.equations]):
            symbol = term.symbol
            if symbol in claimed or symbol.assoc or symbol.collapses or is_folded(term):
                self._note(
                    f"{symbol.name} has laws of its own, and is on the left of other equations"
                )
        for symbol, law in self.rewriter.modulo.items():
            if any([rule.left.symbol is symbol for rule in self.rules]) and not (
                all([only_decrypts(rule, law) for rule in self.rewriter.rules[symbol.index]])
                and take_apart(self.rules, law.over)
                and self.writes[law.over.index]
            ):
                self._note(f"the equations of {symbol.name} match modulo a law: {law}")
        self._fails_within = len(powers.destructors) > 0 and self.holds_destructor(
            [equation.right for equation in self.equations]
        )

    def _note(self, doubt: str) -> None:
        self.doubt = self.doubt or doubt

    def _ask_solvers(self) -> set[Symbol]:
        """The operators whose equations need no cut.

        An attacker with part of an algebra is lent the rest. That proves a "no" all the more.
        """
        offered = [each for solver in self.engine.solvers.found for each in solver.deducers()]
        claimed = {symbol for deducer in offered for symbol in deducer.symbols}
        offered = [self._fitted(deducer) for deducer in offered]
        for deducer in reversed(offered):  # each comes after those that it needs
            if any([self.writes[s.index] or self.fails[s.index] for s in deducer.symbols]):
                for symbol in deducer.symbols + deducer.needs:
                    if self.fails[symbol.index]:
                        self._note(f"{symbol.name} has laws of its own, and is a destructor")
                    elif not self.writes[symbol.index]:
                        self.writes[symbol.index] = True
                        self.lent.append(symbol)
        for deducer in offered:
            if all([self.writes[symbol.index] for symbol in deducer.symbols + deducer.needs]):
                self._engage(deducer)
        return claimed

    def _fitted(self, deducer: Deducer) -> Deducer:
        """The deducer's lesser one, if the attacker has none of the operators that that lacks."""
        lesser = deducer.lesser
        if lesser is None:
            return deducer
        extra = [symbol for symbol in deducer.symbols if symbol not in lesser.symbols]
        is_used = any([self.writes[symbol.index] or self.fails[symbol.index] for symbol in extra])
        return deducer if is_used else lesser

    def misuse(self, recipes: list[Term]) -> str:
        """Why the recipes are no witness, if they use what was only lent."""
        for term in subterms(recipes) if self.lent else []:
            if term.symbol in self.lent:
                return f"the one found needs {term.symbol.name}, which is private"
        return ""

    def _engage(self, deducer: Deducer) -> None:
        for symbol in deducer.symbols:
            self.owners[symbol.index] = len(self.deducers)
        self.deducers.append(deducer)

    def _take_axioms(self, symbol: Symbol) -> None:
        identity = symbol.identity
        if identity is not None and not all([self.can_write(t) for t in subterms([identity])]):
            self._note(f"the identity of {symbol.name} is private")
        if symbol.assoc and symbol.comm:
            self._engage(MultisetDeducer(Counts(symbol), symbol.name == self.powers.split))
        elif symbol.assoc:
            self._engage(WordDeducer(symbol))

    def can_write(self, term: Term) -> bool:
        """Whether the attacker has the term's root."""
        symbol = term.symbol
        if symbol.index >= 0:
            return self.writes[symbol.index]
        if symbol is LITERAL_SYMBOL:
            return term.key not in self.powers.private and term.sort.name != FRESH
        return term.sort.name in self.powers.public or is_probe(term)

    def name_sort(self, sort: Sort) -> Sort:
        """The sort for a name of its own: a public one, if nothing tells that from this one.

        Tamarin has no name that is a mere message.
        """
        for lower in sort.members:
            if lower.name in self.powers.public and lower.leq(sort):
                lefts = [equation.left for equation in self.engine.equations]
                tested = [each.sort for each in variables(lefts).values()]
                for symbol in self.engine.signature.symbols:
                    for rank in symbol.ranks:
                        tested += rank.domain
                if all([lower.leq(each) == sort.leq(each) for each in tested]):
                    return lower
        return sort

    def has_failed(self, value: Term) -> bool:
        """Whether the normal form of an operator on messages is no message."""
        if self._fails_within:
            return self.holds_destructor([value])
        return value.symbol.index >= 0 and self.fails[value.symbol.index]

    def holds_destructor(self, terms: list[Term]) -> bool:
        return any([t.symbol.index >= 0 and self.fails[t.symbol.index] for t in subterms(terms)])
