"""What the `DEFINITION-` modules give a protocol's messages."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Final

from cru_maude_npa.numerals import NUMERAL
from cru_plugin import Operator, Theory, TheoryBuilder

MODULES: Final = ("DEFINITION-PROTOCOL-RULES", "DEFINITION-CONSTRAINTS-INPUT")
MESSAGE_SORTS: Final = ("Msg", "Fresh", "Public", "Private", "Role", "Real", "Boolean")
BUILTIN_UNIFY: Final = "builtin-unify"  # marks a law that Maude-NPA has its own algorithm for

# A comment that names what the theory takes from these modules, though no statement uses it.
DIRECTIVE: Final = "--- predefined:"

# The sorts that Maude's own modules bring. A specification sees them without an import.
PRELUDE: Final = {"BOOL": ("Bool",), "NAT": ("Zero", "NzNat", "Nat"), "QID": ("Qid",)}

_SUBSORTS: Final = {
    "Public": ("Public", "Msg"),
    "Private": ("Private", "Msg"),
    "Real": ("Real", "Msg"),
    "MsgSet": ("Msg", "MsgSet"),
    "FreshSet": ("Fresh", "FreshSet"),
    "RoleSet": ("Role", "RoleSet"),
}
_REALS: Final = ("Real", "Real")
_BOOLEANS: Final = ("Boolean", "Boolean")

# The tool renames these from the solver's, which leaves them Maude's default precedence.
ARITHMETIC: Final = ("_+=+_", "_-=-_", "_*=*_")

# What a sort brings with it.
_WITH_SORT: Final = {
    "Role": [Operator(role, (), "Role") for role in ("initiator", "responder")],
    "Real": [
        *[Operator(name, _REALS, "Real", prec=41) for name in ARITHMETIC],
        Operator("_/_", _REALS, "Real", prec=31, gather="Ee"),
        Operator("-_", ("Real",), "Real"),
        *[Operator(name, _REALS, "Boolean", prec=37) for name in ("_<_", "_<=_", "_>_", "_>=_")],
        *[Operator(name, _REALS, "Boolean", prec=51) for name in ("_===_", "_=/==_")],
        Operator("not_", ("Boolean",), "Boolean", prec=53),
        Operator("_and_", _BOOLEANS, "Boolean", prec=55, gather="Ee"),
        Operator("_or_", _BOOLEANS, "Boolean", prec=59, gather="Ee"),
        Operator("_implies_", _BOOLEANS, "Boolean", prec=61, gather="eE"),
    ],
}

# What a theory gets only if its file uses it, beside the sort that the file must have for that.
ON_USE: Final = [
    ("Msg", Operator("pair", ("Msg", "Msg"), "Msg")),
    ("Msg", Operator("noMsg", (), "Msg")),
    ("Public", Operator("emptyPublic", (), "Public")),
    ("Msg", Operator("emptyPrivate", (), "Private")),
    ("Fresh", Operator("nullFresh", (), "Fresh")),
    ("Real", Operator("true", (), "Boolean")),
    ("Real", Operator("false", (), "Boolean")),
    ("Real", Operator("_xor_", _BOOLEANS, "Boolean", prec=57, gather="Ee")),
    ("Real", Operator("_?_:_", ("Boolean", *_REALS), "Real", prec=71, gather="eee")),
]


def definitions(sorts: Collection[str], names: Collection[str] = ()) -> Theory:
    """These predefined sorts with their operators, and the numbers and operators in `names`."""
    builder = TheoryBuilder(MODULES[0])
    operators = list(_operators(sorts, names))
    sorts = [*sorts, *[operator.result for operator in operators]]
    for sort, (lower, upper) in _SUBSORTS.items():
        if sort in sorts:
            builder.sort(upper, lower).subsort(lower, upper)
    builder.sort(*sorts)
    for operator in operators:
        builder.op(*operator[:3], prec=operator.prec, gather=operator.gather)
    return builder.build()


def _operators(sorts: Collection[str], names: Collection[str]) -> Iterator[Operator]:
    for sort in sorts:
        yield from _WITH_SORT.get(sort, ())
    yield from (op for sort, op in ON_USE if sort in sorts and op.name in names)
    if "Real" in sorts:
        yield from (Operator(name, (), "Real") for name in sorted(filter(NUMERAL.fullmatch, names)))


def regrouped(theory: Theory, gather: str | None) -> Theory:
    """The theory with this gathering for its arithmetic.

    To the tool, `a +=+ b *=* c` is ambiguous: it warns, and groups it to the left. So files are
    read with `Ee`, and a model's theory has none, which prints the parentheses.
    """
    if "Real" not in theory.sorts:
        return theory
    builder = TheoryBuilder(theory.name).sort(*theory.sorts)
    for lower, upper in theory.subsorts:
        builder.subsort(lower, upper)
    for name, sort in theory.variables.items():
        builder.var(name, sort)
    for op in theory.operators:
        is_arithmetic = op.name in ARITHMETIC and op.domain == _REALS
        builder.op(**(op._replace(gather=gather) if is_arithmetic else op)._asdict())
    for equation in theory.equations:
        builder.equation(**equation._asdict())
    return builder.build()
