"""The specification's own operators and equations, which stand for messages or for items."""

from __future__ import annotations

from typing import Final, NamedTuple

from cru_maude_npa.phrase import Phrase
from cru_maude_npa.source import Token
from cru_plugin import App, CruError, LimitExceeded, Term, Theory

MAX_STEPS: Final = 10_000  # for one message
MAX_ROUNDS: Final = 100  # of fragments within fragments
MAX_TOKENS: Final = 200_000  # that fragments may add to one statement


class Definition(NamedTuple):
    """An equation of the specification."""

    left: Phrase
    right: Phrase
    otherwise: bool


class Fragments:
    """Abbreviations of items, strands or facts. They are replaced token for token."""

    def __init__(self, variables: dict[str, str]) -> None:
        self._variables = variables
        self._bodies: dict[tuple[str, int], tuple[list[str], list[Token]]] = {}

    def define(self, definition: Definition) -> None:
        left = definition.left
        if len(left) > 1 and not left[1:].is_enclosed("("):
            raise left.error("an abbreviation of items must be written `name(X, Y) = …`")
        parameters = []
        for argument in left[2:-1].split(",") if len(left) > 1 else []:
            name = self._sorted(argument.word(0))
            if len(argument) != 1 or ":" not in name or name in parameters:
                raise argument.error("an abbreviation of items takes only distinct variables")
            parameters.append(name)
        self._bodies[left.word(0), len(parameters)] = parameters, definition.right.tokens

    def expand(self, phrase: Phrase) -> Phrase:
        names = {name for name, _ in self._bodies}
        current = phrase
        for _ in range(MAX_ROUNDS):
            tokens = current.tokens
            expanded: list[Token] = []
            done = 0
            for position, token in enumerate(tokens):
                if position >= done and token.text in names:
                    call = current[position:].leading_call()
                    expanded += tokens[done:position] + self._body(call)
                    done = position + len(call)
                    if len(expanded) > len(phrase) + MAX_TOKENS:
                        raise call.error(f"{token.text} expands to over {MAX_TOKENS:,} tokens")
            if not done:
                return current
            current = Phrase.of(phrase.source, expanded + tokens[done:])
        raise call.error(f"abbreviations are nested more than {MAX_ROUNDS} deep here")

    def _body(self, call: Phrase) -> list[Token]:
        arguments = call[2:-1].split(",") if len(call) > 1 else []
        found = self._bodies.get((call.word(0), len(arguments)))
        if found is None:
            raise call.error(f"{call.word(0)} is not defined for {len(arguments)} arguments")
        parameters, body = found
        start = call.tokens[0].start
        opener, closer = Token("(", start), Token(")", start)
        values = {
            name: [opener, *argument.tokens, closer] if len(argument) != 1 else argument.tokens
            for name, argument in zip(parameters, arguments, strict=True)
        }
        tokens = [opener]
        for token in body:
            tokens += values.get(self._sorted(token.text), [token])
            if len(tokens) > MAX_TOKENS:
                raise call.error(f"{call.word(0)} expands to over {MAX_TOKENS:,} tokens")
        return [*tokens, closer]

    def _sorted(self, word: str) -> str:
        return f"{word}:{self._variables[word]}" if word in self._variables else word


class Messages:
    """Reads terms, and rewrites the abbreviations in them away."""

    def __init__(self, written: Theory, definitions: list[Definition]) -> None:
        self._axioms = written.without_equations() if definitions else written
        self._rules: dict[str, list[tuple[Term, ...]]] = {}
        self._done: dict[Term, Term] = {}
        for left, right, _ in sorted(definitions, key=lambda each: each.otherwise):
            pattern = self._parse(left, None)
            if not isinstance(pattern, App):
                raise left.error("the left side of an equation cannot be a variable")
            value = self._parse(right, pattern.sort)
            for variable in value.variables:
                if variable not in pattern.variables:
                    raise right.error(f"{variable.name} is on the right but not on the left")
            rule = self._axioms.rename(pattern, value)
            self._rules.setdefault(pattern.op, []).append(rule)

    @property
    def abbreviations(self) -> frozenset[str]:
        return frozenset(self._rules)

    def read(self, phrase: Phrase, sort: str, theory: Theory) -> Term:
        """The term, over a theory that lacks the abbreviations."""
        term = self._parse(phrase, sort)
        if not self._rules:
            return theory.term(term)
        try:
            return theory.term(self._expand(term))
        except CruError as error:
            raise phrase.error(f"the abbreviations here do not reduce: {error}") from None

    def _parse(self, phrase: Phrase, sort: str | None) -> Term:
        if not phrase:
            raise phrase.expected("a term")
        try:
            return self._axioms.term(phrase.text, sort, implicit=False)
        except CruError as error:
            raise phrase.source.relocated(error, phrase.tokens) from None

    def _expand(self, term: Term) -> Term:
        """Rewrite from the inside out, as Maude does, without recursion."""
        done = self._done
        reducts: dict[Term, Term] = {}
        todo = [term]
        steps = 0
        while todo:
            top = todo[-1]
            waiting = [arg for arg in top.args if arg not in done]
            if waiting:
                todo += waiting
            elif top in done:
                todo.pop()
            elif top in reducts and reducts[top] in done:
                done[top] = done[reducts[top]]
            else:
                built = top
                args = tuple(done[arg] for arg in top.args)
                if isinstance(top, App) and args != top.args:
                    built = self._axioms.app(top.op, *args, sort=top.sort)
                reduct = self._step(built)
                if reduct is None:
                    done[top] = built
                    continue
                steps += 1
                if steps > MAX_STEPS:
                    raise LimitExceeded(f"they take more than {MAX_STEPS:,} steps")
                reducts[top] = reduct
                todo.append(reduct)
        return done[term]

    def _step(self, term: Term) -> Term | None:
        for pattern, value in self._rules.get(term.op, []) if isinstance(term, App) else []:
            if self._axioms.kind(pattern.sort) == self._axioms.kind(term.sort):
                for matcher in self._axioms.match([(pattern, term)]):
                    return matcher(value)
        return None
