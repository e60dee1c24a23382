"""Polynomials in a homomorphism h, as coefficients: `h(h(X)) - X` is (h² - 1)·X."""

from __future__ import annotations

from math import gcd
from typing import Final, final

from cru_plugin.errors import LimitExceeded
from cru_plugin.solvers.linear.rings import INTEGERS, Ring

_WIDTH: Final = 256  # bits for each integer coefficient
_USED: Final = 110  # of those, so that no product can spill into the next


class Polynomials(Ring):
    """Multiplying by h shifts a code to the left by `width` bits."""

    def __init__(self, signed: bool, width: int) -> None:
        super().__init__(signed)
        self.width = width

    def coefficients(self, a: int) -> list[int]:
        """The constant one first."""
        raise NotImplementedError


@final
class BitPolynomials(Polynomials):
    """GF(2)[h], as bit sets."""

    def add(self, a: int, b: int) -> int:
        return a ^ b

    def negate(self, a: int) -> int:
        return a

    def multiply(self, a: int, b: int) -> int:
        product = 0
        few, many = (a, b) if a < b else (b, a)
        while few:
            shift = few.bit_length() - 1
            product ^= many << shift
            few ^= 1 << shift
        return product

    def norm(self, a: int) -> int:
        return a

    def quotient(self, a: int, b: int) -> int:
        quotient = 0
        while (shift := a.bit_length() - b.bit_length()) >= 0:
            quotient |= 1 << shift
            a ^= b << shift
        return quotient

    def gcd(self, a: int, b: int) -> int:
        while b:
            a, b = b, a ^ self.multiply(b, self.quotient(a, b))
        return a

    def coefficients(self, a: int) -> list[int]:
        return [a >> degree & 1 for degree in range(a.bit_length())]


@final
class IntegerPolynomials(Polynomials):
    """Z[h]. A code is the polynomial's value at a huge power of two (Kronecker's substitution).

    There is no division with remainder: `quotient` is exact only for a divisor, and `gcd` is just
    some common divisor.
    """

    def __init__(self) -> None:
        super().__init__(True, _WIDTH)
        self.is_euclidean = False

    def add(self, a: int, b: int) -> int:
        return self._checked(a + b)

    def negate(self, a: int) -> int:
        return -a

    def multiply(self, a: int, b: int) -> int:
        return self._checked(a * b)

    def norm(self, a: int) -> int:
        return abs(a)

    def degree(self, a: int) -> int:
        return a.bit_length() // _WIDTH

    def leading(self, a: int) -> int:
        shift = self.degree(a) * _WIDTH
        return (a + (1 << shift >> 1)) >> shift

    def leading_quotient(self, a: int, b: int) -> int:
        """The monomial by which `b` leaves the least of a's leading term."""
        shift = self.degree(a) - self.degree(b)
        if shift < 0:
            return 0
        return INTEGERS.quotient(self.leading(a), self.leading(b)) << shift * _WIDTH

    def quotient(self, a: int, b: int) -> int:
        quotient = 0
        while step := self.leading_quotient(a, b):
            quotient += step
            a = self.add(a, -self.multiply(step, b))
        return quotient

    def gcd(self, a: int, b: int) -> int:
        content = 0
        for coefficient in self.coefficients(a) + self.coefficients(b):
            content = gcd(content, coefficient)
        either = a | b
        return content << (either & -either).bit_length() // _WIDTH * _WIDTH

    def coefficients(self, a: int) -> list[int]:
        found = [0 for _ in range(self.degree(a) + 1)]
        while a:
            degree = self.degree(a)
            found[degree] = self.leading(a)
            a -= found[degree] << degree * _WIDTH
        return found

    def _checked(self, a: int) -> int:
        if a.bit_length() > _USED:
            ones = ((1 << (self.degree(a) + 1) * _WIDTH) - 1) // ((1 << _WIDTH) - 1)
            if (a + (ones << _USED)) & ~((ones << _USED + 1) - ones):
                raise LimitExceeded(f"a sum has a coefficient of more than {_USED} bits")
        return a


BIT_POLYNOMIALS: Final = BitPolynomials(False, 1)
INTEGER_POLYNOMIALS: Final = IntegerPolynomials()
