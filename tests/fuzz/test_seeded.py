"""The fuzzer's targets, on a fixed run of edits."""

from random import Random

import pytest

from fuzz.mutation import mutate
from fuzz.targets import TARGETS, seeds


@pytest.mark.parametrize("name", TARGETS)
@pytest.mark.parametrize("seed", range(3))
def test_an_edited_input_is_read_or_refused_with_its_place(name, seed):
    random, samples = Random(seed), seeds(name)
    assert samples
    for _ in range(100):
        data = mutate(random.choice(samples), random, random.choice(samples))
        try:
            TARGETS[name](data)
        except Exception as error:
            error.add_note(f"the input: {data!r}")
            raise
