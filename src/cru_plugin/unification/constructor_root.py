"""The constructor-root search. docs/algorithms.md argues that it is complete and that it ends."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from cru_plugin.axioms.store import Store
from cru_plugin.axioms.unify import Solutions
from cru_plugin.rewriting.purification import Purifier
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import Resolver, bind_all, substitute, substitute_all
from cru_plugin.terms.term import ALL, Term, equal, interleave, variables
from cru_plugin.unification.expansion import Expansion
from cru_plugin.unification.failure_pairs import is_failure_pair
from cru_plugin.unification.machinery import Machinery
from cru_plugin.unification.nodes import Node
from cru_plugin.unification.solved_form import SolvedForm
from cru_plugin.unification.unifier import Derivation, Source, Unifier
from cru_plugin.unification.variant import variant_unifiers


@final
class _Frame:
    """The nodes that are still to try on a store, and the solutions of the one in hand."""

    __slots__ = ("depth", "node", "nodes", "solutions", "store")

    def __init__(self, store: Store, nodes: list[Node], depth: int) -> None:
        self.store = store
        self.nodes = nodes
        self.depth = depth
        self.node: Node | None = None
        self.solutions: Solutions | None = None


@final
class ConstructorRoot(Source):
    """Depth first. `direct` turns on the solvers for groups and powers."""

    def __init__(
        self,
        machinery: Machinery,
        sides: list[Term],
        unknowns: list[Term],
        constraints: list[Term],
        direct: bool,
        context: Context,
    ) -> None:
        self.overlaps = False
        self.machinery = machinery
        self.rewriter = machinery.rewriter
        self.unknowns = unknowns
        self.direct = direct
        self.context = context
        self.constraints: list[Term] = []  # their subterms that an instance could make reducible
        self._families = 0
        self._remainder: Iterator[list[Term]] | None = None
        self._frames: list[_Frame] = []
        self.known_variables = 0  # how many fresh variables the root has

        if context.steps is None:  # an explanation wants the very subterms that clash
            for i in range(0, len(sides), 2):
                if is_failure_pair(sides[i], sides[i + 1], self.rewriter):
                    return
        purifier = Purifier(self.rewriter, context, direct)
        for term in constraints:
            purifier.assume_irreducible(term, self.constraints)
        equations: list[Term] = []
        for i in range(len(sides) - 2, -1, -2):
            if not equal(sides[i], sides[i + 1]):
                equations.append(purifier.purify(sides[i]))
                equations.append(purifier.purify(sides[i + 1]))
        self.known_variables = context.fresh_count
        root = Node(equations, purifier.holes, self.constraints)
        self._frames.append(_Frame(Store(context), [root], 0))

    def next(self) -> Unifier | None:
        frames = self._frames
        context = self.context
        while True:
            if self._remainder is not None:
                images = next(self._remainder, None)
                if images is not None:
                    return Unifier(images)
                self._remainder = None
            if not frames:
                return None
            frame = frames[-1]
            context.depth = frame.depth
            context.tick(4)
            if frame.solutions is not None:
                store = frame.solutions.next()
                if store is None:
                    frame.solutions = None
                    continue
                assert frame.node is not None
                node = frame.node.case([], frame.node.holes, [])
            elif frame.nodes:
                node = frame.nodes.pop()
                store = frame.store.copy() if frame.nodes else frame.store
                if context.steps is not None:
                    context.note("holes", [t for h in node.holes for t in (h.value, h.term)])
                    context.note("case", store.resolver().resolve_all(node.equations))
                if not store.solve(node.equations):
                    continue
                if not store.is_solved():
                    frame.node = node
                    frame.solutions = Solutions(store)
                    continue
            else:
                frames.pop()
                continue
            unifier = self._visit(node, store, frame.depth)
            if unifier is not None:
                return unifier

    def _visit(self, node: Node, store: Store, depth: int) -> Unifier | None:
        """Give the node's unifier, or push the nodes that follow it."""
        context = self.context
        resolver = store.resolver()
        if node.family < 0:
            self._families += 1
            node.family = self._families
            node.merges = None
        if not self._is_viable(node, resolver):
            return None
        if not node.holes:
            return self._unifier(node, resolver)

        form = SolvedForm(self.machinery, node, resolver, context)
        final = self._close(form, store) if form.eliminate() else None
        if final is None and self.direct and form.solve(resolver.resolve_all(self.constraints)):
            final = self._close(form, store)
        if final is not None:
            return self._unifier(node, final)

        nodes = form.nodes
        if nodes is None:
            expansion = Expansion(self.machinery, self.direct, node, resolver, context)
            if form.cases is not None:
                nodes = expansion.replace(form.blocking_holes[0], form.cases)
            else:
                nodes = expansion.expand(form.blocking_holes)
        if nodes is None:
            self.overlaps = True
            self._remainder = self._by_variants(form, resolver)
        elif nodes:
            if len(nodes) > 1 and nodes[0].family < 0:
                self.overlaps = True
            nodes.reverse()
            self._frames.append(_Frame(store, nodes, depth + 1))
        else:
            context.note("no case", [])
        return None

    def _is_viable(self, node: Node, resolver: Resolver) -> bool:
        if node.normal:
            node.normal = normal = resolver.resolve_all(node.normal)
            for term in normal:
                if self.rewriter.is_reducible(term, self.context):
                    self.context.note("reducible", [term])
                    return False
        if node.apart is not None:
            node.apart = apart = resolver.resolve_all(node.apart)
            for i in range(0, len(apart), 2):
                if equal(apart[i], apart[i + 1]):
                    self.context.note("covered", [apart[i]])
                    return False
        return True

    def _close(self, form: SolvedForm, store: Store) -> Resolver | None:
        """The bindings with the form's definitions, unless those break a constraint."""
        bindings = store.bindings.copy()
        bindings.update(form.definitions)
        final = Resolver(bindings, ALL)
        for constraint in form.resolver.resolve_all(self.constraints):
            defined = [v for v in variables([constraint]).values() if v.key in form.definitions]
            if not defined:
                continue
            values = self.rewriter.normalize_all(final.resolve_all(defined), self.context)
            instance = substitute(constraint, bind_all(defined, values))
            if self.rewriter.is_reducible(instance, self.context):
                # Some instances of the unifier may yet keep it, and narrowing finds them.
                form.blocking_holes = [form.hole_behind(variable) for variable in defined]
                return None
        return final

    def _unifier(self, node: Node, final: Resolver) -> Unifier:
        images = final.resolve_all(self.unknowns)
        if self.machinery.has_rules:
            images = self.rewriter.normalize_all(images, self.context)
        if node.merges is None and node.family:
            return Unifier(images)
        return Unifier(images, Derivation(node.family, node.merges or [], final))

    def _by_variants(self, form: SolvedForm, resolver: Resolver) -> Iterator[list[Term]]:
        """Hand the holes to plain narrowing, which may end where an operator's variants do not."""
        context = self.context
        sides = interleave(form.values, form.terms)
        context.note("variants", sides)
        unknowns = list(variables(sides).values())
        images = resolver.resolve_all(self.unknowns)
        constraints = resolver.resolve_all(self.constraints)
        templates = self.machinery.templates
        for values in variant_unifiers(templates, sides, unknowns, constraints, True, context):
            instance = substitute_all(images, bind_all(unknowns, values))
            yield self.rewriter.normalize_all(instance, context)
