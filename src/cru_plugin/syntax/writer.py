"""Writes modules and commands as Maude reads them."""

from __future__ import annotations

from typing import Final

from cru_plugin.syntax.commands import ARROWS, Command
from cru_plugin.syntax.declarations import OPERATOR_ATTRIBUTES
from cru_plugin.syntax.module import Module, build
from cru_plugin.syntax.names import BOOL_WORDS, join_name, single_token
from cru_plugin.syntax.notation import Notation, ParsedProblem
from cru_plugin.syntax.spec import EquationSpec, ModuleSpec, OperatorSpec, decode, joined_metadata
from cru_plugin.syntax.strings import quote
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import Term

# Where a module's operators use these, a side of an equation could be read past its end.
_SEPARATORS: Final = frozenset(["=", "=?", "<=?", "/\\", ".", ":", "[", "such"])


def format_module(spec: ModuleSpec) -> str:
    module = build(spec)
    notation = module.notation
    lines = [f"sort{'s' * (len(spec.sorts) > 1)} {' '.join(spec.sorts)}"] if spec.sorts else []
    lines += [f"subsort {lower} < {upper}" for lower, upper in spec.subsorts]
    lines += dict.fromkeys(_operator(notation, op) for op in spec.operators)
    by_sort: dict[str, list[str]] = {}
    for name, sort in spec.variables:
        by_sort.setdefault(sort, []).append(name)
    for sort, names in by_sort.items():
        lines.append(f"var{'s' * (len(names) > 1)} {' '.join(names)} : {sort}")
    lines += [
        _equation(notation, *pair) for pair in zip(spec.equations, module.equations, strict=True)
    ]

    clashes = BOOL_WORDS & {*spec.sorts, *notation.vocabulary.tokens}
    preamble = "set include BOOL off .\n" if clashes else ""
    body = "".join(f"  {line} .\n" for line in lines)
    return f"{preamble}fmod {single_token(spec.name)} is\n{body}endfm\n"


def format_command(command: Command, body: ParsedProblem, module: Module) -> str:
    """The command as Maude echoes it."""
    notation = module.notation
    verb = command.verb
    if command.irredundant:
        verb = "irredundant unify" if verb == "unify" else "get irredundant variants"
    if command.filtered:
        verb = f"filtered {verb}"
    if command.bound is not None:
        verb += f" [{command.bound}]"
    if body.pairs:
        arrow = f" {ARROWS[command.verb][0]} "
        text = " /\\ ".join(arrow.join(_side(notation, t) for t in pair) for pair in body.pairs)
    else:
        text = notation.format(body.extra[0][0])
    if body.irreducible:
        terms = ", ".join(_side(notation, term, ",") for term in body.irreducible)
        text += f" such that {terms} irreducible"
    return f"{verb} in {module.spec.name} : {text} ."


def _side(notation: Notation, term: Term, *separators: str) -> str:
    text = notation.format(term)
    risky = notation.vocabulary.tokens & _SEPARATORS.union(separators)
    is_mixfix = not term.key and notation.vocabulary.fixities[term.symbol].pattern
    return f"({text})" if is_mixfix and any(token in text for token in risky) else text


def _operator(notation: Notation, op: OperatorSpec) -> str:
    flags = {"assoc": op.assoc, "comm": op.comm, "idem": op.idem, "iter": op.iterated}
    attributes = [word for word, holds in flags.items() if holds]
    if op.identity is not None:
        identity = decode(notation.signature, op.identity, check_axioms=False)
        side = "" if op.identity_side == "both" or op.comm else f"{op.identity_side} "
        text = notation.format(identity)
        plain = text not in OPERATOR_ATTRIBUTES and not identity.args
        attributes.append(f"{side}id: {text if plain else f'({text})'}")
    if op.ctor:
        attributes.append("ctor")
    if op.prec is not None:
        attributes.append(f"prec {op.prec}")
    if op.gather:
        attributes.append(f"gather ({' '.join(op.gather)})")
    if metadata := joined_metadata(op):
        attributes.append(f"metadata {quote(metadata)}")
    name = join_name([op.name])
    if name[0] == "(" or name.count("(") != name.count(")"):
        name = single_token(name)
    elif name in (":", "."):
        name = f"({name})"
    return " ".join(["op", name, ":", *op.domain, "->", op.result]) + _bracketed(attributes)


def _equation(notation: Notation, spec: EquationSpec, equation: Equation) -> str:
    flags = {"variant": spec.variant, "nonexec": spec.nonexec}
    attributes = [word for word, holds in flags.items() if holds]
    if spec.metadata:
        attributes.append(f"metadata {quote(spec.metadata)}")
    label = f"[{single_token(spec.label)}] : " if spec.label else ""
    sides = " = ".join(_side(notation, side) for side in (equation.left, equation.right))
    return f"eq {label}{sides}{_bracketed(attributes)}"


def _bracketed(attributes: list[str]) -> str:
    return f" [{' '.join(attributes)}]" if attributes else ""
