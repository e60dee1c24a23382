"""What every search needs of a theory, worked out once."""

from __future__ import annotations

from typing import NamedTuple, final

from cru_plugin.errors import TheoryError
from cru_plugin.narrowing.operator_variants import OperatorVariants
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.registry import Solvers
from cru_plugin.terms.signature import Equation, Signature
from cru_plugin.terms.symbols import MULTISET, Symbol
from cru_plugin.terms.term import subterms


class Law(NamedTuple):
    """An equation that the theory says narrowing cannot serve, so that a solver must claim it."""

    equation: Equation
    refusal: str  # what to say if none does


@final
class Engine:
    """Safe to share between threads: two may both fill a table, but with the same contents.

    A law is used for rewriting if it is among the equations too, or if a solver claims it.
    """

    def __init__(
        self, signature: Signature, equations: list[Equation], laws: list[Law], context: Context
    ) -> None:
        for flaw in signature.flaws():
            raise TheoryError(flaw)
        self.signature = signature
        self.equations = equations + [law.equation for law in laws if law.equation not in equations]
        self.rewriter = Rewriter(signature, self.equations, context)
        self.solvers = Solvers(self.rewriter, context)
        self.refusal = ""
        for law in laws:
            if not self.refusal and not self.solvers.claims(law.equation.left):
                self.refusal = law.refusal
        if self.refusal and len(self.equations) > len(equations):
            self.equations = equations
            self.rewriter = Rewriter(signature, equations, context)
            self.solvers = Solvers(self.rewriter, context)
        self.rewriter.match_modulo_laws()
        self.operator_variants = OperatorVariants(self.rewriter)
        self.has_rules = len(self.equations) > 0
        self.sums = [symbol for symbol in signature.symbols if symbol.form == MULTISET]
        self.feeders = _feeders(self.rewriter)

    def check_solvable(self) -> None:
        """Normal forms need no solver; whatever narrows calls this first."""
        if self.refusal:
            raise TheoryError(self.refusal)


def _feeders(rewriter: Rewriter) -> set[Symbol]:
    """The operators whose rules lead to a solver's, or match modulo its law.

    Their rules bind their variables to normal forms.
    """
    reached: dict[Symbol, list[Symbol]] = {}
    for symbol in rewriter.signature.symbols:
        rules = rewriter.rules[symbol.index]
        if not symbol.assoc and not symbol.collapses:  # noqa: SIM102
            if rules and all([rule.left.symbol is symbol for rule in rules]):
                terms = subterms([rule.right for rule in rules])
                reached[symbol] = [term.symbol for term in terms if rewriter.defines(term.symbol)]
    found = {symbol for symbol in reached if symbol in rewriter.modulo}
    known = -1
    while known < len(found):
        known = len(found)
        for symbol, others in reached.items():
            if any([s in found or rewriter.evaluators[s.index] is not None for s in others]):
                found.add(symbol)
    return found
