"""The minimal solutions of homogeneous linear equations over the natural numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from cru_plugin.runtime.context import Context


@final
class _Walk:
    """A candidate solution, grown one column at a time towards a defect of zero."""

    def __init__(self, columns: list[int], defects: list[int], left: int, right: int) -> None:
        self.columns = columns
        self.defects = defects  # after each column
        self.left = left  # the last column taken on each side: taking them in order
        self.right = right  # reaches each candidate once


def basis(
    left: list[int], right: list[int], joins: Callable[[list[int], int], bool], context: Context
) -> list[list[int]]:
    """The minimal solutions of left·x = right·y that `joins` allows.

    Columns are numbered through both sides, and a solution lists each as often as its value.
    `joins(columns, column)` says whether a solution may hold one more; a refusal must also
    hold for every longer list.
    """
    weights = left + [-weight for weight in right]
    split = len(left)
    solutions: list[list[int]] = []
    if sum(left) == split and sum(right) == len(right):  # no repeats: a column from each side
        for i in range(split):
            context.tick(len(right))
            for column in range(split, len(weights)):
                if joins([i], column):
                    solutions.append([i, column])
        return solutions
    level = [_Walk([i], [left[i]], i, split) for i in range(split)]
    while level:
        shorter = len(solutions)
        deeper: list[_Walk] = []
        for walk in level:
            defect = walk.defects[-1]
            first, end = (walk.right, len(weights)) if defect > 0 else (walk.left, split)
            context.tick(end - first + shorter)
            for column in range(first, end):
                after = defect + weights[column]
                # The columns between two equal defects would be a solution by themselves.
                if after in walk.defects or not joins(walk.columns, column):
                    continue
                columns = [*walk.columns, column]
                if shorter and _dominates(columns, solutions, shorter):
                    continue
                if after == 0:
                    solutions.append(sorted(columns))
                elif defect > 0:
                    deeper.append(_Walk(columns, [*walk.defects, after], walk.left, column))
                else:
                    deeper.append(_Walk(columns, [*walk.defects, after], column, walk.right))
        level = deeper
    return solutions


def system_basis(
    weights: list[list[int]], joins: Callable[[list[int], int], bool], context: Context
) -> list[list[int]]:
    """Like `basis`, for several equations: `weights[c]` has column c's coefficient in each.

    Contejean and Devie's method: add only a column that turns the defects back towards zero.
    """
    rows = range(len(weights[0]))
    solutions: list[list[int]] = []
    # A candidate, its defects, and as a bit set the columns that its elder siblings took.
    level = [([c], weights[c], (1 << c) - 1) for c in range(len(weights))]
    while level:
        shorter = len(solutions)
        deeper: list[tuple[list[int], list[int], int]] = []
        for columns, defects, frozen in level:
            context.tick(len(weights) + shorter)
            if _dominates(columns, solutions, shorter):
                continue
            if not any(defects):
                solutions.append(sorted(columns))
                continue
            for column in range(len(weights)):
                weight = weights[column]
                if not frozen >> column & 1 and sum([defects[r] * weight[r] for r in rows]) < 0:
                    if joins(columns, column):
                        after = [defects[r] + weight[r] for r in rows]
                        deeper.append(([*columns, column], after, frozen))
                    frozen |= 1 << column
        level = deeper
    return solutions


def _dominates(columns: list[int], solutions: list[list[int]], count: int) -> bool:
    ordered = sorted(columns)
    for n in range(count):
        solution = solutions[n]
        matched = 0
        for column in ordered:
            if column == solution[matched]:
                matched += 1
                if matched == len(solution):
                    return True
            elif column > solution[matched]:
                break
    return False
