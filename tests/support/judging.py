"""Checks on answers. The engine may propose a witness, but only the model accepts one."""

from contextlib import contextmanager

from cru_plugin import LimitExceeded, Limits
from support.model import Tree, variables

LIMITS = Limits(steps=1_000_000, variants=400, unifiers=150)


class Trials:
    """Counts the cases that stay within `LIMITS`; a test must not pass by giving up on them."""

    def __init__(self):
        self.tried = 0
        self.settled = 0

    @contextmanager
    def case(self, *notes):
        """The notes are for a failure's report: texts, or functions that make them."""
        self.tried += 1
        try:
            yield
        except LimitExceeded:
            return
        except Exception as error:
            error.args = (*error.args, *(note() if callable(note) else note for note in notes))
            raise
        self.settled += 1

    def mostly_settled(self):
        """All but one case in twenty, with one to spare for chance, and never under 90%."""
        allowed = min(self.tried // 20 + 1, self.tried // 10)
        return self.tried > 0 and self.tried - self.settled <= allowed


def describe(model, pairs, irreducible=(), sign="=?"):
    text = " /\\ ".join(f"{model.text(left)} {sign} {model.text(right)}" for left, right in pairs)
    if irreducible:
        text += f" such that {', '.join(map(model.text, irreducible))} irreducible"
    return text


def unknowns(pairs):
    return variables(*(side for pair in pairs for side in pair))


def written(model, pairs):
    return [(model.write(left), model.write(right)) for left, right in pairs]


def solve(model, pairs, irreducible=(), **options):
    """The unifiers, each checked to be one, and whether the engine calls them minimal."""
    constraints = [model.write(term) for term in irreducible]
    result = model.theory.unify(
        written(model, pairs), irreducible=constraints, limits=LIMITS, **options
    )
    problem = f"{describe(model, pairs, irreducible)} {options}"
    assert result.complete, problem
    answers = [model.bindings(unifier) for unifier in result]
    for answer in answers:
        why = fault(model, answer, pairs, irreducible)
        assert not why, f"{why}: {answer} for {problem}"
    return answers, result.minimal


def fault(model, answer, pairs, irreducible=()):
    """Why the substitution is no answer, or None."""
    for variable, value in answer.items():
        if variable.sort not in model.sorts(value):
            return "ill sorted"
        if not model.is_normal(value):
            return "not in normal form"
    if any(variable in answer for variable in variables(*answer.values())):
        return "not idempotent"
    if any(model.value(answer, left) != model.value(answer, right) for left, right in pairs):
        return "not a unifier"
    if not all(model.is_normal(model.apply(answer, term)) for term in irreducible):
        return "a constraint is broken"
    return None


def covers(model, general, special, unknowns):
    """Whether one substitution is an instance of another, on the unknowns, modulo the equations."""
    apart = {
        variable: Tree(f"G{number}", (), variable.sort)
        for number, variable in enumerate(variables(*(general.get(v, v) for v in unknowns)))
    }
    pairs = [(model.apply(apart, general.get(v, v)), special.get(v, v)) for v in unknowns]
    if len(apart) < 5 and model.is_instance(pairs):
        return True
    for matcher in model.theory.match(written(model, pairs), limits=LIMITS)[:1]:
        witness = model.bindings(matcher)
        assert all(v.sort in model.sorts(value) for v, value in witness.items()), pairs
        assert all(model.value(witness, left) == right for left, right in pairs), pairs
        return True
    return False


def covered(model, answers, special, unknowns):
    return any(covers(model, answer, special, unknowns) for answer in answers)


def redundant(model, answers, unknowns):
    """The answers that are instances of others."""
    return [
        answer
        for at, answer in enumerate(answers)
        if covered(model, answers[:at] + answers[at + 1 :], answer, unknowns)
    ]
