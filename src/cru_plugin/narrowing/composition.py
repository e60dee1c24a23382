"""The most general variants of terms, composed from the variants of their operators."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from cru_plugin.axioms.store import Store
from cru_plugin.axioms.subsumption import Antichain, TermTuple
from cru_plugin.axioms.unify import Solutions
from cru_plugin.narrowing.folding import UNBOUNDED, Narrowing, NarrowingBounds, Variant
from cru_plugin.narrowing.operator_variants import OperatorVariants
from cru_plugin.rewriting.purification import Hole, Purifier
from cru_plugin.runtime import clock
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import Bindings, bind_all, substitute, substitute_all
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Pair, Term, make, subterms, variables

_BOUNDS: Final = NarrowingBounds(layers=60, variants=1_000, work=1_500_000)


def narrow(
    templates: OperatorVariants,
    terms: list[Term],
    images: list[Term],
    constraints: list[Term],
    context: Context,
) -> Iterator[Variant]:
    """A complete set of variants by plain narrowing, lazily. A later one may be more general."""
    tree = Narrowing(templates.rewriter, terms, images, constraints, context, UNBOUNDED)
    while tree.frontier:
        yield from list(tree.frontier)
        if tree.bounds is UNBOUNDED and context.max_variants is None:
            reached = subterms([term for node in tree.frontier for term in node.terms])
            if any([_is_endless(templates, term, context) for term in reached]):
                tree.bounds = _BOUNDS
        try:
            tree.deepen()
        except clock.STOPS as error:
            clock.stop(error, tree)


def _is_endless(templates: OperatorVariants, term: Term, context: Context) -> bool:
    if not templates.rewriter.may_rewrite(term):
        return False
    args = list(term.args) if len(term.args) == term.symbol.arity else [term, term]
    return not templates.of(term.symbol, args, context)


@final
class _Step:
    """`value` is the normal form of the operator on these pure arguments."""

    def __init__(self, value: Term, symbol: Symbol, args: list[Term]) -> None:
        self.value = value
        self.symbol = symbol
        self.args = args


@final
class Part:
    """Holes that share variables, and the values that their variants give to `names`."""

    def __init__(self) -> None:
        self.steps: list[_Step] = []
        self.constraints: list[Term] = []
        self.names: list[Term] = []  # variables of the terms, then the values of outermost holes
        self.rows: list[list[Term]] = []


@final
class Composition:
    """Variants as a product: a rigid skeleton, and parts that share no variable."""

    def __init__(
        self,
        templates: OperatorVariants,
        terms: list[Term],
        constraints: list[Term],
        context: Context,
    ) -> None:
        self.templates = templates
        self.rewriter = templates.rewriter
        self.context = context
        purifier = Purifier(self.rewriter, context, False)
        fragile: list[Term] = []
        for term in constraints:
            purifier.assume_irreducible(term, fragile)
        self.skeleton = [purifier.purify(t) for t in self.rewriter.normalize_all(terms, context)]
        steps: list[_Step] = []
        for hole in list(purifier.holes):
            _split(hole, purifier, steps)
        self._holes = {step.value.key for step in steps}
        self._outermost = variables(self.skeleton)
        self.parts = _partition(steps, fragile)

    def expand(self) -> bool:
        """Fill in the parts' rows. False if some operator's variants seem endless."""
        return all([self._expand(part) for part in self.parts])

    def rows(self) -> Iterator[Bindings]:
        """One substitution for each way to take a row of every part. It reuses its result."""
        parts = self.parts
        at = [0 for _ in parts]
        bindings: Bindings = {}
        changed = len(parts) - 1
        while changed < len(parts):
            for i in range(changed + 1):
                row = parts[i].rows[at[i]]
                for j in range(len(row)):
                    bindings[parts[i].names[j].key] = row[j]
            yield bindings
            changed = 0
            while changed < len(parts) and at[changed] + 1 == len(parts[changed].rows):
                at[changed] = 0
                changed += 1
            if changed < len(parts):
                at[changed] += 1
                self.context.tick(8)
                self.context.count_variants(1)

    def _expand(self, part: Part) -> bool:
        used = variables([arg for step in part.steps for arg in step.args])
        names = [v for v in used.values() if v.key not in self._holes]
        last_use = {k: n for n, step in enumerate(part.steps) for k in variables(step.args)}
        rows = [list(names)]
        for n, step in enumerate(part.steps):
            live = [
                i
                for i, name in enumerate(names)
                if name.key not in self._holes
                or name.key in self._outermost
                or last_use[name.key] > n
            ]
            found: list[list[Term]] = []
            kept = Antichain(self.context)
            try:
                for row in rows:
                    if not self._apply(step, names, row, live, part.constraints, found):
                        return False
                found.sort(key=lambda row: sum([term.size for term in row[:-1]]))
                for i in range(len(found)):
                    kept.offer(TermTuple(found[i]), i)
                    self._check_count(len(kept.labels))
            except clock.STOPS as error:
                clock.stop(error, (rows, found, kept))
            rows = [found[i] for i in kept.labels]
            names = [names[i] for i in live] + [step.value]
        part.names = names
        part.rows = rows
        return True

    def _check_count(self, count: int) -> None:
        most = self.context.max_variants
        if most is not None and count - 1 > most:
            self.context.count_variants(count - 1)

    def _apply(
        self,
        step: _Step,
        names: list[Term],
        row: list[Term],
        live: list[int],
        constraints: list[Term],
        found: list[list[Term]],
    ) -> bool:
        """Add to `found` the instances of the row that give the step's hole a normal form."""
        context = self.context
        rewriter = self.rewriter
        bindings = bind_all(names, row)
        args = substitute_all(step.args, bindings)
        carried = [row[i] for i in live]
        whole = make(step.symbol, args)
        if not whole.mask or rewriter.is_rigid(whole):
            found.append([*carried, rewriter.normalize(whole, context)])
            return True
        templates = self.templates.of(step.symbol, args, context)
        watched = substitute_all(constraints, bindings) + args
        for template in templates:
            if not template.admits(args):
                continue
            equations: list[Pair] = []
            result = template.apply(args, equations, context)
            store = Store(context)
            if not store.add(equations):
                continue
            solutions = Solutions(store)
            while (solved := solutions.next()) is not None:
                resolver = solved.resolver()
                if rewriter.any_reducible(resolver.resolve_all(watched), context):
                    continue
                instance = resolver.resolve_all([*carried, result])
                if not rewriter.any_reducible(instance, context):
                    found.append(instance)
        return bool(templates)


def _split(hole: Hole, purifier: Purifier, steps: list[_Step]) -> None:
    """Add the steps for a hole. A long sum takes one for each argument that may interact."""
    symbol = hole.term.symbol
    args = list(hole.term.args)
    if len(args) > symbol.arity and symbol.comm:
        ground = [arg for arg in args if not arg.mask]
        args = [arg for arg in args if arg.mask]
        args.sort(key=lambda arg: -arg.size)
        if ground:
            args.insert(0, purifier.purify(make(symbol, ground)))
    while len(args) > symbol.arity:
        value = purifier.context.fresh(purifier.rewriter.normal_sort(make(symbol, args[:2])))
        steps.append(_Step(value, symbol, args[:2]))
        args[:2] = [value]
    steps.append(_Step(hole.value, symbol, args))


def _partition(steps: list[_Step], constraints: list[Term]) -> list[Part]:
    leaders: dict[str, str] = {}

    def leader(key: str) -> str:
        while leaders.setdefault(key, key) != key:
            leaders[key] = leaders[leaders[key]]
            key = leaders[key]
        return key

    groups = [[step.value, *step.args] for step in steps] + [[term] for term in constraints]
    keys = [list(variables(group)) for group in groups]
    for group in keys:
        for key in group[1:]:
            leaders[leader(key)] = leader(group[0])
    parts: dict[str, Part] = {}
    for step in steps:
        parts.setdefault(leader(step.value.key), Part()).steps.append(step)
    for term, group in zip(constraints, keys[len(steps) :], strict=True):
        if group and leader(group[0]) in parts:
            parts[leader(group[0])].constraints.append(term)
    return list(parts.values())


def all_variants(
    templates: OperatorVariants,
    terms: list[Term],
    images: list[Term],
    constraints: list[Term],
    context: Context,
) -> Iterator[Variant]:
    """A complete set of variants; the most general ones, unless plain narrowing must step in."""
    if templates.rewriter.any_reducible(constraints, context):
        return
    composition = Composition(templates, terms, constraints, context)
    if not composition.expand():
        yield from narrow(templates, terms, images, constraints, context)
        return
    for bindings in composition.rows():
        yield Variant(
            substitute_all(composition.skeleton, bindings),
            [substitute(image, bindings) for image in images],
            substitute_all(constraints, bindings),
        )
