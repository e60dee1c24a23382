"""Reading and writing the terms and problems of one module."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

from cru_plugin.errors import ParseError, SortError
from cru_plugin.syntax.grammar import BESIDE
from cru_plugin.syntax.lexer import NESTING, Token, split, tokenize
from cru_plugin.syntax.names import spell
from cru_plugin.syntax.parser import Given, Parser, Phrase
from cru_plugin.syntax.printer import Printer, Style
from cru_plugin.syntax.spec import OperatorSpec
from cru_plugin.syntax.vocabulary import Vocabulary, default_sort
from cru_plugin.terms.signature import Signature
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.term import Term

Groups = Sequence[Sequence[str | Term]]


class ParsedProblem(NamedTuple):
    pairs: list[tuple[Term, Term]]
    irreducible: list[Term]
    extra: list[list[Term]]


class Notation:
    """With `implicit`, an undeclared capitalised name is a variable of its place's top sort."""

    def __init__(
        self, signature: Signature, operators: Sequence[OperatorSpec], variables: dict[str, Term]
    ) -> None:
        self.signature = signature
        self.variables = variables
        self.vocabulary = Vocabulary(signature, operators, variables)

    default_sort = staticmethod(default_sort)

    def term(self, text: str, kind: Sort | None = None, *, implicit: bool = True) -> Term:
        return self.phrase(Phrase(tokenize(text), kind=kind), implicit=implicit)[0]

    def phrase(self, phrase: Phrase, *, implicit: bool = False) -> list[Term]:
        return Parser(self.vocabulary, [phrase], implicit).parse()[0]

    def groups(self, groups: Groups, *, implicit: bool = True) -> list[list[Term]]:
        """The terms of each group share a kind, and one name is one variable across all."""
        return self._parse([], groups, implicit)

    def problem(
        self,
        text: str | list[Token],
        arrows: tuple[str, ...] = ("=?",),
        *,
        extra: Groups = (),
        implicit: bool = True,
    ) -> ParsedProblem:
        """Parse `l =? r /\\ … such that t, … irreducible`, and `extra` over the same variables.

        With no `arrows` there is one term in place of the equations, which goes first in `extra`.
        """
        body, constraints = _cut_constraints(tokenize(text) if isinstance(text, str) else text)
        ways = list(
            product(
                self._splittings(body, arrows, "/\\") if arrows else [[Phrase(body)]],
                self._splittings(constraints, (), ",") if constraints else [[]],
            )
        )
        while True:
            equations, terms = ways.pop(0)
            try:
                found = self._parse(equations + terms, extra, implicit)
                break
            except (ParseError, SortError):
                if not ways:
                    raise

        first, second = len(equations), len(equations) + len(terms)
        sides = [term for group in found[:first] for term in group]
        irreducible = [term for group in found[first:second] for term in group]
        if not arrows:
            return ParsedProblem([], irreducible, [sides, *found[second:]])
        pairs = list(zip(sides[::2], sides[1::2], strict=True))
        return ParsedProblem(pairs, irreducible, found[second:])

    def format(self, term: Term, *, implicit: bool = False) -> str:
        """Text that parses back to the term; in Maude too, unless `implicit`."""
        return self._format(term, self._bare([term]) if implicit else (), False)

    def format_bindings(
        self, pairs: Sequence[tuple[Term, Term]], *, implicit: bool = True
    ) -> list[tuple[str, str]]:
        bare = self._bare([term for pair in pairs for term in pair]) if implicit else set()
        return [
            (
                self._printer.leaf(variable, variable in bare),
                self._format(value, bare, implicit),
            )
            for variable, value in pairs
        ]

    def undeclared(self, text: str) -> dict[str, int]:
        """The undeclared lower-case names in a problem, each with its number of arguments."""
        vocabulary = self.vocabulary
        body, constraints = _cut_constraints(vocabulary.glue(tokenize(text)))
        arities: dict[str, int] = {}
        for tokens in (body, constraints):
            counts = _argument_counts(tokens)
            for position, token in enumerate(tokens):
                name = token.text
                plain = name[0].islower() and name.rstrip("'").replace("_", "").isalnum()
                if plain and name not in vocabulary.tokens and name not in self.variables:
                    arity = counts.get(position + 1, 0)
                    if arities.setdefault(name, arity) != arity:
                        raise token.error(
                            f"{name} has {arity} argument{'s' * (arity != 1)} here, "
                            f"but {arities[name]} earlier"
                        )
        return arities

    @cached_property
    def _printer(self) -> Printer:
        return Printer(self.vocabulary)

    def _splittings(
        self, tokens: list[Token], between: tuple[str, ...], joiner: str
    ) -> list[list[Phrase]]:
        """Cut at each `joiner`, which keeps parses small; or not, if the module has one too."""
        runs = split(tokens, joiner)
        whole = [Phrase(tokens, between, joiner)]
        if not all(runs):
            return [whole]
        cut = [Phrase(run, between) for run in runs]
        return [cut, whole] if len(runs) > 1 and joiner in self.vocabulary.tokens else [cut]

    def _parse(self, phrases: list[Phrase], groups: Groups, implicit: bool) -> list[list[Term]]:
        written = {
            number: _group_phrase(group)
            for number, group in enumerate(groups)
            if any(isinstance(item, str) for item in group)
        }
        built = [[item for item in group if isinstance(item, Term)] for group in groups]
        for terms in built:
            for term in terms[1:]:
                if term.sort.kind is not terms[0].sort.kind:
                    kinds = f"{terms[0].sort.kind} and {term.sort.kind}"
                    raise SortError(f"the two sides are of different kinds, {kinds}")
        if not phrases and not written:
            return built
        known = _named_leaves([term for terms in built for term in terms]) if implicit else []
        found = Parser(self.vocabulary, [*phrases, *written.values()], implicit).parse(known)
        for number, terms in zip(written, found[len(phrases) :], strict=True):
            built[number] = terms
        return found[: len(phrases)] + built

    def _bare(self, terms: list[Term]) -> set[Term]:
        """The leaves that their names alone would be read as."""
        vocabulary = self.vocabulary
        leaves = [(spell(leaf), leaf) for leaf in _named_leaves(terms)]
        uses = Counter([name for name, _ in leaves])
        return {
            leaf
            for name, leaf in leaves
            if uses[name] == 1
            and leaf.sort is vocabulary.default_sorts[leaf.sort.kind]
            and vocabulary.is_implicit(name)
        }

    def _format(self, term: Term, bare: Container[Term], kind_known: bool) -> str:
        printer = self._printer
        for style in (Style.PLAIN, Style.GROUPED):
            text = printer.write(term, style, bare, kind_known)
            if term.key or not printer.is_treacherous:
                return text
            try:
                if self.term(text, term.sort if kind_known else None, implicit=bool(bare)) == term:
                    return text
            except (ParseError, SortError):
                continue
        return printer.write(term, Style.PREFIX)


def _named_leaves(terms: list[Term]) -> list[Term]:
    """The variables and literals, found without recursion."""
    leaves: dict[Term, None] = {}
    seen: set[int] = set()
    todo = list(terms)
    while todo:
        term = todo.pop()
        if term.key:
            leaves[term] = None
        elif id(term) not in seen:
            seen.add(id(term))
            todo += term.args
    return list(leaves)


def _group_phrase(group: Sequence[str | Term]) -> Phrase:
    tokens: list[Token] = []
    for item in group:
        if tokens:
            end = tokens[-1].after()
            tokens.append(Token(BESIDE, end.line, end.column))
        tokens += tokenize(item) if isinstance(item, str) else [Given(item)]
    return Phrase(tokens, (BESIDE,) if len(group) > 1 else ())


def _cut_constraints(tokens: list[Token]) -> tuple[list[Token], list[Token]]:
    """What comes before `such that … irreducible`, and what comes within it."""
    for i in range(len(tokens) - 1, 0, -1):
        width = 1 if tokens[i].text == "s.t." else 0
        if tokens[i].text == "such" and i + 1 < len(tokens) and tokens[i + 1].text == "that":
            width = 2
        if width:
            if tokens[-1].text != "irreducible" or i + width == len(tokens) - 1:
                raise tokens[i].error(
                    "expected `such that t1, t2 irreducible`; other conditions are not supported"
                )
            return tokens[:i], tokens[i + width : -1]
    return tokens, []


def _argument_counts(tokens: list[Token]) -> dict[int, int]:
    """For the position of each `(`, how many arguments it encloses."""
    counts: dict[int, int] = {}
    opened: list[int] = []
    for position, token in enumerate(tokens):
        nesting = NESTING.get(token.text, 0)
        if nesting > 0:
            opened.append(position)
            if token.text == "(":
                counts[position] = 1
        elif opened and nesting:
            opened.pop()
        elif opened and token.text == "," and opened[-1] in counts:
            counts[opened[-1]] += 1
    return counts
