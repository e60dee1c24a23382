"""The most general variants of terms, composed a hole at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from typing import Final, final

from cru_plugin.axioms.subsumption import most_general
from cru_plugin.narrowing.evaluation import Evaluation
from cru_plugin.narrowing.folding import UNBOUNDED, Narrowing, NarrowingBounds, Variant
from cru_plugin.narrowing.holes import Application, applications
from cru_plugin.narrowing.operator_variants import OperatorVariants
from cru_plugin.rewriting.purification import Purifier
from cru_plugin.runtime import clock
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import Bindings, bind_all, substitute, substitute_all
from cru_plugin.terms.term import Term, equal, subterms, variables

_BOUNDS: Final = NarrowingBounds(layers=60, variants=1_000, work=1_500_000, is_wary=True)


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
class Part:
    """The values that some holes' variants give to `names`: variables, and the holes themselves.

    A name that some row changes is in no other part. The rest may be shared.
    """

    __slots__ = ("changed", "is_folded", "last_count", "names", "rows")

    def __init__(self, names: list[Term], rows: list[list[Term]]) -> None:
        self.names = names
        self.rows = rows
        self.is_folded = len(rows) == 1  # whether no row is an instance of another
        self.last_count = 1  # how many rows it had when that was last so
        self.changed: set[str] = set()
        for i in range(len(names)):
            for row in rows:
                if row[i] is not names[i] and not equal(row[i], names[i]):
                    self.changed.add(names[i].key)
                    break


@final
class Composition:
    """Variants as a product: a rigid skeleton, and parts whose rows combine freely."""

    def __init__(
        self,
        templates: OperatorVariants,
        terms: list[Term],
        constraints: list[Term],
        context: Context,
    ) -> None:
        self.context = context
        self.constraints = constraints
        self._evaluation = Evaluation(templates.steps, templates.extend, context)
        rewriter = templates.rewriter
        purifier = Purifier(rewriter, context, False)
        self._fragile: list[Term] = []
        for term in constraints:
            purifier.assume_irreducible(term, self._fragile)
        self.skeleton = [purifier.purify(t) for t in rewriter.normalize_all(terms, context)]
        self._holes = applications(purifier)
        self._values = {hole.value.key for hole in self._holes}
        self.parts: list[Part] = []
        self._parts_of: dict[str, list[Part]] = {}

    def expand(self) -> bool:
        """Fill in the parts. False if some operator's variants seem endless."""
        holes = self._holes
        if not holes:
            return True
        for term in self._fragile:
            name = self.context.fresh(term.sort)
            self._values.add(name.key)
            inside = list(variables([term]).values())
            self._enter(Part([*inside, name], [[*inside, term]]), [])
        outermost = variables(self.skeleton)
        last_use = {key: hole for hole in holes for key in variables(hole.args)}
        inner = {hole.value.key for hole in holes if hole.value.key not in outermost}
        for hole in holes:
            used = variables(hole.args)
            spent = {key for key in used if key in inner and last_use[key] is hole}
            if not self._fill(hole, used, spent):
                return False
        for part in self.parts:
            self._fold(part)
        return True

    def _fill(self, hole: Application, used: Bindings, spent: set[str]) -> bool:
        """Make one part of the hole and the parts on which it depends, or whose names it binds."""
        joined: list[Part] = []
        for key in used:
            for part in self._parts_of.get(key, []):
                if part not in joined and (key in part.changed or len(part.rows) == 1):
                    joined.append(part)
        while True:
            names, rows = _product(joined, used, self.context)
            whole = self._extend(names, rows, hole, spent)
            if whole is None:
                return False
            count = len(joined)
            for name in whole.names:
                if name.key in whole.changed:
                    joined += [p for p in self._parts_of.get(name.key, []) if p not in joined]
            if count == len(joined):
                break
        for part in joined:
            whole.last_count *= part.last_count
        most = self.context.max_variants
        # Most rows survive folding, so it pays only once they have doubled.
        if len(whole.rows) > 2 * whole.last_count or (most is not None and len(whole.rows) > most):
            self._fold(whole)
            if most is not None and len(whole.rows) - 1 > most:
                self.context.count_variants(len(whole.rows) - 1)
        self._enter(whole, joined)
        return True

    def _fold(self, part: Part) -> None:
        if not part.is_folded:
            rows = part.rows
            try:
                part.rows = [rows[i] for i in most_general(rows, self.context)]
            except clock.STOPS as error:
                clock.stop(error, rows)
            part.is_folded = True
            part.last_count = len(part.rows)

    def _extend(
        self, names: list[Term], rows: Iterator[list[Term]], hole: Application, spent: set[str]
    ) -> Part | None:
        """The rows with the hole's value and without the `spent` names, smallest bindings first."""
        found: list[list[Term]] = []
        try:
            for row in rows:
                args = substitute_all(hole.args, bind_all(names, row))
                if not self._evaluation.extend(row, hole.symbol, args, found, 0):
                    return None
        except clock.STOPS as error:
            clock.stop(error, found)
        images = [i for i in range(len(names)) if names[i].key not in self._values]
        found.sort(key=lambda row: sum([row[i].size for i in images]))
        names = [*names, hole.value]
        if spent:
            live = [i for i in range(len(names)) if names[i].key not in spent]
            names = [names[i] for i in live]
            found = [[row[i] for i in live] for row in found]
        return Part(names, found)

    def _enter(self, part: Part, replaced: list[Part]) -> None:
        for old in replaced:
            self.parts.remove(old)
            for name in old.names:
                self._parts_of[name.key].remove(old)
        self.parts.append(part)
        for name in part.names:
            self._parts_of.setdefault(name.key, []).append(part)

    def variants(self, images: list[Term]) -> Iterator[Variant]:
        """One for each way to take a row of every part."""
        bindings: Bindings = {}
        for part in self.parts:
            bindings.update(bind_all(part.names, part.rows[0]))
        parts = [part for part in self.parts if len(part.rows) > 1]
        at = [0 for _ in parts]
        while True:
            yield Variant(
                substitute_all(self.skeleton, bindings),
                [substitute(image, bindings) for image in images],
                substitute_all(self.constraints, bindings),
            )
            for i in range(len(parts) + 1):
                if i == len(parts):
                    return
                part = parts[i]
                at[i] = (at[i] + 1) % len(part.rows)
                row = part.rows[at[i]]
                for j in range(len(row)):
                    bindings[part.names[j].key] = row[j]
                if at[i]:
                    break
            self.context.tick(8)
            self.context.count_variants(1)


def _product(
    parts: list[Part], used: Bindings, context: Context
) -> tuple[list[Term], Iterator[list[Term]]]:
    """Each way to take a row of every part, with the variables that are in none of them."""
    names: Bindings = {}
    factors: list[list[list[Term]]] = []
    for part in [*parts, Part(list(used.values()), [list(used.values())])]:
        new = [i for i in range(len(part.names)) if part.names[i].key not in names]
        for i in new:
            names[part.names[i].key] = part.names[i]
        context.tick(len(part.rows))
        factors.append([[row[i] for i in new] for row in part.rows])
    return list(names.values()), _concatenations(factors, context)


def _concatenations(factors: list[list[list[Term]]], context: Context) -> Iterator[list[Term]]:
    """One at a time, since there may be millions. The first factor changes fastest."""
    for choice in product(*factors[::-1]):
        context.tick()
        row: list[Term] = []
        for i in range(len(choice) - 1, -1, -1):
            row.extend(choice[i])
        yield row


def all_variants(
    templates: OperatorVariants,
    terms: list[Term],
    images: list[Term],
    constraints: list[Term],
    context: Context,
    rename: Callable[[list[Part]], None] | None = None,
) -> Iterator[Variant]:
    """A complete set of variants; the most general ones, unless plain narrowing must step in.

    `rename` may change the parts' new variables, which costs far less than once multiplied out.
    """
    if templates.rewriter.any_reducible(constraints, context):
        return iter([])
    composition = Composition(templates, terms, constraints, context)
    if not composition.expand():
        return narrow(templates, terms, images, constraints, context)
    if rename is not None:
        rename(composition.parts)
    return composition.variants(images)
