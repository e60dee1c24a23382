"""The engine's record of a search, retold for a reader."""

from __future__ import annotations

from typing import Final, NamedTuple

from cru_plugin.axioms.shapes import clash
from cru_plugin.explain.spelling import Spelling
from cru_plugin.runtime.context import MAX_STEPS, Context
from cru_plugin.runtime.context import Step as Note
from cru_plugin.terms.symbols import FREE
from cru_plugin.terms.term import Term as Inner
from cru_plugin.terms.term import variables
from cru_plugin.unification.problem import Problem

_CHOICES: Final = ("axioms", "sorts")
_TRIES: Final = ("try", "last try")
_OPENINGS: Final = ("narrow", "group", "rewrite")  # their terms: a value, a term, the hole
_DROPS: Final = {
    "redundant": "it is an instance of an earlier unifier",
    "not distinct": "it makes a pair equal that must stay distinct",
    "covered": "an earlier case covers this one",
}


class Step(NamedTuple):
    """One thing that the solver did. `depth` counts the cases that it lies within."""

    rule: str
    text: str
    depth: int

    def __str__(self) -> str:
        return f"{'| ' * self.depth}{self.rule:<11} {self.text}".rstrip()


class Clash(NamedTuple):
    left: Inner
    right: Inner
    reason: str


class Story:
    """The steps of a search, the clashes that it met, and what it did with each hole.

    `stopped` says that a limit ended the search.
    """

    def __init__(
        self, problem: Problem, notes: list[Note], spelling: Spelling, max_steps: int, stopped: bool
    ) -> None:
        self.steps: list[Step] = []
        self.clashes: list[Clash] = []
        self.grouped: set[str] = set()  # the holes that a group's solver took
        self.unexplored: list[str] = []
        self.pairs = problem.pairs  # with holes, where the strategy makes them
        self._problem = problem
        self._spelling = spelling
        self._max_steps = max_steps
        self._left_out = 0
        self._indent = 0
        self._opened: set[str] = set()
        self._holes: dict[int, list[Inner]] = {}  # those of the node in hand at each depth
        self._cases: dict[int, int] = {}  # the indent of the cases at each depth of the search
        self._choices: list[int] = []  # the indent of each choice that has branches left
        self._last: list[Note] = []  # the notes on the hole, or the sums, tackled last

        cut = len(notes) >= MAX_STEPS
        told = _without_narrowing(notes)
        if (cut or stopped) and told and told[-1].rule in _CHOICES:
            told.pop()  # with no branch after it, it would read as a failure
        rules = ["", *(note.rule for note in told), ""]
        for at, note in enumerate(told):
            self._tell(note, rules[at], rules[at + 2])
        if not (cut or stopped):  # or else the search might yet have opened them
            self.unexplored = [key for key in spelling.holes if key not in self._opened]
        if cut or self._left_out:
            count = "many" if cut else f"{self._left_out:,}"
            self.steps.append(Step("cut", f"… {count} more", 0))

    def _add(self, rule: str, template: str, *parts: Inner | list[Inner]) -> None:
        """Terms are spelt only for the steps that are shown. A list holds equations."""
        if len(self.steps) >= self._max_steps:
            self._left_out += 1
            return
        spelling = self._spelling
        texts = [spelling.equations(p) if isinstance(p, list) else spelling.text(p) for p in parts]
        self.steps.append(Step(rule, template.format(*texts), self._indent))

    def _tell(self, note: Note, before: str, after: str) -> None:
        rule, terms = note.rule, note.terms
        if rule == "holes":
            self._holes[note.depth] = terms
        elif rule == "case":
            self._case(note)
        elif rule in _OPENINGS:
            self._open(note, before)
        elif rule in _CHOICES:
            self._choose(note, after)
        elif rule in _TRIES:
            self._try(note, before)
        elif rule == "clash":
            self._clash(*_innermost(terms))
        elif rule == "no case":
            self._dead_end()
        elif rule == "variants":
            self._opened.update(hole.key for hole in self._holes[note.depth][::2])
            self._add("narrow", "{}, by all their variants", terms)
        elif rule == "variant":
            self._indent = self._cases.get(note.depth, -1) + 1
            self._add("variant", "{}", terms)
            self._indent += 1
        elif rule == "unifier":
            self._unifier(terms)
        elif rule == "reducible":
            self._reducible(terms)
        elif rule == "bind":
            self._add(rule, "{} ↦ {}", *terms)
        elif rule in _DROPS:
            self._add("drop", _DROPS[rule])
        else:
            self._add(rule, "{}", terms)

    def _case(self, note: Note) -> None:
        # The solver takes equations from the end.
        pairs = list(zip(note.terms[::2], note.terms[1::2], strict=True))[::-1]
        fresh = self._new_holes(note.depth)
        if not note.depth:
            self._start(pairs)
        elif self._last and self._last[-1].rule == "rewrite":
            self._last = []
        else:
            self._indent = self._cases.setdefault(note.depth, self._indent)
            sides = [side for pair in pairs for side in pair]
            self._add("case", "{}" if sides else "a variable holds no sum of one group", sides)
            self._indent += 1
        for depth in [depth for depth in self._cases if depth > note.depth]:
            del self._cases[depth]
        for hole, term in fresh:
            self._add("hole", "{} = {}", hole, term)

    def _new_holes(self, depth: int) -> list[tuple[Inner, Inner]]:
        terms, known = self._holes[depth], self._spelling.holes
        pairs = zip(terms[::2], terms[1::2], strict=True)
        # A power's sum may have the unit as its value: an equation, rather than a hole to name.
        fresh = [(h, t) for h, t in pairs if h.is_variable and h.key not in known]
        for hole, term in fresh:
            known[hole.key] = term
            self._spelling.named(hole)
        return fresh

    def _start(self, purified: list[tuple[Inner, Inner]]) -> None:
        rest = iter(purified)
        self.pairs = [pair if pair[0] == pair[1] else next(rest) for pair in self._problem.pairs]
        for left, right in self._problem.pairs:
            if left == right:
                self._add("delete", "{}: the sides are equal", [left, right])

    def _open(self, note: Note, before: str) -> None:
        value, term, hole = note.terms
        self._opened.add(hole.key)
        self._cases.pop(note.depth + 1, None)
        self._last = [*self._last, note] if note.rule == before == "group" else [note]
        if note.rule == "group":
            self.grouped.add(hole.key)
            self._add("group solve", "{}", [term, value])
        elif note.rule == "narrow":
            self._add("narrow", "{}", [term, value])
        elif value == term:
            self._add("open", "{}, whose root no equation can change", term)
        else:
            self._add("rewrite", "{} → {}", term, value)

    def _choose(self, note: Note, after: str) -> None:
        if after in _TRIES:
            self._choices.append(self._indent)
            self._add(note.rule, "{}", note.terms if note.rule == "axioms" else note.terms[0])
        elif note.rule == "axioms":
            self._clash(note.terms[0], note.terms[1], "no solution found modulo the axioms")
        else:
            self._add("drop", "no instance of {} has the sort that is needed", note.terms[0])

    def _try(self, note: Note, before: str) -> None:
        last = note.rule == "last try"
        self._indent = self._choices.pop() if last else self._choices[-1]
        if not (last and before in _CHOICES):
            self._add("case", "{}", note.terms)
            self._indent += 1

    def _dead_end(self) -> None:
        for note in self._last:
            value, term, _ = note.terms
            reason = "no variant fits" if note.rule == "narrow" else "no solution in the group"
            if len(self._last) > 1:
                reason += ", together with the other sums"
            self._clash(term, value, reason)

    def _clash(self, left: Inner, right: Inner, reason: str) -> None:
        self.clashes.append(Clash(left, right, reason))
        self._add("clash", "{}: " + reason, [left, right])

    def _unifier(self, images: list[Inner]) -> None:
        pairs = zip(self._problem.variables, images, strict=True)
        shown = len(self.steps) < self._max_steps
        text = self._spelling.bindings(pairs) if shown else ""
        self._add("unifier", text.replace("{", "{{").replace("}", "}}"))

    def _reducible(self, terms: list[Inner]) -> None:
        context = Context()
        rewriter = self._spelling.core.engine.machinery(context).rewriter
        blocking_hole = next(term for term in terms if rewriter.is_reducible(term, context))
        self._add("drop", "{} must be in normal form", blocking_hole)


def _without_narrowing(notes: list[Note]) -> list[Note]:
    """Leave out the unifications with left sides by which plain narrowing finds its variants."""
    told, narrowing = [], False
    for note in notes:
        if note.rule in ("narrowing", "variant", "holes"):
            narrowing = note.rule == "narrowing"
        if not narrowing:
            told.append(note)
    return told


def _innermost(terms: list[Inner]) -> tuple[Inner, Inner, str]:
    """The subterms at fault, given two sides and then their values under the bindings."""
    left, right, left_value, right_value = terms
    for one, other in ((left, right_value), (right, left_value)):
        if one.is_variable:
            cycle = not other.is_variable and one.key in variables([other])
            return one, other, "the variable occurs in the term" if cycle else "the sorts differ"
    left, right = left_value, right_value
    while left.symbol is right.symbol and left.symbol.form == FREE and left.args:
        pair = next((p for p in zip(left.args, right.args, strict=True) if clash(*p)), None)
        if pair is None:
            break
        left, right = pair
    alike = left.symbol is right.symbol and left.args
    return left, right, "the arguments differ" if alike else "the roots differ"
