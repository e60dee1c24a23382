"""Checking a theory some of whose equations permute: the others are checked modulo those."""

from __future__ import annotations

from cru_plugin.check.coherence import extended
from cru_plugin.check.subject import Outcome, Subject
from cru_plugin.check.termination import check_termination, shrinks, without_definitions
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers import permutations
from cru_plugin.syntax.module import build
from cru_plugin.syntax.spec import EquationSpec, ModuleSpec, decode, encode
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import subterms


def permuting_laws(subject: Subject, context: Context) -> list[Equation]:
    """The equations that the solver for permutations takes."""
    roots = {law.left.symbol for law in permutations.laws_of(subject.rewriter(context), context)}
    return [equation for equation in subject.equations if equation.left.symbol in roots]


def without_laws(subject: Subject, laws: list[Equation]) -> ModuleSpec:
    """The module, with the laws marked `nonexec`."""
    stated = zip(subject.spec.equations, subject.stated, strict=True)
    equations = [how._replace(nonexec=True) if each in laws else how for how, each in stated]
    return subject.spec._replace(equations=tuple(equations))


def modulo(subject: Subject, laws: list[Equation], context: Context) -> Subject:
    """The other equations, for each order of their left sides. Its rewriter has the laws."""
    both_ways = laws + [Equation(law.right, law.left) for law in laws]
    added = [
        EquationSpec(encode(each.left), encode(each.right), variant=True, place=each.place)
        for rule in subject.equations
        if rule not in laws
        for each in permutations.with_permutations(rule, both_ways, context)[1:]
    ]
    spec = without_laws(subject, laws)
    whole = extended(Subject.of(spec._replace(equations=(*spec.equations, *added))), context)
    module = build(whole.spec, shared=False)
    signature = module.signature
    sides = [[decode(signature, encode(side)) for side in law[:2]] for law in laws]
    own = [Equation(left, right) for left, right in sides]
    rewriter = Rewriter(signature, Subject(module).equations + own, context)
    for solver in permutations.recognise(rewriter, [], context):
        for symbol in solver.symbols:
            rewriter.evaluators[symbol.index] = solver
    return Subject(module, rewriter)


def check_termination_modulo(laws: list[Equation], subject: Subject, context: Context) -> Outcome:
    """`subject` has the other equations. Of the orders, only a count of symbols suits the laws."""
    outcome = check_termination(subject, context)
    if outcome.verdict != "holds":
        return outcome
    rewriter = subject.rewriter(context)
    rules = without_definitions(subject.equations)[0]
    permuted = {term.name for term in subterms([law.left for law in laws]) if term.args}
    used = {term.name for term in subterms([side for rule in rules for side in rule[:2]])}
    if permuted & used and not all(shrinks(rule, rewriter, context) for rule in rules):
        return Outcome("unknown", "no order was found that suits the equations that permute")
    if not subject.equations:
        return Outcome("holds", "the equations only permute, so each class is finite")
    return outcome._replace(reason=f"{outcome.reason}, modulo the equations that permute")
