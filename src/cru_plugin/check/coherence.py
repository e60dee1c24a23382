"""Coherence modulo associativity: whether an equation reaches the parts of a longer sum."""

from __future__ import annotations

from cru_plugin.api.core import BUILTIN_UNIFY
from cru_plugin.api.limits import Limits
from cru_plugin.check.overlaps import extensions
from cru_plugin.check.subject import SECONDS, Outcome, Subject, counted
from cru_plugin.errors import LimitExceeded
from cru_plugin.rewriting.steps import reducts, with_collapses
from cru_plugin.runtime.context import Context
from cru_plugin.runtime.depth import deep
from cru_plugin.syntax.spec import EquationSpec, ModuleSpec, encode
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import Term

_SIMPLIFYING_STEPS = 20
_ADVICE = "add these equations; `cru check --fix` does so"
_LARGEST = 10_000  # symbols in a term that is still searched from


def check_coherence(subject: Subject, context: Context) -> Outcome:
    # Maude-NPA solves its built-in XOR by an algorithm, which needs no extension.
    stated = zip(subject.spec.equations, subject.stated, strict=True)
    built_in = {law.left.symbol for how, law in stated if how.metadata == BUILTIN_UNIFY}
    missing = [e for e in missing_extensions(subject, context) if e.left.symbol not in built_in]
    if missing:
        lines = [(each.left, " = ", each.right) for each in missing]
        lack = counted(len(missing), "extension equation")
        return Outcome("fails", f"the theory is not coherent: it lacks {lack}", lines, _ADVICE)
    if not any(symbol.assoc for symbol in subject.signature.symbols):
        return Outcome("holds", "no operator is associative")
    return Outcome("holds", "no equation lacks an extension")


@deep
def coherent(spec: ModuleSpec, limits: Limits) -> ModuleSpec | None:
    """The module with the extensions that it lacks, if it lacks any."""
    context = Context(SECONDS if limits.seconds is None else limits.seconds, None, limits.cancel)
    context.poll()
    whole = extended(Subject.of(spec), context).spec
    return None if whole is spec else whole


def extended(subject: Subject, context: Context) -> Subject:
    added = tuple(
        EquationSpec(encode(each.left), encode(each.right), variant=True, place=each.place)
        for each in missing_extensions(subject, context)
    )
    spec = subject.spec
    return Subject.of(spec._replace(equations=spec.equations + added)) if added else subject


def missing_extensions(subject: Subject, context: Context) -> list[Equation]:
    """Each `l + Z = r + Z` whose sides the equations do not join, by a step from `l + Z`."""
    rules = list(subject.equations)
    wanted = [
        extension
        for rule in sorted(rules, key=lambda each: each.left.size)
        for instance in with_collapses(rule, context)
        if instance is rule or instance.left.symbol is not rule.left.symbol
        for extension in extensions(subject, instance, context)
    ]

    def add(extension: Equation) -> None:
        simple = extension._replace(right=_simplified(extension.right, rules, context))
        left, right = subject.named([simple.left, simple.right])
        rules.append(Equation(left, right, extension.place))
        wanted.extend(extensions(subject, rules[-1], context))

    # First those that nothing rewrites, as the others may join with their help.
    for extension in list(wanted):
        if next(reducts(extension.left, rules, context), None) is None:
            add(extension)
    for extension in wanted:
        if not _joins(extension, rules, context):
            add(extension)
    return rules[len(subject.equations) :]


def _simplified(term: Term, rules: list[Equation], context: Context) -> Term:
    """The normal form if it is near, and otherwise the term: the rules may not terminate."""
    reached = term
    for _ in range(_SIMPLIFYING_STEPS):
        further = next(reducts(reached, rules, context), None)
        if further is None:
            return reached
        if further.size > _LARGEST:
            break
        reached = further
    return term


def _joins(extension: Equation, rules: list[Equation], context: Context) -> bool:
    """Whether a reduct of the left side meets the right side, by any choice of steps."""
    reached: tuple[set[Term], set[Term]] = (set(), {extension.right})
    queue = [(0, extension.left), (1, extension.right)]
    for side, term in queue:
        if term.size > _LARGEST:
            raise LimitExceeded("the terms that an extension rewrites to keep growing")
        for reduct in reducts(term, rules, context):
            if reduct in reached[1 - side]:
                return True
            if reduct not in reached[side]:
                reached[side].add(reduct)
                queue.append((side, reduct))
    return False
