"""Single steps with given rules. The engine only finds normal forms, and adds rules of its own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cru_plugin.axioms.match import Match
from cru_plugin.axioms.shapes import clash, collapsible
from cru_plugin.axioms.unify import unify
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.positions import positions, replace
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.substitution import Bindings, substitute, substitute_all
from cru_plugin.terms.term import Term, subterms, variable, variables


def rules_of(rewriter: Rewriter) -> list[Equation]:
    """The equations, with the extensions that the engine adds."""
    return list(dict.fromkeys([Equation(r.left, r.right) for each in rewriter.rules for r in each]))


def renamed(rule: Equation, context: Context) -> Equation:
    renaming = {key: context.fresh(v.sort) for key, v in variables([rule.left]).items()}
    left, right = substitute_all([rule.left, rule.right], renaming)
    return Equation(left, right, rule.place)


def matchers(pattern: Term, term: Term, context: Context) -> Iterator[Bindings]:
    context.tick(1 + (pattern.depth >> 2))
    match = Match(context)
    if pattern.sort.kind is term.sort.kind and match.add(pattern, term):
        yield from match.solutions()


def instances(left: Term, right: Term, terms: list[Term], context: Context) -> Iterator[list[Term]]:
    """The terms under each unifier of `left` and `right`."""
    context.tick(1 + (left.depth >> 2))
    if left.sort.kind is right.sort.kind and not clash(left, right):
        for store in unify([(left, right)], context):
            yield store.resolver().resolve_all(terms)


def reducts(term: Term, rules: Sequence[Equation], context: Context) -> Iterator[Term]:
    """Each result of one step. A left side must match a whole subterm, never part of a sum."""
    for position, part in positions(term):
        for rule in rules:
            for bindings in matchers(rule.left, part, context):
                yield replace(term, position, substitute(rule.right, bindings))


def with_collapses(rule: Equation, context: Context) -> list[Equation]:
    """The rule, and its instances in which an identity or idem takes away part of the left side.

    Each redex is an instance of one of them in which nothing more collapses.
    """
    found = [rule]
    seen: set[tuple[Term, ...]] = set()
    for each in found:
        for part in filter(collapsible, subterms([each.left])):
            identity = part.symbol.identity
            pairs = [] if identity is None else [(arg, identity) for arg in part.args]
            if part.symbol.idem:
                pairs.append((part.args[0], part.args[1]))
            for a, b in pairs:
                for left, right in instances(a, b, [each.left, each.right], context):
                    shape = numbered([left, right])
                    if shape not in seen:
                        seen.add(shape)
                        found.append(Equation(left, right, rule.place))
    return found


def numbered(terms: list[Term]) -> tuple[Term, ...]:
    """The terms with their variables named by their first places."""
    found = variables(terms).values()
    renaming = {each.key: variable(str(n), each.sort) for n, each in enumerate(found)}
    return tuple(substitute_all(terms, renaming))
