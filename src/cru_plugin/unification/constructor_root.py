"""The constructor-root search. docs/algorithms.md argues that it is complete and that it ends."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from cru_plugin.axioms.store import Store
from cru_plugin.axioms.unify import Solutions
from cru_plugin.rewriting.purification import Purifier
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.probing import PATIENCE, Level, Part, Probing
from cru_plugin.runtime.trace import Covered, DeadEnd, HolesHandedOver, NodeEntered, Reducible
from cru_plugin.solvers.base import SOLVED, Blocked, Merge, Outcome, Solver, Split
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.substitution import Resolver, bind_all, substitute_all
from cru_plugin.terms.symbols import MULTISET
from cru_plugin.terms.term import ALL, Pair, Term, equal, sides_of, variables
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.expansion import Expansion
from cru_plugin.unification.failure_pairs import is_failure_pair
from cru_plugin.unification.fields import fields
from cru_plugin.unification.nodes import NEW_BRANCH, Node
from cru_plugin.unification.singles import Singles
from cru_plugin.unification.unifier import Derivation, Unifier, UnifierIterator
from cru_plugin.unification.variant import variant_unifiers


@final
class _Field(Part):
    """A node with only some of its holes."""

    def __init__(self, engine: Engine, direct: bool, store: Store, node: Node) -> None:
        self.engine = engine
        self.direct = direct
        self.store = store
        self.node = node

    def has_solution(self, context: Context) -> bool:
        search = ConstructorRoot(self.engine, [], [], [], self.direct, context)
        node = self.node.branch()
        search.frames = [_Frame(search, self.store.with_only([], context), node, [node], 0)]
        return search.next() is not None


@final
class _Frame(Level):
    """What is still to try after `parent`: nodes on its store, or solutions of its equations."""

    def __init__(
        self, search: ConstructorRoot, store: Store, parent: Node, nodes: list[Node], depth: int
    ) -> None:
        self.found = search.found
        self.untested = None
        self.engine = search.engine
        self.direct = search.direct
        self.store = store
        self.parent = parent
        self.nodes = nodes
        self.depth = depth
        self.solutions: Solutions | None = None
        self.is_forced = len(nodes) == 1

    def parts(self) -> list[Part]:
        if self.is_forced:
            return []  # it multiplies nothing, and the next choice has the same parts
        if not self.nodes and self.solutions is None:
            return []  # the last node has taken the store
        store = self.store.copy()
        parent = self.parent
        return [
            _Field(self.engine, self.direct, store, parent.child([], holes, []))
            for holes in fields(parent.holes, store.resolver())
            if len(holes) < len(parent.holes) or self.solutions is not None
        ]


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
        super().__init__()
        self.engine = engine
        self.rewriter = engine.rewriter
        self.unknowns = unknowns
        self.direct = direct
        self.context = context
        self.constraints: list[Term] = []  # their subterms that an instance could make reducible
        self._branches = 0
        self._remainder: Iterator[list[Term]] | None = None
        self.frames: list[_Frame] = []
        self.found = 0
        self._probing: Probing | None = None
        self._probe_at = context.work + PATIENCE
        self.has_split_sum = False  # as for an `Expansion`
        self.has_chosen = False  # whether it has made choices modulo AC, with holes still closed
        self.known_variables = 0  # how many fresh variables the root has
        self.has_holes = False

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
        self.has_holes = len(purifier.holes) > 0
        root = Node(equations, purifier.holes, self.constraints)
        self.frames.append(_Frame(self, Store(context), root, [root], 0))

    def next(self) -> Unifier | None:
        frames = self.frames
        context = self.context
        while True:
            if self._remainder is not None:
                images = next(self._remainder, None)
                if images is not None:
                    self.found += 1
                    return Unifier(images)
                self._remainder = None
            if context.work > self._probe_at:
                self._probe()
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
                    frames.pop()
                    continue
                node = frame.parent.branch()
            elif frame.nodes:
                node = frame.nodes.pop()
                store = frame.store.copy() if frame.nodes else frame.store
                if trace is not None:
                    equations = store.resolver().resolve_pairs(node.equations)
                    holes = [(hole.value, hole.term) for hole in node.holes]
                    trace.add(NodeEntered(equations, holes, node.redexes))
                if not store.add(node.equations):
                    continue
                if not store.is_solved():
                    self._choose(node, store, frame.depth)
                    continue
            else:
                frames.pop()
                continue
            unifier = self._visit(node, store, frame.depth)
            if unifier is not None:
                self.found += 1
                return unifier

    def _probe(self) -> None:
        probing = self._probing = self._probing or Probing(self.context)
        del self.frames[probing.viable(self.frames, self.found) :]
        self._probe_at = self.context.work + probing.patience

    def _choose(self, node: Node, store: Store, depth: int) -> None:
        """The axioms leave a choice. First comes whatever the holes can tell without one."""
        before = store
        if node.holes:
            form = self._form(node, store.resolver())
            settled = Expansion(self.engine, self.direct, node, form).settle(node.holes)
            if settled is not None:
                self.frames.append(_Frame(self, store, node, [settled], depth + 1))
                return
            if any([term.symbol.form == MULTISET for term in store.waiting]):
                store.singles = Singles(self.engine, form).by_operator()
                self.has_chosen = True
            before = store.copy()
        frame = _Frame(self, before, node, [], depth)
        frame.solutions = Solutions(store)
        self.frames.append(frame)

    def _form(self, node: Node, resolver: Resolver) -> SolvedForm:
        return SolvedForm(
            self.rewriter,
            node.holes,
            self.constraints,
            node.apart,
            node.states,
            resolver,
            self.context,
        )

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

        form = self._form(node, resolver)
        solver: Solver | None = None
        blocking_holes = form.constructor_root_unifier()
        outcome = Blocked(blocking_holes) if blocking_holes else _within_constraints(form)
        if outcome is not SOLVED and self.direct and self.engine.solvers.found:
            solver, outcome = self.engine.solvers.solve(form)
            if outcome is SOLVED:
                outcome = _within_constraints(form)
        if outcome is SOLVED:
            return self._unifier(node, _defining(form, store))

        nodes: list[Node] | None
        if isinstance(outcome, Merge):
            nodes = node.merge(outcome.pairs)
        elif isinstance(outcome, Split):
            assert solver is not None
            nodes = node.split(solver, outcome.holes, outcome.cases)
        else:
            assert isinstance(outcome, Blocked)
            expansion = Expansion(self.engine, self.direct, node, form)
            nodes = expansion.expand(outcome.holes)
            self.has_split_sum = self.has_split_sum or expansion.has_split_sum
        if nodes is None:
            self.overlaps = True
            self._remainder = self._by_variants(form)
        elif nodes:
            if len(nodes) > 1 and nodes[0].branch_id == NEW_BRANCH:
                self.overlaps = True
            nodes.reverse()
            self.frames.append(_Frame(self, store, node, nodes, depth + 1))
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


def _within_constraints(form: SolvedForm) -> Outcome:
    """Whether the form's definitions keep the query's irreducible terms so."""
    offenders = form.offenders()
    # Some instances of the unifier may yet keep them, and narrowing finds those.
    return Blocked([form.owners[variable.key] for variable in offenders]) if offenders else SOLVED


def _defining(form: SolvedForm, store: Store) -> Resolver:
    """The store's bindings, with the form's definitions."""
    bindings = store.bindings.copy()
    bindings.update(form.definitions)
    return Resolver(bindings, ALL)
