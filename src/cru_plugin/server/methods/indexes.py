"""Term indexes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from cru_plugin.api.index import TermIndex
from cru_plugin.api.limits import Limits
from cru_plugin.api.query import TermLike
from cru_plugin.server.registry import keep, serve
from cru_plugin.theory import Theory

function: Callable[..., Any]
keep(TermIndex, "index")
serve(Theory.index, "theory")
for function in (TermIndex.add, TermIndex.remove, TermIndex.__len__):
    serve(function, "index")


def _candidates(name: str) -> None:
    def find(index: TermIndex[Any], term: TermLike, limits: Limits | None = None) -> object:
        return list(getattr(index, name)(term, limits=limits))

    serve(find, "index", name)


for name in ("unifiable", "generalizations", "instances"):
    _candidates(name)
