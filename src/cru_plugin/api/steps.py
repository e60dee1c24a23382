"""Narrowing steps and paths, as a caller sees them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.declarations import Rule
from cru_plugin.api.limits import Limits
from cru_plugin.api.names import Names, checked_names
from cru_plugin.api.query import TermLike, Terms, checked_strategy, read_within, singles
from cru_plugin.api.query import names as variable_names
from cru_plugin.api.result import Result, Variant, describe
from cru_plugin.api.run import collect
from cru_plugin.api.substitution import Substitution, from_pairs
from cru_plugin.api.term import adopt, variables_of, wrap
from cru_plugin.api.typed import Term
from cru_plugin.errors import TheoryError
from cru_plugin.reachability.paths import rewrites
from cru_plugin.reachability.rules import Frozen, RuleSet
from cru_plugin.reachability.search import Solution
from cru_plugin.reachability.steps import Stepper
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import substitute_all
from cru_plugin.terms.term import Pair, variable, variables
from cru_plugin.terms.term import Term as Inner
from cru_plugin.unification.answers import bindings_of, named
from cru_plugin.unification.strategy import STRATEGIES

Rules = Iterable[Rule] | Rule | None

_RULE_SETS: Final = 16  # that a theory keeps prepared


class Step(NamedTuple):
    """Under `substitution`, the term before is rewritten to `term` by `rule`.

    The redex lies at `position` in that term's normal form, or is a part of what is there.
    `matcher` gives the values of the rule's own variables.
    """

    term: Term
    substitution: Substitution
    rule: Rule
    position: tuple[int, ...]
    matcher: Substitution

    def __str__(self) -> str:
        bindings = f" with {self.substitution}" if self.substitution else ""
        return f"{f'[{self.rule.label}] ' if self.rule.label else ''}{self.term}{bindings}"

    def __repr__(self) -> str:
        label = f" {self.rule.label}" if self.rule.label else ""
        return f"<Step{label} to {describe(Variant(self.term, self.substitution))}>"


class Path(NamedTuple):
    """Steps from `start` to `term`, which are the search's start and goal under `substitution`.

    Every term is fully instantiated, so only the first step has a substitution of its own.
    """

    steps: tuple[Step, ...]
    substitution: Substitution
    start: Term

    @property
    def term(self) -> Term:
        return self.steps[-1].term if self.steps else self.start

    def __str__(self) -> str:
        steps = [step._replace(substitution=Substitution()) for step in self.steps]
        return "\n=> ".join([f"   {self.start}", *map(str, steps)])


class RuleBook:
    """A theory's own rules, and the sets of rules that it has lately been asked to use."""

    def __init__(self, core: TheoryCore, own: tuple[Rule, ...]) -> None:
        self.core = core
        self._own = own
        self._prepared: dict[tuple[Pair, ...], RuleSet] = {}

    def chosen(self, rules: Rules) -> tuple[Rule, ...]:
        if rules is None:
            for unread in self.core.spec.unread_rules:
                raise TheoryError(
                    f"{unread.reason}. To do without that rule, pass rules=theory.rules"
                )
            return self._own
        if isinstance(rules, Rule):
            return (rules,)
        found = tuple(rules) if isinstance(rules, Iterable) else (rules,)
        for rule in found:
            if not isinstance(rule, Rule):
                raise TypeError(f"expected a Rule from Theory.rule, not {type(rule).__name__}")
        return found

    def stepper(self, rules: tuple[Rule, ...], strategy: str, context: Context) -> Stepper:
        core = self.core
        engine = core.engine(context)
        engine.check_solvable()
        sides = tuple([(adopt(core, rule.left), adopt(core, rule.right)) for rule in rules])
        prepared = self._prepared.get(sides)
        if prepared is None:
            if len(self._prepared) >= _RULE_SETS:
                self._prepared = {}
            # Aside, so that the answers do not depend on whether the set was prepared before.
            aside = context.with_same_deadline()
            prepared = RuleSet(engine, engine.rewriter, list(sides), frozen_arguments(core), aside)
            self._prepared[sides] = prepared
        return Stepper(engine, prepared, STRATEGIES[strategy], False, False, context)

    def narrow(
        self,
        term: TermLike,
        rules: Rules,
        irreducible: Terms,
        avoid: Terms,
        names: Names | None,
        strategy: str,
        limits: Limits | None,
    ) -> Result[Step]:
        core, chosen = self.core, self.chosen(rules)
        checked_strategy(strategy)
        groups = read_within(core, singles(core, [term]) + singles(core, irreducible), limits)
        start, *constraints = [group[0] for group in groups]
        taken = variable_names(core, avoid) | {
            each.name for each in variables_of(constraints).values()
        }
        naming = Naming(core, chosen, [start], taken, names)
        unknowns, count = naming.unknowns, len(naming.unknowns)

        def steps(context: Context) -> Iterator[Step]:
            stepper = self.stepper(chosen, strategy, context)
            if stepper.simplifier.any_reducible(constraints, context):
                return
            stepper.rename_rules()
            for step in stepper.steps(stepper.simplifier.normalize(start, context), constraints):
                rule = step.copy.rule
                terms = substitute_all(unknowns + step.copy.variables, step.bindings)
                terms = naming.named([*terms, step.term])
                yield Step(
                    wrap(core, terms[-1]),
                    naming.substitution(unknowns, terms, context),
                    chosen[rule.number],
                    step.position,
                    naming.substitution(rule.variables, terms[count:], context),
                )

        return collect(steps, limits, "step")


def frozen_arguments(core: TheoryCore) -> Frozen:
    stated = {op.declaration: op.frozen for op in core.spec.operators if op.frozen}
    return {
        symbol: set(stated[declaration])
        for symbol, family in core.signature.declarations.items()
        for declaration in family
        if declaration in stated
    }


def make_rule(core: TheoryCore, left: TermLike, right: TermLike, label: object) -> Rule:
    if label is not None and not isinstance(label, str):
        raise TypeError(f"a label is a str, not {type(label).__name__}")
    [first], [second] = singles(core, [left, right])
    [sides] = read_within(core, [[first, second]], None)
    return Rule(wrap(core, sides[0]), wrap(core, sides[1]), label)


class Route(NamedTuple):
    """A path in the engine's terms. Two branches of a search may give the same one."""

    moves: tuple[tuple[int, tuple[int, ...]], ...]  # each step's rule and position
    terms: tuple[Inner, ...]  # the images, the start, then each step's term and its rule's values


class Naming:
    """Gives the answers to one call their public form."""

    def __init__(
        self,
        core: TheoryCore,
        rules: tuple[Rule, ...],
        terms: list[Inner],
        avoid: set[str],
        names: Names | None,
    ) -> None:
        self.core = core
        self.rules = rules
        self.unknowns = list(variables_of(terms).values())
        self.avoid = avoid | {unknown.name for unknown in self.unknowns}
        self.names = checked_names(names)

    def named(self, terms: list[Inner]) -> list[Inner]:
        """The terms start with the images of the unknowns."""
        return self._from_supply(named(terms, self.unknowns, self.avoid))

    def _from_supply(self, terms: list[Inner]) -> list[Inner]:
        if self.names is None:
            return terms
        new = {
            key: variable(self.names._next(self.avoid), found.sort)
            for key, found in variables(terms).items()
            if found.name not in self.avoid
        }
        return substitute_all(terms, new)

    def substitution(
        self, unknowns: list[Inner], images: list[Inner], context: Context
    ) -> Substitution:
        return from_pairs(self.core, bindings_of(unknowns, images, context))

    def path(self, solution: Solution, start: Inner, rules: RuleSet, context: Context) -> Path:
        return self.present(self.instance(solution, start, rules, context), start, rules, context)

    def instance(self, solution: Solution, start: Inner, rules: RuleSet, context: Context) -> Route:
        bindings = solution.unifier.copy()
        found = rewrites(solution.state, bindings, rules.simplifier, context)
        terms = substitute_all([*self.unknowns, start], bindings)
        terms[-1] = rules.simplifier.normalize(terms[-1], context)
        terms += [term for each in found for term in (each.term, *each.values)]
        moves = tuple([(each.rule, each.position) for each in found])
        return Route(moves, tuple(named(terms, self.unknowns, self.avoid)))

    def present(self, route: Route, start: Inner, rules: RuleSet, context: Context) -> Path:
        count = len(self.unknowns)
        terms = self._from_supply(list(route.terms))
        images = {self.unknowns[i].key: terms[i] for i in range(count)}
        own = list(variables([start]).values())
        substitution = self.substitution(own, substitute_all(own, images), context)
        steps: list[Step] = []
        at = count + 1
        for number, position in route.moves:
            unknowns = rules.rules[number].variables
            matcher = self.substitution(unknowns, terms[at + 1 : at + 1 + len(unknowns)], context)
            term = wrap(self.core, terms[at])
            steps.append(Step(term, substitution, self.rules[number], position, matcher))
            substitution = from_pairs(self.core, [])
            at += 1 + len(unknowns)
        whole = self.substitution(self.unknowns, terms, context)
        return Path(tuple(steps), whole, wrap(self.core, terms[count]))
