"""Equations that permute their variables, as `exp(exp(g, X), Y) = exp(exp(g, Y), X)` does.

No order orients them, but their classes are finite, so the normal form is the least member whose
arguments are normal. Which one that is changes under substitution. So only ground terms are
reordered, and a search covers every member: an operator's rules are closed under the equations,
on both sides. Each case takes a hole away and adds none.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.match import Match
from cru_plugin.axioms.shapes import clash
from cru_plugin.axioms.store import Store
from cru_plugin.axioms.subsumption import Antichain, TermTuple
from cru_plugin.errors import LimitExceeded
from cru_plugin.rewriting.purification import Hole
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.rules import OrientedEquation
from cru_plugin.rewriting.steps import instances, numbered, reducts, renamed
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.base import SOLVED, Blocked, Outcome, Solver
from cru_plugin.solvers.deducer import Applied, Deducer, Known, Recipe, Test
from cru_plugin.solvers.solved_form import SolvedForm
from cru_plugin.terms.positions import positions, replace
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.substitution import substitute
from cru_plugin.terms.symbols import FREE
from cru_plugin.terms.term import Term, compare, equal, subterms, variables

_RULES: Final = 150  # a closure that grows past this is taken to have no end,
_GROWTH: Final = 3  # as is one with a side so many times larger than any stated
_CLASS: Final = 100_000


@final
class Permutations(Solver):
    """With no finite closure, `closure` is None: normal forms are exact, and narrowing may stop."""

    def __init__(
        self, rewriter: Rewriter, laws: list[Equation], closure: list[Equation] | None
    ) -> None:
        super().__init__(list({law.left.symbol: None for law in laws}))
        self.rewriter = rewriter
        self.laws = laws  # in both directions
        self.closure = closure
        self.has_finite_variants = closure is not None

    def covers(self, term: Term) -> bool:
        return True

    def normal_form(self, term: Term, context: Context) -> Term:
        least = term
        if not term.mask:
            for member in self.members(term, context):
                if compare(member, least) < 0:
                    least = member
        return least

    def members(self, term: Term, context: Context) -> list[Term]:
        """The terms with normal arguments that equal this one, which is among them."""
        found = [term]
        if self.closure is None:
            return [t for t in self._class(term, context) if self._is_ready(t, context)]
        for rule in self.closure:
            if rule.left.symbol is term.symbol:
                match = Match(context)
                bindings = match.first() if match.add(rule.left, term) else None
                if bindings is not None:
                    member = substitute(rule.right, bindings)
                    if member not in found and self._is_ready(member, context):
                        found.append(member)
        return found

    def _is_ready(self, term: Term, context: Context) -> bool:
        args = list(term.args)
        return self.rewriter.canonical_all(args, context) == args

    def _class(self, term: Term, context: Context) -> list[Term]:
        found = [term]
        seen = {term}
        for member in found:
            for other in reducts(member, self.laws, context):
                if other not in seen:
                    seen.add(other)
                    found.append(other)
            if len(found) > _CLASS:
                raise LimitExceeded(f"a term can be permuted in over {_CLASS:,} ways")
        return found

    def variants(
        self,
        term: Term,
        row: list[Term],
        found: list[list[Term]],
        rewriter: Rewriter,
        context: Context,
    ) -> bool:
        if self.closure is None:
            return False
        found.append([*row, term])
        for rule in self.closure:
            if not clash(rule.left, term):
                left, right, _ = renamed(rule, context)
                store = Store(context)
                if store.add([(left, term)]):
                    rewriter.normal_instances([*row, right], store, found)
        return True

    def solve(self, holes: list[Hole], form: SolvedForm) -> Outcome:
        blocking = form.eliminate(holes)
        return Blocked(blocking) if blocking else SOLVED

    def deducers(self) -> list[Deducer]:
        return [_PermutationDeducer(self, {})]


@final
class _PermutationDeducer(Deducer):
    """A term is built as any of its members is composed."""

    def __init__(self, solver: Permutations, learnt: dict[Term, Recipe]) -> None:
        super().__init__(solver.symbols, [])
        self.solver = solver
        self.learnt = learnt

    def copy(self, context: Context) -> Deducer:
        return _PermutationDeducer(self.solver, self.learnt.copy())

    def rules(self) -> list[Equation]:
        return self.solver.closure or []

    def learn(self, term: Term, recipe: Recipe, own: bool, known: Known) -> None:
        if term.symbol in self.symbols:
            self.learnt[term] = recipe

    def build(self, term: Term, known: Known) -> Recipe | None:
        best: Recipe | None = None
        for recipe in self._compositions(term, known) if term.symbol in self.symbols else []:
            if best is None or recipe.size < best.size:
                best = recipe
        return best

    def _compositions(self, term: Term, known: Known) -> list[Recipe]:
        recipes: list[Recipe] = []
        for member in self.solver.members(term, known.context):
            built = [known.build(arg) for arg in member.args]
            parts = [part for part in built if part is not None]
            if len(parts) == len(built):
                recipes.append(Applied(member.symbol, parts))
        return recipes

    def tests(self, known: Known) -> list[Test]:
        return [
            (recipe, other)
            for term, recipe in self.learnt.items()
            for other in self._compositions(term, known)
        ]

    def doubt(self, known: Known) -> str:
        if self.solver.closure is not None:
            return ""
        return f"the equations of {self.symbols[0].name} permute ever deeper arguments"


def recognise(rewriter: Rewriter, found: list[Solver], context: Context) -> list[Solver]:
    """It also closes every other left side, which must match whichever member is the least."""
    laws = laws_of(rewriter, context)
    if not laws:
        return []
    size = max([law.left.size for law in laws])
    solver = Permutations(rewriter, laws, _close(laws, laws, True, size, context))
    for symbol in rewriter.signature.symbols:
        rules = rewriter.rules[symbol.index]
        if symbol in solver.symbols:
            own = [rule for rule in solver.closure or laws if rule.left.symbol is symbol]
            rules[:] = [OrientedEquation(rule.left, rule.right) for rule in own]
        for rule in [] if symbol in solver.symbols else list(rules):
            closed = with_permutations(Equation(rule.left, rule.right), laws, context)
            rules += [OrientedEquation(e.left, e.right, rule.errors_only) for e in closed[1:]]
    rewriter.permuted = set(solver.symbols)
    rewriter.permutes_deeply = solver.closure is None
    return [solver]


def with_permutations(rule: Equation, laws: list[Equation], context: Context) -> list[Equation]:
    """The rule, and then those for the other members of its left side's instances."""
    closed = _close([rule], laws, False, max([e.left.size for e in [rule, *laws]]), context)
    if closed is None:
        raise LimitExceeded(
            f"{rule.place}{': ' if rule.place else ''}the left side of an equation for "
            f"{rule.left.symbol.name} can be permuted in ever more ways",
            cause="divergence",
        )
    return [rule, *[each for each in closed if each is not rule]]


def laws_of(rewriter: Rewriter, context: Context) -> list[Equation]:
    """The permuting equations whose operators have no other equation, in both directions."""
    rules = {
        symbol: [Equation(rule.left, rule.right) for rule in rewriter.rules[symbol.index]]
        for symbol in rewriter.signature.symbols
        if rewriter.defines(symbol)
    }
    roots = {symbol for symbol, own in rules.items() if all([permutes(rule) for rule in own])}
    known = len(roots) + 1
    while len(roots) < known:
        known = len(roots)
        for root in list(roots):
            inner = [term.symbol for term in subterms([rule.left for rule in rules[root]])]
            if any([symbol in rules and symbol not in roots for symbol in inner]):
                roots.discard(root)
    stated = [rule for symbol, own in rules.items() if symbol in roots for rule in own]
    laws = stated + [Equation(rule.right, rule.left) for rule in stated]
    # Repeated variables stand for equal terms, which a step below the root would set apart.
    if any([not _is_linear(law.left) for law in laws]) and _nest(laws, context):
        return []
    return laws


def permutes(rule: Equation) -> bool:
    left, right, _ = rule
    return (
        left.size == right.size
        and not equal(left, right)
        and all([t.is_variable or t.symbol.form == FREE for t in subterms([left])])
        and variables([left]).keys() == variables([right]).keys()
        and numbered([left]) == numbered([right])
    )


def _is_linear(term: Term) -> bool:
    return _occurrences(term) == len(variables([term]))


def _occurrences(term: Term) -> int:
    return 1 if term.is_variable else sum([_occurrences(arg) for arg in term.args if arg.mask])


def _nest(laws: list[Equation], context: Context) -> bool:
    """Whether a law can apply inside the pattern of one."""
    for outer in laws:
        for position, part in positions(outer.left):
            for inner in laws if position else []:
                left = renamed(inner, context).left
                if next(instances(part, left, [], context), None) is not None:
                    return True
    return False


def _close(
    start: list[Equation], laws: list[Equation], both_sides: bool, size: int, context: Context
) -> list[Equation] | None:
    """The most general rules that narrowing with the laws makes. None if it seems not to end."""
    kept = Antichain(context)
    found: list[Equation] = []
    queue = list(start)
    for rule in queue:
        if equal(rule.left, rule.right):
            continue
        if not kept.offer(TermTuple([rule.left, rule.right]), len(found)):
            continue
        found.append(rule)
        if len(found) > _RULES or rule.left.size > _GROWTH * size:
            return None
        sides = [rule.left, rule.right]
        for side in range(2 if both_sides else 1):
            for position, part in positions(sides[side]):
                for law in laws:
                    if law.left.symbol is not part.symbol:
                        continue
                    left, right, _ = renamed(law, context)
                    changed = sides.copy()
                    changed[side] = replace(sides[side], position, right)
                    for instance in instances(part, left, changed, context):
                        first, second = numbered(instance)
                        queue.append(Equation(first, second, rule.place))
    return [found[label] for label in kept.labels]
