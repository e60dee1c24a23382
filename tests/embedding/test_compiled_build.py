"""Faults that only the compiled build can have, and that would crash the host."""

import gc
import inspect
import pkgutil
import weakref
from importlib import import_module

import pytest

from cru_plugin import LimitExceeded, Theory

LAYERS = ["terms", "axioms", "rewriting", "algebras", "strategies"]


def test_no_compiled_module_defines_an_exception():
    homes = {
        value.__module__
        for layer in LAYERS
        for found in pkgutil.iter_modules(import_module(f"cru_plugin.{layer}").__path__)
        for value in vars(import_module(f"cru_plugin.{layer}.{found.name}")).values()
        if inspect.isclass(value) and issubclass(value, BaseException)
    }
    assert homes == {"cru_plugin.errors"}


def test_the_error_of_endless_narrowing_is_collected_from_a_cycle():
    theory = Theory.parse(
        "fmod M is sort S . ops f g : S -> S . eq f(g(X:S)) = g(f(X:S)) [variant] . endfm"
    )
    with pytest.raises(LimitExceeded, match="finite variant") as caught:
        theory.variants("f(X)")
    caught.value.itself = caught.value
    gone = weakref.ref(caught.value)
    del caught
    gc.collect()
    assert gone() is None
