"""The terms of a reply, as Tamarin reads them back."""

from __future__ import annotations

from collections.abc import Iterable

from cru_plugin import App, Literal, Substitution, Term, Var
from cru_tamarin.walking import subterms

_MARK = "\u0100"  # stands around a variable until it has its number; no name holds it
BREAK = "\u0101"  # between texts that are finished together; no name holds it either
_PLACE_BITS = 32  # a use in one binding outweighs all those in earlier ones
_SORTS = frozenset(["Msg", "Pub", "Fresh", "Node", "TamNat", "TOP"])

_Uses = tuple[list[str], bool]  # a value's variables, and whether it only renames its own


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

    def drafts(self, terms: Iterable[Term]) -> list[str]:
        known = self._texts.get
        return [known(term) or self.draft(term) for term in terms]

    def values(self, variables: dict[str, Term], answer: Substitution) -> list[str]:
        """A draft for each variable. Tamarin wants all bound, also those left alone."""
        return self.drafts(map(answer, variables.values()))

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


def bindings(variables: Iterable[str], values: list[str]) -> str:
    return "".join(map("{} --> {}\n".format, variables, values))


def renaming(variables: list[str]) -> str:
    """The bindings of a unifier that changes nothing."""
    values = [f"#{n}{old[old.rindex(':') :]}" for n, old in enumerate(variables, 1)]
    return bindings(variables, values)


class Numbering:
    """Numbers the variables in the answers to one command.

    Tamarin sorts a sum by the numbers of its new variables and then names them in that order. So
    a saved proof replays only if the numbers within each sum rise as Maude's do.
    """

    def __init__(self, variables: list[str]) -> None:
        self._variables = variables
        self._known: list[dict[str, _Uses]] = [{} for _ in variables]
        self._sorts: dict[str, str] = {}

    def unifier(self, values: list[str]) -> str:
        """Maude numbers the variables that it kept, and then those that it made to split sums."""
        kept, made = self._order(values, 0)
        return self._numbered(bindings(self._variables, values), kept + made, 0)

    def variant(self, terms: list[str], values: list[str], taken: int) -> tuple[list[str], int]:
        """The terms and then the values, with variables after `taken`; and the last one's number.

        Maude numbers an equation's variables first, and those that cancel are the most shared.
        """
        kept, made = self._order(values, 1 << len(values) * _PLACE_BITS)
        text = self._numbered(BREAK.join(terms + values), made + kept, taken)
        return text.split(BREAK), taken + len(made) + len(kept)

    def _order(self, values: list[str], bonus: int) -> tuple[list[str], list[str]]:
        """The variables that stand for one of the command's, and the others by their last uses.

        Each use brings a variable forward by `bonus`.
        """
        kept: list[str] = []
        weights: dict[str, int] = {}
        for place in range(len(values) - 1, -1, -1):
            names, is_kept = self._known[place].get(values[place]) or self._uses(place, values)
            if is_kept and names[0] not in kept:
                kept.append(names[0])
            weight = (1 << place * _PLACE_BITS) - bonus
            for name in names:
                weights[name] = weights.get(name, 0) + weight
        for name in kept:
            del weights[name]
        return kept[::-1], sorted(sorted(weights), key=weights.__getitem__)  # noqa: C414

    def _uses(self, place: int, values: list[str]) -> _Uses:
        value = values[place]
        names = value.split(_MARK)[1::2]
        for name in names:
            self._sorts[name] = name[name.rindex(":") :]
        is_kept = value[0] == _MARK and self._variables[place].endswith(self._sorts[names[0]])
        uses = self._known[place][value] = names, is_kept
        return uses

    def _numbered(self, draft: str, variables: list[str], taken: int) -> str:
        sorts = self._sorts
        names = {old: f"#{n}{sorts[old]}" for n, old in enumerate(variables, taken + 1)}
        parts = draft.split(_MARK)
        parts[1::2] = map(names.__getitem__, parts[1::2])
        return "".join(parts)
