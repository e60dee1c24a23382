"""A set of rules, and where in a term their redexes can lie."""

from __future__ import annotations

from typing import final

from cru_plugin.axioms.shapes import collapses, collapsible
from cru_plugin.rewriting.purification import Purifier
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.rules import rising_step
from cru_plugin.runtime.context import Context
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import LITERAL_SYMBOL, MULTISET, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Pair, Term, equal, subterms, variables
from cru_plugin.unification.engine import Engine

Frozen = dict[Symbol, set[int]]  # the arguments in which no rule applies


@final
class RewriteRule:
    def __init__(self, number: int, left: Term, right: Term) -> None:
        self.number = number
        self.left = left
        self.right = right
        self.variables = list(variables([left, right]).values())
        self.sums: list[Symbol] = []  # the operators of whose arguments a redex may be only some


@final
class RuleSet:
    """Rules with their sides in normal form. Threads may share it.

    A head is an operator that can stand at the root of a redex in normal form.
    """

    def __init__(
        self,
        engine: Engine,
        simplifier: Rewriter,
        rules: list[Pair],
        frozen: Frozen,
        context: Context,
    ) -> None:
        self.rewriter = engine.rewriter
        self.simplifier = simplifier  # may have more equations, which only rewrite
        self.frozen = frozen
        self.rules: list[RewriteRule] = []
        self.heads: set[Symbol] = set()
        self.holding: set[Sort] = set()  # the sorts of the terms that may hold a redex
        for left, right in rules:
            rule = RewriteRule(len(self.rules), left, right)
            rule.left, rule.right = simplifier.normalize_all([left, right], context)
            self.mark_rigid(rule.left, context)
            self.mark_rigid(rule.right, context)
            heads = self._heads_of(rule.left)
            self.heads.update(heads)
            rule.sums = [head for head in heads if head.assoc and not _passes_rest(head, rule)]
            self.rules.append(rule)
        self.is_topmost = not self._spread_holding()
        self.has_heads_in_equations = False
        self.needs_variants = False  # whether an equation can make a redex, or copy or merge one
        self.is_linear = True  # whether a step inside a variable's value can always be made first
        if not self.is_topmost:
            self._examine(engine.equations, context)

    def mark_rigid(self, term: Term, context: Context) -> None:
        """Record which subterms no equation can rewrite, so that no earlier query matters."""
        Purifier(self.rewriter, context, False).purify(term)

    def _heads_of(self, left: Term) -> list[Symbol]:
        """Also note the sorts that the redexes have."""
        members = left.sort.members
        if left.symbol is VARIABLE_SYMBOL or self.rewriter.may_rewrite(left):
            below = self.rewriter.normal_sort(left).below
            self.holding.update([sort for sort in members if sort.below & below])
            symbols = self.rewriter.signature.symbols
            return [LITERAL_SYMBOL] + [
                s for s in symbols if s.kind is members[0] and s.results & below
            ]
        results = left.symbol.results if left.mask else left.sort.bit
        self.holding.update([sort for sort in members if sort.below & left.sort.below & results])
        heads = [left.symbol]
        if collapsible(left):
            for kept, _ in collapses(left):
                heads += [head for head in self._heads_of(kept) if head not in heads]
        return heads

    def _spread_holding(self) -> bool:
        """Add the sorts of the terms around a redex. Returns whether there are such terms."""
        found = False
        known = -1
        while known < len(self.holding):
            known = len(self.holding)
            for symbol in self.rewriter.signature.symbols:
                for i in range(symbol.arity):
                    if self.is_frozen(symbol, i) and not self.rewriter.defines(symbol):
                        continue
                    if symbol.domain[i] in self.holding:
                        self.holding.add(symbol.kind)
                    for rank in symbol.ranks:
                        if rank.domain[i] in self.holding:
                            found = True
                            above = [sort for sort in symbol.kind.members if rank.result.leq(sort)]
                            self.holding.update(above)
        return found

    def _examine(self, equations: list[Equation], context: Context) -> None:
        rises = False
        for rule in self.rules:
            rises = rises or rising_step(rule.left, rule.right, context) is not None
            if self.has_hole(rule.left) or not self.is_plain([rule.right]):
                self.is_linear = False
        self.is_linear = self.is_linear and not rises and not self.frozen
        self.needs_variants = rises or len(self.frozen) > 0
        for equation in equations:
            if self.shows_head([equation.left, equation.right]):
                self.has_heads_in_equations = True
            kept = variables([equation.right])
            repeated = self._repeated([equation.left]) + self._repeated([equation.right])
            extends = equation.left.symbol.assoc and equation.left.symbol in self.heads
            if extends or self.shows_head([equation.right]) or any([k in kept for k in repeated]):
                self.needs_variants = True

    def is_frozen(self, symbol: Symbol, argument: int) -> bool:
        frozen = self.frozen.get(symbol)
        return frozen is not None and (symbol.assoc or symbol.comm or argument in frozen)

    def may_hold_redex(self, term: Term) -> bool:
        """Judging by its sort, of any instance."""
        return self.rewriter.normal_sort(term) in self.holding

    def _exposed(self, terms: list[Term]) -> list[Term]:
        """The subterms that may hold a redex."""
        roots = [term for term in terms if self.may_hold_redex(term)]
        return [term for term in subterms(roots) if self.may_hold_redex(term)] if roots else roots

    def shows_head(self, terms: list[Term]) -> bool:
        return any([term.symbol in self.heads for term in self._exposed(terms)])

    def has_hole(self, term: Term) -> bool:
        """Whether an equation may move a redex about in an instance."""
        rewriter = self.rewriter
        return any([rewriter.may_rewrite(t) or t.symbol.idem for t in self._exposed([term])])

    def shows_redex(self, term: Term) -> bool:
        """Whether the term or a variant of it may have a redex that no variable's value holds."""
        return self.shows_head([term]) or (self.has_heads_in_equations and self.has_hole(term))

    def may_hide_redex(self, term: Term) -> bool:
        """Whether a unifier that is most general modulo the equations may leave a redex in the
        term to the value of a variable."""
        if self.has_heads_in_equations or self.shows_head(list(term.args)):
            return True
        return term.symbol.assoc and term.symbol in self.heads and self.has_hole(term)

    def is_plain(self, terms: list[Term]) -> bool:
        """Whether a step in a variable's value always gives another instance of the terms."""
        return not self._repeated(terms) and not any([self.has_hole(term) for term in terms])

    def _repeated(self, terms: list[Term]) -> list[str]:
        """The variables that may hold a redex and occur twice."""
        seen: set[Term] = set()
        twice: list[Term] = []
        todo = list(terms)
        while todo:
            term = todo.pop()
            if term in seen:
                twice.append(term)
            elif term.mask:
                seen.add(term)
                todo.extend(term.args)
        return [key for key, found in variables(twice).items() if self.may_hold_redex(found)]


def _passes_rest(symbol: Symbol, rule: RewriteRule) -> bool:
    """Whether the rule is its own extension, as `a + R => b + R` is if R may be any sum."""
    if symbol.form != MULTISET or rule.left.symbol is not symbol or rule.right.symbol is not symbol:
        return False
    for rest in rule.left.args:
        if rest.symbol is VARIABLE_SYMBOL and rest.sort.below | 1 == symbol.kind.below:
            args = rule.left.args + rule.right.args
            others = [arg for arg in args if not equal(arg, rest)]
            once = len(others) + 2 == len(args) and rest in rule.right.args
            if once and rest.key not in variables(others) and symbol.closed(rest.sort):
                return True
    return False
