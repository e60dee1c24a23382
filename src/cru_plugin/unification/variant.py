"""The baseline strategy: unify the sides modulo the axioms in each of their variants."""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin.axioms.unify import unify
from cru_plugin.narrowing.composition import all_variants, narrow
from cru_plugin.narrowing.operator_variants import OperatorVariants
from cru_plugin.runtime.context import Context
from cru_plugin.terms.term import Term


def variant_unifiers(
    templates: OperatorVariants,
    sides: list[Term],
    unknowns: list[Term],
    constraints: list[Term],
    lazily: bool,
    context: Context,
) -> Iterator[list[Term]]:
    """The images of the unknowns under each unifier. `sides` holds two terms to an equation."""
    rewriter = templates.rewriter
    variants = narrow if lazily else all_variants
    context.note("narrowing", [])
    for variant in variants(templates, sides, unknowns, constraints, context):
        if context.steps is not None:
            context.note("variant", variant.terms)
        for store in unify(list(variant.terms), context):
            resolver = store.resolver()
            images = resolver.resolve_all(variant.images)
            if rewriter.any_reducible(images, context):
                if context.steps is not None:
                    context.note("reducible", [t for t in images if not t.normal])
                continue
            # Where a side has become reducible, another variant gives the unifier.
            others = resolver.resolve_all(variant.terms[::2] + variant.constraints)
            if not rewriter.any_reducible(others, context):
                yield images
            elif context.steps is not None:
                context.note("reducible", [t for t in others if not t.normal])
        if context.steps is not None:
            context.note("narrowing", [])
