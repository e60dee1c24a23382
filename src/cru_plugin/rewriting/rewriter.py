"""Normal forms."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from cru_plugin.axioms.match import Match
from cru_plugin.axioms.shapes import clash, collapsible, is_element
from cru_plugin.axioms.store import Store
from cru_plugin.axioms.unify import Solutions
from cru_plugin.errors import LimitExceeded
from cru_plugin.rewriting.distributivity import DistributiveLaw, distributive_laws
from cru_plugin.rewriting.modulo import hide, match_modulo
from cru_plugin.rewriting.rules import OrientedEquation, coherent_rules, rising_step, roots
from cru_plugin.runtime.context import Context
from cru_plugin.terms.freezing import freeze, thaw
from cru_plugin.terms.signature import Equation, Signature
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.substitution import Bindings, substitute, substitute_all
from cru_plugin.terms.symbols import FREE, ITERATED, MULTISET, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import (
    MAX_DEPTH,
    SHALLOW,
    SMALL,
    Term,
    check_depth,
    equal,
    make,
    subterms,
    variables,
)

MAX_REWRITES: Final = 500_000  # for one normal form, where the query has no time limit
_FEW: Final = 8  # the arguments of a longer sum are not compared in pairs
_SURPLUS: Final = 100  # so many times the limit on variants are too many, even before folding
_UNCHANGED: Final = (
    "an equation applies but changes nothing, as `X * X = e` does where e is the `id:` of `_*_` "
    "(state such an identity as an equation)"
)


@mypyc_attr(allow_interpreted_subclasses=True)
class Evaluator:
    """Does the work of all the rules on some operators at once."""

    def __init__(self) -> None:
        self.nests = False  # whether a whole expression, such as `-(X + Y) + Z`, is one hole

    def covers(self, term: Term) -> bool:
        """Whether it takes this term, whose root is one of its operators, and all its instances."""
        raise NotImplementedError

    def normal_form(self, term: Term, context: Context) -> Term:
        """Of a term that it covers, with normal arguments: the same object if that is normal."""
        raise NotImplementedError

    def is_reducible(self, term: Term, context: Context) -> bool:
        """Whether `normal_form` changes the term. There may be a quicker way to tell."""
        return self.normal_form(term, context) is not term

    def continues(self, term: Term, arg: Term) -> bool:
        """If it nests: whether the argument belongs to the same expression as the term."""
        return False

    def variants(
        self,
        term: Term,
        row: list[Term],
        found: list[list[Term]],
        rewriter: Rewriter,
        context: Context,
    ) -> bool:
        """Add to `found` irreducible instances of the row, each followed by the term's normal form.

        They must cover all such instances. The term's arguments are normal in each, and its
        variables are in the row. False, with nothing added, leaves the term to narrowing.
        """
        return False


@final
class Rewriter:
    """The rules of one signature, indexed by the number of each root that they can rewrite."""

    def __init__(self, signature: Signature, equations: list[Equation], context: Context) -> None:
        self.signature = signature
        self.bit = signature.bit(equations)  # in `Term.normal_in` and the like
        self.rules: list[list[OrientedEquation]] = [[] for _ in signature.symbols]
        self.evaluators: list[Evaluator | None] = [None for _ in signature.symbols]
        self.distributive: dict[Symbol, list[DistributiveLaw]] = {}
        self.permuted: set[Symbol] = set()  # whose equations reorder ground terms, and no others
        self.permutes_deeply = False  # whether narrowing with those has no end
        self.modulo: dict[Symbol, DistributiveLaw] = {}  # whose rules match modulo such a law
        for rule in coherent_rules(equations, context):
            for symbol in roots(rule.left, signature):
                self.rules[symbol.index].append(rule)
        for symbol in signature.symbols:
            if not self.rules[symbol.index]:
                symbol.defined_in &= ~self.bit
            elif laws := distributive_laws(self.rules[symbol.index]):
                self.distributive[symbol] = laws
        self._raising = self._find_raising(context)

    def _find_raising(self, context: Context) -> set[Symbol]:
        """The operators whose terms may leave their sorts. In a sound theory there are none."""
        defined = [symbol for symbol in self.signature.symbols if self.defines(symbol)]
        found = {
            s
            for s in defined
            if any([rising_step(r.left, r.right, context) for r in self.rules[s.index]])
        }
        known = 0
        while known < len(found):
            known = len(found)
            for symbol in defined:
                reached = subterms([rule.right for rule in self.rules[symbol.index]])
                if any([term.symbol in found for term in reached]):
                    found.add(symbol)
        return found

    def match_modulo_laws(self) -> None:
        """Once the solvers are known: let rules see through the laws that they can undo."""
        for symbol in self.signature.symbols if self.distributive else []:
            for rule in self.rules[symbol.index] if self.evaluators[symbol.index] is None else []:
                if rule.left.symbol is symbol:
                    hide(rule, self.distributive)
                    if rule.hidden:
                        self.modulo[symbol] = self.distributive[rule.hidden[0][1].symbol][0]

    def defines(self, symbol: Symbol) -> bool:
        """Whether some rule rewrites at this root."""
        return symbol.index >= 0 and len(self.rules[symbol.index]) > 0

    def may_rewrite(self, term: Term) -> bool:
        """False if it is known that no rule applies at the root of an instance by normal forms."""
        return term.symbol.defined_in & ~term.strongly_irreducible_in & self.bit != 0

    def endless_law(self, term: Term) -> DistributiveLaw | None:
        """A law that gives the term's root a variant for every size of some argument."""
        for law in self.distributive.get(term.symbol, []):
            if law.splits(term):
                return law
        law_within = self.modulo.get(term.symbol)
        return law_within if term.mask and law_within and not self.is_rigid(term) else None

    def mark_normal(self, term: Term) -> None:
        term.normal_in |= self.bit
        if not term.mask:
            term.strongly_irreducible_in |= self.bit

    def mark_strongly_irreducible(self, term: Term) -> None:
        term.normal_in |= self.bit
        term.strongly_irreducible_in |= self.bit

    def normal_sort(self, term: Term) -> Sort:
        """A sort that holds the normal form of each instance whose arguments are normal."""
        return term.sort.kind if self._raising and term.symbol in self._raising else term.sort

    def normalize(self, term: Term, context: Context) -> Term:
        if term.normal_in & self.bit:
            return term
        context.rewrites = 0
        return self._normalize(term, context, 0, {} if term.size > SMALL else None)

    def normalize_all(self, terms: list[Term], context: Context) -> list[Term]:
        context.rewrites = 0
        done: dict[Term, Term] = {}
        return [
            t if t.normal_in & self.bit else self._normalize(t, context, 0, done) for t in terms
        ]

    def canonical(self, term: Term, context: Context) -> Term:
        """The normal form that all equal terms share, for answers and for tests of equality.

        A search takes `normalize`, which leaves to a term's instances how they are permuted.
        """
        if self.permuted:
            return self.canonical_all([term], context)[0]
        return self.normalize(term, context)

    def canonical_all(self, terms: list[Term], context: Context) -> list[Term]:
        found = variables(terms) if self.permuted else None
        if not found:
            return self.normalize_all(terms, context)
        frozen = {key: freeze(variable) for key, variable in found.items()}
        thawing = {frozen[key]: variable for key, variable in found.items()}
        ground = self.normalize_all(substitute_all(terms, frozen), context)
        return [thaw(term, thawing) for term in ground]

    def is_canonical(self, term: Term) -> bool:
        """Whether that is known already."""
        known = term.strongly_irreducible_in if self.permuted else term.normal_in
        return known & self.bit != 0

    def _normalize(
        self, term: Term, context: Context, depth: int, done: dict[Term, Term] | None
    ) -> Term:
        if depth > SHALLOW:
            if depth > MAX_DEPTH:
                raise _endless(term, f"it went more than {MAX_DEPTH:,} deep")
            check_depth(depth)
        start = term
        if done is not None and term.size > SMALL:
            term = done.get(term, term)
        while not term.normal_in & self.bit:
            context.tick()
            args: list[Term] | None = None
            for i in range(len(term.args)):
                arg = term.args[i]
                if not arg.normal_in & self.bit:
                    value = self._normalize(arg, context, depth + 1, done)
                    if value is not arg:
                        if args is None:
                            args = list(term.args)
                        args[i] = value
            if args is not None:
                term = make(term.symbol, args)
                if term.normal_in & self.bit:
                    break
            result = self._step(term, context) if term.symbol.defined_in & self.bit else None
            if result is None:
                self.mark_normal(term)
            else:
                term = result
        if done is not None and start.size > SMALL:
            done[start] = term
        return term

    def _step(self, term: Term, context: Context) -> Term | None:
        """Rewrite at the root, if a rule applies there."""
        evaluator = self.evaluators[term.symbol.index]
        if evaluator is not None and evaluator.covers(term):
            context.tick(len(term.args))
            value = evaluator.normal_form(term, context)
            if value is term:
                return None
            self.mark_normal(value)
            return value
        for rule in self.rules[term.symbol.index]:
            bindings = self._match(rule, term, context)
            if bindings is not None:
                context.rewrites += 1
                for value in bindings.values():
                    context.rewrites += len(value.args) >> 3
                if context.rewrites > MAX_REWRITES and context.seconds is None:
                    raise _endless(term, f"it took {MAX_REWRITES:,} steps")
                result = substitute(rule.right, bindings)
                if equal(result, term):
                    raise _endless(term, _UNCHANGED if rule.left.symbol.collapses else "it loops")
                return result
        return None

    def _match(self, rule: OrientedEquation, term: Term, context: Context) -> Bindings | None:
        if rule.errors_only and not term.sort.is_kind:
            return None
        if not _has_roots(rule.shape, term):
            return None
        if rule.hidden:
            return match_modulo(rule, term, self.distributive, context)
        match = Match(context)
        return match.first() if match.add(rule.left, term) else None

    def is_reducible(self, term: Term, context: Context) -> bool:
        if term.normal_in & self.bit:
            return False
        for arg in term.args:
            if not arg.normal_in & self.bit and self.is_reducible(arg, context):
                return True
        if term.symbol.defined_in & self.bit:
            context.tick()
            evaluator = self.evaluators[term.symbol.index]
            if evaluator is not None and evaluator.covers(term):
                if evaluator.is_reducible(term, context):
                    return True
            else:
                for rule in self.rules[term.symbol.index]:
                    if self._match(rule, term, context) is not None:
                        return True
        self.mark_normal(term)
        return False

    def any_reducible(self, terms: list[Term], context: Context) -> bool:
        for term in terms:  # noqa: SIM110 - a generator would cost more than the test
            if not term.normal_in & self.bit and self.is_reducible(term, context):
                return True
        return False

    def normal_instances(self, row: list[Term], store: Store, found: list[list[Term]]) -> None:
        """Add to `found` the row under each of the store's solutions that leaves it irreducible."""
        if store.is_solved():
            self._add_if_normal(row, store, found)
        else:
            solutions = Solutions(store)
            while (solved := solutions.next()) is not None:
                self._add_if_normal(row, solved, found)

    def _add_if_normal(self, row: list[Term], store: Store, found: list[list[Term]]) -> None:
        context = store.context
        context.tick(2)
        resolver = store.resolver()
        instance: list[Term] = []
        for term in row:
            value = resolver.resolve(term)
            if not value.normal_in & self.bit and self.is_reducible(value, context):
                return
            instance.append(value)
        found.append(instance)
        most = context.max_variants
        if most is not None and len(found) > _SURPLUS * (most + _SURPLUS):
            context.count_variants(len(found))

    def is_rigid(self, term: Term) -> bool:
        """Whether no rule applies at the root of any instance whose arguments are normal."""
        if term.symbol.defined_in & self.bit:
            for rule in self.rules[term.symbol.index]:
                if not clash(rule.shape, term) and not _lacks_arguments(rule.shape, term):
                    return False
        return True


def _lacks_arguments(left: Term, term: Term) -> bool:
    """Whether the term is a sum whose arguments are all in view, and cannot be the left side's."""
    symbol = term.symbol
    args = term.args
    if symbol.form != MULTISET or left.symbol is not symbol or symbol.collapses or len(args) > _FEW:
        return False
    for arg in args:
        if not is_element(symbol, arg) or collapsible(arg):
            return False
    for i in range(len(left.args)):
        wanted = left.args[i]
        if all([clash(wanted, arg) for arg in args]):
            return True
        if i and equal(left.args[i - 1], wanted) and _are_apart(args):
            return True
    return len(left.args) > len(args)


def _are_apart(terms: tuple[Term, ...]) -> bool:
    return all([clash(terms[i], terms[j]) for i in range(len(terms)) for j in range(i)])


def _has_roots(left: Term, term: Term) -> bool:
    """Whether the term's arguments have the roots of the left side's. Most matches end here."""
    symbol = left.symbol
    if symbol is not term.symbol or symbol.collapses or symbol.form == ITERATED:
        return True
    for i in range(len(left.args)):
        wanted = left.args[i].symbol
        if wanted is VARIABLE_SYMBOL or wanted.collapses:
            continue
        if symbol.form == FREE:
            if term.args[i].symbol is not wanted:
                return False
            continue
        for arg in term.args:
            if arg.symbol is wanted:
                break
        else:
            return False
    return True


def _endless(term: Term, sign: str) -> LimitExceeded:
    return LimitExceeded(
        f"rewriting found no normal form: {sign}, last at the operator {term.symbol.name}. "
        "The equations may not terminate",
        cause="divergence",
    )
