import subprocess
import sys

import pytest

SCRIPT = """
from cru_plugin import App, Limits, Result, Substitution, Term, Theory, Var, from_json, to_json

def size(term: Term) -> int:
    match term:
        case App(_, args):
            return 1 + sum(map(size, args))
        case _:
            return 1

t = Theory.builtin("xor").with_constructors(h=1)
x: Var = t.var("X")
result: Result = t.unify([(t.app("h", x), "Y")], minimal=True, limits=Limits(seconds=1))
first: Substitution = from_json(to_json(result), Result, t)[0].then(Substitution({x: x}))
sizes: list[int] = [size(variant.term) for variant in t.variants(first["Y"])]
wrong: int = result[0]  # type: ignore[assignment]
"""


def test_a_users_script_passes_strict_mypy(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
