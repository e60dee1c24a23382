"""The numbers of timed protocols. Those in the file are constants, and any other is a literal."""

from __future__ import annotations

import re
from typing import Final

from cru_plugin import Theory

NUMERAL: Final = re.compile(r"-?[0-9]+/[1-9][0-9]*")
_TOKEN: Final = re.compile(rf"(?<![^\s(,]){NUMERAL.pattern}(?![^\s),])")
_LITERAL: Final = re.compile(r"(?<![^\s(,])'(\\u002d)?([0-9]+/[1-9][0-9]*)':Real(?![^\s),])")


def with_literals(theory: Theory, text: str) -> str:
    if "Real" not in theory.sorts:
        return text
    declared = {operator.name for operator in theory.operators}
    return _TOKEN.sub(
        lambda found: found[0] if found[0] in declared else f"'{found[0]}':Real", text
    )


def without_literals(text: str) -> str:
    return _LITERAL.sub(lambda found: "-" * bool(found[1]) + found[2], text)
