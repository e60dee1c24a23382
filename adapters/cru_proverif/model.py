"""A loaded model."""

from __future__ import annotations

from functools import cached_property

from attrs import field, frozen

from cru_plugin import App, Term, Theory, Var
from cru_proverif import names
from cru_proverif.grammar import parse
from cru_proverif.printer import application, show
from cru_proverif.signature import Signature
from cru_proverif.terms import Place, TermReader
from cru_proverif.tokens import Source, tokens


@frozen(slots=False)
class Model:
    """The theory of a ProVerif file, and its syntax for terms. `load` and `loads` make one."""

    theory: Theory
    _signature: Signature = field(eq=False, repr=False)
    notes: tuple[str, ...] = field(default=(), eq=False)  # on what is not in the theory

    def parse_term(self, text: str) -> Term:
        """Read a term in ProVerif's syntax. A name that is not declared is a variable."""
        node = parse(tokens(Source(text)), "term")
        term = TermReader(self.theory, self._signature).value(node, Place({}, {}, is_open=True))
        if term is None:
            raise node.word.error("this term fails, so it is no message")
        return term

    def format_term(self, term: Term) -> str:
        """The term in ProVerif's syntax. An answer's new variable #1 is written new_1."""
        signature = self._signature
        types = {sort: type for type, sort in signature.types.items()} | {names.ANY: "any_type"}

        def call(part: App, args: list[str]) -> str:
            word, arity = self._words.get(part.op) or (names.spell(part.op), len(args))
            return application(word, args, arity)

        def variable(part: Var) -> str:
            return names.spell_variable(part.name, part.name in signature.symbols)

        def type_of(sort: str) -> str:
            return types[sort.strip("[]")]

        term = self.parse_term(term) if isinstance(term, str) else term
        return show(term, call, variable, type_of if signature.typed else None)

    @cached_property
    def _words(self) -> dict[str, tuple[str, int]]:
        functions = self._signature.functions()
        return {f.operator: (word, len(f.domain)) for word, f in functions.items()}
