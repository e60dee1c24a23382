"""Finding the instances of each row among many, with hardly a match that fails.

Where no operator collapses, an instance keeps what its pattern shows: the operator at each
position, and at least as many arguments in each sum. Whatever a variable stands for lies in all
that variable's positions, and each variable of the instance comes from some of the pattern's.
"""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.match import Match
from cru_plugin.axioms.shapes import WORTH_WALKING
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import FREE, ITERATED, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import Term

_BITS: Final = 60  # positions and columns share so many bits, which only lets more rows through


class _Rows:
    """Row numbers, added in order and then read as a bit set."""

    __slots__ = ("_bits", "numbers")

    def __init__(self) -> None:
        self.numbers: list[int] = []
        self._bits = 0

    def add(self, number: int) -> bool:
        if self.numbers and self.numbers[-1] == number:
            return False
        self.numbers.append(number)
        return True

    def bits(self) -> int:
        if not self._bits:
            octets = [0] * (self.numbers[-1] // 8 + 1)
            for number in self.numbers:
                octets[number >> 3] |= 1 << (number & 7)
            self._bits = int.from_bytes(bytes(octets), "little")
        return self._bits


@final
class _Position:
    """A path from a column's root. The arguments of an operator with axioms share one."""

    __slots__ = ("bit", "roots")

    def __init__(self, bit: int) -> None:
        self.bit = bit
        self.roots: dict[Symbol, _Root] = {}


@final
class _Root(_Rows):
    """The rows that have an operator at a position."""

    __slots__ = ("below", "wider")

    def __init__(self, below: list[_Position]) -> None:
        super().__init__()
        self.below = below
        self.wider: list[_Rows] = []  # those where it has at least 3 arguments, 4, and so on


@final
class _Spread(_Rows):
    """The rows with a leaf that lies under just these positions, in just these columns."""

    __slots__ = ("columns", "positions")

    def __init__(self, positions: int, columns: int) -> None:
        super().__init__()
        self.positions = positions
        self.columns = columns  # none for a constant, which need not come from a variable


@final
class _Leaf:
    __slots__ = ("columns", "is_variable", "positions")

    def __init__(self, is_variable: bool) -> None:
        self.is_variable = is_variable
        self.positions = 0
        self.columns = 0


@final
class _Entry:
    __slots__ = ("shows", "terms", "variables")

    def __init__(self, terms: list[Term]) -> None:
        self.terms = terms
        self.shows: list[_Rows] = []
        self.variables: list[_Spread] = []


@final
class InstanceIndex:
    """Rows of one length, all added before any is asked about."""

    def __init__(self, width: int, context: Context) -> None:
        self.context = context
        self._positions = 0
        self._columns = [self._position() for _ in range(width)]
        self._entries: list[_Entry] = []
        self._spreads: dict[int, dict[int, _Spread]] = {}
        self._sharing: dict[int, int] = {}
        self._leaves: dict[str, _Leaf] = {}

    def _position(self) -> _Position:
        self._positions += 1
        return _Position(1 << self._positions % _BITS)

    def add(self, terms: list[Term]) -> bool:
        """False if the row is beyond the index, which is then of no use."""
        number = len(self._entries)
        entry = _Entry(terms)
        self._entries.append(entry)
        self._leaves = {}
        for i in range(len(terms)):
            term = terms[i]
            self.context.tick(1 + (min(term.size, WORTH_WALKING) >> 3))
            if term.size > WORTH_WALKING or not self._survey(
                term, self._columns[i], 0, 1 << i % _BITS, number, entry.shows
            ):
                return False
        for leaf in self._leaves.values():
            spread = self._spread(leaf.positions, leaf.columns if leaf.is_variable else 0)
            if spread.add(number) and leaf.is_variable:
                entry.variables.append(spread)
        return True

    def _survey(
        self, term: Term, at: _Position, above: int, column: int, number: int, shows: list[_Rows]
    ) -> bool:
        symbol = term.symbol
        args = term.args
        above |= at.bit
        if not args:
            key = term.key or symbol.name
            leaf = self._leaves.get(key)
            if leaf is None:
                leaf = self._leaves[key] = _Leaf(symbol is VARIABLE_SYMBOL)
            elif symbol is not VARIABLE_SYMBOL:
                leaf.is_variable = False
            leaf.positions |= above
            leaf.columns |= column
            if symbol is VARIABLE_SYMBOL:
                return True
        if symbol.form == ITERATED or (symbol.collapses and term.mask):
            return False
        free = symbol.form == FREE
        root = at.roots.get(symbol)
        if root is None:
            root = _Root([self._position() for _ in range(len(args) if free else 1)])
            at.roots[symbol] = root
        if root.add(number):
            shows.append(root)
        if not free:
            for extra in range(len(args) - 2):
                if extra == len(root.wider):
                    root.wider.append(_Rows())
                if root.wider[extra].add(number):
                    shows.append(root.wider[extra])
        for i in range(len(args)):
            if not self._survey(
                args[i], root.below[i if free else 0], above, column, number, shows
            ):
                return False
        return True

    def _spread(self, positions: int, columns: int) -> _Spread:
        alike = self._spreads.get(positions)
        if alike is None:
            alike = self._spreads[positions] = {}
        spread = alike.get(columns)
        if spread is None:
            spread = alike[columns] = _Spread(positions, columns)
        return spread

    def _sharing_rows(self, positions: int) -> int:
        """The rows with a leaf under all these positions."""
        rows = self._sharing.get(positions)
        if rows is None:
            rows = 0
            self.context.tick(len(self._spreads) >> 3)
            for held, alike in self._spreads.items():
                if not positions & ~held:
                    for spread in alike.values():
                        rows |= spread.bits()
            self._sharing[positions] = rows
        return rows

    def instances(self, number: int, among: int) -> list[int]:
        """The rows of the bit set that are instances of that one."""
        pattern = self._entries[number]
        self.context.tick(2 + (len(self._entries) >> 8))
        for spread in pattern.variables:
            among &= self._sharing_rows(spread.positions)
        for shown in pattern.shows:
            if not among:
                break
            among &= shown.bits()
        found: list[int] = []
        while among:
            self.context.tick()
            last = among.bit_length() - 1
            subject = self._entries[last]
            stray = _stray(pattern, subject)
            if stray is not None:
                among ^= among & stray.bits()
                continue
            among ^= 1 << last
            if matches(pattern.terms, subject.terms, self.context):
                found.append(last)
        return found


def _stray(pattern: _Entry, subject: _Entry) -> _Spread | None:
    """A variable of the subject's that the pattern's variables cannot put where it is."""
    for spread in subject.variables:
        reached = 0
        for source in pattern.variables:
            if not source.positions & ~spread.positions:
                reached |= source.columns
        if spread.columns & ~reached:
            return spread
    return None


def matches(patterns: list[Term], subjects: list[Term], context: Context) -> bool:
    context.tick(len(patterns))
    match = Match(context)
    for i in range(len(patterns)):
        if not match.add(patterns[i], subjects[i]):
            return False
    return match.first() is not None
