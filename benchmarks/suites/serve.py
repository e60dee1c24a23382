"""A request to `cru serve`, through pipes, against the same call from Python."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from time import perf_counter
from typing import Any

from benchmarks.processes import program
from benchmarks.referee import Disagreement
from benchmarks.report import Settings, Table, duration
from cru_plugin import Limits, Result, Theory

_CALLS = 1_000
_CONSTRUCTORS = {"a": 0, "b": 0, "h": 1, "pair": 2}

_Call = tuple[str, dict[str, Any], Callable[[], object]]


def run(settings: Settings) -> Table:
    table = Table("`cru serve`", ["", "from Python", "a request", "more by"])
    theory = Theory.builtin("xor").with_constructors(**_CONSTRUCTORS)
    pipe = subprocess.PIPE
    with subprocess.Popen([program("cru"), "serve"], stdin=pipe, stdout=pipe) as server:

        def ask(method: str, params: dict[str, Any]) -> Any:
            assert server.stdin is not None and server.stdout is not None
            request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
            server.stdin.write(f"{json.dumps(request)}\n".encode())
            server.stdin.flush()
            return json.loads(server.stdout.readline())["result"]

        handle = ask("load", {"builtin": ["xor"], "constructors": _CONSTRUCTORS})
        samples: dict[str, list[tuple[float, float]]] = {}
        for number in range(_CALLS):
            for name, (method, params, call) in _calls(theory, number):
                started = perf_counter()
                expected = call()
                between = perf_counter()
                reply = ask(method, handle | params)
                samples.setdefault(name, []).append((between - started, perf_counter() - between))
                if isinstance(expected, Result) and len(expected) != len(reply["answers"]):
                    raise Disagreement(f"the server answers {params} with {reply}")
    for name, pairs in samples.items():
        direct, served = map(median, zip(*pairs, strict=True))
        table.rows.append([name, duration(direct), duration(served), duration(served - direct)])
    table.notes.append(
        f"Of each request, a process that only echoes lines would take {duration(_echo())}."
    )
    table.notes.append(
        "Medians, each request awaited before the next. A request's time includes the client's "
        "JSON and printing the answers, which the call from Python leaves unread. "
        "The target is at most 100 µs more."
    )
    return table


def _echo() -> float:
    source = "import os\nwhile line := os.read(0, 4096): os.write(1, line)"
    pipe, samples = subprocess.PIPE, []
    with subprocess.Popen([sys.executable, "-c", source], 0, stdin=pipe, stdout=pipe) as echo:
        assert echo.stdin is not None and echo.stdout is not None
        for _ in range(_CALLS):
            started = perf_counter()
            echo.stdin.write(b"\n")
            echo.stdout.read(1)
            samples.append(perf_counter() - started)
    return median(samples)


def _calls(theory: Theory, number: int) -> Iterator[tuple[str, _Call]]:
    """New variables each time, so that nothing can be remembered."""
    x, y = f"X{number}", f"Y{number}"
    for name, text in {
        "a clash": f"h({x}) =? pair({y}, a)",
        "a free unification": f"pair({x}, h(a)) =? pair(h(b), {y})",
        "a unification modulo XOR": f"{x} xor h({y}) xor a =? h(b) xor b",
    }.items():
        yield name, ("unify", {"problem": text}, partial(theory.unify, text))
    options = {"problem": text, "minimal": True, "limits": {"seconds": 10}}
    bounded = lambda: theory.unify(text, minimal=True, limits=Limits(seconds=10))  # noqa: E731
    yield "the same, with options", ("unify", options, bounded)
    term = f"h({x} xor a xor {x})"
    yield "a normal form", ("normalize", {"term": term}, partial(theory.normalize, term))
    pair = [["pair", x, ["h", ["a"]]], ["pair", ["h", ["b"]], y]]
    planted = lambda: theory.unify([tuple(map(theory.from_tree, pair))])  # noqa: E731
    yield "trees in and out", ("unify", {"problem": [pair], "trees": True}, planted)
