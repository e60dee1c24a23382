"""`Theory.search`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, final

from cru_plugin.api.limits import Limits
from cru_plugin.api.names import Names
from cru_plugin.api.query import TermLike, Terms, checked_strategy, read_within, singles
from cru_plugin.api.run import stream
from cru_plugin.api.steps import Naming, Path, Route, RuleBook, Rules
from cru_plugin.api.typed import Term
from cru_plugin.errors import OptionError
from cru_plugin.reachability import search as engine
from cru_plugin.reachability.folding import Folding
from cru_plugin.runtime.context import Context
from cru_plugin.terms.term import variables

if TYPE_CHECKING:
    from cru_plugin.explain.search_tree import SearchTree


@final
class Search(Iterator[Path]):
    """The paths of `Theory.search`, found as they are asked for, and how far it has come.

    Another thread may read the counts while it works.
    """

    def __init__(
        self,
        book: RuleBook,
        sides: tuple[TermLike, TermLike],
        rules: Rules,
        depth: int | None,
        fold: bool,
        irreducible: Terms,
        names: Names | None,
        strategy: str,
        limits: Limits | None,
    ) -> None:
        if depth is not None and (type(depth) is not int or depth < 0):
            raise OptionError(f"depth must be a whole number, 0 or more, not {depth!r}")
        checked_strategy(strategy)
        core, chosen = book.core, book.chosen(rules)
        [first], [second] = singles(core, sides)
        [start, goal], *rest = read_within(
            core, [[first, second], *singles(core, irreducible)], limits
        )
        constraints = [group[0] for group in rest]
        taken = {each.name for each in variables(constraints).values()}
        naming = self._naming = Naming(core, chosen, [start, goal], taken, names)
        # A cell, and not the object itself, so that no cycle keeps a dropped search alive.
        progress = self._progress = _Progress()

        def paths(context: Context) -> Iterator[Path]:
            stepper = book.stepper(chosen, strategy, context)
            search = progress.search = engine.Search(stepper, [start], goal, constraints)
            search.most_depth = depth
            if fold:
                search.folding = Folding(stepper, not constraints)
            seen: set[Route] = set()
            for solution in search.solutions():
                route = naming.instance(solution, start, stepper.rules, context)
                if route not in seen:
                    seen.add(route)
                    progress.reached = solution.state
                    yield naming.present(route, start, stepper.rules, context)
            progress.is_exhausted = context.complete and not search.is_at_bound

        self._paths = stream(paths, limits, "path")
        self._error: BaseException | None = None

    def __next__(self) -> Path:
        # Once it is cut off, it must never seem to have ended.
        if self._error is not None:
            raise self._error
        try:
            return next(self._paths)
        except StopIteration:
            raise
        except BaseException as error:
            self._error = error
            raise

    @property
    def states(self) -> int:
        """How many states it has made."""
        return self._progress.search.count if self._progress.search else 0

    @property
    def folded(self) -> int:
        """How many of them were instances of others."""
        return self._progress.search.folded if self._progress.search else 0

    @property
    def depth(self) -> int:
        """The length of the paths that it has come to."""
        return self._progress.search.depth if self._progress.search else 0

    @property
    def exhausted(self) -> bool:
        """Whether it has ended with no state left, so that a greater `depth` would add nothing."""
        return self._progress.is_exhausted

    def tree(self, *, max_nodes: int = 25, format: Callable[[Term], str] = str) -> SearchTree:
        """The top of the tree so far, with the latest path marked. `format` spells its terms."""
        from cru_plugin.explain.search_tree import SearchTree

        search = self._progress.search
        sample = search.sample if search else []
        return SearchTree(
            self._naming, sample, self.states, self._progress.reached, max_nodes, format
        )

    def __repr__(self) -> str:
        return f"<Search at depth {self.depth}: {self.states:,} states, {self.folded:,} folded>"


class _Progress:
    search: engine.Search | None = None
    reached: engine.State | None = None
    is_exhausted = False
