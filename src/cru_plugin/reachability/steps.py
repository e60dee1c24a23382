"""The narrowing steps from one term."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from cru_plugin.axioms.shapes import collapsible
from cru_plugin.axioms.subsumption import most_general
from cru_plugin.narrowing.composition import all_variants
from cru_plugin.reachability.rules import RewriteRule, RuleSet
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.positions import Position, replace
from cru_plugin.terms.substitution import Bindings, bind_all, substitute, substitute_all
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import SMALL, Pair, Term, equal, make, unfolded_args, variables
from cru_plugin.unification.engine import Engine
from cru_plugin.unification.failure_pairs import is_failure_pair
from cru_plugin.unification.problem import Problem
from cru_plugin.unification.search import UnifierSearch
from cru_plugin.unification.strategy import STRATEGIES, Strategy

BY_VARIANTS: Final = STRATEGIES["variant"]


@final
class RuleCopy:
    """A rule over variables that no term in hand has."""

    __slots__ = ("left", "right", "rule", "variables")

    def __init__(self, rule: RewriteRule, context: Context) -> None:
        self.rule = rule
        self.variables = [context.fresh(variable.sort) for variable in rule.variables]
        renaming = bind_all(rule.variables, self.variables)
        self.left = substitute(rule.left, renaming)
        self.right = substitute(rule.right, renaming)


@final
class Step:
    __slots__ = ("bindings", "copy", "position", "term")

    def __init__(self, copy: RuleCopy, position: Position, bindings: Bindings, term: Term) -> None:
        self.copy = copy
        self.position = position
        self.bindings = bindings  # of the term's variables and the copy's
        self.term = term


@final
class Stepper:
    """Takes steps from terms in normal form.

    `strategy` and `minimal` serve wherever they lose nothing. With `as_written`, the steps are
    Maude's: a left side must unify with a whole subterm of the term as it stands.
    """

    def __init__(
        self,
        engine: Engine,
        rules: RuleSet,
        strategy: Strategy,
        minimal: bool,
        as_written: bool,
        context: Context,
    ) -> None:
        self.engine = engine
        self.rules = rules
        self.strategy = strategy
        self.minimal = minimal
        self.as_written = as_written
        self.context = context
        self.simplifier = rules.simplifier
        self.copies: list[RuleCopy] = []

    def rename_rules(self) -> None:
        """Call this first, and before a step from a term that a step has given."""
        self.copies = [RuleCopy(rule, self.context) for rule in self.rules.rules]

    def steps(self, term: Term, constraints: list[Term], is_state: bool = False) -> Iterator[Step]:
        """A state that is a variable has steps too, if the top is the only place for them."""
        rules = self.rules
        if constraints or not rules.is_topmost:
            rules.mark_rigid(term, self.context)
        places = self._places(term)
        if is_state and term.symbol is VARIABLE_SYMBOL and rules.is_topmost and not self.as_written:
            top: list[tuple[Position, Term]] = [((), term)]
            places = iter(top)
        opened: Position | None = None  # the latest hole whose variants were taken
        for position, part in places:
            variants: list[list[Term]] = []
            if (
                rules.needs_variants
                and not self.as_written
                and rules.rewriter.may_rewrite(part)
                and (opened is None or position[: len(opened)] != opened)
            ):
                opened = position
                variants = self._variants(part, constraints)
            for copy in self.copies:
                found = self._at_root(copy, part, constraints)
                whole = len(found)
                if not self.as_written:
                    found += self._in_sums(copy, part, constraints)
                for variant in variants:
                    found += self._in_variant(copy, part, variant, constraints)
                if len(found) > max(whole, 1):
                    found = self._most_general(found, part)
                for step in found:
                    result = replace(term, position, step.term, True) if position else step.term
                    result = substitute(result, step.bindings)
                    step.term = self.simplifier.normalize(result, self.context)
                    step.position = position
                    yield step

    def _places(self, term: Term) -> Iterator[tuple[Position, Term]]:
        """The subterms that may be redexes or turn into some, outermost first."""
        rules = self.rules
        todo: list[tuple[Position, Term]] = [((), term)]
        while todo:
            position, part = todo.pop()
            self.context.tick(1 + (len(position) >> 4))
            symbol = part.symbol
            if symbol is VARIABLE_SYMBOL or not rules.may_hold_redex(part):
                continue
            if symbol in rules.heads or collapsible(part) or rules.rewriter.may_rewrite(part):
                yield position, part
            elif part.size > SMALL:  # its tree may be exponential
                self.context.tick(part.depth >> 2)
                if not rules.shows_head([part]) and not rules.has_hole(part):
                    continue
            args = unfolded_args(part)
            for i in range(len(args) - 1, -1, -1):
                is_repeat = i > 0 and symbol.comm and equal(args[i], args[i - 1])
                if rules.may_hold_redex(args[i]) and not (is_repeat or rules.is_frozen(symbol, i)):
                    todo.append(((*position, i), args[i]))

    # The steps that the next three give have the term that replaces the part, not yet instantiated.

    def _at_root(self, copy: RuleCopy, part: Term, constraints: list[Term]) -> list[Step]:
        left = copy.left
        if left.sort.kind is not part.sort.kind or is_failure_pair(left, part, self.rules.rewriter):
            return []
        return self._solve(copy, part, [(left, part)], constraints, copy.right)

    def _in_sums(self, copy: RuleCopy, part: Term, constraints: list[Term]) -> list[Step]:
        """Where the redex is some of the arguments of an associative operator."""
        rewriter = self.rules.rewriter
        found: list[Step] = []
        for symbol in copy.rule.sums:
            if symbol.kind is not part.sort.kind or not (
                part.symbol is symbol or collapsible(part) or rewriter.may_rewrite(part)
            ):
                continue
            for before, after in _surroundings(symbol, self.context):
                result = make(symbol, [*before, copy.right, *after])
                if rewriter.defines(symbol):
                    # Modulo the equations every term is a sum with the redex in it, as `a` is
                    # `l xor l xor a`. Only one in normal form counts.
                    redex = self.context.fresh(symbol.kind)
                    whole = make(symbol, [*before, redex, *after])
                    pairs = [(whole, part), (redex, copy.left)]
                    found += self._solve(copy, part, pairs, [whole, *constraints], result)
                else:
                    whole = make(symbol, [*before, copy.left, *after])
                    found += self._solve(copy, part, [(whole, part)], constraints, result)
        return found

    def _in_variant(
        self, copy: RuleCopy, hole: Term, variant: list[Term], constraints: list[Term]
    ) -> list[Step]:
        """Where the redex lies below the root of the variant, given as its images and its term."""
        unknowns = list(variables([hole]).values())
        term = variant[-1]
        irreducible = variant + substitute_all(constraints, bind_all(unknowns, variant))
        found: list[Step] = []
        for position, part in self._places(term):
            if not position:
                continue
            for step in self._at_root(copy, part, irreducible) + self._in_sums(
                copy, part, irreducible
            ):
                step.term = replace(term, position, step.term, True)
                step.bindings.update(bind_all(unknowns, substitute_all(variant, step.bindings)))
                found.append(step)
        return found

    def _variants(self, hole: Term, constraints: list[Term]) -> list[list[Term]]:
        """Those in which an equation has applied, if they may show a redex."""
        if not self.rules.shows_redex(hole):
            return []
        context = self.context
        unknowns = list(variables([hole]).values())
        # Over variables of their own, so that a step's bindings apply to the hole's just once.
        own = [context.fresh(variable.sort) for variable in unknowns]
        renamed = substitute_all([hole, *constraints], bind_all(unknowns, own))
        table = self.engine.operator_variants
        return [
            variant.images + variant.terms
            for variant in list(all_variants(table, renamed[:1], own, renamed[1:], context))
            if not variant.folded
            and not equal(substitute(hole, bind_all(unknowns, variant.images)), variant.terms[0])
        ]

    def _solve(
        self, copy: RuleCopy, part: Term, pairs: list[Pair], constraints: list[Term], result: Term
    ) -> list[Step]:
        rules = self.rules
        if self.as_written:
            may_lose = not rules.is_topmost or self.simplifier is not rules.rewriter
        else:
            may_lose = rules.may_hide_redex(part) or rules.may_hide_redex(copy.left)
        if (may_lose or constraints) and not all(
            [_is_pure(pair, rules.rewriter) for pair in pairs]
        ):
            strategy, minimal = BY_VARIANTS, False
        else:
            strategy, minimal = self.strategy, self.minimal and not may_lose and not constraints
        problem = Problem(pairs, constraints)
        search = UnifierSearch(
            self.engine, problem, strategy, minimal, False, False, None, self.context
        )
        while search.next() is not None:
            pass
        return [
            Step(copy, (), bind_all(problem.variables, unifier.images), result)
            for unifier in search.most_general.kept
        ]

    def _most_general(self, steps: list[Step], part: Term) -> list[Step]:
        unknowns = list(variables([part]).values())
        rows = [substitute_all([step.term, *unknowns], step.bindings) for step in steps]
        for row in rows:
            row[0] = self.simplifier.normalize(row[0], self.context)
        return [steps[i] for i in sorted(most_general(rows, self.context))]


def _is_pure(pair: Pair, rewriter: Rewriter) -> bool:
    """Whether unifying the sides takes no equation, so that every strategy gives the same."""
    return pair[0].strongly_irreducible_in & pair[1].strongly_irreducible_in & rewriter.bit != 0


def _surroundings(symbol: Symbol, context: Context) -> list[tuple[list[Term], list[Term]]]:
    """Variables for what may stand before and after a part of a sum."""
    before = [context.fresh(symbol.kind)]
    after = [context.fresh(symbol.kind)]
    if symbol.comm:
        return [([], after)]
    if symbol.left_identity and symbol.right_identity:
        return [(before, after)]
    return [([], after), (before, []), (before, after)]
