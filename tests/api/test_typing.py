"""Correct programs pass `mypy --strict`, and wrong ones fail: an unused ignore is an error."""

import subprocess
import sys

import pytest

SCRIPT = """
from typing import Any, assert_type
from cru_plugin import (
    App, LimitExceeded, Limits, Result, Strategy, Substitution, Term, Theory, Var,
    from_json, to_json,
)

def size(term: Term) -> int:
    match term:
        case Var():
            return 1
        case App(_, args):
            return 1 + sum(map(size, args))

t = Theory.builtin("xor").with_constructors(h=1, a=0)
x: Var = t.var("X")
a = t.term("a")
result: Result = t.unify([(t.app("h", x), "Y")], minimal=True, limits=Limits(seconds=1))
first: Substitution = from_json(to_json(result), Result, t)[0].then(Substitution({x: x}))
sizes: list[int] = [size(variant.term) for variant in t.variants(first["Y"])]
size(from_json(to_json(a), Term, t))
assert_type(from_json(to_json(t), Theory), Theory)
assert_type(t.literal("n").name, str)
op: str = t.app("h", x).op
(y,) = t.rename(x)
Substitution({y: a})
assert_type(first.get("X"), Term | None)
assert isinstance(a, Term)
strategy: Strategy = "cr"
t.unify([[x, a], ["X", "a"]], distinct=[t.rename(x, a)], strategy=strategy)
t.match(zip([x], [a]))
try:
    pass
except LimitExceeded as stop:
    assert_type(stop.partial, Result[Any])
    stop.cause == "time"  # type: ignore[comparison-overlap]

def wrong() -> None:
    number: int = result[0]  # type: ignore[assignment]
    t.unify("X =? a", strategy="fsat")  # type: ignore[arg-type]
    t.unify(("X", "a"))  # type: ignore[arg-type]
    t.unify((x, a))  # type: ignore[arg-type]
    t.unify(x, a)  # type: ignore[arg-type]
    t.unify("X", "a")  # type: ignore[arg-type]
    t.unify(t.query("X =? a"))  # type: ignore[arg-type]
    t.unify("X =? a", distinct=("X", "a"))  # type: ignore[arg-type]
    t.unify("X =? a", distinct="X =? a")  # type: ignore[arg-type]
    t.unify("X =? a", timeout=1)  # type: ignore[call-arg]
    App("h", [a])  # type: ignore[arg-type]
"""


def test_a_users_script_passes_strict_mypy(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


def test_only_a_type_checker_imports_typing_extensions():
    script = "import sys, cru_plugin; sys.exit('typing_extensions' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
