"""Judging answers by their meaning. The solver may propose a witness; normal forms decide."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice, product
from typing import Final

from cru_plugin import App, Limits, Substitution, Term, Theory, Var
from cru_plugin.api.solving import each_answer
from cru_plugin.testing.vocabulary import Vocabulary, positions

Pairs = Iterable[tuple[Term, Term]]
Row = Sequence[Term]  # what an answer gives to each variable of its query

_GUESSES: Final = 150


def row(answer: Substitution, variables: Iterable[Var]) -> Row:
    return [answer(variable) for variable in variables]


def solves(theory: Theory, answer: Substitution, pairs: Pairs) -> bool:
    return all(theory.normalize(answer(a)) == theory.normalize(answer(b)) for a, b in pairs)


def is_covered(
    theory: Theory, special: Row, generals: Sequence[Row], limits: Limits | None = None
) -> bool:
    """Whether the row is an instance of one of the others, modulo the theory."""
    if special in generals:
        return True
    wanted = [theory.normalize(term) for term in special]
    for general in generals:
        query = theory.query(list(zip(general, wanted, strict=True)), limits=limits)
        for matcher in each_answer(query, matching=True):
            if [theory.normalize(matcher(term)) for term in general] == wanted:
                return True
    return False


def guessed_solutions(
    words: Vocabulary, pairs: Pairs, variables: Sequence[Var], hints: Iterable[Term]
) -> Iterator[Substitution]:
    """Ground solutions found by trying the problem's own parts, with no solver at all."""
    theory, pairs = words.theory, list(pairs)
    sources = [*hints, *(side for pair in pairs for side in pair)]
    parts = [part for term in sources for part in _parts(words, term) if not part.variables]
    each = max(2, round(_GUESSES ** (1 / max(len(variables), 1))))
    pools = []
    for variable in variables:
        values = dict.fromkeys(map(theory.normalize, parts + words.constants(variable.sort)))
        pools.append([v for v in values if theory.is_subsort(v.sort, variable.sort)][:each])
    for guess in islice(product(*pools), _GUESSES):
        candidate = Substitution(dict(zip(variables, guess, strict=True)))
        if solves(theory, candidate, pairs):
            yield candidate


def _parts(words: Vocabulary, term: Term) -> Iterator[Term]:
    for _, subterm in positions(term):
        yield subterm
        args = subterm.args
        if isinstance(subterm, App) and len(args) > 2 and words.declarations(subterm)[0].assoc:
            yield from (words.rebuild(subterm, two) for two in combinations(args, 2))
