"""One query, solved with its steps recorded, and the outcome as text or as a picture."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from cru_plugin.api import solving
from cru_plugin.api.query import Query
from cru_plugin.api.result import Result
from cru_plugin.api.run import gather
from cru_plugin.api.substitution import Substitution
from cru_plugin.api.typed import LimitExceeded, Term
from cru_plugin.axioms.subsumption import TermTuple
from cru_plugin.errors import OptionError
from cru_plugin.explain import drawing
from cru_plugin.explain.layout import Layout, Step
from cru_plugin.explain.nodes import Node
from cru_plugin.explain.spelling import Spelling, printable
from cru_plugin.explain.steps import Story
from cru_plugin.explain.trees import Growth, Tree
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import with_room
from cru_plugin.runtime.trace import Trace
from cru_plugin.terms.substitution import substitute_all
from cru_plugin.terms.term import Term as Inner
from cru_plugin.terms.term import variables

_LISTED: Final = 10  # unifiers, or clashes, in the verdict
_STEPS_DRAWN: Final = 40
_TREE_SECONDS: Final = 10.0  # a last resort: a tree's bound on work comes first


class Explanation:
    """How a query was solved. `Theory.explain` makes one; `str()` gives it as text."""

    result: Result
    stopped: LimitExceeded | None  # the limit that ended the search, if one did
    steps: tuple[Step, ...]
    clashes: tuple[tuple[Term, Term], ...]  # where there is no unifier, the subterms at fault
    trees: tuple[Tree, ...]  # two for each equation

    def __init__(
        self,
        query: Query,
        max_steps: int,
        max_nodes: int,
        show: Callable[[Term], str] = str,
        unfit: bool = False,
    ) -> None:
        for name, bound in (("max_steps", max_steps), ("max_nodes", max_nodes)):
            if not isinstance(bound, int) or bound < 1:
                raise OptionError(f"{name} must be a whole number, 1 or more, not {bound!r}")
        self._query = query
        self._unfit = unfit  # whether the theory has a fault, so that no search in it is complete
        with_room(self._work_out, max_steps, max_nodes, show)

    def _work_out(self, max_steps: int, max_nodes: int, show: Callable[[Term], str]) -> None:
        query, problem = self._query, self._query._problem
        trace = Trace()
        self.result, self.stopped = _solve(query, trace, self._unfit)
        taken = problem.avoid | set(query._core.signature.named)
        spelling = Spelling(query._core, taken, show)
        story = Story(problem, trace.events, spelling, max_steps, self.stopped is not None)
        layout = Layout(story.steps, self._answers(story))
        self.steps = tuple(layout.steps)
        self._lines = layout.lines()
        self._laws = story.citer.laws()
        self._problem = spelling.equations(problem.pairs)
        self._verdict = self._conclude(story, spelling)
        self.trees = tuple(
            self._tree(side, story, spelling, max_nodes) for pair in story.pairs for side in pair
        )
        self._grouped = bool(story.grouped)

    def _answers(self, story: Story) -> dict[int, int]:
        """For the step that first found each answer, the answer's number."""
        unknowns = self._query._problem.variables
        context = Context()
        numbers: dict[int, int] = {}
        found = {at: TermTuple(images) for at, images in story.unifiers.items()}
        for number, answer in enumerate(self.result[: len(story.steps)], 1):
            final = TermTuple(substitute_all(unknowns, {v.key: t for v, t in answer._pairs}))
            for at, each in found.items():
                if each.subsumes(final, context) and final.subsumes(each, context):
                    numbers.setdefault(at, number)
                    break
        return numbers

    def _conclude(self, story: Story, spelling: Spelling) -> list[str]:
        result = self.result
        reasons: dict[tuple[Inner, Inner], str] = {}
        if len(result):
            heading = f"{len(result):,} unifier{'s' * (len(result) > 1)}"
            items = [spelling.bindings(answer._pairs) for answer in result[:_LISTED]]
        else:
            heading = "No unifier" if result.complete else "No unifier found"
            for left, right, reason in story.clashes if result.complete else []:
                reasons.setdefault((spelling.filled(left), spelling.filled(right)), reason)
            items = [
                f"{spelling.text(left)} clashes with {spelling.text(right)}: {reason}"
                for (left, right), reason in list(reasons.items())[:_LISTED]
            ]
        self.clashes = tuple((spelling.public(a), spelling.public(b)) for a, b in reasons)
        more = (len(result) or len(reasons)) - _LISTED
        items += [f"… {more:,} more"] * (more > 0)
        if self.stopped:
            heading += f" before the search stopped: {printable(str(self.stopped))}"
        elif self._unfit:
            heading += ", in a theory that is not fit for the search"
        elif not result.complete:
            heading += ", by a search that was cut off"
        elif not items:
            heading += ": each case was dropped, as the steps show"
        return [heading, *(f"  {item}" for item in items)]

    def _tree(self, side: Inner, story: Story, spelling: Spelling, max_nodes: int) -> Tree:
        query = self._query
        term = spelling.filled(side, story.unexplored)
        holes = tuple(
            Node(f"{spelling.text(v)} = {spelling.text(spelling.filled(v))}", mark="unexplored")
            for key, v in variables([term]).items()
            if key in spelling.holes
        )
        context = Context(query.limits.seconds or _TREE_SECONDS, None, query.limits.cancel)
        growth = Growth(spelling, query._problem.avoid, max_nodes, context)
        root = growth.root(spelling.named(term), query._problem.irreducible)
        return Tree(root._replace(children=root.children + holes))

    def _account(self, most: int) -> list[str]:
        """The problem, up to `most` steps, and the verdict."""
        steps = self._lines[:most]
        steps += ["  … cut: the text has more steps"] * (len(self.steps) > most)
        key = "; * marks the way to a unifier" * any(line[0] == "*" for line in steps)
        return [
            self._problem,
            "",
            f"Steps ({self._query.strategy}{key})",
            *steps,
            "",
            *self._verdict,
        ]

    def _notes(self) -> list[str]:
        """The laws that solvers have used, and the trees."""
        laws = ["Laws", *(f"  {law}" for law in self._laws), ""] if self._laws else []
        aside = " (a solver spared the search some of this narrowing)" * self._grouped
        trees = dict.fromkeys(map(str, self.trees))
        lines = [f"  {line}" for tree in trees for line in tree.splitlines()]
        return [*laws, f"Narrowing trees{aside}", *lines]

    def __str__(self) -> str:
        return "\n".join([*self._account(len(self.steps)), "", *self._notes()])

    def __repr__(self) -> str:
        return f"<Explanation of {self._problem}: {self._verdict[0]}>"

    def _roots(self) -> list[list[Node]]:
        pairs = zip(self.trees[::2], self.trees[1::2], strict=True)
        return [[left.root, right.root] for left, right in pairs]

    def to_dot(self) -> str:
        """The trees, over the first steps and the verdict, in Graphviz's language."""
        return drawing.dot(self._roots(), self._account(_STEPS_DRAWN))

    def to_svg(self) -> str:
        """The same picture as SVG. Needs Graphviz; raises `CruError` where it is missing."""
        return drawing.svg(self.to_dot())

    def _repr_html_(self) -> str:
        account = drawing.preformatted("\n".join(self._account(len(self.steps))))
        return account + drawing.html(drawing.dot(self._roots()), "\n".join(self._notes()))


def _solve(query: Query, trace: Trace, unfit: bool) -> tuple[Result, LimitExceeded | None]:
    """A search that reaches a limit is explained as far as it went."""

    def search(context: Context, found: list[Substitution]) -> bool:
        trace.events.clear()
        context.trace = trace
        context.complete = not unfit
        return solving.fill(query, False, context, found)

    try:
        return gather(search, query.limits), None
    except LimitExceeded as error:
        return error.partial, error
