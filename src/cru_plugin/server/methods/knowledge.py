"""What an attacker can derive."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from cru_plugin.api.limits import Limits
from cru_plugin.api.query import TermLike
from cru_plugin.frames.knowledge import Knowledge
from cru_plugin.server import parameters
from cru_plugin.server.parameters import each, string
from cru_plugin.server.registry import keep, serve, serve_attributes, served
from cru_plugin.theory import Theory

function: Callable[..., Any]
keep(Knowledge, "knowledge")
serve(Theory.knowledge, "theory", frame=each(parameters.term), public=each(string), split=string)
for function in (Knowledge.add, Knowledge.recipe, Knowledge.distinguish, Knowledge.__len__):
    serve(function, "knowledge")
serve(Knowledge.value, "knowledge", recipe=parameters.term)
serve_attributes("knowledge", "handles frame")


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
