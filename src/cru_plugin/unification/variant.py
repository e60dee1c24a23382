"""The baseline strategy: unify the sides modulo the axioms in each of their variants."""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin.axioms.unify import unify
from cru_plugin.narrowing.composition import all_variants, narrow
from cru_plugin.narrowing.operator_variants import OperatorVariants
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.trace import NarrowingResumed, Reducible, VariantFound
from cru_plugin.terms.term import Pair, Term, pairs_of, sides_of
from cru_plugin.unification.failure_pairs import is_failure_pair


def variant_unifiers(
    operator_variants: OperatorVariants,
    equations: list[Pair],
    unknowns: list[Term],
    constraints: list[Term],
    lazily: bool,
    context: Context,
) -> Iterator[list[Term]]:
    """The images of the unknowns under each unifier."""
    rewriter = operator_variants.rewriter
    variants = narrow if lazily else all_variants
    trace = context.trace
    if trace is not None:
        trace.add(NarrowingResumed())
    elif any([is_failure_pair(left, right, rewriter) for left, right in equations]):
        return  # only an explanation needs to see each variant fail
    for variant in variants(operator_variants, sides_of(equations), unknowns, constraints, context):
        pairs = pairs_of(variant.terms)
        if trace is not None:
            trace.add(VariantFound(pairs, sides_of(equations), unknowns, variant.images))
        for store in unify(pairs, context):
            resolver = store.resolver()
            images = resolver.resolve_all(variant.images)
            if rewriter.any_reducible(images, context):
                if trace is not None:
                    trace.add(Reducible(images))
                continue
            # Where a side has become reducible, another variant gives the unifier.
            others = resolver.resolve_all(variant.terms[::2] + variant.constraints)
            if not rewriter.any_reducible(others, context):
                yield images
            elif trace is not None:
                trace.add(Reducible(others))
        if trace is not None:
            trace.add(NarrowingResumed())
