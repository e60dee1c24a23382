"""What the strategies need of a theory, worked out once."""

from __future__ import annotations

from typing import final

from cru_plugin.narrowing.operator_variants import OperatorVariants
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.registry import recognise
from cru_plugin.terms.signature import Equation, Signature


@final
class Machinery:
    def __init__(self, signature: Signature, equations: list[Equation], context: Context) -> None:
        self.rewriter = Rewriter(signature, equations, context)
        self.powers = recognise(self.rewriter, context)  # by the number of the operator
        self.templates = OperatorVariants(self.rewriter)
        self.has_rules = bool(equations)
