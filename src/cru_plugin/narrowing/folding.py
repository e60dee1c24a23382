"""Folding variant narrowing, breadth first and one layer at a time."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import clash
from cru_plugin.axioms.subsumption import Antichain, TermTuple
from cru_plugin.axioms.unify import unify
from cru_plugin.errors import OutOfWork, VariantsDiverge
from cru_plugin.rewriting.distributivity import DistributiveLaw
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import NO_BOUND, Context
from cru_plugin.terms.freezing import thaw
from cru_plugin.terms.substitution import substitute
from cru_plugin.terms.term import Term, subterms


@final
class Variant:
    """The normal forms of some terms under a substitution, given by its variables' images."""

    __slots__ = ("constraints", "folded", "images", "parent", "terms")

    def __init__(
        self,
        terms: list[Term],
        images: list[Term],
        constraints: list[Term],
        parent: Variant | None = None,
    ) -> None:
        self.terms = terms
        self.images = images
        self.constraints = constraints  # the terms that must stay irreducible, instantiated
        self.parent = parent
        self.folded = False  # whether it is an instance of another


@final
class NarrowingBounds:
    """How far narrowing may go before its variants are taken to have no end.

    If it `is_wary`, it goes only a little further once it has met a distributive law.
    """

    def __init__(self, layers: int, variants: int, work: int, is_wary: bool = False) -> None:
        self.layers = layers
        self.variants = variants
        self.work = work
        self.is_wary = is_wary


UNBOUNDED: Final = NarrowingBounds(NO_BOUND, NO_BOUND, NO_BOUND)
_ONLY_AUTO: Final = "Only unification and matching by `auto` have a solver for that law"
_WARY: Final = NarrowingBounds(layers=12, variants=100, work=40_000)


@final
class Narrowing:
    """The narrowing tree of a list of terms. `images` are the variables whose values count."""

    def __init__(
        self,
        rewriter: Rewriter,
        terms: list[Term],
        images: list[Term],
        constraints: list[Term],
        context: Context,
        bounds: NarrowingBounds,
        simplifier: Rewriter | None = None,
    ) -> None:
        self.rewriter = rewriter
        self.simplifier = simplifier or rewriter  # may have more equations, which only rewrite
        self.context = context
        self.bounds = bounds
        self.layers = 0
        self.nodes: list[Variant] = []  # every variant that was ever kept
        self.discarded: list[Variant] | None = None  # set it to a list to see the others
        self.frontier: list[Variant] = []  # the latest layer
        self._kept = Antichain(context)
        self._work = context.work
        self._law: DistributiveLaw | None = None  # the one that it has met
        self._has_missed = False  # whether a rule has steps modulo a law, which it cannot take
        if not rewriter.any_reducible(constraints, context):
            self._offer(Variant(self.simplifier.normalize_all(terms, context), images, constraints))
            self.frontier = list(self.nodes)

    def most_general(self) -> list[Variant]:
        """Of the variants found so far."""
        return [node for node in self.nodes if not node.folded]

    def deepen(self) -> None:
        """Replace the frontier with the next layer, which is empty at the end."""
        first = len(self.nodes)
        self.layers += 1
        if self.bounds.is_wary and self.rewriter.permutes_deeply:
            self.bounds = _WARY
        if self.bounds.is_wary and self.rewriter.distributive:
            self._look_for_law()
        outer = self.context.max_work
        self.context.max_work = min(outer, self._work + self.bounds.work)
        try:
            for node in self.frontier:
                if not node.folded:
                    self._narrow(node)
        except OutOfWork:
            if self.context.work > outer:
                raise
            raise self._endless() from None
        finally:
            self.context.max_work = outer
        self.frontier = [node for node in self.nodes[first:] if not node.folded]
        if self.layers > self.bounds.layers if self.frontier else self._has_missed:
            raise self._endless()

    def _look_for_law(self) -> None:
        for term in subterms([term for node in self.frontier for term in node.terms]):
            law = self.rewriter.endless_law(term)
            if law is not None:
                self._law = law
                self._work = self.context.work
                layers = self.layers + _WARY.layers
                self.bounds = NarrowingBounds(layers, len(self.nodes) + _WARY.variants, _WARY.work)
                return

    def _narrow(self, node: Variant) -> None:
        children: list[Variant] = []
        bit = self.rewriter.bit
        for term in subterms([t for t in node.terms if not t.strongly_irreducible_in & bit]):
            if not self.rewriter.may_rewrite(term):
                continue
            if term.symbol in self.rewriter.modulo and (law := self.rewriter.endless_law(term)):
                self._law = law
                self._has_missed = True
            for rule in self.rewriter.rules[term.symbol.index]:
                if (term.sort.is_kind or not rule.errors_only) and not clash(rule.left, term):
                    renaming = {v.key: self.context.fresh(v.sort) for v in rule.variables}
                    terms = node.terms
                    if term.symbol in self.rewriter.permuted:  # normalising would not do it
                        done = {term: substitute(rule.right, renaming)}
                        terms = [thaw(each, done) for each in terms]
                    self._step(node, substitute(rule.left, renaming), term, terms, children)
        children.sort(key=_weight)  # small ones first, as they tend to be the general ones
        for child in children:
            self._offer(child)
            if len(self.nodes) > self.bounds.variants:
                raise self._endless()

    def _step(
        self, node: Variant, left: Term, term: Term, stepped: list[Term], children: list[Variant]
    ) -> None:
        context = self.context
        rewriter = self.rewriter
        for store in unify([(left, term)], context):
            resolver = store.resolver()
            images = resolver.resolve_all(node.images)
            if rewriter.any_reducible(images, context):
                continue
            constraints = resolver.resolve_all(node.constraints)
            if rewriter.any_reducible(constraints, context):
                continue
            terms = self.simplifier.normalize_all(resolver.resolve_all(stepped), context)
            children.append(Variant(terms, images, constraints, node))

    def _offer(self, node: Variant) -> None:
        if not self._kept.offer(TermTuple(node.images + node.terms), len(self.nodes)):
            node.folded = True
            if self.discarded is not None:
                self.discarded.append(node)
            return
        for label in self._kept.evicted:
            self.nodes[label].folded = True
        self.nodes.append(node)
        if node.parent is not None:
            self.context.count_variants(1)

    def _endless(self) -> VariantsDiverge:
        law = self._law
        if law is not None:
            is_solved = self.rewriter.evaluators[law.symbol.index] is not None
            way_out = _ONLY_AUTO if is_solved else "No solver takes that law here"
            return VariantsDiverge(
                f"narrowing has no end, as {law}: the theory lacks the finite variant property. "
                f"{way_out}. Set a limit on variants to search further"
            )
        symbols = [term.symbol for term in subterms(self.nodes[-1].terms)]
        names = sorted({symbol.name for symbol in symbols if self.rewriter.defines(symbol)})
        suspects = f" (look at the equations for {', '.join(names)})" if names else ""
        return VariantsDiverge(
            f"narrowing had not ended after {len(self.nodes):,} variants in {self.layers} layers: "
            f"the theory may lack the finite variant property{suspects}. "
            "Set a limit on variants to search further"
        )


def _weight(node: Variant) -> int:
    weight = 0
    for image in node.images:
        weight += image.size
    return weight
