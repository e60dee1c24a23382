"""Writes a theory as a protocol file that has no strands yet."""

from __future__ import annotations

import re
from typing import Final

from cru_maude_npa import definitions, names
from cru_maude_npa.nesting import nested
from cru_maude_npa.numerals import NUMERAL, without_literals
from cru_maude_npa.outline import ALGEBRAIC, SPECIFICATION, SYMBOLS
from cru_plugin import Equation, Operator, Term, Theory, convert

KEEPS: Final = (
    *("sorts", "subsorts", "assoc", "comm", "idem", "identity", "identity_side", "ctor"),
    *("private", "destructor", "label", "nonexec", "metadata"),
)

_OPERATOR: Final = re.compile(r"(op \S+ :(?: (?!->)\S+)+ -> \S+)(?: \[(.*)\])?")
_FROZEN: Final = re.compile(r"( \[| )frozen( \([\d ]+\))?\]$")
_BUILTIN_LAW: Final = re.compile(
    r"eq (?:\[(\S+)\] : )?(.*) \[(?:variant )?(?:nonexec )?"
    rf'(metadata "{definitions.BUILTIN_UNIFY}")\]'
)
_GRAMMAR_HINT: Final = "grammar-arg-1"
_SKELETON: Final = """
  --- Replace each `empty` by strands joined by &, such as  :: r :: [ nil | +(t), -(u), nil ]
  eq STRANDS-DOLEVYAO = empty [nonexec] .
  eq STRANDS-PROTOCOL = empty [nonexec] .

  --- eq ATTACK-STATE(0) = strands || t inI || nil || nil || nil [nonexec] .
"""


def dumps(theory: Theory, /) -> str:
    """The symbols and algebraic modules, and a skeleton of the specification."""
    return export(theory)[0]


def export(theory: Theory, term: Term | None = None, /) -> tuple[str, list[str]]:
    """The file, or the term as that file spells it; and a phrase for each loss."""
    losses = [
        f'both the marks of {op.name} and its metadata "{op.metadata}", which the tool will miss'
        for op in theory.operators
        if op.metadata == _GRAMMAR_HINT and (op.private or op.destructor)
    ]
    reserved: list[str | tuple[str, int]] = [*_taken(theory), *_overloaded(theory)]
    text = convert(theory, "maude", term=term, reserved=reserved)
    if term is None:
        return _protocol(text), losses
    if text.count(",") > 1 and any(op.assoc for op in theory.operators):
        text = nested(Theory.parse(convert(theory, "maude", reserved=reserved)), text)
    return without_literals(text), losses


def _overloaded(theory: Theory) -> list[tuple[str, int]]:
    """Beside an f of fewer arguments, `f(a, b)` could be that one, applied to the set `a, b`."""
    shapes = {op: re.sub("_(,_)+", "_", op.name) for op in theory.operators if op.arity}
    arities = {(shape, op.arity) for op, shape in shapes.items()}
    return [
        (op.name, op.arity)
        for op, shape in shapes.items()
        if any((shape, fewer) in arities for fewer in range(op.arity))
    ]


def _taken(theory: Theory) -> list[str]:
    """The predefined names to which the theory gives another meaning."""
    shared = [sort for sort in definitions.MESSAGE_SORTS if _is_predefined(theory, sort)]
    if "Msg" in theory.sorts and "Msg" not in shared:
        shared = []
    while True:
        supplied = set(map(_meaning, _supplied(theory, shared).operators))
        clashing = {
            op.name
            for op in theory.operators
            if _meaning(op) not in supplied and names.is_taken(op, _kinds(theory, op, shared))
        }
        # A name is respelt in all its declarations, and then its sort is the tool's no longer.
        broken = {
            sort
            for sort in shared
            if any(op.name in clashing for op in _brought(sort).operators)
            or (sort == "Boolean" and "Real" not in shared)
        }
        if not broken:
            return [*names.SORTS.intersection(theory.sorts).difference(shared), *clashing]
        shared = [sort for sort in shared if sort not in broken]


def _brought(sort: str) -> Theory:
    return definitions.definitions(["Real" if sort == "Boolean" else sort])


def _is_predefined(theory: Theory, sort: str) -> bool:
    """Whether the theory has the sort, and gives it what Maude-NPA does."""
    if sort not in theory.sorts:
        return False
    wanted = _brought(sort)
    # The tool puts sets above these three, each with a comma of its own, so they must stay apart.
    apart = [each for each in ("Msg", "Fresh", "Boolean") if each in theory.sorts]
    is_joined = any(lower == sort for lower, _ in theory.subsorts) or (
        sort != "Msg" and list(map(theory.kind, apart)).count(theory.kind(sort)) > 1
    )
    return (
        not (sort in apart and is_joined)
        and set(wanted.subsorts) <= set(theory.subsorts)
        and set(map(_meaning, wanted.operators)) <= set(map(_meaning, theory.operators))
    )


def _meaning(operator: Operator) -> Operator:
    return operator._replace(place="", frozen=())


def _kinds(theory: Theory, operator: Operator, sorts: list[str]) -> set[str]:
    kinds = set(map(theory.kind, (*operator.domain, operator.result)))
    return {sort for sort in sorts if theory.kind(sort) in kinds}


def _supplied(theory: Theory, sorts: list[str]) -> Theory:
    """What the theory need not declare. Its `pair` is its own: the tool's has a special meaning."""
    on_reals = [op for sort, op in definitions.ON_USE if sort == "Real"]
    found = [
        op.name
        for op in map(_meaning, theory.operators)
        if op in on_reals or (NUMERAL.fullmatch(op.name) and op == Operator(op.name, (), "Real"))
    ]
    return definitions.definitions(sorts, found)


def _protocol(module: str) -> str:
    theory = Theory.parse(module)
    supplied = _supplied(theory, [s for s in theory.sorts if s in definitions.MESSAGE_SORTS])
    predefined = set(_statements(supplied.to_maude()))
    own = [statement for statement in _statements(module) if statement not in predefined]

    def starting(keyword: str) -> list[str]:
        return [statement for statement in own if statement.startswith(keyword)]

    sorts = [sort for sort in theory.sorts if sort not in supplied.sorts]
    symbols = [f"sorts {' '.join(sorts)}"] if sorts else []
    symbols += starting("subsort") + [f"subsort {top} < Msg" for top in _message_tops(theory)]
    symbols += map(_frozen, starting("op"))
    # Maude-NPA's own XOR needs no extension of its laws.
    laws = [
        _law(nested(theory, text), equation)
        for text, equation in zip(starting("eq"), theory.equations, strict=True)
        if (equation.label, equation.metadata) != ("XOR-Extension", definitions.BUILTIN_UNIFY)
    ]
    rules, constraints = definitions.MODULES
    brought = definitions.definitions(supplied.sorts).operators
    words = [*supplied.sorts, *[op.name for op in supplied.operators if op not in brought]]
    head = f"{definitions.DIRECTIVE} {' '.join(words)}\n" if words else ""
    return "\n".join(
        [
            head + _module(SYMBOLS, [rules], symbols),
            _module(ALGEBRAIC, [SYMBOLS], starting("var") + laws),
            _module(SPECIFICATION, [SYMBOLS, rules, constraints], starting("var"), _SKELETON),
            "select MAUDE-NPA .\n",
        ]
    )


def _statements(module: str) -> list[str]:
    """Without `frozen`, which every operator is given again."""
    lines = [line[2:-2] for line in module.split("\n") if line.startswith("  ")]
    return [_FROZEN.sub(lambda found: "]" * (found[1] == " "), line) for line in lines]


def _module(name: str, imports: list[str], statements: list[str], tail: str = "") -> str:
    lines = [f"protecting {each}" for each in imports] + statements
    body = "".join(f"  {line} .\n" for line in lines)
    return f"fmod {name} is\n{body}{tail}endfm\n"


def _message_tops(theory: Theory) -> list[str]:
    """In a theory without `Msg`, the sorts to put below it so that their terms can be sent."""
    if "Msg" in theory.sorts:
        return []
    lowers = {lower for lower, _ in theory.subsorts}
    tops = [s for s in theory.sorts if s not in lowers and s not in definitions.MESSAGE_SORTS]
    ranks: dict[str, set[tuple[str, ...]]] = {}
    for operator in theory.operators:
        kinds = tuple(map(theory.kind, (*operator.domain, operator.result)))
        ranks.setdefault(operator.name, set()).add(kinds)
    if any(len(kinds) > 1 for kinds in ranks.values()):
        # Joining the kinds would confuse operators that only their kinds tell apart.
        return [top for top in tops if theory.kind(top) == theory.kind(tops[0])]
    return tops


def _frozen(declaration: str) -> str:
    """Maude-NPA's rules must not apply within messages."""
    found = _OPERATOR.fullmatch(declaration)
    return f"{found[1]} [{f'{found[2]} ' if found[2] else ''}frozen]" if found else declaration


def _law(text: str, equation: Equation) -> str:
    """Maude-NPA narrows only with what is marked `variant`, or else is built in."""
    if found := _BUILTIN_LAW.fullmatch(text):
        label = f"label {found[1]} " if found[1] else ""
        return f"eq {found[2]} [nonexec {label}{found[3]}]"
    if equation.variant or equation.nonexec:
        return text
    return f"{text[:-1]} variant]" if equation.metadata else f"{text} [variant]"
