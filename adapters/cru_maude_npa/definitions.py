"""What the `DEFINITION-` modules give a protocol's messages."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Final

from cru_maude_npa.numerals import NUMERAL
from cru_plugin import Theory, TheoryBuilder

MODULES: Final = ("DEFINITION-PROTOCOL-RULES", "DEFINITION-CONSTRAINTS-INPUT")
MESSAGE_SORTS: Final = ("Msg", "Fresh", "Public", "Private", "Role", "Real", "Boolean")
ROLES: Final = ("initiator", "responder")
BUILTIN_UNIFY: Final = "builtin-unify"  # marks a law that Maude-NPA has its own algorithm for

# The sorts of strands and states. They are read by their shape, so no theory declares them.
STATE_SORT: Final = re.compile(
    r"MsgSet|Strand(Set)?|FreshSet|IntruderKnowledge(Elem)?|Knowledge(-!?inI|-!=)?|System"
    r"|SMsg(List(-[LR])?|Set|Elem)?|Process(Set)?|NeverPattern(Set)?|RoleSet|Grammar(List)?"
)

# A comment that names what the theory takes from these modules, though no statement uses it.
DIRECTIVE: Final = "--- predefined:"

_ARITHMETIC: Final = {"_*=*_": 31, "_+=+_": 33, "_-=-_": 33}
_RELATIONS: Final = {"_<_": 37, "_<=_": 37, "_>_": 37, "_>=_": 37, "_===_": 51, "_=/==_": 51}
_CONNECTIVES: Final = {"_and_": (55, "Ee"), "_or_": (59, "Ee"), "_implies_": (61, "eE")}


def definitions(words: Collection[str]) -> Theory:
    """The predefined sorts among `words`, with their operators."""
    builder = TheoryBuilder(MODULES[0])
    for sort in ("Public", "Private", "Real"):
        if sort in words:
            builder.sort("Msg", sort).subsort(sort, "Msg")
    builder.sort(*[sort for sort in MESSAGE_SORTS if sort in words])
    if "Role" in words:
        for role in ROLES:
            builder.op(role, (), "Role")
    if "Bool" in words:
        builder.sort("Bool").op("true", (), "Bool").op("false", (), "Bool")
    if "Real" in words:
        builder.sort("Boolean").op("not_", "Boolean", "Boolean", prec=53)
        for name, prec in _ARITHMETIC.items():
            builder.op(name, "Real Real", "Real", prec=prec, gather="Ee")
        for name, prec in _RELATIONS.items():
            builder.op(name, "Real Real", "Boolean", prec=prec)
        for name, (prec, gather) in _CONNECTIVES.items():
            builder.op(name, "Boolean Boolean", "Boolean", prec=prec, gather=gather)
        for numeral in sorted(filter(NUMERAL.fullmatch, words)):
            builder.op(numeral, (), "Real")
    return builder.build()
