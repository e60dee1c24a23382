"""The bases of linear equations over the natural numbers, against exhaustive search."""

from itertools import product

from cru_plugin.axioms.ac.diophantine import basis, system_basis
from cru_plugin.runtime.context import Context
from support.seeds import randoms


def minimal_solutions(rows, bounds):
    """Those within the bounds, each as its columns with repeats."""
    found = []
    for vector in sorted(product(*(range(bound + 1) for bound in bounds)), key=sum)[1:]:
        solves = not any(sum(map(int.__mul__, row, vector)) for row in rows)
        if solves and not any(all(map(int.__le__, other, vector)) for other in found):
            found.append(vector)
    return sorted([c for c, times in enumerate(vector) for _ in range(times)] for vector in found)


def within(bounds):
    return lambda columns, column: columns.count(column) < bounds[column]


def test_the_basis_of_an_equation_is_its_minimal_solutions():
    for random in randoms(60):
        left = [random.randint(1, 5) for _ in range(random.randint(1, 3))]
        right = [random.randint(1, 5) for _ in range(random.randint(1, 2))]
        # Huet's bound: no value in a minimal solution is above the other side's largest weight.
        bounds = [max(right)] * len(left) + [max(left)] * len(right)
        expected = minimal_solutions([left + [-weight for weight in right]], bounds)

        assert sorted(basis(left, right, lambda *_: True, Context())) == expected


def test_a_basis_keeps_within_the_bounds_on_its_columns():
    for random in randoms(60):
        left, right = ([random.randint(1, 4) for _ in range(3)] for _ in range(2))
        bounds = [random.choice([1, 1, 4]) for _ in range(6)]
        expected = minimal_solutions([left + [-weight for weight in right]], bounds)

        assert sorted(basis(left, right, within(bounds), Context())) == expected


def test_the_basis_of_a_system_is_its_minimal_solutions():
    solvable = 0
    for random in randoms(60):
        rows = [[random.randint(-2, 2) for _ in range(5)] for _ in range(random.randint(2, 3))]
        bounds = [random.choice([1, 4, 4]) for _ in range(5)]
        weights = [list(column) for column in zip(*rows, strict=True)]
        expected = minimal_solutions(rows, bounds)

        assert sorted(system_basis(weights, within(bounds), Context())) == expected
        unbounded = system_basis(weights, lambda *_: True, Context())
        assert sorted(s for s in unbounded if all(s.count(c) <= bounds[c] for c in s)) == expected
        solvable += bool(expected)
    assert solvable
