"""The laws give up on a case after some seconds, which here are counted in steps."""

import pytest


@pytest.fixture(autouse=True)
def _on_the_step_clock(step_clock):
    pass
