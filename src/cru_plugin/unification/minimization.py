"""Dropping unifiers that are instances of others."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.subsumption import TermTuple
from cru_plugin.errors import VariantsDiverge
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import substitute_all
from cru_plugin.terms.term import FRESH_MASK, Pair, Term, equal, sides_of, variables
from cru_plugin.unification.answers import Answer, freeze
from cru_plugin.unification.constructor_root import ConstructorRoot
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.unifier import Derivation, Unifier, UnifierIterator

# How hard to look for instances.
CHEAP: Final = 0  # by derivation, and modulo the axioms while the set is small
AXIOMS: Final = 1  # modulo the axioms, always
THEORY: Final = 2  # modulo the equations too: the set is minimal

_SMALL_SET: Final = 100


@final
class Candidate:
    """A unifier, and what comparing it has worked out."""

    __slots__ = (
        "answer", "apart", "bits", "frozen", "images", "derivation", "merged", "row", "values",
    )  # fmt: skip

    def __init__(self, unifier: Unifier) -> None:
        self.images = unifier.images
        self.derivation = unifier.derivation
        self.answer: Answer | None = None
        self.row: TermTuple | None = None
        self.frozen: list[Term] | None = None
        self.values: dict[Term, Term] | None = None
        self.bits: list[int] | None = None  # a bit for each merge of the derivation
        self.merged = 0  # all of those
        self.apart = 0  # the pairs that this unifier is known to keep apart


@final
class MostGeneralUnifiers:
    __slots__ = ("context", "effort", "is_minimal", "kept", "engine", "pairs", "source")

    def __init__(
        self, engine: Engine, source: UnifierIterator, effort: int, context: Context
    ) -> None:
        self.engine = engine
        self.source = source
        self.effort = effort
        self.context = context
        self.kept: list[Candidate] = []
        self.is_minimal = True  # whether every comparison so far was decisive
        self.pairs: dict[Pair, int] | None = None  # a bit for each that was merged

    def offer(self, unifier: Unifier) -> Candidate | None:
        """Keep the unifier, in place of its instances, unless it is an instance itself."""
        candidate = Candidate(unifier)
        kept = self.kept
        if kept and (candidate.derivation is not None or self._matches()):
            self.context.tick(len(kept))
            for i in range(len(kept) - 1, -1, -1):
                if self._covers(kept[i], candidate):
                    return None
            if self.effort == THEORY and self.engine.has_rules:
                for other in kept:
                    if self._solves_to(other, candidate):
                        return None
            self.kept = kept = [other for other in kept if not self._replaces(candidate, other)]
        elif kept:
            self.is_minimal = False
        kept.append(candidate)
        return candidate

    def _matches(self) -> bool:
        """Whether to compare modulo the axioms."""
        if self.effort != CHEAP:
            return True
        return len(self.kept) < _SMALL_SET and (self.source.overlaps or not self.engine.has_rules)

    def _replaces(self, general: Candidate, special: Candidate) -> bool:
        if self._covers(general, special):
            return True
        if self.effort == THEORY:
            return self.engine.has_rules and self._solves_to(general, special)
        if self.is_minimal and (self.engine.has_rules or not self._matches()):
            self.is_minimal = self._are_exact(general, special)
        return False

    def _covers(self, general: Candidate, special: Candidate) -> bool:
        """Whether a quick test shows one to be an instance of the other."""
        first = general.derivation
        second = special.derivation
        if first is not None and second is not None and first.branch_id == second.branch_id:
            return self._solves(special, second, general, first.merges) or (
                self.effort != CHEAP and _row(general).subsumes(_row(special), self.context)
            )
        return self._matches() and _row(general).subsumes(_row(special), self.context)

    def _solves(
        self, special: Candidate, derivation: Derivation, general: Candidate, merges: list[Pair]
    ) -> bool:
        """Whether `special` solves the merges of `general`. Unifiers share most of their merges."""
        if general.merged & special.apart:
            return False
        bits = self._bits(general, merges)
        for i in range(len(bits) - 1, -1, -1):
            left = self._value(special, derivation, merges[i][0])
            if not equal(left, self._value(special, derivation, merges[i][1])):
                special.apart |= bits[i]
                return False
        return True

    def _bits(self, candidate: Candidate, merges: list[Pair]) -> list[int]:
        if candidate.bits is None:
            if self.pairs is None:
                self.pairs = {}
            candidate.bits = []
            for pair in merges:
                bit = self.pairs.setdefault(pair, 1 << len(self.pairs))
                candidate.bits.append(bit)
                candidate.merged |= bit
        return candidate.bits

    def _value(self, candidate: Candidate, derivation: Derivation, term: Term) -> Term:
        if candidate.values is None:
            candidate.values = {}
        value = candidate.values.get(term)
        if value is None:
            value = self.engine.rewriter.normalize(derivation.resolver.resolve(term), self.context)
            candidate.values[term] = value
        return value

    def _are_exact(self, first: Candidate, second: Candidate) -> bool:
        """Whether derivation alone decides the order of the two."""
        source = self.source
        return (
            isinstance(source, ConstructorRoot)
            and _is_exact(first.derivation, source.known_variables)
            and _is_exact(second.derivation, source.known_variables)
        )

    def _solves_to(self, general: Candidate, special: Candidate) -> bool:
        """The instance test modulo the equations: unify, with one side's variables frozen."""
        if self._are_exact(general, special):
            return False
        context = self.context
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
            self.is_minimal = self.is_minimal and context.complete
        except VariantsDiverge:
            self.is_minimal = False
        finally:
            context.complete, context.variants, context.trace = before
        return False


def _row(candidate: Candidate) -> TermTuple:
    if candidate.row is None:
        candidate.row = TermTuple(candidate.images)
    return candidate.row


def _is_exact(derivation: Derivation | None, known_variables: int) -> bool:
    """Whether the merges speak only of variables to which every unifier gives a value."""
    if derivation is None or derivation.branch_id:
        return False
    if derivation.is_exact is None:
        fresh = [v for v in variables(sides_of(derivation.merges)).values() if v.mask & FRESH_MASK]
        derivation.is_exact = all([int(v.key[1:]) < known_variables for v in fresh])
    return derivation.is_exact
