"""Dropping unifiers that are instances of others."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.subsumption import TermTuple, most_general
from cru_plugin.errors import VariantsDiverge
from cru_plugin.rewriting.purification import Purifier
from cru_plugin.runtime.context import Context
from cru_plugin.terms.freezing import freeze
from cru_plugin.terms.substitution import substitute_all
from cru_plugin.terms.term import FRESH_MASK, Term, sides_of, variables
from cru_plugin.unification.answers import Answer, has_fresh
from cru_plugin.unification.constructor_root import ConstructorRoot
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.merges import MergeTree
from cru_plugin.unification.unifier import Derivation, Unifier

# How hard to look for instances.
CHEAP: Final = 0  # by derivation, and modulo the axioms while that pays
AXIOMS: Final = 1  # modulo the axioms, always
THEORY: Final = 2  # modulo the equations too: the set is minimal

_FEW: Final = 12  # past so many, unifiers that can wait are sifted in batches
_SMALL_SET: Final = 100


@final
class Candidate:
    """A unifier, and what comparing it has worked out."""

    __slots__ = ("answer", "derivation", "frozen", "has_holes", "images", "row", "skeleton")

    def __init__(self, unifier: Unifier) -> None:
        self.images = unifier.images
        self.derivation = unifier.derivation
        self.answer: Answer | None = None
        self.row: TermTuple | None = None
        self.frozen: list[Term] | None = None
        self.skeleton: TermTuple | None = None  # the images, purified
        self.has_holes = False


@final
class MostGeneralUnifiers:
    """Unless it works `lazily`, `kept` may hold instances until `sift` is called.

    `known_variables` is the number of fresh variables at the root of the search.
    """

    __slots__ = (
        "_batch", "_inexact", "_matches", "_sifted", "_trees", "_undecided", "context", "effort",
        "engine", "kept", "known_variables", "lazily",
    )  # fmt: skip

    def __init__(
        self, engine: Engine, effort: int, lazily: bool, known_variables: int, context: Context
    ) -> None:
        self.engine = engine
        self.effort = effort if engine.has_rules else min(effort, AXIOMS)
        self.lazily = lazily
        self.known_variables = known_variables
        self.context = context
        self.kept: list[Candidate] = []
        self._trees: dict[int, MergeTree] | None = None
        self._matches = True  # whether it still compares modulo the axioms
        self._sifted = True  # whether all that are kept have been so compared
        self._batch = _SMALL_SET  # how many there are when it next sifts them
        self._inexact = False  # whether derivation alone has failed to decide some comparison
        self._undecided = False  # whether a search for an instance has been cut off

    def is_minimal(self) -> bool:
        """Whether every comparison was decisive."""
        if self.effort == THEORY:
            return not self._undecided
        return not self._inexact if self.engine.has_rules else self._matches

    def restart(self) -> None:
        """A complete set follows, so those that no caller has seen yet are not needed."""
        if not self.lazily:
            self.kept = []
            self._undecided = False

    def offer(self, unifier: Unifier, overlaps: bool) -> Candidate | None:
        """Keep the unifier, in place of its instances, unless it is an instance itself.

        Only if the source `overlaps` is it worth matching, unasked, in a theory with equations.
        """
        candidate = Candidate(unifier)
        derivation = candidate.derivation
        tree = None if derivation is None or not derivation.merges else self._tree(derivation)
        if derivation is not None and tree is not None and tree.covers(derivation):
            return None
        self._inexact = self._inexact or not self._is_exact(derivation)
        if self.kept and self._inexact and self._is_instance(candidate, overlaps):
            return None
        if derivation is not None and tree is not None and (instances := tree.add(derivation)):
            for instance in instances:
                instance.is_instance = True
            self.kept = [c for c in self.kept if not (c.derivation and c.derivation.is_instance)]
        self.kept.append(candidate)
        return candidate

    def sift(self) -> None:
        if not self._sifted:
            kept = self.kept
            self.kept = [kept[i] for i in most_general([c.images for c in kept], self.context)]
            self._sifted = True

    def _tree(self, derivation: Derivation) -> MergeTree:
        if self._trees is None:
            self._trees = {}
        tree = self._trees.get(derivation.branch_id)
        if tree is None:
            tree = self._trees[derivation.branch_id] = MergeTree(self.engine.rewriter, self.context)
        return tree

    def _is_instance(self, candidate: Candidate, overlaps: bool) -> bool:
        """Whether matching shows so. If not, the candidate's own instances are dropped."""
        kept = self.kept
        if self.effort == CHEAP and self.engine.has_rules and not overlaps:
            return False
        if self.effort == CHEAP and self.lazily and len(kept) >= _SMALL_SET:
            self._matches = False
        if not self._matches:
            return False
        if not self.lazily and self.effort != THEORY and (len(kept) > _FEW or not self._sifted):
            self._defer()
            return False
        context = self.context
        context.tick(1 + (len(kept) >> 2))
        row = _row(candidate)
        for i in range(len(kept) - 1, -1, -1):
            if _row(kept[i]).subsumes(row, context):
                return True
        for other in kept if self.effort == THEORY else []:
            if self._solves_to(other, candidate):
                return True
        self.kept = [other for other in kept if not self._replaces(candidate, other)]
        return False

    def _defer(self) -> None:
        count = len(self.kept)
        if count >= self._batch:
            self.sift()
            self._matches = self.effort != CHEAP or 4 * len(self.kept) < 3 * count
            self._batch = max(self._batch, 4 * len(self.kept))
        self._sifted = not self._matches

    def _replaces(self, general: Candidate, special: Candidate) -> bool:
        return _row(general).subsumes(_row(special), self.context) or (
            self.effort == THEORY and self._solves_to(general, special)
        )

    def _solves_to(self, general: Candidate, special: Candidate) -> bool:
        """The instance test modulo the equations: unify, with one side's variables frozen."""
        context = self.context
        if general.skeleton is None:
            purifier = Purifier(self.engine.rewriter, context, True)
            general.skeleton = TermTuple([purifier.purify(image) for image in general.images])
            general.has_holes = len(purifier.holes) > 0
        if not general.has_holes or not general.skeleton.subsumes(_row(special), context):
            return False  # matching modulo the axioms has the last word
        if self._is_exact(general.derivation) and self._is_exact(special.derivation):
            return False
        if special.frozen is None:
            constants = {key: freeze(v) for key, v in variables(special.images).items()}
            special.frozen = substitute_all(special.images, constants)
        pairs = list(zip(general.images, special.frozen, strict=True))
        before = (context.complete, context.variants, context.trace)
        context.complete = True
        context.trace = None
        try:
            if ConstructorRoot(self.engine, pairs, [], [], True, context).next() is not None:
                return True
            self._undecided = self._undecided or not context.complete
        except VariantsDiverge:
            self._undecided = True
        finally:
            context.complete, context.variants, context.trace = before
        return False

    def _is_exact(self, derivation: Derivation | None) -> bool:
        """Whether the merges speak only of variables to which every unifier gives a value."""
        if derivation is None or derivation.branch_id:
            return False
        if derivation.is_exact is None:
            sides = sides_of(derivation.merges)
            derivation.is_exact = not has_fresh(sides) or all(
                [int(key[1:]) < self.known_variables for key in variables(sides, FRESH_MASK)]
            )
        return derivation.is_exact


def _row(candidate: Candidate) -> TermTuple:
    if candidate.row is None:
        candidate.row = TermTuple(candidate.images)
    return candidate.row
