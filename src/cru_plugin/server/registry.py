"""Methods. Each takes its parameters from the signature of the Python function that it serves."""

from __future__ import annotations

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any, Final

from cru_plugin.api.core import hint
from cru_plugin.api.query import Options
from cru_plugin.server.call import KINDS, Call
from cru_plugin.server.faults import INVALID_PARAMS, NO_SUCH_METHOD, Fault, fault_of
from cru_plugin.server.parameters import READERS, Reader, flag

_OF_REPLY: Final = ("trees", "details", "count")  # every method takes these
_UNSERVED: Final = ("self", "call", "executor")


class Method:
    """A function of the value of a handle of the kind `on`, if any; then of `call`, if it asks."""

    def __init__(self, function: Callable[..., Any], on: str, readers: dict[str, Reader]) -> None:
        self.function = function
        self.on = on
        self.required: list[str] = []
        self.readers: dict[str, Reader | None] = {}
        self.spread = ""  # the parameter that is `*args`
        parameters = list(signature(function).parameters.values())[bool(on) :]
        self.takes_call = any(each.name == "call" for each in parameters)
        for each in parameters:
            name = each.name
            if each.kind is Parameter.VAR_KEYWORD:
                if name == "options":
                    self.readers.update({key: READERS[key] for key in Options.__annotations__})
            elif not name.startswith("_") and name not in _UNSERVED:
                usual = flag if type(each.default) is bool else READERS.get(name)
                self.readers[name] = readers.get(name, usual)
                if each.kind is Parameter.VAR_POSITIONAL:
                    self.spread = name
                elif each.default is Parameter.empty:
                    self.required.append(name)

    @property
    def names(self) -> list[str]:
        return [self.on] * bool(self.on) + list(self.readers)

    def __call__(self, call: Call, name: str, params: dict[str, Any]) -> Any:
        if self.on:
            call.receiver = call.handles.get(self.on, params.pop(self.on))
            params.pop("theory", None)  # every other handle knows its own
        given: dict[str, Any] = {}
        for key, value in params.items():
            if key not in self.readers and key not in _OF_REPLY:
                advice = hint(key, self.names) or f"; there are {', '.join(self.names) or 'none'}"
                raise Fault(
                    INVALID_PARAMS, f"{name} has no parameter {key!r}{advice}", parameter=key
                )
            if value is None and key not in self.required:
                continue
            reader = self.readers[key] if key in self.readers else READERS[key]
            try:
                read = value if reader is None else reader(call, value)
            except Exception as error:
                raise _placed(error, key) from None
            if key in self.readers:
                given[key] = read
            else:
                setattr(call, key, read)
        args = [] if call.receiver is None else [call.receiver.value]
        if self.takes_call:
            args.append(call)
        for key in self.required:
            if key not in given:
                raise Fault(INVALID_PARAMS, f"{name} needs the parameter {key!r}", parameter=key)
            args.append(given.pop(key))
        return self.function(*args, *given.pop(self.spread, ()), **given)


def _placed(error: Exception, key: str) -> Fault:
    fault = fault_of(error)
    return Fault(fault.code, f"{key}: {fault}", **fault.data | {"parameter": key})


METHODS: Final[dict[str, list[Method]]] = {}  # one name may serve several kinds of handle


def serve(function: Callable[..., Any], on: str = "", name: str = "", **readers: Reader) -> None:
    """Register a function. `readers` are for parameters whose names mean something else here."""
    methods = METHODS.setdefault(name or function.__name__.strip("_"), [])
    methods.append(Method(function, on, readers))
    methods.sort(key=lambda method: (not method.on, method.on == "theory"))


def served(on: str = "", **readers: Reader) -> Callable[[Callable[..., Any]], None]:
    """`serve`, as a decorator."""
    return lambda function: serve(function, on, "", **readers)


def serve_attributes(on: str, names: str) -> None:
    for name in names.split():
        serve(lambda value, _name=name: getattr(value, _name), on, name)


def keep(cls: type, kind: str) -> None:
    """Keep the values of a class as handles of this kind, until they are released."""
    KINDS[cls] = kind
    serve(_release, kind)


def _release(_: object, call: Call) -> None:
    assert call.receiver is not None
    call.handles.release(call.receiver)


def invoke(call: Call, name: str, params: dict[str, Any] | list[Any]) -> Any:
    methods = METHODS.get(name)
    if methods is None:
        raise Fault(NO_SUCH_METHOD, f"there is no method {name!r}{hint(name[:80], METHODS)}")
    if isinstance(params, list):
        params = _by_name(call, name, methods, params)
    for method in methods:
        if not method.on or method.on in params:
            return method(call, name, params)
    kinds = " or ".join(repr(method.on) for method in methods)
    raise Fault(INVALID_PARAMS, f"{name} needs the parameter {kinds}", parameter=methods[-1].on)


def _by_name(call: Call, name: str, methods: list[Method], values: list[Any]) -> dict[str, Any]:
    first = call.handles.find(values[0]) if values else None
    names = next((m for m in methods if first and m.on == first.kind), methods[-1]).names
    if len(values) > len(names):
        raise Fault(INVALID_PARAMS, f"{name} takes at most {len(names)} parameters")
    return dict(zip(names, values, strict=False))
