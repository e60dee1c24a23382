"""Reading and writing the terms and problems of one module."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple, final

from cru_plugin.errors import ParseError, SortError
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.doubts import doubtful_operators
from cru_plugin.syntax.grammar import BESIDE
from cru_plugin.syntax.lexer import Token, nesting
from cru_plugin.syntax.lr import LRParser, Tables
from cru_plugin.syntax.names import spell
from cru_plugin.syntax.phrase import Passage, Phrase
from cru_plugin.syntax.printer import Printer, Style
from cru_plugin.syntax.spec import OperatorSpec
from cru_plugin.syntax.vocabulary import Vocabulary, default_sort, named_leaves
from cru_plugin.terms.signature import Signature
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, equal, pairs_of, sides_of

Groups = Sequence[Sequence[str | Term]]

_NONE: Final[set[Term]] = set()


class ParsedProblem(NamedTuple):
    pairs: list[tuple[Term, Term]]
    irreducible: list[Term]
    extra: list[list[Term]]


@final
class Notation:
    """With `implicit`, an undeclared capitalised name is a variable of its place's top sort."""

    def __init__(
        self, signature: Signature, operators: Sequence[OperatorSpec], variables: dict[str, Term]
    ) -> None:
        self.signature = signature
        self.variables = variables
        self.vocabulary = Vocabulary(signature, operators, variables)
        self._tables: Tables | None = None
        self._printer = Printer(self.vocabulary)
        self._doubtful: set[Symbol] | None = None

    def default_sort(self, kind: Sort) -> Sort:
        return default_sort(kind)

    def term(
        self,
        text: str,
        kind: Sort | None = None,
        *,
        implicit: bool = True,
        context: Context | None = None,
    ) -> Term:
        passage = Passage(self.vocabulary, [text], None, context)
        phrase = Phrase(passage, 0, len(passage.words), (), "", kind)
        return self._read([phrase], implicit, [], context)[0][0]

    def phrase(
        self, tokens: list[Token], between: tuple[str, ...] = (), kind: Sort | None = None
    ) -> list[Term]:
        """The terms in some tokens of a file: see `Grammar.goal`."""
        passage = Passage(self.vocabulary, [], tokens)
        phrase = Phrase(passage, 0, len(passage.words), between, "", kind)
        return self._read([phrase], False, [], None)[0]

    def groups(
        self, groups: Groups, *, implicit: bool = True, context: Context | None = None
    ) -> list[list[Term]]:
        """The terms of each group share a kind, and one name is one variable across all."""
        return self._parse([], groups, implicit, context)

    def problem(
        self,
        text: str | list[Token],
        arrows: tuple[str, ...] = ("=?",),
        *,
        extra: Groups = (),
        implicit: bool = True,
        context: Context | None = None,
    ) -> ParsedProblem:
        """Parse `l =? r /\\ … such that t, … irreducible`, and `extra` over the same variables.

        With no `arrows` there is one term in place of the equations, which goes first in `extra`.
        """
        if isinstance(text, str):
            passage = Passage(self.vocabulary, [text], None, context)
        else:
            passage = Passage(self.vocabulary, [], text, context)
        end, start = _find_constraints(passage)
        bodies = self._splittings(Phrase(passage, 0, end, arrows, "/\\" if arrows else ""))
        lists: list[list[Phrase]] = [[]]
        if start:
            lists = self._splittings(Phrase(passage, start, len(passage.words) - 1, (), ","))
        ways = [(body, constraints) for body in bodies for constraints in lists]
        while True:
            equations, terms = ways.pop(0)
            try:
                found = self._parse(equations + terms, extra, implicit, context)
                break
            except (ParseError, SortError):
                if not ways:
                    raise

        first, second = len(equations), len(equations) + len(terms)
        sides = [term for group in found[:first] for term in group]
        irreducible = [term for group in found[first:second] for term in group]
        if not arrows:
            return ParsedProblem([], irreducible, [sides, *found[second:]])
        return ParsedProblem(pairs_of(sides), irreducible, found[second:])

    def format(self, term: Term, *, implicit: bool = False) -> str:
        """Text that parses back to the term; in Maude too, unless `implicit`."""
        return self._format(term, self._bare([term]) if implicit else _NONE, False)

    def format_bindings(
        self, pairs: list[tuple[Term, Term]], *, implicit: bool = True
    ) -> list[tuple[str, str]]:
        bare = self._bare(sides_of(pairs)) if implicit else _NONE
        return [
            (self._printer.leaf(variable, variable in bare), self._format(value, bare, implicit))
            for variable, value in pairs
        ]

    def undeclared(self, text: str) -> dict[str, int]:
        """The undeclared lower-case names in a problem, each with its number of arguments."""
        vocabulary = self.vocabulary
        passage = Passage(vocabulary, [text])
        words = passage.words
        end, start = _find_constraints(passage)
        counts = _argument_counts(words)
        arities: dict[str, int] = {}
        for position in [*range(end), *range(start or len(words), len(words) - 1)]:
            name = words[position]
            plain = name[0].islower() and name.rstrip("'").replace("_", "").isalnum()
            if plain and name not in vocabulary.tokens and name not in self.variables:
                arity = counts.get(position + 1, 0)
                if arities.setdefault(name, arity) != arity:
                    raise passage.error(
                        position,
                        f"{name} has {arity} argument{'' if arity == 1 else 's'} here, "
                        f"but {arities[name]} earlier",
                    )
        return arities

    def _splittings(self, whole: Phrase) -> list[list[Phrase]]:
        """Cut at each joiner, which keeps parses small; or not, if the module has one too."""
        cut = whole.cut()
        if not cut:
            return [[whole]]
        return [cut, [whole]] if len(cut) > 1 and whole.joiner in self.vocabulary.tokens else [cut]

    def _parse(
        self, phrases: list[Phrase], groups: Groups, implicit: bool, context: Context | None
    ) -> list[list[Term]]:
        count = len(phrases)
        phrases = phrases.copy()
        built: list[list[Term]] = []
        written: list[int] = []
        for group in groups:
            terms = [item for item in group if isinstance(item, Term)]
            if len(terms) < len(group):
                passage = Passage(self.vocabulary, group, None, context)
                between = (BESIDE,) if len(group) > 1 else ()
                phrases.append(Phrase(passage, 0, len(passage.words), between))
                written.append(len(built))
            for term in terms:
                if term.sort.kind is not terms[0].sort.kind:
                    kinds = f"{terms[0].sort.kind} and {term.sort.kind}"
                    raise SortError(f"the two sides are of different kinds, {kinds}")
            built.append(terms)
        if not phrases:
            return built
        found = self._read(phrases, implicit, [t for terms in built for t in terms], context)
        for i in range(len(written)):
            built[written[i]] = found[count + i]
        return found[:count] + built

    def _read(
        self, phrases: list[Phrase], implicit: bool, known: list[Term], context: Context | None
    ) -> list[list[Term]]:
        found = LRParser(self._parsing(), phrases, implicit, known, context).parse()
        if found is None:
            from cru_plugin.syntax.parser import ChartParser

            return ChartParser(self.vocabulary, phrases, implicit, known, context).parse()
        return found

    def _parsing(self) -> Tables:
        if self._tables is None:
            self._tables = Tables(self.vocabulary)
        return self._tables

    def _bare(self, terms: list[Term]) -> set[Term]:
        """The leaves that their names alone would be read as."""
        vocabulary = self.vocabulary
        named: dict[str, Term | None] = {}
        for each in named_leaves(terms):
            name = spell(each)
            named[name] = None if name in named else each
        return {
            leaf
            for name, leaf in named.items()
            if leaf is not None
            and leaf.sort is vocabulary.default_sorts[leaf.sort.kind]
            and vocabulary.is_implicit(name)
        }

    def _format(self, term: Term, bare: set[Term], kind_known: bool) -> str:
        printer = self._printer
        text = printer.write(term, Style.PLAIN, bare, kind_known)
        if term.key or not self._is_doubtful(term) or self._reads_as(text, term, bare, kind_known):
            return text
        text = printer.write(term, Style.GROUPED, bare, kind_known)
        if self._reads_as(text, term, bare, kind_known):
            return text
        return printer.write(term, Style.PREFIX)

    def _is_doubtful(self, term: Term) -> bool:
        """Whether only a parse can tell that the term's text has no second reading."""
        if self._doubtful is None:
            self._doubtful = doubtful_operators(self.vocabulary)
        todo = [term] if self._doubtful else []
        while todo:
            term = todo.pop()
            if term.symbol in self._doubtful or term.key in self.vocabulary.tokens:
                return True
            todo.extend(term.args)
        return False

    def _reads_as(self, text: str, term: Term, bare: set[Term], kind_known: bool) -> bool:
        kind = term.sort if kind_known else None
        try:
            passage = Passage(self.vocabulary, [text])
            phrases = [Phrase(passage, 0, len(passage.words), (), "", kind)]
            # The term is one reading of its text, unless the text's words have run together.
            parser = LRParser(self._parsing(), phrases, bool(bare), [], None)
            if not passage.is_glued and parser.has_one_reading():
                return True
            return equal(self._read(phrases, bool(bare), [], None)[0][0], term)
        except (ParseError, SortError):
            return False


def _find_constraints(passage: Passage) -> tuple[int, int]:
    """Where the words before `such that … irreducible` end, and where those in it start, or 0."""
    words = passage.words
    if "such" in words or "s.t." in words:
        for i in range(len(words) - 1, 0, -1):
            width = 1 if words[i] == "s.t." else 0
            if words[i] == "such" and i + 1 < len(words) and words[i + 1] == "that":
                width = 2
            if width:
                if words[-1] != "irreducible" or i + width >= len(words) - 1:
                    raise passage.error(
                        i,
                        "expected `such that t1, t2 irreducible`; "
                        "other conditions are not supported",
                    )
                return i, i + width
    return len(words), 0


def _argument_counts(words: list[str]) -> dict[int, int]:
    """For the position of each `(`, how many arguments it encloses."""
    counts: dict[int, int] = {}
    opened: list[int] = []
    for position, word in enumerate(words):
        if nesting(word) > 0:
            opened.append(position)
            if word == "(":
                counts[position] = 1
        elif opened and nesting(word):
            opened.pop()
        elif opened and word == "," and opened[-1] in counts:
            counts[opened[-1]] += 1
    return counts
