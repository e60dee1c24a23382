"""From a module's description to its signature, equations and notation."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple, TypeVar

from cru_plugin.errors import SortError, TheoryError
from cru_plugin.syntax.fixity import ANY
from cru_plugin.syntax.names import HOLE, is_sort_name, pieces
from cru_plugin.syntax.notation import Notation
from cru_plugin.syntax.spec import EquationSpec, ModuleSpec, OperatorSpec, RuleSpec, decode
from cru_plugin.terms.signature import Equation, Signature
from cru_plugin.terms.term import Term, variable

_Placed = TypeVar("_Placed", OperatorSpec, EquationSpec, RuleSpec)
_EQUATION_SETS = 28  # for one signature: their bits stay within a small int


class Module(NamedTuple):
    spec: ModuleSpec
    signature: Signature
    notation: Notation
    equations: list[Equation]  # one for each of `spec.equations`
    rules: list[Equation]  # and for each of `spec.rules`


def build(spec: ModuleSpec, *, shared: bool = True) -> Module:
    """The module. Unless told not to, it shares a signature, and so terms, with those like it."""
    operators = _distinct(spec.operators)
    parts = spec.sorts, spec.subsorts, operators, _unfoldable(operators, spec.equations)
    signature = _shared_signature(*parts) if shared else _signature(*parts)
    if len(signature.equation_sets) >= _EQUATION_SETS:
        _shared_signature.cache_clear()
    try:
        variables = {name: variable(name, signature.sort(sort)) for name, sort in spec.variables}
    except SortError as error:
        raise TheoryError(str(error)) from None
    notation = Notation(signature, operators, variables)
    equations = [equation(notation, each) for each in spec.equations]
    return Module(spec, signature, notation, equations, [sides(notation, r) for r in spec.rules])


def _signature(
    sorts: tuple[str, ...],
    subsorts: tuple[tuple[str, str], ...],
    operators: tuple[OperatorSpec, ...],
    unfoldable: frozenset[str],
) -> Signature:
    for name in sorts:
        if not is_sort_name(name):
            raise TheoryError(
                f"{name!r} cannot name a sort: it must be one word, without brackets, commas, "
                "colons or quotes"
            )
    for op in operators:
        _check_syntax(op)
    signature = Signature(sorts, subsorts, dict.fromkeys(op.declaration for op in operators))
    _set_iterated(signature, operators, unfoldable)
    try:
        _set_identities(signature, operators)
    except SortError as error:
        raise TheoryError(str(error)) from None
    return signature


_shared_signature = lru_cache(maxsize=16)(_signature)


def merge(name: str, specs: Iterable[ModuleSpec]) -> ModuleSpec:
    """All that the modules declare, each thing once, but not their variables."""
    specs = list(specs)
    return ModuleSpec(
        name,
        tuple(dict.fromkeys(sort for spec in specs for sort in spec.sorts)),
        tuple(dict.fromkeys(pair for spec in specs for pair in spec.subsorts)),
        _distinct(op for spec in specs for op in spec.operators),
        (),
        _distinct(eq for spec in specs for eq in spec.equations),
        _distinct(rule for spec in specs for rule in spec.rules),
        tuple(dict.fromkeys(rule for spec in specs for rule in spec.unread_rules)),
    )


def sides(notation: Notation, spec: EquationSpec | RuleSpec) -> Equation:
    """The sides over the notation's signature, which must be of one kind."""
    place = f"{spec.place}: " if spec.place else ""
    try:
        left, right = (decode(notation.signature, side, check_axioms=False) for side in spec[:2])
    except SortError as error:
        raise TheoryError(f"{place}{error}") from None
    found = Equation(left, right, spec.place)
    if left.sort.kind is not right.sort.kind:
        text = _text(notation, found, "=>" if isinstance(spec, RuleSpec) else "=")
        raise TheoryError(f"{place}the sides of `{text}` are of different kinds")
    return found


def _text(notation: Notation, found: Equation, sign: str = "=") -> str:
    return f" {sign} ".join(notation.format(side, implicit=True) for side in found[:2])


def equation(notation: Notation, spec: EquationSpec) -> Equation:
    """The equation over the notation's signature, unless it is malformed."""
    place = f"{spec.place}: " if spec.place else ""
    found = sides(notation, spec)

    def text() -> str:
        return _text(notation, found)

    if not spec.nonexec:
        for head in spec.right.heads:
            if head.role == "var" and head not in spec.left.heads:
                raise TheoryError(
                    f"{place}{head.name} is on the right of `{text()}` but not on the left, so "
                    "rewriting has no value for it. Bind it on the left, or reverse the equation."
                )
        if found.left.is_variable:
            raise TheoryError(
                f"{place}the left side of `{text()}` is a variable, so it would rewrite every "
                "term without end. Reverse the equation, or mark it `nonexec`."
            )
    return found


def _distinct(items: Iterable[_Placed]) -> tuple[_Placed, ...]:
    found: dict[_Placed, _Placed] = {}
    for item in items:
        found.setdefault(item._replace(place=""), item)
    return tuple(found.values())


def _refusal(op: OperatorSpec, reason: str) -> TheoryError:
    return TheoryError(f"{op.place}{': ' if op.place else ''}`{op.declaration}`: {reason}")


def _check_syntax(op: OperatorSpec) -> None:
    pattern = pieces(op.name)
    unreadable = op.name.count('"') % 2 or any(p.startswith(("---", "***")) for p in pattern)
    if not pattern or pattern == (HOLE,) or unreadable:
        raise _refusal(op, f"{op.name!r} cannot name an operator")
    if op.prec is not None and not 0 <= op.prec <= ANY:
        raise _refusal(op, f"a precedence must be from 0 to {ANY}")
    if op.gather is not None and (len(op.gather) != len(op.domain) or op.gather.strip("eE&")):
        raise _refusal(op, "gather needs one of e, E and & for each argument")
    if not set(op.frozen) <= set(range(len(op.domain))):
        raise _refusal(op, "frozen needs the numbers of arguments, from 0")
    if op.iterated and len(op.domain) != 1:
        raise _refusal(op, "iter needs an operator of one argument")
    if op.identity_side not in ("both", "left", "right"):
        raise _refusal(op, "an identity's side must be both, left or right")


def _unfoldable(
    operators: tuple[OperatorSpec, ...], equations: tuple[EquationSpec, ...]
) -> frozenset[str]:
    """The roots of left sides that may keep an `iter` operator from folding its powers."""
    if not any(op.iterated for op in operators):
        return frozenset()
    roots = {eq.left.heads[eq.left.nodes[-1][0]].name for eq in equations}
    return frozenset(roots & {op.name for op in operators if op.iterated or op.idem or op.identity})


def _set_iterated(
    signature: Signature, operators: tuple[OperatorSpec, ...], roots: frozenset[str]
) -> None:
    iterated = {op.declaration for op in operators if op.iterated}
    if not iterated:
        return
    # A left side that collapses can match a term with any root.
    collapsing = [op for op in operators if op.name in roots and (op.idem or op.identity)]
    exposed = {signature.sort(op.result).kind for op in collapsing}
    for symbol, family in signature.declarations.items():
        if not iterated.isdisjoint(family) and symbol.domain == (symbol.kind,):
            symbol.set_iterated(symbol.name not in roots and symbol.kind not in exposed)


def _set_identities(signature: Signature, operators: tuple[OperatorSpec, ...]) -> None:
    symbols = {d: symbol for symbol, family in signature.declarations.items() for d in family}
    firsts: dict[int, tuple[OperatorSpec, tuple[Term, str] | None]] = {}
    for op in operators:
        symbol = symbols[op.declaration]
        unit = None
        if op.identity is not None:
            side = "both" if op.comm else op.identity_side
            unit = (decode(signature, op.identity, check_axioms=False), side)
        if symbol.index not in firsts:
            firsts[symbol.index] = (op, unit)
            if unit is not None:
                signature.set_identity(symbol, unit[0], unit[1] != "right", unit[1] != "left")
        elif firsts[symbol.index][1] != unit:
            first = firsts[symbol.index][0]
            raise _refusal(op, f"its identity differs from that of `{first.declaration}`")
