"""A loaded model."""

from __future__ import annotations

from collections.abc import Iterable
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
        return self._read([text], is_whole=False)[0]

    def parse_terms(self, texts: Iterable[str]) -> list[Term]:
        """Read the terms of one question. A variable whose type none of them shows has any."""
        return self._read(texts, is_whole=True)

    def _read(self, texts: Iterable[str], is_whole: bool) -> list[Term]:
        nodes = [parse(tokens(Source(text)), "term") for text in texts]
        reader, place = TermReader(self.theory, self._signature), Place({}, {}, is_open=True)
        for node in nodes if self._signature.typed else ():  # to learn the variables' types
            reader.value(node, place)
        reader.needs_types = not is_whole
        terms = []
        for node in nodes:
            if (term := reader.value(node, place)) is None:
                raise node.word.error("this term fails, so it is no message")
            terms.append(term)
        return terms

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
