"""Faults that only the compiled build can have."""

import ast
import gc
import inspect
import pkgutil
import weakref
from importlib import import_module
from pathlib import Path

import pytest

import cru_plugin
from cru_plugin import App, LimitExceeded, OptionError, Substitution, Theory, Var
from cru_plugin.api import answers, base, bindings, query, term


def test_no_compiled_module_defines_an_exception():
    found = pkgutil.walk_packages(cru_plugin.__path__, "cru_plugin.")
    compiled = [
        each.name
        for each in found
        if not each.module_finder.find_spec(each.name).origin.endswith(".py")
    ]
    if not compiled:
        pytest.skip("this is the pure build")
    homes = {
        value.__module__
        for name in compiled
        for value in vars(import_module(name)).values()
        if inspect.isclass(value) and issubclass(value, BaseException)
    }
    assert homes and homes.isdisjoint(compiled)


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


@pytest.mark.parametrize("module", [answers, base, bindings, query, term], ids=lambda m: m.__name__)
def test_help_has_the_docstrings_of_the_source(module):
    source = Path(module.__file__).with_name(f"{module.__name__.rpartition('.')[2]}.py")
    classes = ast.parse(source.read_text(encoding="utf-8")).body
    checked = 0
    for node in [node for node in classes if isinstance(node, ast.ClassDef)]:
        cls = getattr(module, node.name)
        if node.name in ("Options", "PackedQuery", "Pair", "Unchecked"):
            continue
        methods = [m for m in node.body if isinstance(m, ast.FunctionDef) and m.name[0] != "_"]
        for member, value in [(node, cls), *((m, getattr(cls, m.name)) for m in methods)]:
            if ast.get_docstring(member):
                assert inspect.cleandoc(value.__doc__ or "") == ast.get_docstring(member)
                checked += 1
    assert checked


def test_arguments_are_taken_as_the_pure_build_takes_them():
    theory = Theory.builtin("pairs")
    assert theory.unify("X =? Y", minimal=1) and theory.match("X <=? Y", minimal=None)
    assert theory.term("X:Msg", implicit=0) == theory.var("X")
    with pytest.raises(OptionError):
        theory.match("X <=? Y", strategy=None)
    for call in (theory.normalize, theory.term, Substitution()):
        with pytest.raises(TypeError, match="expected a term or its text, not int"):
            call(3)


def test_public_classes_can_be_extended_and_not_changed():
    class Nonce(Var):
        pass

    theory = Theory.builtin("pairs")
    nonce = Nonce("N", "Msg")
    nonce.itself = nonce
    pair = theory.app("pair", nonce, nonce)
    assert type(pair) is App and pair.args == (nonce, nonce)
    [unifier] = result = theory.unify([(pair, "X")])
    for value, name in ((pair, "op"), (pair, "new"), (unifier, "new"), (result, "complete")):
        with pytest.raises(AttributeError):
            setattr(value, name, None)
    assert not isinstance({}, Substitution)
    match result:
        case [{"X": App("pair", (Var("N"), _))}]:
            pass
        case _:
            pytest.fail("a result is a sequence of mappings")


def test_a_dropped_theory_leaves_nothing_behind():
    def tracked():
        for _ in range(3):
            theory = Theory.builtin("diffie-hellman", "multiset")
            assert theory.unify("exp(X, Y) =? exp(A, B)") and theory.equations
        del theory
        while gc.collect():
            pass
        return len(gc.get_objects())

    tracked()
    assert tracked() >= tracked() - 20
