"""Writes modules and commands as Maude reads them."""

from __future__ import annotations

from functools import partial
from typing import Final

from cru_plugin.syntax.commands import Command
from cru_plugin.syntax.declarations import OPERATOR_ATTRIBUTES
from cru_plugin.syntax.library import prelude_part
from cru_plugin.syntax.module import Module, build, merge
from cru_plugin.syntax.names import BOOL_WORDS, NUMERALS, QIDS, join_name, single_token
from cru_plugin.syntax.notation import Notation, ParsedProblem
from cru_plugin.syntax.spec import (
    EquationSpec,
    ModuleSpec,
    OperatorSpec,
    RuleSpec,
    decode,
    joined_metadata,
)
from cru_plugin.syntax.strings import quote
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import Term

# Where a module's operators use these, a side of an equation could be read past its end.
_SEPARATORS: Final = ("=", "=>", "=?", "<=?", "/\\", ".", ":", "[", "such")
_MARKERS: Final = {"NAT": NUMERALS, "QID": QIDS}


def format_module(spec: ModuleSpec) -> str:
    module = build(spec)
    notation = module.notation
    imported = [name for name, marker in _MARKERS.items() if marker in module.signature.named]
    equations = dict(zip(spec.equations, module.equations, strict=True))
    if imported:  # Maude has BOOL with either, and only its own know numerals and identifiers
        spec = _without(spec, merge("", map(prelude_part, ["BOOL-OPS", *imported])))
    lines = [f"protecting {name}" for name in imported]
    lines += [f"sort{'s' * (len(spec.sorts) > 1)} {' '.join(spec.sorts)}"] if spec.sorts else []
    lines += [f"subsort {lower} < {upper}" for lower, upper in spec.subsorts]
    lines += dict.fromkeys(_operator(notation, op) for op in spec.operators)
    by_sort: dict[str, list[str]] = {}
    for name, sort in spec.variables:
        by_sort.setdefault(sort, []).append(name)
    for sort, names in by_sort.items():
        lines.append(f"var{'s' * (len(names) > 1)} {' '.join(names)} : {sort}")
    lines += [format_statement(notation, each, equations[each]) for each in spec.equations]
    lines += map(partial(format_statement, notation), spec.rules, module.rules)

    clashes = not imported and BOOL_WORDS & {*spec.sorts, *notation.vocabulary.tokens}
    preamble = "set include BOOL off .\n" if clashes else ""
    body = "".join(f"  {line} .\n" for line in lines)
    for rule in spec.unread_rules:
        preamble += f"--- A rule is left out: {' '.join(rule.reason.split())}\n"
    start, end = ("mod", "endm") if spec.rules else ("fmod", "endfm")
    return f"{preamble}{start} {single_token(spec.name)} is\n{body}{end}\n"


def format_command(command: Command, body: ParsedProblem, module: Module) -> str:
    """The command as Maude echoes it."""
    notation = module.notation
    verb = " ".join(command.words)
    if command.bounds:
        verb += f" [{', '.join('' if n is None else str(n) for n in command.bounds)}]"
    if body.pairs:
        arrow = f" {command.form.arrows[0]} "
        text = " /\\ ".join(
            arrow.join(format_side(notation, t) for t in pair) for pair in body.pairs
        )
    else:
        text = notation.format(body.extra[0][0])
    if body.irreducible:
        terms = ", ".join(format_side(notation, term, ",") for term in body.irreducible)
        text += f" such that {terms} irreducible"
    return f"{verb} in {module.spec.name} : {text} ."


def _without(spec: ModuleSpec, given: ModuleSpec) -> ModuleSpec:
    operators = {op.declaration._replace(place="") for op in given.operators}
    equations = {each[:2] for each in given.equations}
    return spec._replace(
        sorts=tuple(sort for sort in spec.sorts if sort not in given.sorts),
        subsorts=tuple(pair for pair in spec.subsorts if pair not in given.subsorts),
        operators=tuple(
            op for op in spec.operators if op.declaration._replace(place="") not in operators
        ),
        equations=tuple(each for each in spec.equations if each[:2] not in equations),
    )


def format_side(notation: Notation, term: Term, *separators: str) -> str:
    text = notation.format(term)
    if term.key or not notation.vocabulary.fixities[term.symbol].pattern:
        return text
    tokens = notation.vocabulary.tokens
    is_risky = any(each in tokens and each in text for each in (*_SEPARATORS, *separators))
    return f"({text})" if is_risky else text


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
    if op.frozen:
        listed = f" ({' '.join(str(i + 1) for i in op.frozen)})"
        attributes.append("frozen" + listed * (len(op.frozen) < len(op.domain)))
    name = join_name([op.name])
    if name[0] == "(" or name.count("(") != name.count(")"):
        name = single_token(name)
    elif name in (":", "."):
        name = f"({name})"
    return " ".join(["op", name, ":", *op.domain, "->", op.result]) + _bracketed(attributes)


def format_statement(notation: Notation, spec: EquationSpec | RuleSpec, equation: Equation) -> str:
    """Without its period."""
    if isinstance(spec, RuleSpec):
        keyword, sign, flags = "rl", " => ", {"narrowing": spec.narrowing}
    else:
        keyword, sign, flags = "eq", " = ", {"variant": spec.variant}
    flags["nonexec"] = spec.nonexec
    attributes = [word for word, holds in flags.items() if holds]
    if spec.metadata:
        attributes.append(f"metadata {quote(spec.metadata)}")
    label = f"[{single_token(spec.label)}] : " if spec.label else ""
    sides = sign.join(format_side(notation, side) for side in (equation.left, equation.right))
    return f"{keyword} {label}{sides}{_bracketed(attributes)}"


def _bracketed(attributes: list[str]) -> str:
    return f" [{' '.join(attributes)}]" if attributes else ""
