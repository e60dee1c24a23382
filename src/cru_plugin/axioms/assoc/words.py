"""One step of unification under an associative operator.

A word equation can have infinitely many most general unifiers. Such a one is put off for as long
as anything else can be done, since that may bind its variables or show that there is no solution.
"""

from __future__ import annotations

from collections.abc import Iterator

from cru_plugin.axioms.assoc.matching import word_splits
from cru_plugin.axioms.assoc.problems import WordProblem
from cru_plugin.axioms.shapes import collapsible, is_element, may_vanish
from cru_plugin.axioms.sort_constraints import sort_branches
from cru_plugin.axioms.store import Store
from cru_plugin.axioms.word_shapes import is_one_sided, letters_of, segment
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import SEQUENCE, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, equal


def word_operator(left: Term, right: Term) -> Symbol | None:
    """The operator under which left =? right is a word equation, if there is one."""
    if _leads(left, right):
        return left.symbol
    return right.symbol if _leads(right, left) else None


def _leads(word: Term, other: Term) -> bool:
    if word.symbol.form != SEQUENCE:
        return False
    if other.symbol is VARIABLE_SYMBOL:
        return collapsible(word) and other in word.args
    return other.symbol is word.symbol or collapsible(word)


def word_branches(symbol: Symbol, left: Term, right: Term, store: Store) -> Iterator[list[Term]]:
    """Sets of equations to take the place of left =? right, which has been taken off the store.

    It may put that equation back and take another, or a sort goal. It clears `context.complete`
    if the sets may lack a solution.
    """
    context = store.context
    if not right.mask and left.mask and left.symbol is symbol:
        return word_splits(left, right, {}, context)
    if not left.mask and right.mask and right.symbol is symbol:
        return word_splits(right, left, {}, context)
    equation = _cancelled(symbol, left, right)
    if equation is None:
        return iter([])
    if word_operator(equation[0], equation[1]) is not symbol:
        return iter([equation])
    problem = WordProblem(symbol, equation, context)
    if problem.is_easy():
        return problem.branches(True)

    waiting = store.waiting
    waiting[:] = equation + store.resolver().resolve_all(waiting)
    problems = [problem]
    for at in range(len(waiting) - 2, 0, -2):
        other = _hard_problem(waiting[at], waiting[at + 1], context)
        if other is None:
            waiting.append(waiting.pop(at))
            waiting.append(waiting.pop(at))
            return iter([[]])
        problems.insert(1, other)
    return _hard_branches(problems, store)


def cycle_branches(variable: Term, term: Term, context: Context) -> list[list[Term]]:
    """The ways for a word to equal a variable inside one of its aliens, yet keep its root.

    Under `left id: e`, X =? (X + Y) Z holds for X ↦ a e, once the sum has collapsed.
    """
    if term.symbol.form != SEQUENCE or not is_one_sided(term.symbol):
        return []
    return list(WordProblem(term.symbol, [variable, term], context).collapses())


def _cancelled(symbol: Symbol, left: Term, right: Term) -> list[Term] | None:
    """The equation without what its sides share at their ends; None if one alone is used up."""
    if is_one_sided(symbol):
        return [left, right]  # X a = Y a holds for Y ↦ X e
    a = letters_of(symbol, left)
    b = letters_of(symbol, right)
    most = min(len(a), len(b))
    head = 0
    while head < most and equal(a[head], b[head]):
        head += 1
    tail = 0
    while head + tail < most and equal(a[-1 - tail], b[-1 - tail]):
        tail += 1
    if not head and not tail:
        return [left, right]
    if head + tail == most and symbol.identity is None:
        return [left, right] if len(a) == len(b) else None
    return [segment(symbol, a, head, len(a) - tail), segment(symbol, b, head, len(b) - tail)]


def _hard_problem(left: Term, right: Term, context: Context) -> WordProblem | None:
    """None for an equation that is never put off."""
    symbol = word_operator(left, right)
    if symbol is None or equal(left, right):
        return None
    equation = _cancelled(symbol, left, right)
    if equation is None or word_operator(equation[0], equation[1]) is not symbol:
        return None
    problem = WordProblem(symbol, equation, context)
    return None if problem.is_easy() else problem


def _hard_branches(problems: list[WordProblem], store: Store) -> Iterator[list[Term]]:
    """`problems` are the waiting equations, in order. The form of none promises an end."""
    context = store.context
    waiting = store.waiting
    for i, problem in enumerate(problems):
        if problem.is_finite():
            del waiting[2 * i : 2 * i + 2]
            return problem.branches(True)
    for i, problem in enumerate(problems):
        peeled = _peeled(problem.symbol, problem.equations[0], problem.equations[1])
        if peeled:
            del waiting[2 * i : 2 * i + 2]
            return iter([peeled])
    if store.goals:  # a sort may bound the length of a variable
        term, sort = store.goals.pop()
        return iter(sort_branches(store.resolver().resolve(term), sort, context))

    problem = problems[0]
    together: list[Term] = []
    waiting.clear()
    for each in problems:
        (together if each.symbol is problem.symbol else waiting).extend(each.equations)
    if len(together) > 2:
        problem = WordProblem(problem.symbol, together, context)
        if problem.is_finite():
            return problem.branches(True)
    context.complete = False
    return problem.branches(False)


def _peeled(symbol: Symbol, left: Term, right: Term) -> list[Term]:
    """The equation with a pair of end letters split off, if they must be equal."""
    if left.symbol is not symbol or right.symbol is not symbol or is_one_sided(symbol):
        return []
    a = left.args
    b = right.args
    if _is_letter(symbol, a[0]) and _is_letter(symbol, b[0]):
        return [segment(symbol, a, 1, len(a)), segment(symbol, b, 1, len(b)), a[0], b[0]]
    if _is_letter(symbol, a[-1]) and _is_letter(symbol, b[-1]):
        return [segment(symbol, a, 0, len(a) - 1), segment(symbol, b, 0, len(b) - 1), a[-1], b[-1]]
    return []


def _is_letter(symbol: Symbol, term: Term) -> bool:
    return is_element(symbol, term) and not collapsible(term) and not may_vanish(symbol, term)
