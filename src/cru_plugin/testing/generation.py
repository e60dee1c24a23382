"""Hypothesis strategies for terms, substitutions and problems over any theory."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar, overload

from hypothesis import strategies as st

from cru_plugin import App, Operator, OptionError, Substitution, Term, Theory, Var
from cru_plugin.testing.vocabulary import Vocabulary

T = TypeVar("T")
Pair = tuple[Term, Term]

_NOWHERE, _LEAVES, _ANYWHERE = range(3)  # where variables are cut out of a side


class Problem(Sequence[Pair]):
    """Pairs of terms, as `Theory.unify` takes them. `solution` is a unifier, if one was planted."""

    def __init__(self, pairs: Iterable[Pair], solution: Substitution | None = None) -> None:
        self._pairs = tuple(pairs)
        self._solution = solution

    @property
    def solution(self) -> Substitution | None:
        return self._solution

    @property
    def variables(self) -> tuple[Var, ...]:
        return tuple({v: None for pair in self for side in pair for v in side.variables})

    @overload
    def __getitem__(self, index: int) -> Pair: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Pair, ...]: ...
    def __getitem__(self, index: int | slice) -> Pair | tuple[Pair, ...]:
        return self._pairs[index]

    def __len__(self) -> int:
        return len(self._pairs)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return (self._pairs, self._solution) == (other._pairs, other._solution)

    def __hash__(self) -> int:
        return hash(self._pairs)

    def __str__(self) -> str:
        return " /\\ ".join(f"{left} =? {right}" for left, right in self)

    def __repr__(self) -> str:
        planted = "" if self._solution is None else f", solved by {self._solution}"
        return f"<Problem {self}{planted}>"


def terms(
    theory: Theory, sort: str | None = None, *, max_depth: int = 3, variables: int = 3
) -> st.SearchStrategy[Term]:
    """Well-sorted terms within `sort`, or of any sort. Many hold an instance of a left side.

    They use up to `variables` variables of each sort; with 0 they are ground.
    """
    words = Vocabulary(theory)
    _check(max_depth=max_depth, variables=variables)
    if sort is not None:
        words.theory.kind(sort)  # an unknown sort is reported now, not at the first draw

    @st.composite
    def terms(draw: st.DrawFn) -> Term:
        maker = _Maker(words, draw, variables)
        return maker.term(sort or maker.sort(), max_depth)

    return terms()


def substitutions(
    theory: Theory,
    domain: Iterable[Var] | None = None,
    *,
    max_depth: int = 2,
    ground: bool = False,
) -> st.SearchStrategy[Substitution]:
    """Idempotent, well-sorted substitutions by normal forms.

    They bind all of `domain`, or by default some of the variables that `terms` uses.
    """
    words = Vocabulary(theory)
    _check(max_depth=max_depth)
    given = None if domain is None else list(domain)

    @st.composite
    def substitutions(draw: st.DrawFn) -> Substitution:
        bound = given
        if bound is None:
            candidates = [words.variable(n, sort) for sort in words.sorts for n in range(3)]
            bound = draw(st.lists(st.sampled_from(candidates), max_size=4, unique=True))
        maker = _Maker(words, draw, 0 if ground else 2, bound)
        return Substitution({v: maker.normal(v.sort, max_depth) for v in bound})

    return substitutions()


def problems(
    theory: Theory,
    *,
    planted: bool | None = None,
    max_equations: int = 2,
    max_depth: int = 2,
    variables: int = 3,
) -> st.SearchStrategy[Problem]:
    """Problems over at most `variables` variables.

    All have a planted solution with `planted=True`, none with `False`, and by default most do.
    """
    words = Vocabulary(theory)
    _check(max_depth=max_depth, variables=variables)
    _check(least=1, max_equations=max_equations)

    @st.composite
    def problems(draw: st.DrawFn) -> Problem:
        maker = _Maker(words, draw, 0)
        solvable = not maker.chance(4) if planted is None else planted
        cutter = _Cutter(maker, variables)
        pairs: list[Pair] = []
        while not pairs or (len(pairs) < max_equations and maker.chance(4)):
            sort = maker.sort()
            left = maker.term(sort, max_depth)
            if not solvable:
                right = maker.term(sort, max_depth)
            else:
                right = left if maker.chance(3) else words.theory.normalize(left)
            sides = (
                cutter.cut(left, sort, maker.pick([_LEAVES, _ANYWHERE])),
                cutter.cut(right, sort, maker.pick([_NOWHERE, _ANYWHERE, _LEAVES])),
            )
            pairs.append(sides[::-1] if maker.chance(2) else sides)
        used = Problem(pairs).variables
        solution = Substitution({v: value for v, value in cutter.values.items() if v in used})
        return Problem(pairs, solution if solvable else None)

    return problems()


def _check(least: int = 0, **bounds: Any) -> None:
    for name, bound in bounds.items():
        if not isinstance(bound, int) or bound < least:
            raise OptionError(f"{name} must be a whole number, {least} or more, not {bound!r}")


class _Maker:
    """The draws of one example. A draw of 0 always gives the simplest thing."""

    def __init__(
        self, words: Vocabulary, draw: st.DrawFn, variables: int, avoid: Sequence[Var] = ()
    ) -> None:
        self.words = words
        self.draw = draw
        self.variables = variables
        self.avoid = avoid

    def pick(self, options: Sequence[T]) -> T:
        return options[self.draw(st.integers(0, len(options) - 1))]

    def chance(self, one_in: int) -> bool:
        return self.pick(range(one_in)) == one_in - 1

    def sort(self) -> str:
        # A sort comes up as often as it has operators, or leaves would crowd out the rest.
        words = self.words
        return self.pick([s for s in words.sorts for _ in range(1 + len(words.operators(s)))])

    def term(self, sort: str, depth: int) -> Term:
        return self.draw(_subterm(self, sort, depth))

    def make(self, shape: int, sort: str, depth: int) -> Term:
        words = self.words
        operators = [op for op in words.operators(sort) if op.arity]
        if not (shape and depth and operators):
            return self.leaf(sort)
        if shape > 3 and (redex := self.redex(sort, depth)) is not None:
            return redex
        operator = self.pick(operators)
        if operator.comm and depth > 1 and self.chance(2):
            # Arguments with one root, as in h(a) + h(b), can be paired off in several ways.
            first, second = map(words.operators, operator.domain)
            roots = [op for op in first if op in second and op.arity and not op.assoc]
            if roots:
                root = self.pick(roots)
                return words.apply(operator, [self.apply(root, depth - 1) for _ in range(2)])
        return self.apply(operator, depth)

    def apply(self, operator: Operator, depth: int) -> Term:
        return self.words.apply(operator, [self.term(s, depth - 1) for s in operator.domain])

    def redex(self, sort: str, depth: int) -> Term | None:
        """Random arguments would all but never fit a left side such as `dec(enc(M, K), K)`."""
        rules = self.words.rules_for(sort) or self.words.rules_for(self.words.theory.kind(sort))
        if not rules:
            return None
        left = self.pick(rules).left
        values = {v: self.term(self.proper(v.sort), max(depth - 2, 0)) for v in left.variables}
        redex = Substitution(values)(left)
        return redex if self.words.theory.is_subsort(redex.sort, sort) else None

    def proper(self, sort: str) -> str:
        """The sort itself, or a top sort in place of a kind."""
        return self.words.below(sort)[0]

    def leaf(self, sort: str) -> Term:
        if not self.variables or self.chance(2):
            return self.pick(self.words.constants(sort))
        lower = self.pick(self.words.below(sort))
        names = (self.words.variable(n, lower) for n in range(self.variables + len(self.avoid)))
        return self.pick([v for v in names if v not in self.avoid][: self.variables])

    def normal(self, sort: str, depth: int) -> Term:
        theory = self.words.theory
        term = theory.normalize(self.term(sort, depth))
        return term if theory.is_subsort(term.sort, sort) else self.leaf(sort)


@st.composite
def _subterm(draw: st.DrawFn, maker: _Maker, sort: str, depth: int) -> Term:
    """A draw of its own, which lets Hypothesis shrink a term to one of its subterms."""
    return maker.make(draw(st.integers(0, 5)), sort, depth)


class _Cutter:
    """Generalises ground terms. `values` puts back what was cut out, so it is a solution."""

    def __init__(self, maker: _Maker, most: int) -> None:
        self.maker = maker
        self.words = maker.words
        self.most = most
        self.values: dict[Var, Term] = {}

    def cut(self, term: Term, sort: str, where: int, odds: int = 8) -> Term:
        """The term, which stands where `sort` is expected, with variables for some subterms."""
        maker, words = self.maker, self.words
        if where == _NOWHERE:
            return term
        if maker.chance(odds if term.args else 2) if where == _ANYWHERE else not term.args:
            return self.variable(term, sort) or term
        if not isinstance(term, App) or not term.args:
            return term
        args = list(term.args)
        domain = words.domain(term, sort)
        cut: list[Term] = []
        is_long = len(args) > 2 and words.declarations(term)[0].assoc
        if is_long and where == _ANYWHERE and maker.chance(2):
            part = self.variable(words.rebuild(term, args[:2]), domain[0])
            if part is not None:
                cut, args, domain = [part], args[2:], domain[2:]
        cut += [self.cut(arg, place, where, 3) for arg, place in zip(args, domain, strict=True)]
        general = words.rebuild(term, cut)
        return general if words.theory.is_subsort(general.sort, sort) else term

    def variable(self, term: Term, sort: str) -> Var | None:
        theory = self.words.theory
        value = theory.normalize(term)
        sorts = [s for s in self.words.below(sort) if theory.is_subsort(value.sort, s)]
        known = [v for v, other in self.values.items() if other == value and v.sort in sorts]
        full = len(self.values) >= self.most
        if known and (full or not self.maker.chance(2)):
            return known[0]
        if full or not sorts:
            return None
        variable = self.words.variable(len(self.values), self.maker.pick(sorts))
        self.values[variable] = value
        return variable
