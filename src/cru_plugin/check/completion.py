"""Knuth-Bendix completion modulo the axioms, within a bound on work.

No order is fixed beforehand. An equation is oriented in a way in which the rules provably still
terminate, and the last round joins every critical pair of the final rules.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from cru_plugin.axioms.match import Match
from cru_plugin.check.overlaps import Fork, forks, with_extensions
from cru_plugin.check.subject import Line, Subject, cite
from cru_plugin.check.termination import terminates
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.rules import rising_step
from cru_plugin.rewriting.steps import reducts
from cru_plugin.runtime.context import Context
from cru_plugin.terms.positions import positions, replace
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.substitution import substitute, substitute_all
from cru_plugin.terms.term import Term, subterms, variables

_RULES = 30  # that are derived, at any one time
_LARGEST = 60  # symbols in a derived rule, beyond those of the largest stated one
_PROOF_STEPS = 300_000

Preference = Callable[[Equation], int]  # of two orientations, the lower is tried first


class Rule(NamedTuple):
    equation: Equation
    why: Sequence[Line] = ()  # empty for a stated equation that is kept as it is
    assumed: bool = False  # whether it may not follow from the stated ones


class Stuck(Exception):
    """Completion gives up. `diverges` says that it was making ever more rules."""

    def __init__(self, lines: Sequence[Line], diverges: bool = False) -> None:
        self.lines = lines
        self.diverges = diverges


def smaller(rule: Equation) -> int:
    """Towards the smaller side, which is what tends to leave finitely many variants."""
    return _weight(rule.right) - _weight(rule.left)


def larger(rule: Equation) -> int:
    """Towards the larger side, as a path order often has it."""
    return -smaller(rule)


def _weight(term: Term) -> int:
    """The symbols, with a long sum counted as the binary ones that it stands for."""
    return max(len(term.args) - term.symbol.arity, 0) + 1 + sum(map(_weight, term.args))


class Completion:
    """With `keeps`, stated equations keep their direction where they can. With `assumes`, an
    endless family of rules may be cut short by an equation that does not follow: see `_guess`.
    """

    def __init__(
        self, subject: Subject, prefer: Preference, keeps: bool, assumes: bool, context: Context
    ) -> None:
        self.subject = subject
        self.prefer = prefer
        self.keeps = keeps
        self.assumes = assumes
        self.context = context
        self.stated: list[Rule | None] = []  # what became of each of the subject's equations
        self.derived: list[Rule] = []
        self._pending: list[tuple[int, int, Rule]] = []
        self._unoriented: list[Rule] = []
        self._tickets = count()
        self._rewriter = Rewriter(subject.signature, [], context)
        self._largest = _LARGEST + max(rule.left.size for rule in subject.equations)

    def run(self) -> None:
        self._orient_stated()
        while True:
            rules = self._equations()
            for at, rule in enumerate(rules):
                self._overlap(rule, rules[: at + 1])
            if not self.context.complete:
                raise Stuck([["associative unification may have missed a critical pair"]])
            for equation in self._unoriented:
                self._queue(equation)
            self._unoriented = []
            if not self._saturate():
                break
        if self._unoriented:
            left, right, _ = self._unoriented[0].equation
            neither: Line = ["no direction of ", left, " = ", right, " is known to terminate"]
            raise Stuck([neither, *self._unoriented[0].why])

    def _equations(self) -> list[Equation]:
        return [rule.equation for rule in (*self.stated, *self.derived) if rule is not None]

    def _orient_stated(self) -> None:
        equations = self.subject.equations
        if self.keeps and all(map(self._is_rule, equations)) and self._accepts(equations):
            self.stated = [Rule(equation) for equation in equations]
            return
        for equation in equations:
            ways = [equation, Equation(equation.right, equation.left, equation.place)]
            way = self._first_fit(ways if self.keeps else sorted(ways, key=self.prefer))
            if way is None:
                self._queue(Rule(equation, [["it is what becomes of ", *cite(equation)]]))
            why: list[Line] = [] if way is equation else [["it reverses ", *cite(equation)]]
            self.stated.append(None if way is None else Rule(way, why))

    def _first_fit(self, ways: list[Equation]) -> Equation | None:
        fitting = (w for w in ways if self._is_rule(w) and self._accepts([*self._equations(), w]))
        return next(fitting, None)

    def _is_rule(self, rule: Equation) -> bool:
        return (
            not rule.left.is_variable
            and variables([rule.right]).keys() <= variables([rule.left]).keys()
            and rising_step(rule.left, rule.right, self.context) is None
        )

    def _accepts(self, rules: list[Equation]) -> bool:
        """Rewrite with these rules from now on, if they terminate."""
        rewriter = Rewriter(self.subject.signature, rules, self.context)
        accepted = terminates(rules, rewriter, _PROOF_STEPS, self.context)
        if accepted:
            self._rewriter = rewriter
        return accepted

    def _queue(self, rule: Rule) -> None:
        size = rule.equation.left.size + rule.equation.right.size
        heappush(self._pending, (size, next(self._tickets), rule))

    def _overlap(self, rule: Equation, others: list[Equation]) -> None:
        subject, context = self.subject, self.context
        seen: set[frozenset[Term]] = set()
        extended = [each for other in others for each in with_extensions(subject, other, context)]
        for one in with_extensions(subject, rule, context):
            for other in extended:
                for fork in forks(one, other, self._rewriter, context):
                    peak, first, second = self._renamed(fork)
                    if frozenset([first, second]) not in seen:
                        seen.add(frozenset([first, second]))
                        why = Fork(peak, first, second, fork.outer, fork.inner).lines(subject)
                        self._queue(Rule(Equation(first, second), why))

    def _renamed(self, fork: Fork) -> list[Term]:
        """Its peak and normal forms, with variables named in the order of the new equation."""
        terms = [fork.peak, fork.first, fork.second]
        apart = {key: self.context.fresh(v.sort) for key, v in variables(terms).items()}
        peak, *sides = substitute_all(terms, apart)
        first, second, peak = self.subject.named([*sorted(sides, key=lambda t: -t.size), peak])
        return [peak, first, second]

    def _saturate(self) -> bool:
        """Turn the pending equations into rules, the smallest first. False if none is new."""
        grown = False
        while self._pending:
            rule = heappop(self._pending)[2]
            left, right = self._rewriter.normalize_all(list(rule.equation[:2]), self.context)
            if left == right:
                continue
            if len(self.derived) >= _RULES or max(left.size, right.size) > self._largest:
                latest = [cite(each.equation) for each in self.derived[-3:]]
                raise Stuck([["it keeps making larger equations, such as"], *latest], True)
            ways = sorted([Equation(left, right), Equation(right, left)], key=self.prefer)
            guess = next(self._guess(ways[0]), None) if self.assumes else None
            if guess is not None and self._add(guess, [guess.equation]):
                self._queue(rule)
            elif not self._add(rule, ways):
                self._unoriented.append(rule._replace(equation=ways[0]))
                continue
            grown = True
        return grown

    def _add(self, rule: Rule, ways: list[Equation]) -> bool:
        way = self._first_fit(ways)
        if way is None:
            return False
        extended = with_extensions(self.subject, way, self.context)
        kept = []
        for other in self.derived:
            if next(reducts(other.equation.left, extended, self.context), None) is not None:
                self._queue(other)
                continue
            right = self._rewriter.normalize(other.equation.right, self.context)
            kept.append(other._replace(equation=other.equation._replace(right=right)))
        before, self.derived = self.derived, [*kept, rule._replace(equation=way)]
        if kept != before:
            self._rewriter = Rewriter(self.subject.signature, self._equations(), self.context)
        self._overlap(way, self._equations())
        return True

    def _guess(self, new: Equation) -> Iterator[Rule]:
        """Equations that would make a new rule an instance of an earlier derived one.

        The two must differ in just one subterm, whose root no stated equation rewrites. That is
        how the fourth law of trapdoor commitments arises, which does not follow from the others.
        """
        defined = {rule.left.symbol for rule in self.subject.equations}
        for old in (rule.equation for rule in self.derived):
            theirs = dict(positions(new.left))
            for position, part in positions(old.left):
                found = theirs.get(position)
                if not position or found is None or found.symbol is not part.symbol:
                    continue
                gap = self.context.fresh(part.sort.kind)
                match = Match(self.context)
                if part.symbol in defined or any(t.symbol.assoc for t in subterms([old.left])):
                    continue
                if match.add(replace(old.left, position, gap), new.left):
                    bindings = match.first() if match.add(old.right, new.right) else None
                    if bindings is not None and variables([part]).keys() <= bindings.keys():
                        why: Line = ["it takes the place of an endless family: ", *cite(new), ", …"]
                        yield Rule(Equation(found, substitute(part, bindings)), [why], True)
