"""Fixed problems for each operator and equation, so that no law depends on luck to meet them."""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin import App, Operator, Substitution, Term, Var
from cru_plugin.testing.generation import Problem
from cru_plugin.testing.vocabulary import Vocabulary, positions


def probes(words: Vocabulary) -> list[Problem]:
    """The shapes of problem that tend to need several unifiers."""
    operators = [op for op in words.theory.operators if op.arity]
    found = [problem for operator in operators for problem in _for_operator(words, operator)]
    for rule in words.rules:
        left = rule.left
        if isinstance(left, App) and left.args:
            # Which arguments make the operator give this equation's result?
            values = _ground(words, left)
            args = [words.variable(n, arg.sort) for n, arg in enumerate(left.args)]
            solution = {
                v: words.theory.normalize(values(a)) for v, a in zip(args, left.args, strict=True)
            }
            pair = words.rebuild(left, args), values(rule.right)
            fits = all(words.theory.is_subsort(t.sort, v.sort) for v, t in solution.items())
            found.append(Problem([pair], Substitution(solution) if fits else None))
    return list(dict.fromkeys(found))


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


def _ground(words: Vocabulary, term: Term) -> Substitution:
    """A literal for each variable."""
    variables = enumerate(term.variables)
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
