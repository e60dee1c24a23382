"""Narrowing with rules."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from cru_plugin.api.declarations import Rule
from cru_plugin.api.names import Names
from cru_plugin.api.steps import Path
from cru_plugin.server import parameters
from cru_plugin.server.call import ENCODERS
from cru_plugin.server.parameters import string
from cru_plugin.server.registry import keep, serve, served
from cru_plugin.theory import Theory

function: Callable[..., Any]
keep(Names, "names")
serve(Names, name="names", prefix=string)
for function in (Theory.rule, Theory.narrow, Theory.search):
    serve(function, "theory")


@served("theory", rule=parameters.rule)
def _reversed(theory: Theory, rule: Rule) -> Rule:
    return rule.reversed()


ENCODERS[Path] = lambda call, path: call.record(path, *Path._fields, "term")
