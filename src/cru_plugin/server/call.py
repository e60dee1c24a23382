"""One request: what it is about, and how its result is written as JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any, Final

from cru_plugin.api.result import Result
from cru_plugin.api.substitution import Substitution, spell
from cru_plugin.api.term import App, Literal, Term, Var
from cru_plugin.errors import Incomplete, LimitExceeded
from cru_plugin.searching import Search
from cru_plugin.server.faults import Fault, fault_of
from cru_plugin.server.handles import Handle, Handles
from cru_plugin.syntax.printer import MAX_PRINTED
from cru_plugin.theory import Theory

# The types whose values stay in the server, each with the name that its handles go by.
KINDS: Final[dict[type, str]] = {}


class Call:
    __slots__ = ("count", "details", "handles", "receiver", "trees")

    def __init__(self, handles: Handles) -> None:
        self.handles = handles
        self.receiver: Handle | None = None
        self.trees = False
        self.details = False
        self.count: int | None = None  # of the answers to take from a lazy search

    @property
    def owner(self) -> Handle | None:
        """The handle of the theory that the request's terms are in."""
        receiver = self.receiver
        return receiver if receiver is None or receiver.kind == "theory" else receiver.owner

    @property
    def theory(self) -> Theory:
        owner = self.owner
        if owner is None:
            raise TypeError("here a term must be text, as there is no theory yet")
        theory: Theory = owner.value
        return theory

    def hold(self, kind: str, value: object) -> dict[str, int]:
        owner = None if kind == "theory" else self.owner
        return {kind: self.handles.hold(kind, value, owner).number}

    def encode(self, value: Any) -> Any:
        kind = type(value)
        if kind in ENCODERS:
            return ENCODERS[kind](self, value)
        if value is None or kind in (bool, int, float, str):
            return value
        if kind in KINDS:
            return self.hold(KINDS[kind], value)
        if isinstance(value, Iterator):
            return self.take(value, None)
        if isinstance(value, Exception):
            return {"error": self.fault(value).as_json()}
        if isinstance(value, Mapping):
            return {key: self.encode(each) for key, each in value.items()}
        if hasattr(value, "_fields"):
            return self.record(value, *value._fields)
        return [self.encode(each) for each in (sorted(value) if kind is frozenset else value)]

    def record(self, value: object, *names: str) -> dict[str, Any]:
        return {name: self.encode(getattr(value, name)) for name in names}

    def take(self, search: Iterator[Any], handle: Handle | None) -> dict[str, Any]:
        """The next answers of a lazy search, which is kept for `next` unless it has ended."""
        answers: list[Any] = []
        reply: dict[str, Any] = {"complete": False, "answers": answers}
        try:
            for answer in islice(search, self.count):
                answers.append(self.encode(answer))
            if len(answers) == self.count:
                reply |= (
                    self.hold("iterator", search) if handle is None else {"iterator": handle.number}
                )
                handle = None
            else:
                reply["complete"] = True
        except Incomplete:
            pass
        except LimitExceeded as error:
            fault = fault_of(error)
            fault.data["partial"] = reply
            raise fault from None
        finally:
            if handle is not None:
                self.handles.release(handle)
            if self.details and isinstance(search, Search):
                reply |= self.record(search, "states", "folded", "depth", "exhausted")
                reply["dot"] = search.tree().to_dot()
        return reply

    def fault(self, error: Exception) -> Fault:
        fault = fault_of(error)
        if isinstance(error, LimitExceeded) and error.partial is not None:
            try:
                fault.data["partial"] = self.encode(error.partial)
            except (LimitExceeded, MemoryError):
                fault.data["partial"] = {"complete": False, "answers": []}
        return fault


def _term(call: Call, term: Term) -> Any:
    if not call.trees:
        return str(term)
    if term._inner.size > MAX_PRINTED:  # JSON cannot share subterms
        raise LimitExceeded(f"a term has more than {MAX_PRINTED:,} symbols to print")
    tree = term.to_tree()
    # A lone variable is read back as text, in which a bare `x` is none.
    return term._inner.key if type(tree) is str and tree != str(term) else tree


def _substitution(call: Call, substitution: Substitution) -> dict[str, Any]:
    if not call.trees:
        return dict(spell(substitution))
    return {_term(call, key): _term(call, value) for key, value in substitution.items()}


def _result(call: Call, result: Result[Any]) -> dict[str, Any]:
    reply = {"complete": result.complete, "answers": [call.encode(each) for each in result]}
    return reply | call.record(result, "minimal", "stats") if call.details else reply


ENCODERS: Final[dict[type, Callable[[Call, Any], Any]]] = {
    App: _term,
    Literal: _term,
    Var: _term,
    Substitution: _substitution,
    Result: _result,
}
