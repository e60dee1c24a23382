"""How many random cases to try. CRU_TEST_SCALE multiplies them; CRU_TEST_SEED picks others."""

import os
from random import Random

SCALE = float(os.environ.get("CRU_TEST_SCALE", "1"))
SEED = os.environ.get("CRU_TEST_SEED", "0")


def randoms(count, *names):
    """One generator for each case, so that a case does not depend on those before it."""
    for number in range(max(1, round(count * SCALE))):
        yield Random(repr((SEED, names, number)))
