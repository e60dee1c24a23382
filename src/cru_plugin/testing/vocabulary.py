"""What terms of each sort can be made of, and taking terms apart by position."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Final

from cru_plugin import App, Equation, Operator, Term, Theory, TheoryError, Var

Path = tuple[int, ...]

_VARIABLES: Final = "XYZUVW"
_LITERALS: Final = "abc"


def plain(theory: Theory) -> Theory:
    """The theory without whatever a subclass or a wrapper has changed. They share their terms."""
    if not hasattr(theory, "_core"):
        raise TypeError(f"expected a Theory, not {type(theory).__name__}")
    return Theory(theory._core)


class Vocabulary:
    """Lists come simplest first, which is the direction in which Hypothesis shrinks."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory = plain(theory)
        if not theory.sorts:
            raise TheoryError(f"the theory {theory.name} has no sorts, and so no terms")
        height = {s: sum(theory.is_subsort(t, s) for t in theory.sorts) for s in theory.sorts}
        self.sorts = sorted(theory.sorts, key=lambda sort: -height[sort])
        self.rules = [equation for equation in theory.equations if not equation.nonexec]
        self._operators: dict[str, list[Operator]] = {}

    def below(self, sort: str) -> list[str]:
        """The sorts within this sort or kind, the largest first."""
        return [lower for lower in self.sorts if self.theory.is_subsort(lower, sort)]

    def operators(self, sort: str) -> list[Operator]:
        """The declarations with a result within the sort."""
        if sort not in self._operators:
            fitting = [
                op for op in self.theory.operators if self.theory.is_subsort(op.result, sort)
            ]
            self._operators[sort] = sorted(fitting, key=lambda op: op.arity)
        return self._operators[sort]

    def variable(self, number: int, sort: str) -> Var:
        """No name serves two sorts, or an operator too, so that text is easy to read."""
        name = self._name(_VARIABLES, number, sort)
        while any(operator.name == name for operator in self.theory.operators):
            name += "v"
        return self.theory.var(name, sort)

    def constants(self, sort: str) -> list[Term]:
        """The declared constants, then literals, as a sort may have no constant or only a unit."""
        declared = [self.apply(op, []) for op in self.operators(sort) if not op.arity]
        top, *lower = self.below(sort)
        literals = [self.literal(n, top) for n in range(len(_LITERALS))]
        return declared + literals + [self.literal(0, other) for other in lower]

    def literal(self, number: int, sort: str) -> Term:
        return self.theory.literal(self._name(_LITERALS, number, sort), sort)

    def _name(self, letters: str, number: int, sort: str) -> str:
        place = self.sorts.index(sort) if sort in self.sorts else len(self.sorts)
        turn, letter = divmod(number, len(letters))
        return letters[letter] * (turn + 1) + (str(place) if place else "")

    def apply(self, operator: Operator, args: Sequence[Term]) -> Term:
        return self.theory.app(operator.name, *args, sort=operator.result)

    def rules_for(self, sort: str) -> list[Equation]:
        """The equations whose left sides have instances within the sort."""
        return [rule for rule in self.rules if self.theory.is_subsort(rule.left.sort, sort)]

    def declarations(self, term: App) -> list[Operator]:
        """Those of the term's root."""
        return [
            operator
            for operator in self.operators(self.theory.kind(term.sort))
            if operator.name == term.op and (operator.assoc or operator.arity == len(term.args))
        ]

    def domain(self, term: App, sort: str) -> list[str]:
        """A sort for each argument, under which the term stays within `sort`."""
        within = self.theory.is_subsort
        best = [arg.sort for arg in term.args]
        for operator in self.declarations(term):
            sorts = [*operator.domain, *operator.domain[-1:] * (len(best) - operator.arity)]
            if within(operator.result, sort) and all(map(within, best, sorts)):
                best = sorts
        return best

    def rebuild(self, term: App, args: Sequence[Term]) -> Term:
        """The term's root over other arguments; under an associative one, any number of them."""
        if len(args) == 1 and len(term.args) > 1:
            return args[0]
        return self.theory.app(term.op, *args, sort=term.sort)

    def replace(self, term: Term, path: Path, new: Term) -> Term:
        if not path:
            return new
        assert isinstance(term, App)
        args = list(term.args)
        args[path[0]] = self.replace(args[path[0]], path[1:], new)
        return self.rebuild(term, args)

    def has_sort(self, term: Term) -> bool:
        return term.sort in self.sorts


def positions(term: Term) -> Iterator[tuple[Path, Term]]:
    """Each subterm and the way to it, the term itself first."""
    yield (), term
    for at, arg in enumerate(term.args):
        for path, subterm in positions(arg):
            yield (at, *path), subterm
