"""The engine's record of a search, retold for a reader."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Final, NamedTuple

from cru_plugin.axioms.shapes import clash
from cru_plugin.explain.citing import Citer
from cru_plugin.explain.layout import Step
from cru_plugin.explain.spelling import Spelling
from cru_plugin.runtime import trace
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import bind_all, substitute_all
from cru_plugin.terms.symbols import FREE, Symbol
from cru_plugin.terms.term import Pair, variables
from cru_plugin.terms.term import Term as Inner
from cru_plugin.unification.problem import Problem

_CHOICES: Final = (trace.AxiomChoice, trace.SortChoice)


class Clash(NamedTuple):
    left: Inner
    right: Inner
    reason: str


class Story:
    """The steps of a search, the clashes that it met, and what it did with each hole.

    `stopped` says that a limit ended the search.
    """

    def __init__(
        self,
        problem: Problem,
        events: list[trace.Event],
        spelling: Spelling,
        max_steps: int,
        stopped: bool,
    ) -> None:
        self.steps: list[Step] = []
        self.unifiers: dict[int, list[Inner]] = {}  # the images at each `unifier` step
        self.citer = Citer(spelling)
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
        self._holes: dict[int, list[Pair]] = {}  # those of the node in hand at each depth
        self._cases: dict[int, int] = {}  # the indent of the cases at each depth of the search
        self._parents: dict[int, trace.HoleOpened] = {}  # the hole that each depth has cases of
        self._choices: list[int] = []  # the indent of each choice that has branches left
        self._last: list[trace.HoleOpened] = []  # the hole, or a solver's holes, tackled last

        cut = len(events) >= trace.MAX_EVENTS
        told = _without_narrowing(events)
        if (cut or stopped) and told and isinstance(told[-1], _CHOICES):
            told.pop()  # with no branch after it, it would read as a failure
        around = [None, *told, None]
        for at, event in enumerate(told):
            self._tell(event, around[at], around[at + 2])
        if not (cut or stopped):  # or else the search might yet have opened them
            self.unexplored = [key for key in spelling.holes if key not in self._opened]
        if cut or self._left_out:
            count = "many" if cut else f"{self._left_out:,}"
            self.steps.append(Step("cut", f"… {count} more", 0))

    def _add(
        self, rule: str, template: str, *parts: Inner | list[Pair] | Callable[[], str]
    ) -> None:
        """Terms are spelt only for the steps that are shown. A list holds equations."""
        if len(self.steps) >= self._max_steps:
            self._left_out += 1
            return
        spelling = self._spelling
        texts = [
            p()
            if callable(p)
            else spelling.equations(p)
            if isinstance(p, list)
            else spelling.text(p)
            for p in parts
        ]
        self.steps.append(Step(rule, template.format(*texts), self._indent))

    def _tell(
        self, event: trace.Event, before: trace.Event | None, after: trace.Event | None
    ) -> None:
        match event:
            case trace.NodeEntered():
                self._case(event)
            case trace.HoleOpened():
                self._open(event, before)
            case trace.AxiomChoice() | trace.SortChoice():
                self._choose(event, after)
            case trace.Branch():
                self._try(event, before)
            case trace.Clashed():
                self._clash(*_innermost(event))
            case trace.DeadEnd():
                self._dead_end()
            case trace.HolesHandedOver():
                self._opened.update(hole.key for hole, _ in self._holes[event.depth])
                self._add("narrow", "{}, by all their variants", event.equations)
            case trace.VariantFound():
                self._indent = self._cases.get(event.depth, -1) + 1
                self._add("variant", "{}{}", event.equations, partial(self._varying, event))
                self._indent += 1
            case trace.UnifierFound():
                self._unifier(event.images)
            case trace.Reducible():
                self._reducible(event.terms)
            case trace.Bound():
                self._add("bind", "{} ↦ {}", event.variable, event.value)
            case trace.Decomposed():
                self._add("decompose", "{}", [(event.left, event.right)])
            case trace.Redundant():
                self._add("drop", "it is an instance of an earlier unifier")
            case trace.NotDistinct():
                self._add("drop", "it makes a pair equal that must stay distinct")
            case trace.Pruned():
                self._add("drop", "the cases that are left: one part has no solution in any")
            case trace.QueryHandedOver():
                self._opened.update(self._spelling.holes)
                self._indent = 0
                self._add("narrow", "{}, anew, by all their variants", self._problem.pairs)
            case trace.Covered():
                self._add("drop", "an earlier case covers this one")

    def _case(self, node: trace.NodeEntered) -> None:
        pairs = node.equations[::-1]  # the solver takes equations from the end
        self._holes[node.depth] = node.holes
        fresh = self._new_holes(node.holes)
        if not node.depth:
            self._start(pairs)
        elif self._last and isinstance(self._last[-1], trace.HoleRewritten):
            self._last = []
        else:
            self._indent = self._cases.setdefault(node.depth, self._indent)
            if pairs:
                self._add("case", "{}{}", pairs, lambda: self._reason(node))
            else:
                self._add("case", "a variable is taken to hold no sum of one group")
            self._indent += 1
        for depth in [depth for depth in self._cases if depth > node.depth]:
            del self._cases[depth]
        for hole, term in fresh:
            self._add("hole", "{} = {}", hole, term)

    def _reason(self, node: trace.NodeEntered) -> str:
        """Why the node is a case of the holes that its parent took up."""
        opened = self._parents.get(node.depth)
        if node.redexes:
            return f", {self.citer.by(node.redexes) or 'where no equation applies'}"
        if opened is None:
            return ""
        if isinstance(opened, trace.HoleSolved):
            return f", as needed {self.citer.by_laws(opened.term.symbol)}"
        if self._spelling.core.engine(Context()).solvers.by_symbol[opened.term.symbol.index]:
            return f", {self.citer.by_laws(opened.term.symbol)}"
        return ", where no equation applies"

    def _new_holes(self, holes: list[Pair]) -> list[Pair]:
        known = self._spelling.holes
        # A power's sum may have the unit as its value: an equation, rather than a hole to name.
        fresh = [(h, t) for h, t in holes if h.is_variable and h.key not in known]
        for hole, term in fresh:
            known[hole.key] = term
            self._spelling.named(hole)
        return fresh

    def _varying(self, variant: trace.VariantFound) -> str:
        """The equations that take the sides to this variant of theirs."""
        instance = substitute_all(variant.sides, bind_all(variant.unknowns, variant.images))
        return f", {by}" if (by := self.citer.by(instance)) else ""

    def _start(self, purified: list[Pair]) -> None:
        rest = iter(purified)
        self.pairs = [pair if pair[0] == pair[1] else next(rest) for pair in self._problem.pairs]
        for left, right in self._problem.pairs:
            if left == right:
                self._add("delete", "{}: the sides are equal", [(left, right)])

    def _open(self, hole: trace.HoleOpened, before: trace.Event | None) -> None:
        term, value = hole.term, hole.value
        self._opened.add(hole.variable.key)
        self._cases.pop(hole.depth + 1, None)
        if term.symbol.index >= 0:
            self._parents[hole.depth + 1] = hole
        together = isinstance(hole, trace.HoleSolved) and isinstance(before, trace.HoleSolved)
        self._last = [*self._last, hole] if together else [hole]
        if isinstance(hole, trace.HoleSolved):
            self.grouped.add(hole.variable.key)
            laws = partial(self.citer.by_laws, self._root(hole))
            self._add("group solve", "{}, {}", [(term, value)], laws)
        elif isinstance(hole, trace.HoleNarrowed):
            self._add("narrow", "{}", [(term, value)])
        elif value == term:
            self._add("open", "{}, whose root no equation can change", term)
        else:
            self._add("rewrite", "{} → {}, {}", term, value, partial(self._rewriting, hole))

    def _root(self, hole: trace.HoleOpened) -> Symbol:
        """The hole's operator, which bindings may have made its term lose."""
        written = dict(self._holes[hole.depth]).get(hole.variable, hole.term)
        return written.symbol

    def _rewriting(self, hole: trace.HoleOpened) -> str:
        if by := self.citer.by([hole.term]):
            return by
        solvers = self._spelling.core.engine(Context()).solvers
        root = self._root(hole)
        solved = root is hole.term.symbol and solvers.by_symbol[root.index] is not None
        return self.citer.by_laws(root) if solved else "as another hole has the same term"

    def _choose(
        self, choice: trace.AxiomChoice | trace.SortChoice, after: trace.Event | None
    ) -> None:
        has_branches = isinstance(after, trace.Branch)
        if has_branches:
            self._choices.append(self._indent)
        if isinstance(choice, trace.SortChoice):
            if has_branches:
                self._add("sorts", "{}", choice.term)
            else:
                self._add("drop", "no instance of {} has the sort that is needed", choice.term)
        elif has_branches:
            self._add("axioms", "{}", [(choice.left, choice.right)])
        else:
            self._clash(choice.left, choice.right, "no solution found modulo the axioms")

    def _try(self, branch: trace.Branch, before: trace.Event | None) -> None:
        self._indent = self._choices.pop() if branch.is_last else self._choices[-1]
        if not (branch.is_last and isinstance(before, _CHOICES)):
            self._add("case", "{}", branch.equations)
            self._indent += 1

    def _dead_end(self) -> None:
        for hole in self._last:
            narrowed = isinstance(hole, trace.HoleNarrowed)
            reason = "no variant fits" if narrowed else "no solution in the group"
            if len(self._last) > 1:
                reason += ", together with the other sums"
            self._clash(hole.term, hole.value, reason)

    def _clash(self, left: Inner, right: Inner, reason: str) -> None:
        self.clashes.append(Clash(left, right, reason))
        self._add("clash", "{}: " + reason, [(left, right)])

    def _unifier(self, images: list[Inner]) -> None:
        pairs = zip(self._problem.variables, images, strict=True)
        shown = len(self.steps) < self._max_steps
        if shown:
            self.unifiers[len(self.steps)] = images
        text = self._spelling.bindings(pairs) if shown else ""
        self._add("unifier", text.replace("{", "{{").replace("}", "}}"))

    def _reducible(self, terms: list[Inner]) -> None:
        context = Context()
        rewriter = self._spelling.core.engine(context).rewriter
        reducible = next(term for term in terms if rewriter.is_reducible(term, context))
        self._add("drop", "{} must be in normal form", reducible)


def _without_narrowing(events: list[trace.Event]) -> list[trace.Event]:
    """Leave out the unifications with left sides by which plain narrowing finds its variants."""
    told, narrowing = [], False
    for event in events:
        if isinstance(event, trace.NarrowingResumed | trace.VariantFound | trace.NodeEntered):
            narrowing = isinstance(event, trace.NarrowingResumed)
        if not narrowing:
            told.append(event)
    return told


def _innermost(event: trace.Clashed) -> tuple[Inner, Inner, str]:
    """The subterms at fault, and why."""
    (left, right), (left_value, right_value) = event.sides, event.values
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
