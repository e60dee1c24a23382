"""What is served. A method of the API needs one line here; a function adapts what JSON lacks."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any, NamedTuple

import cru_plugin
from cru_plugin.api.index import TermIndex
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import TermLike, prepare, read_within, singles
from cru_plugin.api.substitution import Substitution, from_pairs
from cru_plugin.api.term import Term, wrap
from cru_plugin.builder import TheoryBuilder
from cru_plugin.errors import LimitExceeded, OptionError
from cru_plugin.frames.knowledge import Knowledge
from cru_plugin.interchange.registry import Model, NativeModel, formats, load_model
from cru_plugin.server import parameters
from cru_plugin.server.call import ENCODERS, KINDS, Call
from cru_plugin.server.parameters import each, string
from cru_plugin.server.registry import METHODS, serve, served
from cru_plugin.session.session import Session
from cru_plugin.syntax.printer import MAX_PRINTED
from cru_plugin.theory import Theory

function: Callable[..., Any]

KINDS.update(
    {TermIndex: "index", Knowledge: "knowledge", Session: "session", TheoryBuilder: "builder"}
)

# Making theories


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
) -> object:
    if [builtin, path, text].count(None) != 2:
        raise OptionError("load takes one of builtin, path and text")
    if format is not None and text is None:
        raise OptionError("format goes with text; a file's is found by looking at it")
    model: Model
    if builtin is not None:
        model = NativeModel(Theory.builtin(*builtin))
    elif text is not None:
        model = _read(text, format or "maude", module, imports, flags)
    elif imports:
        model = NativeModel(Theory.load(str(path), module, imports=imports, flags=flags or ()))
    else:
        model = load_model(str(path), module, flags=flags or ())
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


def _read(text: str, format: str, module: Any, imports: Any, flags: list[str] | None) -> Model:
    if format == "maude":
        return NativeModel(Theory.parse(text, module, imports=imports))
    if format == "json":
        return NativeModel(cru_plugin.from_json(text, Theory))
    if format not in formats():
        known = ", ".join(["maude", "json", *formats()])
        raise OptionError(f"no format is called {format!r}; there are {known}")
    return formats()[format].loads(text, **({"flags": flags} if flags else {}))


serve(Theory.builtin, names=each(string))
serve(Theory.parse)
for function in (Theory.combine, Theory.coherent, Theory.without_equations):
    serve(function, "theory")


@served("theory")
def with_constructors(theory: Theory, arities: dict[str, int]) -> Theory:
    return theory.with_constructors(**arities)


def _chained(name: str) -> None:
    """Serve a builder's method, without a second handle for the builder that it returns."""

    def step(*args: Any, **options: Any) -> None:
        getattr(TheoryBuilder, name)(*args, **options)

    step.__wrapped__ = getattr(TheoryBuilder, name)  # type: ignore[attr-defined]
    serve(step, "builder", name, names=each(string), domain=parameters.plain(list, str))


serve(TheoryBuilder, name="builder")
serve(TheoryBuilder.build, "builder")
for name in ("sort", "subsort", "var", "op", "equation", "rule"):
    _chained(name)


@served("builder", other=parameters.handle("theory"))
def include(builder: TheoryBuilder, other: Theory) -> None:
    builder.include(other)


# Reading theories


def _attribute(on: str, name: str) -> None:
    serve(lambda value: attrgetter(name)(value), on, name)


for name in ("name", "sorts", "subsorts", "operators", "private", "equations"):
    _attribute("theory", name)
for name in ("rules", "decomposition"):
    _attribute("theory", name)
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


# Terms

serve(Theory.term, "theory", text=parameters.term)
for function in (Theory.var, Theory.app, Theory.literal, Theory.from_tree, Theory.format):
    serve(function, "theory")
for function in (Theory.fresh, Theory.rename, Theory.replace):
    serve(function, "theory")


@served("theory")
def to_tree(theory: Theory, call: Call, term: TermLike) -> Term:
    call.trees = True
    return theory.term(term)


@served("theory")
def sort(theory: Theory, term: TermLike) -> str:
    return theory.term(term).sort


@served("theory")
def subterms(theory: Theory, term: TermLike) -> object:
    whole = theory.term(term)
    # Each is written out with its position, so the reply is up to the square of the term.
    found, symbols = [], 0
    for position, part in whole.subterms():
        symbols += len(position) + part._inner.size
        if symbols > MAX_PRINTED:
            raise LimitExceeded(f"the subterms have more than {MAX_PRINTED:,} symbols to print")
        found.append((position, part))
    return found


@served("theory")
def at(theory: Theory, term: TermLike, position: tuple[int, ...]) -> Term:
    return theory.term(term).at(position)


@served("theory")
def _sorted(theory: Theory, terms: list[TermLike]) -> object:
    core = theory._core
    return sorted(wrap(core, term) for [term] in read_within(core, singles(core, terms), None))


@served("theory")
def apply(theory: Theory, substitution: Substitution, term: Term | str) -> Term:
    return substitution(term)


@served("theory", other=parameters.substitution)
def then(theory: Theory, substitution: Substitution, other: Substitution) -> Substitution:
    return substitution.then(other)


def _model(call: Call) -> Model:
    assert call.receiver is not None
    return call.receiver.model or NativeModel(call.theory)


@served("theory")
def parse_term(theory: Theory, call: Call, text: str) -> Term:
    return _model(call).parse_term(text)


@served("theory")
def format_term(theory: Theory, call: Call, term: TermLike) -> str:
    return _model(call).format_term(theory.term(term))


# Queries

for function in (Theory.normalize, Theory.equal, Theory.variants, Theory.subsumes):
    serve(function, "theory")
for function in (Theory.unify, Theory.unifiers, Theory.unifiable):
    serve(function, "theory")
for function in (Theory.query, Theory.solve, Theory.solve_many):
    serve(function, "theory")


@served("theory")
def match(
    theory: Theory,
    pairs: Any,
    extending: Substitution | None = None,
    matched: Any = None,
    **options: Any,
) -> object:
    """JSON has only a matcher's bindings, so `matched` repeats the pairs that it was found for."""
    if matched is not None:
        if extending is None:
            raise OptionError("matched goes with extending")
        core = theory._core
        earlier = prepare(core, matched, (), (), (), options.get("limits"), ("<=?", "=?")).pairs
        extending = from_pairs(core, extending._pairs, earlier)
    return theory.match(pairs, extending=extending, **options)


@served("theory")
def explain(
    theory: Theory, problem: Any, max_steps: int = 200, max_nodes: int = 25, **options: Any
) -> object:
    found = theory.explain(problem, max_steps=max_steps, max_nodes=max_nodes, **options)
    fields = {name: getattr(found, name) for name in ("result", "stopped", "steps", "clashes")}
    return {"text": str(found), "dot": found.to_dot(), **fields}


@served("iterator")
def _next(iterator: Iterator[Any], call: Call) -> object:
    return call.take(iterator, call.receiver)


# Indexes

serve(Theory.index, "theory")
for function in (TermIndex.add, TermIndex.remove, TermIndex.__len__):
    serve(function, "index")


def _candidates(name: str) -> None:
    def find(index: TermIndex[Any], term: TermLike, limits: Limits | None = None) -> object:
        return list(getattr(index, name)(term, limits=limits))

    serve(find, "index", name)


for name in ("unifiable", "generalizations", "instances"):
    _candidates(name)

# Knowledge

serve(Theory.knowledge, "theory", frame=each(parameters.term), public=each(string), split=string)
for function in (Knowledge.add, Knowledge.recipe, Knowledge.distinguish, Knowledge.__len__):
    serve(function, "knowledge")
serve(Knowledge.value, "knowledge", recipe=parameters.term)
for name in ("handles", "frame"):
    _attribute("knowledge", name)


@served("knowledge", recipes=each(parameters.term), beside=parameters.handle("knowledge"))
def derivation(
    known: Knowledge,
    recipes: list[TermLike],
    beside: Knowledge | None = None,
    limits: Limits | None = None,
) -> object:
    found = known.derivation(*recipes, beside=beside, limits=limits)
    fields = {"lines": found.lines, "results": found.results}
    return {"text": str(found), "dot": found.to_dot(), **fields}


# Maude's commands

serve(Session, name="session")
serve(Session.reply, "session")

# The server itself


@served()
def version() -> str:
    return cru_plugin.__version__


@served()
def methods() -> object:
    return {name: [method.names for method in METHODS[name]] for name in sorted(METHODS)}


def _release(_: object, call: Call) -> None:
    assert call.receiver is not None
    call.handles.release(call.receiver)


for kind in (*KINDS.values(), "iterator"):
    serve(_release, kind)
