"""One step of matching under an associative operator."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from cru_plugin.axioms.shapes import clash, may_vanish
from cru_plugin.axioms.word_shapes import (
    ENDLESS,
    extent,
    is_one_sided,
    is_padded,
    letters_of,
    padded,
    segment,
)
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import Bindings
from cru_plugin.terms.symbols import VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term, equal


@final
class _Piece:
    """An argument of the pattern, and the letters that it can take."""

    __slots__ = ("known", "least", "most", "pattern", "sorts", "value")

    def __init__(self, symbol: Symbol, pattern: Term, bindings: Bindings) -> None:
        self.pattern = pattern
        self.value = bindings.get(pattern.key) if pattern.mask else pattern
        self.known: tuple[Term, ...] = ()
        self.sorts = symbol.kind.below
        self.least = 1
        self.most = 1
        if self.value is not None:
            self.known = letters_of(symbol, self.value)
            self.least = len(self.known)
            self.most = self.least
            return
        if may_vanish(symbol, pattern):
            self.least = 0
        if pattern.symbol is VARIABLE_SYMBOL:
            room = extent(symbol, pattern.sort)
            self.most = room.most
            self.sorts = room.letters
        elif pattern.symbol.collapses:
            self.most = ENDLESS

    def takes(self, letter: Term) -> bool:
        """False only if the letter cannot be among those of a piece with no value."""
        pattern = self.pattern
        if pattern.symbol is VARIABLE_SYMBOL or pattern.symbol.collapses:
            return letter.sort.bit & self.sorts != 0
        return pattern.symbol is letter.symbol and not clash(pattern, letter)

    def fits_at(self, letters: tuple[Term, ...], start: int) -> bool:
        """For a piece of fixed length."""
        if self.value is None:
            return self.takes(letters[start])
        return _repeats(self.known, 0, letters, start, self.least)


def _repeats(one: tuple[Term, ...], i: int, other: tuple[Term, ...], j: int, count: int) -> bool:
    for step in range(count):  # noqa: SIM110 - a generator would cost more than the test
        if not equal(one[i + step], other[j + step]):
            return False
    return True


def word_splits(
    pattern: Term, subject: Term, bindings: Bindings, context: Context
) -> Iterator[list[Term]]:
    """Flat lists of smaller (pattern, subject) pairs that between them have just its matchers."""
    symbol = pattern.symbol
    letters = letters_of(symbol, subject)
    pieces = [_Piece(symbol, arg, bindings) for arg in pattern.args]
    context.tick(len(pieces))
    slack = len(letters)
    for piece in pieces:
        slack -= piece.least
    if slack < 0:
        return iter([])
    if is_one_sided(symbol):
        return _one_sided_splits(symbol, pieces, subject, slack, context)

    # Pieces of fixed length at either end need no choice.
    pairs: list[Term] = []
    first = 0
    last = len(pieces)
    start = 0
    end = len(letters)
    while first < last:
        piece = pieces[first]
        if piece.least == piece.most:
            first += 1
            at = start
            start += piece.least
        else:
            piece = pieces[last - 1]
            if piece.least != piece.most:
                break
            last -= 1
            end -= piece.least
            at = end
        if not piece.fits_at(letters, at):
            return iter([])
        if piece.value is None:
            pairs.append(piece.pattern)
            pairs.append(letters[at])
    if first == last:
        return iter([] if slack else [pairs])
    if pairs or last - first == 1:
        pairs.append(segment(symbol, pattern.args, first, last))
        pairs.append(segment(symbol, letters, start, end))
        return iter([pairs])
    return _splits(symbol, pieces[first:last], letters[start:end], slack, context)


def _splits(
    symbol: Symbol, pieces: list[_Piece], letters: tuple[Term, ...], slack: int, context: Context
) -> Iterator[list[Term]]:
    # Stop after the first alien, as what it binds may settle the rest.
    count = len(pieces)
    for i in range(len(pieces) - 2):
        if pieces[i].value is None and pieces[i].pattern.symbol is not VARIABLE_SYMBOL:
            count = i + 1
            break
    rest = tuple([piece.pattern for piece in pieces[count:]])
    layout = _Layout(pieces, letters, slack, context)
    for cuts in layout.cuts(count):
        context.tick(len(letters))
        pairs: list[Term] = []
        for i in range(count - 1, -1, -1):
            if pieces[i].value is None and layout.firsts[i] == i:
                pairs.append(pieces[i].pattern)
                pairs.append(segment(symbol, letters, cuts[i], cuts[i + 1]))
        if rest:
            pairs.append(segment(symbol, rest, 0, len(rest)))
            pairs.append(segment(symbol, letters, cuts[count], len(letters)))
        yield pairs


def _one_sided_splits(
    symbol: Symbol, pieces: list[_Piece], subject: Term, slack: int, context: Context
) -> Iterator[list[Term]]:
    """The piece at the edge has the identity there just if the subject has. Any other may."""
    letters = letters_of(symbol, subject)
    wanted = is_padded(symbol, subject)
    outer = len(pieces) - 1 if symbol.left_identity else 0
    value = pieces[outer].value
    if value is not None and is_padded(symbol, value) != wanted:
        return
    layout = _Layout(pieces, letters, slack, context)
    for cuts in layout.cuts(len(pieces)):
        if not wanted and cuts[outer] == cuts[outer + 1]:
            continue
        options: list[list[list[Term]]] = []
        for i, piece in enumerate(pieces):
            if piece.value is not None or layout.firsts[i] != i:
                continue
            part = letters[cuts[i] : cuts[i + 1]]
            at_edge = i == layout.firsts[outer]
            ways: list[list[Term]] = []
            if part and not (at_edge and wanted):
                ways.append([piece.pattern, segment(symbol, part, 0, len(part))])
            if len(part) < piece.most and (wanted or not at_edge):
                ways.append([piece.pattern, padded(symbol, list(part))])
            options.append(ways)
        yield from combinations(options, context)


def combinations(options: list[list[list[Term]]], context: Context) -> Iterator[list[Term]]:
    """Each way to take one list from every option, joined up."""
    if not all(options):
        return
    chosen = [0] * len(options)
    at = 0
    while at >= 0:
        context.tick(len(options) + 1)
        joined: list[Term] = []
        for i in range(len(options)):
            joined.extend(options[i][chosen[i]])
        yield joined
        at = len(options) - 1
        while at >= 0 and chosen[at] == len(options[at]) - 1:
            chosen[at] = 0
            at -= 1
        if at >= 0:
            chosen[at] += 1


@final
class _Layout:
    """The ways to cut a word into pieces, with a table that keeps the search out of dead ends."""

    def __init__(
        self, pieces: list[_Piece], letters: tuple[Term, ...], slack: int, context: Context
    ) -> None:
        self.pieces = pieces
        self.letters = letters
        self.slack = slack
        self.context = context
        self.earliest = [0]  # where each piece starts if all before it are as short as can be
        self.firsts: list[int] = []  # the first piece with the same pattern
        self.last_choice = -1  # the last piece whose length does not follow from earlier ones
        seen: dict[Term, int] = {}
        for i, piece in enumerate(pieces):
            self.earliest.append(self.earliest[i] + piece.least)
            self.firsts.append(seen.setdefault(piece.pattern, i))
            if piece.least != piece.most and self.firsts[i] == i:
                self.last_choice = i
        # viable[i][d]: whether the pieces from i on, each taken alone, fit from earliest[i] + d.
        row = [False] * slack + [True]
        self.viable = [row]
        for i in range(len(pieces) - 1, -1, -1):
            row = self._row(i, row)
            self.viable.append(row)
        self.viable.reverse()

    def _row(self, index: int, after: list[bool]) -> list[bool]:
        piece = self.pieces[index]
        letters = self.letters
        base = self.earliest[index]
        self.context.tick(len(after))
        if piece.least == piece.most:
            return [after[d] and piece.fits_at(letters, base + d) for d in range(len(after))]
        row = [False] * len(after)
        need = ENDLESS + 1  # the fewest letters that lead to a viable start of the next piece
        for d in range(len(after) - 1, -1, -1):
            if after[d] and not piece.least:
                need = 0
            elif base + d == len(letters) or not piece.takes(letters[base + d]):
                need = ENDLESS + 1
            else:
                need = 1 if after[d] else need + 1
            row[d] = need <= piece.most
        return row

    def cuts(self, count: int) -> Iterator[list[int]]:
        """Where each of the first `count` pieces starts, and the next. The list is reused."""
        if not self.viable[0][0]:
            return
        cuts = [0] * (count + 1)
        cuts[1] = -1
        index = 0
        while index >= 0:
            end = self._next_end(index, cuts)
            cuts[index + 1] = end
            if end < 0:
                index -= 1
            elif index + 1 == count:
                yield cuts
            else:
                index += 1
                cuts[index + 1] = -1

    def _next_end(self, index: int, cuts: list[int]) -> int:
        """The first possible end of the piece after its present one, or -1."""
        piece = self.pieces[index]
        start = cuts[index]
        base = self.earliest[index + 1]
        low = max(start + piece.least, cuts[index + 1] + 1)
        high = min(start + piece.most, base + self.slack)
        first = self.firsts[index]
        if first != index or index == self.last_choice:
            length = cuts[first + 1] - cuts[first] if first != index else self._share(index, cuts)
            low = max(low, start + length)
            high = min(high, start + length)
        after = self.viable[index + 1]
        letters = self.letters
        for end in range(low, high + 1):
            self.context.tick()
            if after[end - base] and (
                first == index or _repeats(letters, cuts[first], letters, start, end - start)
            ):
                return end
        return -1

    def _share(self, index: int, cuts: list[int]) -> int:
        """The length that is left for each occurrence of the last piece with a choice, or -1."""
        left = len(self.letters) - cuts[index]
        occurrences = 0
        for i in range(index, len(self.pieces)):
            first = self.firsts[i]
            if first == index:
                occurrences += 1
            else:
                left -= cuts[first + 1] - cuts[first] if first < index else self.pieces[i].least
        return -1 if left % occurrences else left // occurrences
