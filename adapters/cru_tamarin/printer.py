"""Terms in Tamarin's syntax."""

from __future__ import annotations

from cru_plugin import App, LimitExceeded, Literal, SortError, Term, Var
from cru_tamarin.builtin import INFIX
from cru_tamarin.names import SIGILS, spell_literal, spell_variable
from cru_tamarin.signature import Signature
from cru_tamarin.walking import fold

MAX_LENGTH = 2**26  # shared subterms can make a term's text exponentially long

_ATOM = len(INFIX)
_Text = tuple[str, int]  # with the level of its loosest operator


class Printer:
    def __init__(self, signature: Signature) -> None:
        self._lookalikes = signature.lookalikes
        self._sums = signature.custom_infix
        self._words = {symbol.operator: word for word, symbol in [*signature.symbols.items()][::-1]}

    def term(self, term: Term) -> str:
        return fold(term, self._text)[0]

    def _text(self, term: Term, args: list[_Text]) -> _Text:
        if isinstance(term, Var):
            sigil = SIGILS.get(term.sort, "")
            return sigil + spell_variable(
                term.name, self._lookalikes(term.sort if sigil else "Msg")
            ), _ATOM
        if isinstance(term, Literal):
            if term.sort not in ("Pub", "Fresh", "Nat"):
                raise SortError(f"Tamarin's names are Pub, Fresh or Nat, but {term.op} is not")
            return f"{SIGILS[term.sort].strip('$')}'{spell_literal(term.name)}'", _ATOM
        assert isinstance(term, App)
        if sum(len(text) for text, _ in args) > MAX_LENGTH:
            raise LimitExceeded(f"the term's text is longer than {MAX_LENGTH:,} characters")
        word = self._words[term.op]
        if word in INFIX:
            return _infix(word, args)
        texts = [text for text, _ in args]
        if word == "pair":
            rest = texts[1][1:] if _is_pair(term.args[1]) else f"{texts[1]}>"
            return f"<{texts[0]}, {rest}", _ATOM
        if word in self._sums:  # whose prefix form takes two arguments
            *first, last = texts
            return "".join(f"{word}({text}, " for text in first) + last + ")" * len(first), _ATOM
        if texts or self._starts_with_constant(word):
            return f"{word}({', '.join(texts)})", _ATOM
        return word, _ATOM

    def _starts_with_constant(self, word: str) -> bool:
        """Where both a and ab are constants, Tamarin reads only ab() as the second."""
        return any(word[:end] in self._lookalikes("Msg") for end in range(1, len(word)))


def _is_pair(term: Term) -> bool:
    return isinstance(term, App) and term.op == "pair"


def _infix(word: str, args: list[_Text]) -> _Text:
    level = INFIX.index(word)
    texts = [text if inner > level else f"({text})" for text, inner in args]
    if word == "^":
        return "^".join(texts), level
    return ("*" if word == "*" else f" {word} ").join(sorted(texts)), level
