"""The terms of a reply, as Tamarin reads them back."""

from __future__ import annotations

from cru_plugin import App, Literal, Substitution, Term, Var
from cru_tamarin.walking import subterms

_MARK = "\u0100"  # stands around a variable until it has its number; no name holds it
_BREAK = "\u0101"
_SORTS = frozenset(["Msg", "Pub", "Fresh", "Node", "TamNat", "TOP"])


class Printer:
    """The answers to one command share most of their subterms, so each is written once."""

    def __init__(self, spellings: dict[str, str], texts: dict[Term, str] | None = None) -> None:
        self._spellings = spellings
        self._texts = dict(texts or {})

    def draft(self, term: Term) -> str:
        """The term's text, for the functions below to finish."""
        try:
            return self._text(term)
        except RecursionError:
            return [self._text(part) for part in subterms([term])][-1]

    def values(self, variables: dict[str, Term], answer: Substitution) -> dict[str, str]:
        """A draft for each variable. Tamarin wants all bound, also those left alone."""
        return {name: self.draft(answer(variable)) for name, variable in variables.items()}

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


def sort_of(term: Term) -> str:
    """Tamarin sends ill-sorted sums of numbers, but cannot read a kind."""
    return term.sort if term.sort in _SORTS else "Msg"


def as_written(draft: str) -> str:
    return draft.replace(_MARK, "")


def bindings(drafts: dict[str, str]) -> str:
    return "".join([f"{variable} --> {value}\n" for variable, value in drafts.items()])


def renaming(variables: list[str]) -> str:
    """The bindings of a unifier that changes nothing."""
    return bindings({old: _new(old, n) for n, old in enumerate(variables, 1)})


def _new(variable: str, number: int) -> str:
    return f"#{number}{variable[variable.rindex(':') :]}"


# Tamarin sorts a sum by the numbers of its new variables and then names them in that order. So a
# saved proof replays only if the numbers within each sum rise as Maude's do.


def numbered_unifier(drafts: dict[str, str]) -> str:
    """Maude numbers the variables that it kept, and then those that it made to split sums."""
    kept, places = _uses(drafts)
    made = sorted(places.keys() - kept.keys(), key=lambda name: (places[name], name))
    return _numbered(bindings(drafts), [*kept, *made], 0)


def numbered_variant(terms: list[str], drafts: dict[str, str], taken: int) -> tuple[list[str], int]:
    """The terms and then the values, with variables after `taken`; and the last one's number.

    Maude numbers an equation's variables first, and those that cancel are the most shared.
    """
    kept, places = _uses(drafts)
    made = sorted(places.keys() - kept.keys(), key=lambda v: (-len(places[v]), places[v], v))
    text = _numbered(_BREAK.join([*terms, *drafts.values()]), [*made, *kept], taken)
    return text.split(_BREAK), taken + len(places)


def _uses(drafts: dict[str, str]) -> tuple[dict[str, None], dict[str, list[int]]]:
    """The variables that stand for one of the command's; and where each occurs, last first."""
    kept: dict[str, None] = {}
    places: dict[str, list[int]] = {}
    place = len(drafts)
    for variable, value in reversed(drafts.items()):
        place -= 1
        names = value.split(_MARK)[1::2]
        if value[0] == _MARK and names[0].endswith(variable[variable.index(":") :]):
            kept[names[0]] = None
        for name in names:
            places.setdefault(name, []).append(place)
    return dict.fromkeys(reversed(kept)), places


def _numbered(draft: str, variables: list[str], taken: int) -> str:
    names = {old: _new(old, n) for n, old in enumerate(variables, taken + 1)}
    parts = draft.split(_MARK)
    parts[1::2] = map(names.__getitem__, parts[1::2])
    return "".join(parts)
