"""Fixed problems for each operator and equation, so that no law depends on luck to meet them."""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin import App, Equation, Operator, Substitution, Term, Var
from cru_plugin.testing.generation import Problem
from cru_plugin.testing.vocabulary import Vocabulary, positions


def probes(words: Vocabulary) -> list[Problem]:
    """The shapes of problem that tend to need several unifiers."""
    operators = [op for op in words.theory.operators if op.arity]
    found = [problem for operator in operators for problem in _for_operator(words, operator)]
    found += [problem for rule in words.rules for problem in _for_rule(words, rule)]
    return list(dict.fromkeys(found))


def _for_rule(words: Vocabulary, rule: Equation) -> Iterator[Problem]:
    """f(X1, …) =? f(Y1, …), with solutions under which the rule rewrites either side or both."""
    left, theory = rule.left, words.theory
    if not isinstance(left, App) or not left.args:
        return
    count = len(left.args)
    unknowns = [words.variable(n, arg.sort) for n, arg in enumerate(left.args * 2)]
    sides = words.rebuild(left, unknowns[:count]), words.rebuild(left, unknowns[count:])

    def planted(right: Term, values: list[Term]) -> Iterator[Problem]:
        solution = dict(zip(unknowns, map(theory.normalize, values), strict=False))
        if all(theory.is_subsort(value.sort, v.sort) for v, value in solution.items()):
            yield Problem([(sides[0], right)], Substitution(solution))

    one = _ground(words, left)
    shared = {variable: one[variable] for variable in rule.right.variables}
    other = Substitution({**_ground(words, left, len(one)), **shared})
    yield from planted(one(rule.right), [*map(one, left.args)])
    yield from planted(sides[1], [*map(one, left.args), *map(other, left.args)])
    if isinstance(rule.right, Var) and theory.is_subsort(sides[1].sort, rule.right.sort):
        ground = _ground(words, sides[1])
        stuck = [*map(ground, unknowns[count:])]
        around = [*map(Substitution({**one, rule.right: ground(sides[1])}), left.args)]
        yield from planted(sides[1], around + stuck)
        yield from planted(sides[1], stuck + around)


def _for_operator(words: Vocabulary, operator: Operator) -> Iterator[Problem]:
    left = words.apply(operator, _variables(words, operator, 0))
    yield Problem([(left, words.apply(operator, _variables(words, operator, operator.arity)))])
    yield Problem([(left, _ground(words, left)(left))])
    if not (operator.comm or operator.assoc):
        return
    # A group takes X + Y whole, but must pair h(X) + h(Y) off in each possible way.
    for alien in words.operators(operator.domain[0]):
        if (
            alien.arity
            and not alien.assoc
            and words.theory.is_subsort(alien.result, operator.domain[1])
        ):
            fixed = [words.literal(2, words.below(sort)[0]) for sort in alien.domain[1:]]
            atoms = [
                words.apply(alien, [words.variable(n, alien.domain[0]), *fixed]) for n in (0, 1)
            ]
            left = words.apply(operator, atoms)
            yield Problem([(left, _ground(words, left)(left))])


def _variables(words: Vocabulary, operator: Operator, start: int) -> list[Var]:
    return [words.variable(n, sort) for n, sort in enumerate(operator.domain, start)]


def _ground(words: Vocabulary, term: Term, start: int = 0) -> Substitution:
    """A literal for each variable."""
    variables = enumerate(term.variables, start)
    return Substitution({v: words.literal(n, words.below(v.sort)[0]) for n, v in variables})


def heavy_operators(words: Vocabulary) -> set[str]:
    """Those that share an equation with an associative one. Narrowing is very slow on them."""
    heavy: set[str] = set()
    for rule in words.rules:
        inside = [t for side in rule[:2] for _, t in positions(side) if isinstance(t, App)]
        if any(op.assoc for term in inside if term.args for op in words.declarations(term)):
            heavy.update(term.op for term in inside)
    return heavy


def load(term: Term, heavy: set[str]) -> int:
    """How many times variables occur below heavy operators."""
    if isinstance(term, App) and term.op in heavy:
        return sum(isinstance(subterm, Var) for _, subterm in positions(term))
    return sum(load(arg, heavy) for arg in term.args)
