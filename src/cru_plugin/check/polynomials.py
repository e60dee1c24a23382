"""Polynomial interpretations over the whole numbers from 2, and a search for one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple, Protocol, Self, TypeVar

from cru_plugin.check.trees import Head, Rule, Tree
from cru_plugin.runtime.context import Context

_LEAST = 2
_LARGEST = 1 << 200  # a candidate that gives more at a sample point is dropped
_MONOMIALS = 20_000  # as is one that needs more in a product


class _Ring(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...


_Value = TypeVar("_Value", bound=_Ring)


class _Polynomial:
    def __init__(self, coefficients: dict[tuple[int, ...], int]) -> None:
        self.coefficients = Counter(coefficients)  # by the ordered variables of each monomial

    def __add__(self, other: _Polynomial, /) -> _Polynomial:
        return _Polynomial(self.coefficients + other.coefficients)

    def __mul__(self, other: _Polynomial, /) -> _Polynomial:
        if len(self.coefficients) * len(other.coefficients) > _MONOMIALS:
            raise OverflowError
        result: Counter[tuple[int, ...]] = Counter()
        for ours, a in self.coefficients.items():
            for theirs, b in other.coefficients.items():
                result[tuple(sorted(ours + theirs))] += a * b
        return _Polynomial(result)


class Form(NamedTuple):
    """An operator's meaning: Σ weightᵢ·xᵢ, plus a product of arguments, plus a constant.

    It grows with each argument, and is at least each, so a collapse never raises a value.
    """

    weights: tuple[int, ...]
    constant: int
    factors: tuple[int, ...] = ()

    def __call__(self, args: Sequence[_Value], number: Callable[[int], _Value]) -> _Value:
        value = number(self.constant)
        for weight, arg in zip(self.weights, args, strict=True):
            value = value + (arg if weight == 1 else arg * number(weight))
        if self.factors:
            value = value + reduce(lambda a, b: a * b, [args[i] for i in self.factors])
        return value

    def __str__(self) -> str:
        parts = [" ".join(f"x{i + 1}" for i in self.factors)]
        parts += [f"{w} x{i + 1}".removeprefix("1 ") for i, w in enumerate(self.weights) if w]
        return " + ".join(filter(None, [*parts, str(self.constant or "")]))


def weights(head: Head) -> list[Form]:
    """The forms that count symbols, each with a weight."""
    least = 0 if head.arity else _LEAST
    return [Form((1,) * head.arity, least + weight) for weight in (1, 0, 2, 3)]


def forms(head: Head) -> list[Form]:
    """All the forms tried. Each obeys the operator's axioms, identities and idem apart."""
    places = tuple(range(head.arity))
    none, ones = (0,) * head.arity, (1,) * head.arity
    found = weights(head)
    if not places:
        return [*found, Form((), 16)]
    if head.arity > 1:
        found += [Form(none, 0, places), Form(ones, 0, places)]
    if head.assoc:
        return found
    scaled = [(2,) * head.arity, (3,) * head.arity]
    if head.arity > 1 and not head.comm:
        scaled += [(*ones[:i], 2, *ones[i + 1 :]) for i in places]
    found += [Form(each, constant) for each in scaled for constant in (0, 1)]
    found.append(Form(ones, 12))
    if head.arity == 1 or not head.comm:
        found += [Form((*ones[:i], 0, *ones[i + 1 :]), 0, (i, i)) for i in places]
    return found


class Search:
    """Backtracking over the operators' forms, jumping back to one that a failure involved."""

    def __init__(self, candidates: list[list[Form]], rules: list[Rule], context: Context) -> None:
        self.candidates = candidates
        self.rules = rules
        self.context = context
        self.chosen: dict[int, Form] = {}
        self._heads = [
            list(dict.fromkeys(head for side in rule for head in side.heads() if head >= 0))
            for rule in rules
        ]
        self._known: dict[tuple[object, ...], int] = {}

    def find(self, strict: Sequence[int]) -> bool:
        """Choose forms under which the rules of these numbers fall, and no rule rises."""
        numbers = sorted(range(len(self.rules)), key=lambda n: len(self._heads[n]))
        numbers.sort(key=lambda n: n not in strict)
        order = list(dict.fromkeys(head for n in numbers for head in self._heads[n]))
        due: list[list[tuple[int, int]]] = [[] for _ in order]
        for n in numbers:
            if not self._heads[n]:
                return False
            due[max(map(order.index, self._heads[n]))].append((n, int(n in strict)))
        self.chosen = {}
        return self._extend(order, due, 0) is None

    def _extend(
        self, order: list[int], due: list[list[tuple[int, int]]], level: int
    ) -> set[int] | None:
        """None on success, or else the operators whose forms are to blame."""
        if level == len(order):
            return None
        head = order[level]
        blamed: set[int] = set()
        for form in self.candidates[head]:
            self.chosen[head] = form
            failed = next((n for n, least in due[level] if self.slope(n) < least), None)
            if failed is not None:
                blamed.update(self._heads[failed])
                continue
            deeper = self._extend(order, due, level + 1)
            if deeper is None or head not in deeper:
                return deeper
            blamed |= deeper
        return blamed - {head}

    def slope(self, number: int) -> int:
        """1 if every instance of the rule is proved to fall, 0 if none rises, and otherwise -1."""
        self.context.tick()
        key = (number, *[self.chosen[head] for head in self._heads[number]])
        if key not in self._known:
            try:
                self._known[key] = self._slope(*self.rules[number])
            except OverflowError:
                self._known[key] = -1
        return self._known[key]

    def _slope(self, left: Tree, right: Tree) -> int:
        for sample in (_LEAST, 50):  # numbers refute most candidates, and far sooner
            if self._number(left, sample) < self._number(right, sample):
                return -1
        difference = self._polynomial(left).coefficients
        difference.subtract(self._polynomial(right).coefficients)
        return -1 if min(difference.values()) < 0 else min(difference[()], 1)

    def _number(self, tree: Tree, sample: int) -> int:
        if tree.head < 0:
            return sample
        value = self._apply(tree, [self._number(arg, sample) for arg in tree.args], int)
        if value > _LARGEST:
            raise OverflowError
        return value

    def _polynomial(self, tree: Tree) -> _Polynomial:
        """The value, over variables that start from 0."""
        if tree.head < 0:
            return _Polynomial({(tree.head,): 1, (): _LEAST})
        args = [self._polynomial(arg) for arg in tree.args]
        value = self._apply(tree, args, lambda number: _Polynomial({(): number}))
        self.context.tick(len(value.coefficients))
        return value

    def _apply(self, tree: Tree, args: list[_Value], number: Callable[[int], _Value]) -> _Value:
        self.context.tick()
        form = self.chosen[tree.head]
        if len(args) == len(form.weights):
            return form(args, number)
        return reduce(lambda a, b: form([a, b], number), args)
