"""Operators that distribute over a free constructor, as encryption does over pairs in ECB mode.

A normal form is a tree of pairs with all encryption at its leaves. So encryption is injective,
makes a term larger, and keeps its *shape*: that tree. Splits end, because each trades a hole for
some on smaller shapes, and none is made where a shape would be part of itself.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import collapses, collapsible
from cru_plugin.rewriting.distributivity import DistributiveLaw
from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.base import SOLVED, Blocked, Case, Outcome, Solver, Split, largest_first
from cru_plugin.solvers.shapes import has_finite_shapes
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import FREE, Symbol
from cru_plugin.terms.term import Pair, Term, equal, make, pairs_of, subterms

_GUESSES: Final = 4  # generations of splits that nothing forces


@final
class Cipher:
    """One such operator. Its other arguments are called keys."""

    def __init__(self, law: DistributiveLaw, domain: list[Sort]) -> None:
        self.law = law
        self.symbol = law.symbol
        self.pair = law.over
        self.place = law.place
        self.domain = domain  # of the terms that it covers
        law.undo = self.undo

    def spread(self, term: Term, message: Term, done: dict[Term, Term], context: Context) -> Term:
        """The normal form of the term with another message."""
        if message.symbol is not self.pair:
            return self.law.applied(term, message)
        result = done.get(message)
        if result is None:
            context.tick()
            parts = [self.spread(term, part, done, context) for part in message.args]
            result = done[message] = make(self.pair, parts)
        return result

    def undo(self, value: Term, context: Context) -> Term | None:
        return self._undone(value, {}, context)

    def _undone(self, value: Term, done: dict[Term, Term | None], context: Context) -> Term | None:
        if value.symbol is not self.pair:
            return value if value.symbol is self.symbol else None
        if value not in done:
            context.tick()
            done[value] = self._gathered([self._undone(t, done, context) for t in value.args])
        return done[value]

    def _gathered(self, parts: list[Term | None]) -> Term | None:
        first = parts[0]
        messages: list[Term] = []
        for part in parts:
            if first is None or part is None:
                return None
            messages.append(part.args[self.place])
            if not equal(part, self.law.applied(first, messages[-1])):
                return None
        assert first is not None
        whole = self.law.applied(first, make(self.pair, messages))
        return whole if self.covers(whole) else None

    def covers(self, term: Term) -> bool:
        for i in range(len(term.args)):  # noqa: SIM110 - a generator would cost more than the test
            if not term.args[i].sort.bit & self.domain[i].below:
                return False
        return True


@final
class _Steps:
    """What takes the place of holes that need no choice."""

    def __init__(self, form: SolvedForm) -> None:
        self.form = form
        self.done: list[Hole] = []
        self.equations: list[Pair] = []
        self.holes: list[Hole] = []
        self.has_split = False

    def take(self, cipher: Cipher, hole: Hole, value: Term) -> None:
        """Split the hole along the pairs of its message, or else along those of its value."""
        term = self.form.term(hole)
        message = term.args[cipher.place]
        self.done.append(hole)
        if message.symbol is cipher.pair:
            self.has_split = True
            self.equations.append((value, self._value(cipher, hole, message, {})))
        else:
            self.has_split = self.has_split or value.symbol is cipher.pair
            self.equations.append((message, self._message(cipher, hole, value, {})))

    def _value(self, cipher: Cipher, hole: Hole, message: Term, done: dict[Term, Term]) -> Term:
        form = self.form
        value = done.get(message)
        if value is None:
            form.context.tick()
            if message.symbol is cipher.pair:
                parts = [self._value(cipher, hole, part, done) for part in message.args]
                value = make(cipher.pair, parts)
            else:
                value = term = cipher.law.applied(form.term(hole), message)
                if cipher.law.may_split(message):
                    value = form.context.fresh(form.rewriter.normal_sort(term))
                    self.holes.append(Hole(value, term, False, hole.generation))
            done[message] = value
        return value

    def _message(self, cipher: Cipher, hole: Hole, value: Term, done: dict[Term, Term]) -> Term:
        form = self.form
        message = done.get(value)
        if message is None:
            form.context.tick()
            term = form.term(hole)
            if value.symbol is cipher.pair:
                parts = [self._message(cipher, hole, part, done) for part in value.args]
                message = make(cipher.pair, parts)
            elif value.symbol is cipher.symbol:
                message = value.args[cipher.place]
                self.equations.append((value, cipher.law.applied(term, message)))
            else:
                message = form.context.fresh(cipher.domain[cipher.place])
                self.holes.append(
                    Hole(value, cipher.law.applied(term, message), False, hole.generation)
                )
            done[value] = message
        return message

    def split(self) -> Split:
        return Split(self.done, [Case(self.equations, self.holes)])


@final
class Distribution(Solver):
    """One solver has all a theory's ciphers, as their shapes bear on each other."""

    def __init__(self, ciphers: list[Cipher]) -> None:
        self.ciphers = {cipher.symbol: cipher for cipher in ciphers}
        super().__init__(list(self.ciphers))
        self.avoids_cycles = True
        self._keeps_sorts = {cipher.symbol for cipher in ciphers if _keeps_sorts(cipher)}

    def covers(self, term: Term) -> bool:
        return self.ciphers[term.symbol].covers(term)

    def is_reducible(self, term: Term, context: Context) -> bool:
        cipher = self.ciphers[term.symbol]
        return term.args[cipher.place].symbol is cipher.pair

    def normal_form(self, term: Term, context: Context) -> Term:
        cipher = self.ciphers[term.symbol]
        message = term.args[cipher.place]
        return cipher.spread(term, message, {}, context) if message.symbol is cipher.pair else term

    def solve(self, holes: list[Hole], form: SolvedForm) -> Outcome:
        steps = _Steps(form)
        first: dict[Term, Hole] = {}
        for hole in holes:
            value = form.value(hole)
            term = form.term(hole)
            cipher = self.ciphers[term.symbol]
            message = term.args[cipher.place]
            if message.symbol is not cipher.pair and not cipher.law.may_split(message):
                steps.done.append(hole)
                steps.equations.append((value, term))
            elif message.symbol is cipher.pair or value.symbol in (cipher.pair, cipher.symbol):
                steps.take(cipher, hole, value)
            elif not value.is_variable and not collapsible(value):
                return Split([hole], [])
            elif value in first:
                steps.done.append(hole)
                steps.equations.append((term, form.term(first[value])))
            else:
                first[value] = hole
        if steps.has_split and not self._has_finite_shapes(holes, form):
            return Split(holes, [])
        return steps.split() if steps.done else self._define(holes, form)

    def _has_finite_shapes(self, holes: list[Hole], form: SolvedForm) -> bool:
        alike: dict[Symbol, list[Pair]] = {}
        for hole in holes:
            term = form.term(hole)
            cipher = self.ciphers[term.symbol]
            alike.setdefault(cipher.pair, []).append((form.value(hole), term.args[cipher.place]))
        return all([has_finite_shapes(pair, alike[pair], form.context) for pair in alike])

    def _define(self, holes: list[Hole], form: SolvedForm) -> Outcome:
        """No hole's message or value shows its root, and no two have one value."""
        for hole in holes:
            value = form.value(hole)
            term = form.term(hole)
            if not value.is_variable:
                return Split([], [Case(pairs_of(needed)) for _, needed in collapses(value)])
            if not form.rewriter.normal_sort(term).leq(value.sort):
                return self._lowered(hole, form)
            if value.key in form.definitions:
                return Blocked([form.owners[value.key]])
            form.define(value, term, hole)
            form.enclosing.add(value.key)
        cycle = form.cycle()
        others = [hole for hole in cycle if hole not in holes]
        if others:
            return Blocked(others)
        return Split(holes, []) if cycle else SOLVED

    def _lowered(self, hole: Hole, form: SolvedForm) -> Outcome:
        """The hole's term is not within its value's sort."""
        value = form.value(hole)
        term = form.term(hole)
        if not self.ciphers[term.symbol].law.may_split(value):
            return Split([hole], [Case([(value, term)], irreducible=[term])])
        if term.symbol in self._keeps_sorts and not term.sort.leq(value.sort):
            return Split([], [Case([(form.context.fresh(value.sort), term)])])
        return Blocked([hole])

    def cases(self, hole: Hole, form: SolvedForm) -> list[Case] | None:
        """The message is a pair, or it is none. Past a few generations, narrowing takes over."""
        if self._breaks_constraint(form):
            return []
        term = form.term(hole)
        cipher = self.ciphers[term.symbol]
        context = form.context
        plain = Case([(form.value(hole), term)], irreducible=[term])
        if hole.generation >= _GUESSES:
            return None
        parts = [context.fresh(cipher.domain[cipher.place]) for _ in cipher.pair.domain]
        again = Hole(hole.value, hole.term, False, hole.generation + 1)
        return [plain, Case([(term.args[cipher.place], make(cipher.pair, parts))], [again])]

    def _breaks_constraint(self, form: SolvedForm) -> bool:
        """Whether its definitions make an `irreducible` term reducible, and so all instances."""
        offenders = [] if form.cycle() else form.offenders()
        return len(offenders) > 0 and all([each.key in form.enclosing for each in offenders])


def _keeps_sorts(cipher: Cipher) -> bool:
    """Whether a step by the law leaves every sort as it is, judging by the declarations."""
    ranks = cipher.symbol.ranks
    pair = cipher.pair
    return all(
        [
            rank.result is rank.domain[cipher.place]
            and (pair.closed(rank.result) or not pair.domains(rank.result))
            for rank in ranks
        ]
    ) and all([any([rank.result is own.result for own in ranks]) for rank in pair.ranks])


def recognise(rewriter: Rewriter, found: list[Solver], context: Context) -> list[Solver]:
    ciphers: list[Cipher] = []
    for symbol, laws in rewriter.distributive.items():
        cipher = _cipher(laws[0], rewriter) if len(rewriter.rules[symbol.index]) == 1 else None
        if cipher is not None:
            ciphers.append(cipher)
    return [Distribution(ciphers)] if ciphers else []


def _cipher(law: DistributiveLaw, rewriter: Rewriter) -> Cipher | None:
    pair = law.over
    if law.symbol.form != FREE or pair.form != FREE or rewriter.defines(pair):
        return None
    identities = [s.identity for s in rewriter.signature.symbols if s.identity is not None]
    if any([term.symbol in (law.symbol, pair) for term in subterms(identities)]):
        return None  # then a term may be smaller than a part of it
    left = law.rule.left
    parts = left.args[law.place].args
    for carrier in largest_first(pair.kind, -1):
        domains = pair.domains(carrier)
        if domains and all(
            [d[i].leq(parts[i].sort) and d[i].leq(carrier) for d in domains for i in range(len(d))]
        ):
            domain = [arg.sort for arg in left.args]
            domain[law.place] = carrier
            return Cipher(law, domain)
    return None
