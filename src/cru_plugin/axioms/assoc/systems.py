"""Systems of word equations: their simplest form, and Levi's case split on their first letters.

A system is a flat list of words, two to each equation.
"""

from __future__ import annotations

from math import gcd

from cru_plugin.axioms.assoc.letters import (
    UNBOUNDED,
    Alphabet,
    Move,
    Word,
    bound,
    is_optional,
    is_single,
    number_of,
    pack,
    required,
)
from cru_plugin.terms.symbols import VARIABLE_SYMBOL

System = list[Word]


def size(system: System) -> int:
    total = 0
    for word in system:
        total += len(word)
    return total


def _occurrences(system: System) -> dict[int, int]:
    """How often each letter of unbounded length occurs."""
    counts: dict[int, int] = {}
    for word in system:
        for letter in word:
            if bound(letter) == UNBOUNDED:
                counts[letter] = counts.get(letter, 0) + 1
    return counts


def has_linear_side(left: Word, right: Word) -> bool:
    """Whether one side shares no unbounded letter, with itself or the other. It only shrinks."""
    counts = _occurrences([left, right])
    return _is_linear(left, counts) or _is_linear(right, counts)


def _is_linear(word: Word, counts: dict[int, int]) -> bool:
    for letter in word:  # noqa: SIM110 - a generator would cost more than the test
        if counts.get(letter, 0) > 1:
            return False
    return True


def is_quadratic(system: System) -> bool:
    """Whether no unbounded letter occurs thrice. Then only finitely many systems can follow."""
    return all([count <= 2 for count in _occurrences(system).values()])


def simplified(system: System, alphabet: Alphabet) -> System | None:
    """An equivalent system with nothing to cancel, or None if there is plainly no solution."""
    result: System = []
    for at in range(0, len(system), 2):
        left = system[at]
        right = system[at + 1]
        start = 0
        for end in _even_cuts(left, right):
            if not _add(left[start:end], right[start:end], result, alphabet):
                return None
            start = end
        if not _add(left[start:], right[start:], result, alphabet):
            return None
    return result


def _even_cuts(left: Word, right: Word) -> list[int]:
    """The places before which both sides are equally long, whatever their letters' values."""
    cuts: list[int] = []
    excess: dict[int, int] = {}
    for i in range(min(len(left), len(right))):
        if left[i] != right[i]:
            _shift(excess, left[i], 1)
            _shift(excess, right[i], -1)
        if not excess:
            cuts.append(i + 1)
    return cuts


def _shift(excess: dict[int, int], letter: int, step: int) -> None:
    if not is_single(letter):
        count = excess.pop(letter, 0) + step
        if count:
            excess[letter] = count


def _add(left: Word, right: Word, system: System, alphabet: Alphabet) -> bool:
    i = len(left)
    j = len(right)
    while i and j and left[i - 1] == right[j - 1]:
        i -= 1
        j -= 1
    if not i and not j:
        return True
    if i and j and _differ(left[i - 1], right[j - 1], alphabet):
        return False
    left = left[:i]
    right = right[:j]
    system.append(left)
    system.append(right)
    return _balances(left, right, alphabet)


def _differ(one: int, other: int, alphabet: Alphabet) -> bool:
    return not is_optional(one) and not is_optional(other) and not alphabet.overlap(one, other)


def _balances(left: Word, right: Word, alphabet: Alphabet) -> bool:
    """False only if the sides cannot be equally long, or hold each constant equally often."""
    excess: dict[int, int] = {}
    for letter in left:
        excess[letter] = excess.get(letter, 0) + 1
    for letter in right:
        excess[letter] = excess.get(letter, 0) - 1

    shortest = 0  # the left side's length less the right's, with every letter at its shortest
    gain = 0  # how much that can rise, and fall; negative for no limit
    loss = 0
    stride = 0  # it changes by multiples of this
    constants: list[int] = []
    unknown_left = False
    unknown_right = False
    unknown_stride = 0
    for letter, count in excess.items():
        if not count:
            continue
        least = 0 if is_optional(letter) else 1
        shortest += count * least
        if not alphabet.term(letter).mask:
            constants.append(count)
            continue
        unknown_left = unknown_left or count > 0
        unknown_right = unknown_right or count < 0
        if unknown_stride != 1:
            unknown_stride = gcd(unknown_stride, count)
        if is_single(letter):
            continue
        if stride != 1:
            stride = gcd(stride, count)
        endless = bound(letter) == UNBOUNDED
        if count > 0:
            gain = -1 if endless or gain < 0 else gain + count * (bound(letter) - least)
        else:
            loss = -1 if endless or loss < 0 else loss - count * (bound(letter) - least)
    if 0 <= loss < shortest or 0 <= gain < -shortest or (stride and shortest % stride):
        return False
    for count in constants:
        if not (unknown_right if count > 0 else unknown_left) or count % unknown_stride:
            return False
    return True


def moves(system: System, alphabet: Alphabet) -> list[Move]:
    """Substitutions such that each solution of a simplified system is an instance of one."""
    for at in range(0, len(system), 2):
        left = system[at]
        right = system[at + 1]
        if not left or not right:
            return [Move((left or right)[0], [])]
        if _is_solved(left, right, system, alphabet):
            return [Move(left[0], right)]
        if _is_solved(right, left, system, alphabet):
            return [Move(right[0], left)]
        if is_single(left[-1]) and is_single(right[-1]):
            return [_identify(left[-1], right[-1], alphabet)]
    chosen = 0
    if len(system) > 2:
        for at in range(0, len(system), 2):
            if has_linear_side(system[at], system[at + 1]):
                chosen = at
                break
    left = system[chosen]
    right = system[chosen + 1]
    return (
        _leap(left, right, system, alphabet)
        or _leap(right, left, system, alphabet)
        or _split(left[0], right[0], system, alphabet)
    )


def _leap(word: Word, other: Word, system: System, alphabet: Alphabet) -> list[Move]:
    """Take a linear variable over a run of single letters at once, or a long run is quadratic."""
    x = word[0]
    if bound(x) != UNBOUNDED or len(word) < 2:
        return []
    run = 0
    while run < len(other) and is_single(other[run]) and alphabet.overlap(x, other[run]):
        run += 1
    if run < 2 or not _occurs_once(x, system):
        return []
    loose = _is_loose(x, system, alphabet)
    after = word[1]
    found = [
        Move(x, other[:end])
        for end in range(0 if is_optional(x) else 1, run if loose else run + 1)
        if end == run or after == other[end] or not _differ(after, other[end], alphabet)
    ]
    found.append(Move(x, [*other[:run], pack(number_of(x), UNBOUNDED, loose)]))
    return found


def _is_solved(one: Word, other: Word, system: System, alphabet: Alphabet) -> bool:
    if len(one) > 1 or bound(one[0]) == 1 or one[0] in other:
        return False
    if bound(one[0]) != UNBOUNDED and len(system) > 2:
        return False  # the other equations would lose the bound
    return alphabet.lenient or not any([is_optional(letter) for letter in one + other])


def _split(x: int, y: int, system: System, alphabet: Alphabet) -> list[Move]:
    # Nothing else depends on a loose letter, so its rest may be left open to be empty. Emptiness
    # is settled for any other, as a cycle of moves that add empty prefixes would look endless.
    loose_x = _is_loose(x, system, alphabet)
    loose_y = _is_loose(y, system, alphabet)
    if is_optional(x) and not loose_x:
        return [Move(x, [required(x)]), Move(x, [])]
    if is_optional(y) and not loose_y:
        return [Move(y, [required(y)]), Move(y, [])]
    if loose_y and not loose_x:
        x, y = y, x
        loose_x, loose_y = True, False

    if not alphabet.overlap(x, y):
        return [Move(letter, []) for letter in [x, y] if is_optional(letter)]
    found: list[Move] = []
    if not loose_x:
        found.append(_identify(x, y, alphabet))
    if bound(x) > 1:
        found.append(_prefix(x, y, loose_x))
    if bound(y) > 1:
        found.append(_prefix(y, x if loose_y else required(x), loose_y))
    if is_optional(x) and not loose_y:
        found.append(Move(x, []))
    return found


def _is_loose(letter: int, system: System, alphabet: Alphabet) -> bool:
    if bound(letter) == 1 or not alphabet.lenient or alphabet.symbol.identity is None:
        return False
    return _occurs_once(letter, system)


def _occurs_once(letter: int, system: System) -> bool:
    return sum([word.count(letter) for word in system]) == 1


def _identify(x: int, y: int, alphabet: Alphabet) -> Move:
    """Keep the letter of which more is known."""
    a = alphabet.term(x)
    b = alphabet.term(y)
    if not a.mask or (
        b.symbol is VARIABLE_SYMBOL and (a.symbol is not VARIABLE_SYMBOL or bound(x) < bound(y))
    ):
        x, y = y, x
    kept = pack(number_of(y), min(bound(x), bound(y)), False)
    return Move(x, [kept], kept)


def _prefix(whole: int, start: int, optional: bool) -> Move:
    """whole ↦ start whole, where the rest is `optional` or not."""
    most = bound(whole)
    if most != UNBOUNDED:
        room = most if optional else most - 1
        start = pack(number_of(start), min(bound(start), room), is_optional(start))
        if not is_optional(start):
            most -= 1
    return Move(whole, [start, pack(number_of(whole), most, optional)], start)
