"""The laws that a theory and its solver must keep, as a pytest class."""

from __future__ import annotations

import math
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from time import process_time
from typing import Any, ClassVar, Final, TypeVar, get_args

import hypothesis
from hypothesis import HealthCheck, Phase
from hypothesis import strategies as st

from cru_plugin import (
    Equation,
    Incomplete,
    LimitExceeded,
    Limits,
    Strategy,
    Substitution,
    Term,
    Theory,
    from_json,
    to_json,
)
from cru_plugin.api import solving
from cru_plugin.check.exact import solved_exactly
from cru_plugin.runtime.context import Context
from cru_plugin.testing import judging
from cru_plugin.testing.generation import Problem, problems, substitutions, terms
from cru_plugin.testing.probes import heavy_operators, load, probes
from cru_plugin.testing.rewriting import Steps
from cru_plugin.testing.secrecy import Secret
from cru_plugin.testing.vocabulary import Vocabulary

T = TypeVar("T")

_BOUNDS: Final = 4  # how many times a law may spend `limits.seconds` on cases without a verdict
_GUESSES_KEPT: Final = 8


class TheoryLaws:
    """Subclass it under a name that pytest collects, with a `theory` attribute.

    class TestMine(TheoryLaws):
        theory = Theory.load("mine.maude")
    """

    theory: ClassVar[Theory]
    examples: ClassVar[int] = 50  # random cases for each law, after its fixed ones
    seed: ClassVar[int | None] = 0  # None: other cases on every run
    strategies: ClassVar[Sequence[Strategy]] = get_args(Strategy)
    limits: ClassVar[Limits] = Limits(seconds=5, variants=120, unifiers=200)
    max_load: ClassVar[int] = 2  # variables in sums, for the strategies other than `auto`
    secrets: ClassVar[Sequence[Secret]] = ()  # with some, the class gains `test_secrecy`

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.secrets and not hasattr(cls, "test_secrecy"):
            setattr(cls, "test_secrecy", cls._secrecy)  # noqa: B010 - no other class has it

    def _secrecy(self) -> None:
        """No secret is derivable from its frame."""
        for secret in self.secrets:
            secret.check(self.theory, limits=self.limits)

    def test_normal_forms(self) -> None:
        """Nothing rewrites a normal form, and no first step or substitution changes it."""
        words, steps = self._words, Steps(self._words)

        def law(term: Term, substitution: Substitution) -> bool:
            normal = self._normal(term)
            for rule, _ in steps.reducts(normal):
                _fail(f"`{rule}` still rewrites {normal}, the normal form of {term}")
            if not words.theory.is_subsort(normal.sort, term.sort):
                _fail(f"the {term.sort} {term} has the normal form {normal}, a {normal.sort}")
            for rule, reduct in steps.reducts(term):
                self._check_step(term, rule, reduct)
            direct, late = self._normal(substitution(term)), self._normal(substitution(normal))
            if direct != late:
                _fail(
                    f"not confluent: {substitution(term)} has the normal forms {direct} and {late}"
                )
            return True

        fixed = [(rule.left, Substitution()) for rule in words.rules]
        cases = st.tuples(terms(words.theory), substitutions(words.theory))
        self._check(lambda case: law(*case), cases, fixed)

    def test_confluence(self) -> None:
        """Where two left sides overlap, both steps lead to one normal form."""
        for peak, *steps in Steps(self._words).overlaps():
            for rule, reduct in steps:
                self._check_step(peak, rule, reduct)

    def test_soundness(self) -> None:
        """Every unifier solves its problem, with well-sorted normal forms."""

        def law(problem: Problem) -> bool:
            answers = [found for _, found in self._all_answers(problem, self.strategies[0])]
            for unifier in dict.fromkeys(u for found in answers for u in found):
                self._check_unifier(problem, unifier, self.strategies[0])
            return any(answers)

        self._check(law, *self._problems(self.strategies[:1]))

    def test_completeness(self) -> None:
        """Every solution that is planted, guessed or proposed is an instance of a unifier."""
        strategy = self.strategies[0]

        def law(problem: Problem) -> bool:
            solutions = self._solutions(problem)
            checked: list[list[Substitution]] = []
            for source, answers in self._all_answers(problem, strategy):
                if answers not in checked:
                    checked.append(answers)
                    self._check_cover(problem, solutions, answers, source)
            if solutions and not self.theory.unifiable(
                problem, strategy=strategy, limits=self.limits
            ):
                _fail(f"`unifiable` denies that {problem} has a unifier, but {solutions[0]} is one")
            return bool(solutions)

        self._check(law, *self._problems([strategy], planted=True))

    def test_strategies_agree(self) -> None:
        """Each strategy is sound, and covers the unifiers of the first, and the other way round."""
        first, *others = self._strategies

        def law(problem: Problem) -> bool:
            expected = self._unify(problem, first)
            for strategy, minimal in [(first, True), *((other, False) for other in others)]:
                name = f"{strategy} with minimal=True" if minimal else strategy
                answers = self._unify(problem, strategy, minimal)
                for unifier in answers:
                    self._check_unifier(problem, unifier, name)
                self._check_cover(problem, expected, answers, name)
                self._check_cover(problem, answers, expected, first)
            return bool(expected)

        self._check(law, *self._problems(self._strategies))

    def test_round_trips(self) -> None:
        """Text, JSON and pickles give back the theory, and its terms, queries and results."""
        theory = self._words.theory
        copies = {
            "Maude's notation": Theory.parse(theory.to_maude()),
            "JSON": from_json(to_json(theory), Theory),
            "a pickle": pickle.loads(pickle.dumps(theory)),
        }
        for medium, copy in copies.items():
            if copy != theory:
                _fail(f"the theory changes on its way through {medium}")

        def law(term: Term, problem: Problem) -> bool:
            for implicit in (True, False):
                text = self.theory.format(term, implicit=implicit)
                if self.theory.term(text, term.sort, implicit=implicit) != term:
                    _fail(f"{text} does not read back as the term that was printed")
            query = theory.query(problem, limits=self.limits)
            values: list[Any] = [term, query, solving.solve(query)]
            for value in values:
                if from_json(to_json(value), type(value), theory) != value:
                    _fail(f"{value!r} changes on its way through JSON")
                if pickle.loads(pickle.dumps(value)) != value:
                    _fail(f"{value!r} changes on its way through a pickle")
            return True

        self._check(lambda case: law(*case), st.tuples(terms(theory), problems(theory)), [])

    @cached_property
    def _words(self) -> Vocabulary:
        if not hasattr(self, "theory"):
            raise TypeError(f"{type(self).__name__} needs a `theory` attribute")
        return Vocabulary(self.theory)

    @cached_property
    def _strategies(self) -> Sequence[Strategy]:
        """Unless the class names some, only `auto` where the others are known to have no end."""
        is_exact = solved_exactly(self._words.theory._core.engine(Context()))
        return (
            ["auto"] if is_exact and self.strategies is TheoryLaws.strategies else self.strategies
        )

    def _problems(
        self, strategies: Sequence[str], planted: bool | None = None
    ) -> tuple[st.SearchStrategy[Problem], list[Problem]]:
        """Random and fixed problems, within what the strategies can solve quickly."""
        words = self._words
        if set(strategies) == {"auto"}:
            return problems(words.theory, planted=planted), probes(words)
        heavy = heavy_operators(words)

        def is_light(problem: Problem) -> bool:
            return sum(load(side, heavy) for pair in problem for side in pair) <= self.max_load

        cases = problems(words.theory, planted=planted)
        return cases.filter(is_light), list(filter(is_light, probes(words)))

    def _check(
        self,
        law: Callable[[T], bool],
        cases: st.SearchStrategy[T],
        fixed: Iterable[T],
    ) -> None:
        """Try a law, which returns whether it had anything to judge. With too little, it fails."""
        judged = 0
        undecided: list[str] = []
        bounds = _BOUNDS * (self.limits.seconds or math.inf)
        failed = False

        def attempt(case: T) -> None:
            nonlocal judged, bounds, failed
            if bounds < 0 and not failed:
                return
            started = process_time()
            try:
                judged += law(case)
            except (LimitExceeded, Incomplete) as error:
                undecided.append(f"{case!r}: {error}")
                bounds -= process_time() - started
            except BaseException:
                failed = True  # Hypothesis now shrinks the case, and must see it fail every time
                raise

        for case in fixed:
            attempt(case)
        test = hypothesis.settings(
            max_examples=self.examples,
            deadline=None,
            database=None,
            derandomize=False,
            phases=[Phase.generate, Phase.shrink],
            report_multiple_bugs=False,
            suppress_health_check=list(HealthCheck),
        )(hypothesis.given(cases)(attempt))
        (test if self.seed is None else hypothesis.seed(self.seed)(test))()
        if judged <= len(undecided) or bounds < 0:
            example = f" The first was {undecided[0]}" if undecided else ""
            _fail(
                f"the law is not shown: {judged} cases were judged, and {len(undecided)} reached a "
                f"limit. The theory may lack finite variants, or need higher `limits`.{example}"
            )

    def _normal(self, term: Term) -> Term:
        try:
            return self.theory.normalize(term)
        except LimitExceeded as error:
            raise AssertionError(f"{term} has no normal form: {error}") from None

    def _check_step(self, term: Term, rule: Equation, reduct: Term) -> None:
        one, other = self._normal(term), self._normal(reduct)
        if one != other:
            _fail(f"not confluent: {term} has the normal forms {one} and, by `{rule}`, {other}")

    def _unify(
        self, problem: Problem, strategy: Strategy, minimal: bool = False
    ) -> list[Substitution]:
        limits = self.limits
        return _whole(self.theory.unify(problem, strategy=strategy, minimal=minimal, limits=limits))

    def _all_answers(
        self, problem: Problem, strategy: Strategy
    ) -> Iterator[tuple[str, list[Substitution]]]:
        """The answers of each way to ask, as a fault may lie in only one."""
        theory, limits = self.theory, self.limits
        yield "`unify`", self._unify(problem, strategy)
        yield (
            "`solve`",
            _whole(theory.solve(theory.query(problem, strategy=strategy, limits=limits))),
        )
        yield "`unifiers`", list(theory.unifiers(problem, strategy=strategy, limits=limits))

    def _solutions(self, problem: Problem) -> list[Substitution]:
        """Solutions from three sources. None is trusted: each is checked by normal forms."""
        words, theory = self._words, self._words.theory
        planted = [] if problem.solution is None else [problem.solution]
        hints = [value for solution in planted for value in solution.values()]
        guessed = judging.guessed_solutions(words, problem, problem.variables, hints)
        proposed = solving.solve(theory.query(problem, limits=self.limits))
        candidates = dict.fromkeys([*planted, *islice(guessed, _GUESSES_KEPT), *proposed])
        return [each for each in candidates if judging.solves(theory, each, problem)]

    def _check_unifier(self, problem: Problem, unifier: Substitution, source: str) -> None:
        theory = self._words.theory
        flaws = [] if judging.solves(theory, unifier, problem) else ["does not solve it"]
        for variable, value in unifier.items():
            if variable not in problem.variables:
                flaws.append(f"binds {variable}, which is not in it")
            if not theory.is_subsort(value.sort, variable.sort):
                flaws.append(f"gives {variable} a value of the sort {value.sort}")
            if theory.normalize(value) != value:
                flaws.append(f"gives {variable} a value that is not in normal form")
            if unifier(value) != value:
                flaws.append("is not idempotent")
        if flaws:
            _fail(f"unsound: for {problem}, {source} gives {unifier}, which {flaws[0]}")

    def _check_cover(
        self,
        problem: Problem,
        solutions: list[Substitution],
        answers: list[Substitution],
        source: str,
    ) -> None:
        variables = problem.variables
        rows = [judging.row(answer, variables) for answer in answers]
        for solution in solutions:
            special = judging.row(solution, variables)
            if not judging.is_covered(self._words.theory, special, rows, self.limits):
                listed = ", ".join(map(str, answers)) or "nothing"
                _fail(f"incomplete: for {problem}, {source} gives {listed}, and misses {solution}")


def _whole(result: Iterable[Substitution]) -> list[Substitution]:
    if not getattr(result, "complete", True):
        raise Incomplete("the search was cut off")
    return list(result)


def _fail(message: str) -> None:
    __tracebackhide__ = True
    raise AssertionError(message)
