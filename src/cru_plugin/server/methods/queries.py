"""Queries, and Maude's commands."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from cru_plugin.api.query import Query, prepare
from cru_plugin.api.substitution import Substitution, from_pairs
from cru_plugin.errors import OptionError
from cru_plugin.server.call import Call
from cru_plugin.server.registry import keep, serve, served
from cru_plugin.session.session import Session
from cru_plugin.theory import Theory

function: Callable[..., Any]
keep(Query, "query")
keep(Iterator, "iterator")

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


keep(Session, "session")
serve(Session, name="session")
serve(Session.reply, "session")
