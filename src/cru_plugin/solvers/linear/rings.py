"""The rings that the coefficients of sums come from."""

from __future__ import annotations

from math import gcd
from typing import Final, final

from mypy_extensions import mypyc_attr


@mypyc_attr(allow_interpreted_subclasses=True)
class Ring:
    """Its elements are coded as ints, with 0 and 1 as usual."""

    def __init__(self, signed: bool) -> None:
        self.signed = signed  # whether an element and its negative differ
        self.is_euclidean = True  # whether it has division with remainder

    def add(self, a: int, b: int) -> int:
        raise NotImplementedError

    def negate(self, a: int) -> int:
        raise NotImplementedError

    def multiply(self, a: int, b: int) -> int:
        raise NotImplementedError

    def norm(self, a: int) -> int:
        """1 for an element that is its own inverse, and no larger for a divisor."""
        raise NotImplementedError

    def quotient(self, a: int, b: int) -> int:
        """The multiple of `b` to take from `a` that leaves the least remainder."""
        raise NotImplementedError

    def gcd(self, a: int, b: int) -> int:
        raise NotImplementedError

    def divides(self, a: int, b: int) -> bool:
        return self.multiply(a, self.quotient(b, a)) == b


@final
class Integers(Ring):
    def add(self, a: int, b: int) -> int:
        return a + b

    def negate(self, a: int) -> int:
        return -a

    def multiply(self, a: int, b: int) -> int:
        return a * b

    def norm(self, a: int) -> int:
        return a if a >= 0 else -a

    def quotient(self, a: int, b: int) -> int:
        return (a + b // 2) // b if b > 0 else -((a + -b // 2) // -b)

    def gcd(self, a: int, b: int) -> int:
        return gcd(a, b)


@final
class Bits(Ring):
    """GF(2)."""

    def add(self, a: int, b: int) -> int:
        return a ^ b

    def negate(self, a: int) -> int:
        return a

    def multiply(self, a: int, b: int) -> int:
        return a & b

    def norm(self, a: int) -> int:
        return a

    def quotient(self, a: int, b: int) -> int:
        return a

    def gcd(self, a: int, b: int) -> int:
        return a | b


INTEGERS: Final = Integers(True)
BITS: Final = Bits(False)
