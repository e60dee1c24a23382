"""Each ring divides with a remainder that is smaller than the divisor."""

import pytest

from cru_plugin.solvers.linear.rings import BITS, INTEGERS

RINGS = {"integers": (INTEGERS, range(-12, 13)), "bits": (BITS, range(2))}


@pytest.mark.parametrize("name", RINGS)
def test_division_and_common_factors(name):
    ring, elements = RINGS[name]
    for a in elements:
        for b in filter(None, elements):
            remainder = ring.add(a, ring.negate(ring.multiply(ring.quotient(a, b), b)))
            assert ring.norm(remainder) < ring.norm(b)
            assert ring.divides(b, a) == any(ring.multiply(b, q) == a for q in elements)
            common = [d for d in elements if d and ring.divides(d, a) and ring.divides(d, b)]
            assert ring.gcd(a, b) in common
            assert all(ring.divides(d, ring.gcd(a, b)) for d in common)
