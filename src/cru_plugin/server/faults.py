"""Errors as JSON-RPC gives them."""

from __future__ import annotations

from typing import Any, Final

from cru_plugin.errors import CruError, Incomplete, LimitExceeded, OptionError, ParseError

PARSE_ERROR: Final = -32700
INVALID_REQUEST: Final = -32600
NO_SUCH_METHOD: Final = -32601
INVALID_PARAMS: Final = -32602
INTERNAL_ERROR: Final = -32603
BAD_INPUT: Final = 2  # these two are the exit statuses of the other commands
LIMIT: Final = 3


class Fault(Exception):
    """The `error` of a reply."""

    def __init__(self, code: int, message: str, **data: Any) -> None:
        super().__init__(message)
        self.code = code
        self.data = data

    def as_json(self) -> dict[str, Any]:
        error = {"code": self.code, "message": str(self)}
        return error | {"data": self.data} if self.data else error


def fault_of(error: Exception) -> Fault:
    """What a method's exception means to the host."""
    name = type(error).__name__
    match error:
        case Fault():
            return error
        case ParseError():
            place = {"line": error.line, "column": error.column, "source": error.source}
            return Fault(BAD_INPUT, str(error), type=name, reason=error.reason, **place)
        case LimitExceeded():
            return Fault(LIMIT, str(error), type="LimitExceeded", cause=error.cause)
        case Incomplete():
            return Fault(LIMIT, str(error), type=name)
        case MemoryError():
            return fault_of(LimitExceeded("out of memory", cause="memory"))
        case RecursionError():
            return fault_of(LimitExceeded("a value is nested too deeply for JSON; use text"))
        case KeyError():
            return Fault(INVALID_PARAMS, f"there is no {error}", type="KeyError")
        case OptionError() | TypeError() | ValueError() | IndexError():
            return Fault(INVALID_PARAMS, str(error), type=name)
        case CruError():
            return Fault(BAD_INPUT, str(error), type=name)
        case OSError():
            file = f"{error.filename}: " if error.filename else ""
            return Fault(BAD_INPUT, f"{file}{error.strerror or error}", type="OSError")
    return Fault(INTERNAL_ERROR, f"{name}: {error}", type=name)
