"""The grammar of a signature's terms, with one nonterminal for each kind.

A rule is a chain of steps, each of which takes a token or a term. Sets of tokens are bit
masks, in which the lowest bits stand for "can begin a term of kind n".
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.syntax.fixity import ANY, PREFIX_GATHER, Fixity
from cru_plugin.syntax.names import HOLE
from cru_plugin.terms.signature import Signature
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term

TOKEN: Final = -1  # in place of a kind, for a step that takes a token
VARIADIC: Final = -1  # in place of a length, at the end of f(a, b, …) where f is assoc
CACHE_SIZE: Final = 4096

# Tokens that no text holds, as each has a space.
END: Final = " end"
BESIDE: Final = " beside"  # between terms that are given apart but share a kind
SEARCH_ARROWS: Final = ("=>1", "=>+", "=>*", "=>!")
PUNCTUATION: Final = ("(", ")", ",", "=", "=?", "<=?", "=>", *SEARCH_ARROWS, "/\\", END, BESIDE)


@final
class Rule:
    """What a chain of steps makes. With no symbol, it is parentheses or a leaf."""

    __slots__ = ("kind", "leaf", "level", "open_right", "symbol", "times")

    def __init__(self, kind: int, symbol: Symbol | None = None) -> None:
        self.kind = kind
        self.symbol = symbol
        self.level = 0  # twice the precedence; see `Grammar._add_mixfix` for the odd ones
        self.open_right = False
        self.leaf: Term | None = None  # None also where it is left to the token
        self.times = 1  # the 3 of f^3(x), or 0 where it is left to the token


@final
class Step:
    __slots__ = ("after", "bound", "first", "kind", "length", "onward", "rule")

    def __init__(self, rule: Rule, first: int, kind: int = TOKEN, bound: int = 0) -> None:
        self.rule = rule
        self.first = first  # the tokens that it can begin with
        self.kind = kind
        self.bound = bound  # the highest level of the term that it takes
        self.length = 1  # of the chain so far
        self.after: list[Step] = []  # empty at the end of the rule
        self.onward = 0  # the tokens that the steps after it can begin with

    def then(self, step: Step) -> Step:
        self.after.append(step)
        self.onward |= step.first
        step.length = self.length + 1
        return step

    def takes(self, rule: Rule) -> bool:
        return self.kind == rule.kind and rule.level <= self.bound


@final
class Word:
    """What a token can be."""

    __slots__ = ("mask", "starts")

    def __init__(self, mask: int, starts: list[Step]) -> None:
        self.mask = mask
        self.starts = starts  # the first steps of the rules that begin with it


@final
class Reach:
    """The terms that can begin at a place: those awaited, and their leftmost arguments."""

    def __init__(self, leading: list[list[Step]], awaited: list[Step]) -> None:
        self._leading = leading
        self._growth: dict[tuple[int, int], tuple[list[Step], int]] = {}
        self.levels = [-1] * len(leading)
        todo = list(awaited)
        while todo:
            step = todo.pop()
            if step.bound > self.levels[step.kind]:
                self.levels[step.kind] = step.bound
                todo += [s for steps in leading for s in steps if self.allows(s.rule)]

    def allows(self, rule: Rule) -> bool:
        return rule.level <= self.levels[rule.kind]

    def growth(self, kind: int, level: int) -> tuple[list[Step], int]:
        """The steps that take such a term as a leftmost argument, and what they want next."""
        found = self._growth.get((kind, level))
        if found is None:
            steps = [s for s in self._leading[kind] if level <= s.bound and self.allows(s.rule)]
            onward = 0
            for step in steps:
                onward |= step.onward
            found = self._growth[kind, level] = (steps, onward)
        return found


@final
class Grammar:
    """With `kindless`, all kinds are one: that tells a fault of sorts from one of syntax."""

    def __init__(
        self, signature: Signature, fixities: dict[Symbol, Fixity], kindless: bool = False
    ) -> None:
        self.numbers = {kind: 0 if kindless else n for n, kind in enumerate(signature.kinds)}
        self.kinds = list(range(1 if kindless else len(signature.kinds)))
        self.bits: dict[str, int] = {}
        self.qualifiers = 0  # the bits of `.Sort`
        self._starts: dict[str, list[Step]] = {}
        self._leading: list[list[Step]] = [[] for _ in self.kinds]  # by the kind that they take
        self._regrouped: set[tuple[int, int]] = set()
        self._reaches: dict[tuple[Step, ...], Reach] = {}
        self._goals: dict[tuple[tuple[str, ...], str, int | None], list[Step]] = {}

        for token in PUNCTUATION:
            self._bit(token)
        for kind in self.kinds:
            self._add_parentheses(kind)
        for symbol, fixity in fixities.items():
            self._starts.setdefault(fixity.prefix, []).append(self.prefix_form(symbol))
            if fixity.pattern:
                self._add_mixfix(symbol, fixity)

        self._begins = [0] * len(self.kinds)  # for a kind, those whose terms it can begin
        for kind in self.kinds:
            reach = Reach(self._leading, [self._hole(Rule(kind), kind, ANY)])
            for corner, level in enumerate(reach.levels):
                if level >= 0:
                    self._begins[corner] |= 1 << kind

    def word(self, text: str, more: list[Step], qualifies: Sort | None = None) -> Word:
        """The meanings of a token: the signature's, `more`, and that of `.Sort`."""
        starts = self._starts.get(text, []) + more
        mask = self.bits.get(text, 0)
        for step in starts:
            mask |= self._begins[step.rule.kind]
        if qualifies is not None:
            mask |= self.bits[f" .{self.numbers[qualifies.kind]}"]
        return Word(mask, starts)

    def knows(self, text: str) -> bool:
        """Whether the token is punctuation, or in an operator's syntax."""
        return text in self.bits or text in self._starts

    def leaf(self, kind: Sort, term: Term | None = None) -> Step:
        rule = Rule(self.numbers[kind])
        rule.leaf = term
        return Step(rule, 0)

    def prefix_form(self, symbol: Symbol, times: int = 1) -> Step:
        rule = Rule(self.numbers[symbol.kind], symbol)
        rule.times = times
        first = Step(rule, 0)
        last = first
        for position, kind in enumerate(symbol.domain):
            separator = last.then(self._token(rule, "," if position else "("))
            last = separator.then(self._hole(rule, self.numbers[kind], PREFIX_GATHER))
            if position and symbol.assoc:
                last.then(separator)
        if symbol.domain:
            last = last.then(self._token(rule, ")"))
        if symbol.assoc:
            last.length = VARIADIC
        return first

    def goal(self, between: tuple[str, ...], joiner: str, kind: Sort | None) -> list[Step]:
        """The first steps of a whole text: terms of one kind with one of `between` between.

        That is one term if `between` is empty, and two unless it is BESIDE. Such groups may
        repeat, each of its own kind, if there is a `joiner`.
        """
        key = (between, joiner, None if kind is None else self.numbers[kind.kind])
        goal = self._goals.get(key)
        if goal is None:
            rule = Rule(TOKEN)
            goal = [self._hole(rule, n, ANY) for n in self.kinds if key[2] in (None, n)]
            endings = [self._token(rule, END)]
            if joiner and goal:
                endings.append(self._token(rule, joiner))
                for first in goal:
                    endings[-1].then(first)
            for last in goal:
                if between:
                    sign = last.then(Step(rule, sum({self.bits[text] for text in between})))
                    last = sign.then(self._hole(rule, last.kind, ANY))
                    if between == (BESIDE,):
                        last.then(sign)
                for ending in endings:
                    last.then(ending)
            self._goals[key] = goal
        return goal

    def reach(self, awaited: tuple[Step, ...]) -> Reach:
        reach = self._reaches.get(awaited)
        if reach is None:
            if len(self._reaches) > CACHE_SIZE:
                self._reaches.clear()
            reach = self._reaches[awaited] = Reach(self._leading, list(awaited))
        return reach

    def _bit(self, text: str) -> int:
        return self.bits.setdefault(text, 1 << len(self.kinds) + len(self.bits))

    def _token(self, rule: Rule, text: str) -> Step:
        return Step(rule, self._bit(text))

    def _hole(self, rule: Rule, kind: int, prec: int) -> Step:
        return Step(rule, 1 << kind, kind, 2 * prec + 1)

    def _add_parentheses(self, kind: int) -> None:
        rule = Rule(kind)
        opening = self._token(rule, "(")
        inside = opening.then(self._hole(rule, kind, ANY))
        inside.then(self._token(rule, ")"))
        inside.then(self._token(rule, ")")).then(self._token(rule, f" .{kind}"))
        self.qualifiers |= self._bit(f" .{kind}")
        self._starts.setdefault("(", []).append(opening)

    def _add_mixfix(self, symbol: Symbol, fixity: Fixity) -> None:
        kind, prec = self.numbers[symbol.kind], fixity.prec
        # An associative operator that gathers (E E) reads a + b + c in every grouping, all
        # equal. Half a level keeps it out of its own left argument and changes nothing else.
        regroups = (
            symbol.assoc
            and fixity.open_left
            and fixity.open_right
            and fixity.gather[0] == prec <= fixity.gather[1]
            and (kind, prec) not in self._regrouped
        )
        rule = Rule(kind, symbol)
        rule.level = 2 * prec + int(regroups)
        rule.open_right = fixity.open_right
        holes = 0
        steps: list[Step] = []
        for piece in fixity.pattern:
            if piece == HOLE:
                domain = self.numbers[symbol.domain[holes]]
                steps.append(self._hole(rule, domain, fixity.gather[holes]))
                holes += 1
            else:
                steps.append(self._token(rule, piece))
            if len(steps) > 1:
                steps[-2].then(steps[-1])
        if regroups:
            self._regrouped.add((kind, prec))
            steps[0].bound -= 1
        if fixity.open_left:
            self._leading[steps[0].kind].append(steps[0])
        else:
            self._starts.setdefault(fixity.pattern[0], []).append(steps[0])
