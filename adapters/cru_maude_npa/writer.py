"""Writes a theory as a protocol file that has no strands yet."""

from __future__ import annotations

import re
from typing import Final

from cru_maude_npa import definitions
from cru_maude_npa.numerals import NUMERAL, without_literals
from cru_maude_npa.outline import ALGEBRAIC, SPECIFICATION, SYMBOLS
from cru_plugin import Term, Theory, convert

_OPERATOR: Final = re.compile(r"(op \S+ : .+? -> \S+)(?: \[(.*)\])?")
_BUILTIN_LAW: Final = re.compile(
    r"eq (?:\[(\S+)\] : )?(.*) \[(?:variant )?(?:nonexec )?"
    rf'(metadata "{definitions.BUILTIN_UNIFY}")\]'
)
_PRELUDE_SORTS: Final = ("Bool", "Nat", "NzNat", "Zero", "Int", "Integer", "Qid", "String")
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
    """The file, or the term as that file spells it. Maude-NPA's notation loses nothing."""
    text = convert(theory, "maude", term=term, reserved=_taken(theory))
    return _protocol(text) if term is None else without_literals(text), []


def _taken(theory: Theory) -> list[str]:
    """The predefined names to which the theory gives another meaning."""
    taken = [sort for sort in theory.sorts if definitions.STATE_SORT.fullmatch(sort)]
    declared = {str(operator) for operator in theory.operators}
    for sort in set(definitions.MESSAGE_SORTS).intersection(theory.sorts):
        wanted = definitions.definitions(["Real" if sort == "Boolean" else sort])
        fits = set(wanted.subsorts) <= set(theory.subsorts) and declared.issuperset(
            map(str, wanted.operators)
        )
        above = {upper for lower, upper in theory.subsorts if lower == sort}
        if not fits or (sort in ("Msg", "Fresh") and above):
            taken.append(sort)
    if "Msg" in taken:
        taken += definitions.MESSAGE_SORTS
    return [*taken, *_PRELUDE_SORTS, "_,_"]  # the comma joins messages into sets


def _protocol(module: str) -> str:
    theory = Theory.parse(module)
    names = [*theory.sorts, *[operator.name for operator in theory.operators]]
    supplied = [n for n in names if n in definitions.MESSAGE_SORTS or NUMERAL.fullmatch(n)]
    predefined = set(_statements(definitions.definitions(supplied).to_maude()))
    own = [statement for statement in _statements(module) if statement not in predefined]

    def starting(keyword: str) -> list[str]:
        return [statement for statement in own if statement.startswith(keyword)]

    sorts = [sort for sort in theory.sorts if sort not in supplied]
    symbols = [f"sorts {' '.join(sorts)}"] if sorts else []
    symbols += starting("subsort") + [f"subsort {top} < Msg" for top in _message_tops(theory)]
    symbols += map(_frozen, starting("op"))
    # Maude-NPA's own XOR needs no extension of its laws.
    laws = [_law(each) for each in starting("eq") if not each.startswith("eq [XOR-Extension]")]
    rules, constraints = definitions.MODULES
    head = f"{definitions.DIRECTIVE} {' '.join(supplied)}\n" if supplied else ""
    return "\n".join(
        [
            head + _module(SYMBOLS, [rules], symbols),
            _module(ALGEBRAIC, [SYMBOLS], starting("var") + laws),
            _module(SPECIFICATION, [SYMBOLS, rules, constraints], starting("var"), _SKELETON),
            "select MAUDE-NPA .\n",
        ]
    )


def _statements(module: str) -> list[str]:
    return [line[2:-2] for line in module.split("\n") if line.startswith("  ")]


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


def _law(equation: str) -> str:
    found = _BUILTIN_LAW.fullmatch(equation)
    if found is None:
        return equation
    label = f"label {found[1]} " if found[1] else ""
    return f"eq {found[2]} [nonexec {label}{found[3]}]"
