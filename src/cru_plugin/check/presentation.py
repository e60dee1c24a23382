"""Moving laws between axioms and equations, where completion needs them on the other side."""

from __future__ import annotations

from cru_plugin.axioms.subsumption import TermTuple
from cru_plugin.check.subject import Line, Subject, cite
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.spec import EquationSpec, ModuleSpec, encode
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, build, make, variable

Changed = tuple[ModuleSpec, list[Line]]  # a module that equates the same terms, and what changed


def with_axioms(subject: Subject, context: Context) -> Changed:
    """Commutativity, and associativity beside it, as axioms: no order can orient them."""
    spec = subject.spec
    operators = list(spec.operators)
    dropped: list[Equation] = []
    notes: list[Line] = []
    for symbol, declarations in subject.signature.declarations.items():
        if symbol.arity != 2 or symbol.domain[0] is not symbol.domain[1]:
            continue
        laws = {
            axiom: [rule for rule in subject.equations if _states(rule, symbol, axiom, context)]
            for axiom in ("comm", "assoc")
        }
        if not (symbol.comm or laws["comm"]):
            continue
        for axiom, rules in laws.items():
            if rules:
                dropped += rules
                notes.append(
                    [f"{symbol.name} has the axiom {axiom}, in place of ", *cite(rules[0])]
                )
        comm, assoc = True, symbol.assoc or bool(laws["assoc"])
        operators = [
            op._replace(comm=comm, assoc=assoc) if op.declaration in declarations else op
            for op in operators
        ]
    stated = zip(spec.equations, subject.stated, strict=True)
    equations = tuple(how for how, equation in stated if equation not in dropped)
    return spec._replace(operators=tuple(operators), equations=equations), notes


def _states(rule: Equation, symbol: Symbol, axiom: str, context: Context) -> bool:
    """Whether the equation is that axiom, for all the sorts on which the operator is declared."""
    if rule.left.symbol is not symbol or (axiom == "assoc" and symbol.kind is not symbol.domain[0]):
        return False
    sides = TermTuple([rule.left, rule.right])
    for sort in symbol.domain[0].members:
        if all(each.leq(sort) for rank in symbol.ranks for each in rank.domain):
            x, y, z = (variable(name, sort) for name in "XYZ")
            law = [make(symbol, [x, y]), make(symbol, [y, x])]
            if axiom == "assoc":
                law = [make(symbol, [law[0], z]), make(symbol, [x, make(symbol, [y, z])])]
            for way in (TermTuple(law), TermTuple(law[::-1])):
                if sides.subsumes(way, context) and way.subsumes(sides, context):
                    return True
    return False


def without_identities(subject: Subject) -> Changed:
    """Each `id:` of an operator that equations rewrite, as an equation.

    As an axiom it would let `X * X = e` apply to `e`, for ever.
    """
    operators = list(subject.spec.operators)
    laws: list[EquationSpec] = []
    notes: list[Line] = []
    roots = {rule.left.symbol for rule in subject.equations}
    for symbol, declarations in subject.signature.declarations.items():
        unit = symbol.identity
        if unit is None or not roots & {symbol, unit.symbol}:
            continue
        operators = [
            op._replace(identity=None, identity_side="both")
            if op.declaration in declarations
            else op
            for op in operators
        ]
        results = sum({rank.result.bit for rank in symbol.ranks})
        for x in (subject.variable(sort, ()) for sort in symbol.kind.maximal(results)):
            ways: list[tuple[Term, Term]] = [(x, unit)] * symbol.right_identity
            ways += [(unit, x)] * (symbol.left_identity and not symbol.comm)
            laws += [
                EquationSpec(encode(build(symbol, way)), encode(x), variant=True) for way in ways
            ]
        notes.append([f"the identity of {symbol.name}, ", unit, ", is stated as an equation"])
    equations = (*laws, *subject.spec.equations)
    return subject.spec._replace(operators=tuple(operators), equations=equations), notes
