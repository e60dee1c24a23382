"""A long query makes full garbage collections rare, and leaves the host's setting as it was."""

import gc
from concurrent.futures import ThreadPoolExecutor, as_completed
from threading import Barrier

import pytest
from benchmarks.hard import HARD

from cru_plugin import LimitExceeded, Limits
from cru_plugin.runtime.collector import RARE

HOSTS = (701, 11, 12)


@pytest.fixture(autouse=True)
def hosts_thresholds():
    usual = gc.get_threshold()
    gc.set_threshold(*HOSTS)
    if gc.get_threshold() != HOSTS:
        gc.set_threshold(*usual)
        pytest.skip("this Python's collector has no threshold for full collections")
    yield
    gc.set_threshold(*usual)


class OnceDeferred:
    """A cancel that acts, and then fires, once the collector has been held off."""

    def __init__(self, action=lambda: None):
        self.action = action

    def is_set(self):
        if gc.get_threshold() != (*HOSTS[:2], RARE):
            return False
        self.action()
        return True


def ask(name, action=lambda: None):
    with pytest.raises(LimitExceeded, match="cancelled"):
        HARD[name].ask(HARD[name].theory(), Limits(seconds=120, cancel=OnceDeferred(action)))


@pytest.mark.parametrize("name", ["unify, multiset", "unifiers", "match", "variants", "normalize"])
def test_the_thresholds_come_back(name):
    ask(name)
    assert gc.get_threshold() == HOSTS


def test_they_come_back_after_ctrl_c():
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ask("match", interrupt)
    assert gc.get_threshold() == HOSTS


def test_they_come_back_after_queries_that_overlap():
    together = Barrier(3, timeout=120)
    with ThreadPoolExecutor(3) as pool:
        asked = [pool.submit(ask, "match", together.wait) for _ in range(3)]
        try:
            for each in as_completed(asked):  # so that the first to fail is the one reported
                each.result()
        finally:
            together.abort()
    assert gc.get_threshold() == HOSTS


def test_what_the_host_sets_meanwhile_stays():
    ask("match", lambda: gc.set_threshold(702, 13, 14))
    assert gc.get_threshold() == (702, 13, 14)
