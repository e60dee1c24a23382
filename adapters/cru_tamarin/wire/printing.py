"""The terms of a reply, as Tamarin reads them back."""

from __future__ import annotations

from cru_plugin import App, Literal, Term, Var

_MARK = "\u0100"  # stands around a variable until it has its number; no name holds it


class Printer:
    """The answers to one command share most of their subterms, so each is written once."""

    def __init__(self, spellings: dict[str, str]) -> None:
        self._spellings = spellings
        self._texts: dict[Term, str] = {}

    def draft(self, term: Term) -> str:
        """The term's text, for `as_written` or `renumbered` to finish."""
        try:
            return self._text(term)
        except RecursionError:
            from cru_tamarin.walking import subterms

            return [self._text(part) for part in subterms([term])][-1]

    def _text(self, term: Term) -> str:
        text = self._texts.get(term)
        if text is None:
            if isinstance(term, Var):
                text = f"{_MARK}{term.name}:{term.sort}{_MARK}"
            elif isinstance(term, Literal):
                text = term.name
            else:
                assert isinstance(term, App)
                text = self._spellings[term.op]
                if args := term.args:
                    text = f"{text}({', '.join(map(self._text, args))})"
            self._texts[term] = text
        return text


def as_written(draft: str) -> str:
    return draft.replace(_MARK, "")


def renumbered(draft: str, values: list[str]) -> str:
    """With new variables #1, #2, ... Those that are one of the `values` come first.

    Tamarin sorts a sum by these numbers, and Maude gives the lowest to the variables it kept.
    """
    parts = draft.split(_MARK)
    used = parts[1::2]
    kept = [value[1:-1] for value in values if value[0] == _MARK]
    names = {
        old: f"#{n}{old[old.rindex(':') :]}" for n, old in enumerate(dict.fromkeys(kept + used), 1)
    }
    parts[1::2] = map(names.__getitem__, used)
    return "".join(parts)
