"""The constructor-root search. docs/algorithms.md argues that it is complete and that it ends."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from cru_plugin.axioms.store import Store
from cru_plugin.axioms.unify import Solutions
from cru_plugin.rewriting.purification import Purifier
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.trace import Covered, DeadEnd, HolesHandedOver, NodeEntered, Reducible
from cru_plugin.solvers.base import SOLVED, Blocked, Merge, Outcome, Solver, Split
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.substitution import Resolver, bind_all, substitute, substitute_all
from cru_plugin.terms.term import ALL, Pair, Term, equal, sides_of, variables
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.expansion import Expansion
from cru_plugin.unification.failure_pairs import is_failure_pair
from cru_plugin.unification.nodes import NEW_BRANCH, Node
from cru_plugin.unification.unifier import Derivation, Unifier, UnifierIterator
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
class ConstructorRoot(UnifierIterator):
    """Depth first. `direct` turns on the direct solvers."""

    def __init__(
        self,
        engine: Engine,
        pairs: list[Pair],
        unknowns: list[Term],
        constraints: list[Term],
        direct: bool,
        context: Context,
    ) -> None:
        self.overlaps = False
        self.engine = engine
        self.rewriter = engine.rewriter
        self.unknowns = unknowns
        self.direct = direct
        self.context = context
        self.constraints: list[Term] = []  # their subterms that an instance could make reducible
        self._branches = 0
        self._remainder: Iterator[list[Term]] | None = None
        self._frames: list[_Frame] = []
        self.known_variables = 0  # how many fresh variables the root has

        if context.trace is None:  # an explanation wants the very subterms that clash
            for left, right in pairs:
                if is_failure_pair(left, right, self.rewriter):
                    return
        purifier = Purifier(self.rewriter, context, direct)
        for term in constraints:
            purifier.assume_irreducible(term, self.constraints)
        equations: list[Pair] = []
        for left, right in reversed(pairs):  # a store takes the last first
            if not equal(left, right):
                equations.append((purifier.purify(left), purifier.purify(right)))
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
            trace = context.trace
            if trace is not None:
                trace.depth = frame.depth
            context.tick(4)
            if frame.solutions is not None:
                store = frame.solutions.next()
                if store is None:
                    frame.solutions = None
                    continue
                assert frame.node is not None
                node = frame.node.branch([], frame.node.holes, [])
            elif frame.nodes:
                node = frame.nodes.pop()
                store = frame.store.copy() if frame.nodes else frame.store
                if trace is not None:
                    equations = store.resolver().resolve_pairs(node.equations)
                    trace.add(NodeEntered(equations, [(h.value, h.term) for h in node.holes]))
                if not store.add(node.equations):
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
        if node.branch_id == NEW_BRANCH:
            self._branches += 1
            node.branch_id = self._branches
            node.merges = None
        if not self._is_viable(node, resolver):
            return None
        if not node.holes:
            return self._unifier(node, resolver)

        form = SolvedForm(
            self.rewriter, node.holes, self.constraints, node.apart, node.states, resolver, context
        )
        solver: Solver | None = None
        blocking_holes = form.constructor_root_unifier()
        outcome: Outcome = Blocked(blocking_holes) if blocking_holes else SOLVED
        final = resolver
        if outcome is SOLVED:
            final = _defining(form, store)
            outcome = self._check_constraints(form, final)
        if outcome is not SOLVED and self.direct and self.engine.solvers.found:
            solver, outcome = self.engine.solvers.solve(form)
            if outcome is SOLVED:
                final = _defining(form, store)
                outcome = self._check_constraints(form, final)
        if outcome is SOLVED:
            return self._unifier(node, final)

        nodes: list[Node] | None
        if isinstance(outcome, Merge):
            nodes = node.merge(outcome.pairs)
        elif isinstance(outcome, Split):
            assert solver is not None
            nodes = node.split(solver, outcome.holes, outcome.cases)
        else:
            assert isinstance(outcome, Blocked)
            nodes = Expansion(self.engine, self.direct, node, form).expand(outcome.holes)
        if nodes is None:
            self.overlaps = True
            self._remainder = self._by_variants(form)
        elif nodes:
            if len(nodes) > 1 and nodes[0].branch_id == NEW_BRANCH:
                self.overlaps = True
            nodes.reverse()
            self._frames.append(_Frame(store, nodes, depth + 1))
        elif context.trace is not None:
            context.trace.add(DeadEnd())
        return None

    def _is_viable(self, node: Node, resolver: Resolver) -> bool:
        context = self.context
        if node.irreducible:
            node.irreducible = resolver.resolve_all(node.irreducible)
            if self.rewriter.any_reducible(node.irreducible, context):
                if context.trace is not None:
                    context.trace.add(Reducible(node.irreducible))
                return False
        if node.apart is not None:
            node.apart = apart = resolver.resolve_pairs(node.apart)
            for left, right in apart:
                if equal(left, right):
                    if context.trace is not None:
                        context.trace.add(Covered())
                    return False
        return True

    def _check_constraints(self, form: SolvedForm, final: Resolver) -> Outcome:
        """Whether the form's definitions keep the query's irreducible terms so."""
        for constraint in form.constraints():
            defined = [v for v in variables([constraint]).values() if v.key in form.definitions]
            if not defined:
                continue
            values = self.rewriter.normalize_all(final.resolve_all(defined), self.context)
            instance = substitute(constraint, bind_all(defined, values))
            if self.rewriter.is_reducible(instance, self.context):
                # Some instances of the unifier may yet keep it, and narrowing finds them.
                return Blocked([form.owners[variable.key] for variable in defined])
        return SOLVED

    def _unifier(self, node: Node, final: Resolver) -> Unifier:
        images = final.resolve_all(self.unknowns)
        if self.engine.has_rules:
            images = self.rewriter.normalize_all(images, self.context)
        if node.merges is None and node.branch_id:
            return Unifier(images)
        return Unifier(images, Derivation(node.branch_id, node.merges or [], final))

    def _by_variants(self, form: SolvedForm) -> Iterator[list[Term]]:
        """Hand the holes to plain narrowing, which may end where an operator's variants do not."""
        context = self.context
        pairs = [(form.value(hole), form.term(hole)) for hole in form.holes]
        if context.trace is not None:
            context.trace.add(HolesHandedOver(pairs))
        unknowns = list(variables(sides_of(pairs)).values())
        images = form.resolver.resolve_all(self.unknowns)
        table = self.engine.operator_variants
        for values in variant_unifiers(table, pairs, unknowns, form.constraints(), True, context):
            instance = substitute_all(images, bind_all(unknowns, values))
            yield self.rewriter.normalize_all(instance, context)


def _defining(form: SolvedForm, store: Store) -> Resolver:
    """The store's bindings, with the form's definitions."""
    bindings = store.bindings.copy()
    bindings.update(form.definitions)
    return Resolver(bindings, ALL)
