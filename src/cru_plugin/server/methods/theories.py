"""Making theories, and reading them."""

from __future__ import annotations

import json
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import cru_plugin
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import TermLike
from cru_plugin.builder import TheoryBuilder
from cru_plugin.errors import OptionError
from cru_plugin.interchange.registry import Model, NativeModel, formats, load_model
from cru_plugin.server import parameters
from cru_plugin.server.call import ENCODERS, Call
from cru_plugin.server.parameters import each, string
from cru_plugin.server.registry import keep, serve, serve_attributes, served
from cru_plugin.storage.files import accepted_options
from cru_plugin.theory import Theory

function: Callable[..., Any]
keep(Theory, "theory")


@served()
def load(
    builtin: list[str] | None = None,
    constructors: dict[str, int] | None = None,
    path: str | None = None,
    text: str | None = None,
    module: str | None = None,
    imports: dict[str, Theory] | None = None,
    flags: list[str] | None = None,
    format: str | None = None,
    libraries: list[str] | None = None,
) -> object:
    if [builtin, path, text].count(None) != 2:
        raise OptionError("load takes one of builtin, path and text")
    if format is not None and text is None:
        raise OptionError("format goes with text; a file's is found by looking at it")
    model: Model
    options: dict[str, Any] = {"flags": flags or (), "libraries": libraries or ()}
    if builtin is not None:
        model = NativeModel(Theory.builtin(*builtin))
    elif text is not None:
        model = _read(text, format or "maude", module, imports, options)
    elif imports:
        model = NativeModel(Theory.load(str(path), module, imports=imports, **options))
    else:
        model = load_model(str(path), module, **options)
    theory = model.theory.with_constructors(**constructors) if constructors else model.theory
    return theory if isinstance(model, NativeModel) else _Loaded(theory, model)


class _Loaded(NamedTuple):
    theory: Theory
    model: Model


def _hold_loaded(call: Call, loaded: _Loaded) -> dict[str, int]:
    handle = call.handles.hold("theory", loaded.theory, None)
    handle.model = loaded.model
    return {"theory": handle.number}


ENCODERS[_Loaded] = _hold_loaded


def _read(text: str, format: str, module: Any, imports: Any, options: dict[str, Any]) -> Model:
    if format == "maude":
        return NativeModel(Theory.parse(text, module, imports=imports))
    if format == "json":
        return NativeModel(cru_plugin.from_json(text, Theory))
    if format not in formats():
        known = ", ".join(["maude", "json", *formats()])
        raise OptionError(f"no format is called {format!r}; there are {known}")
    loads = formats()[format].loads
    return loads(text, **accepted_options(loads, "the text", **options))


serve(Theory.builtin, names=each(string))
serve(Theory.parse)
for function in (Theory.combine, Theory.coherent, Theory.checked, Theory.without_equations):
    serve(function, "theory")


@served("theory")
def with_constructors(theory: Theory, arities: dict[str, int]) -> Theory:
    return theory.with_constructors(**arities)


@served("theory")
def completed(
    theory: Theory, call: Call, exact: bool = False, limits: Limits | None = None
) -> object:
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = theory.completed(exact=exact, limits=limits)
    return call.encode(result) | {"warnings": [str(warning.message) for warning in caught or []]}


def _chained(name: str) -> None:
    """Serve a builder's method, without a second handle for the builder that it returns."""

    def step(*args: Any, **options: Any) -> None:
        getattr(TheoryBuilder, name)(*args, **options)

    step.__wrapped__ = getattr(TheoryBuilder, name)  # type: ignore[attr-defined]
    serve(step, "builder", name, names=each(string), domain=parameters.plain(list, str))


keep(TheoryBuilder, "builder")
serve(TheoryBuilder, name="builder")
serve(TheoryBuilder.build, "builder")
for name in ("sort", "subsort", "var", "op", "equation", "rule"):
    _chained(name)


@served("builder", other=parameters.handle("theory"))
def include(builder: TheoryBuilder, other: Theory) -> None:
    builder.include(other)


# Reading them


serve_attributes("theory", "name sorts subsorts operators private equations rules decomposition")
for function in (Theory.is_subsort, Theory.kind, Theory.to_maude):
    serve(function, "theory")


@served("theory")
def variables(theory: Theory, term: TermLike | None = None) -> object:
    return theory.variables if term is None else theory.term(term).variables


@served("theory")
def to_json(theory: Theory) -> object:
    return json.loads(cru_plugin.to_json(theory))


@served("theory", reserved=each(string))
def convert(
    theory: Theory, to: str, term: TermLike | None = None, lossy: bool = False, reserved: Any = ()
) -> str:
    chosen = None if term is None else theory.term(term)
    return cru_plugin.convert(theory, to, term=chosen, lossy=lossy, reserved=reserved)


@served("theory", seconds=parameters.plain(int, float))
def check_theory(theory: Theory, call: Call, seconds: float = 10.0) -> object:
    report = cru_plugin.check_theory(theory, seconds=seconds)
    fields = "property", "verdict", "reason", "witness", "terms"
    return {"ok": report.ok, "findings": [call.record(finding, *fields) for finding in report]}
