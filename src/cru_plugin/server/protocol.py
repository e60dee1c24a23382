"""JSON-RPC 2.0, one message a line."""

from __future__ import annotations

import codecs
import json
import re
from itertools import accumulate
from math import isfinite
from typing import Any, BinaryIO, Final

import cru_plugin.server.methods  # noqa: F401 - registers them
from cru_plugin.errors import LimitExceeded
from cru_plugin.runtime.depth import with_room
from cru_plugin.server.call import Call
from cru_plugin.server.faults import INVALID_REQUEST, PARSE_ERROR, Fault, fault_of
from cru_plugin.server.handles import Handles
from cru_plugin.server.registry import invoke
from cru_plugin.syntax.source import MAX_BYTES
from cru_plugin.terms.term import MAX_DEPTH

_DEEPEST: Final = MAX_DEPTH + 10  # a tree, within a batch's request's list of pairs
_ID_TYPES: Final = (int, str, float, type(None))


def _finite(text: str) -> float:
    if not isfinite(number := float(text)):
        raise ValueError(f"{text[:40]} is no number that JSON can carry")
    return number


_decode: Final = json.JSONDecoder(parse_float=_finite, parse_constant=_finite).decode
_encode: Final = json.JSONEncoder(check_circular=False).encode


def serve_lines(requests: BinaryIO, replies: BinaryIO) -> None:
    """Answer each line as it comes, until there are no more."""
    server = Server()
    while line := requests.readline(MAX_BYTES + 1):
        if len(line) > MAX_BYTES:
            while line and not line.endswith(b"\n"):
                line = requests.readline(1 << 20)
            reason = f"the line is longer than {MAX_BYTES >> 20} MiB"
            reply = _failure(None, Fault(INVALID_REQUEST, reason))
        else:
            reply = server.answer(line)
        if reply:
            replies.write(f"{reply}\n".encode())
            replies.flush()


class Server:
    def __init__(self) -> None:
        self.handles = Handles()

    def answer(self, line: bytes) -> str:
        """The reply to a line: empty if it holds only notifications."""
        try:
            message = _parse(line)
        except Fault as fault:
            return _failure(None, fault)
        if type(message) is not list:
            return self._reply(message)
        if not message:
            return _failure(None, Fault(INVALID_REQUEST, "a batch needs at least one request"))
        replies = [reply for reply in map(self._reply, message) if reply]
        return f"[{', '.join(replies)}]" if replies else ""

    def _reply(self, request: Any) -> str:
        if flaw := _flaw(request):
            has_id = type(request) is dict and type(request.get("id")) in _ID_TYPES
            return _failure(request.get("id") if has_id else None, Fault(INVALID_REQUEST, flaw))
        call = Call(self.handles)
        try:
            result = invoke(call, request["method"], request.get("params", {}))
            if "id" not in request:
                return ""  # unencoded, it makes no handle that the host could never release
            return _write({"jsonrpc": "2.0", "id": request["id"], "result": call.encode(result)})
        except Exception as error:  # whatever went wrong, the host waits for its reply
            return _failure(request["id"], call.fault(error)) if "id" in request else ""


def _flaw(request: Any) -> str:
    if type(request) is not dict:
        return "a request is an object"
    if request.get("jsonrpc") != "2.0":
        return 'a request needs "jsonrpc": "2.0"'
    if type(request.get("method")) is not str:
        return 'a request needs a string as its "method"'
    if type(request.get("id")) not in _ID_TYPES:
        return '"id" must be a string, a number or null'
    if type(request.get("params", [])) not in (dict, list):
        return '"params" must be an object or an array'
    return ""


def _parse(line: bytes) -> Any:
    try:
        text = line.removeprefix(codecs.BOM_UTF8).decode()
        try:
            return _decode(text)
        except RecursionError:
            if _nesting(text) > _DEEPEST:
                raise ValueError(f"it is nested more than {MAX_DEPTH:,} deep") from None
        return with_room(_decode, text)
    except json.JSONDecodeError as error:
        reason = f"the line is not JSON: {error.msg}, at column {error.pos + 1}"
        raise Fault(PARSE_ERROR, reason, column=error.pos + 1) from None
    except UnicodeDecodeError as error:
        raise Fault(PARSE_ERROR, f"the line is not UTF-8, at byte {error.start + 1}") from None
    except (ValueError, LimitExceeded, MemoryError) as error:
        raise Fault(PARSE_ERROR, f"the line cannot be read: {fault_of(error)}") from None


def _nesting(text: str) -> int:
    """The reader recurses in C, where too much room would overflow the stack."""
    brackets = re.sub(r'"(?:[^"\\]|\\.)*+"?|[^"\[\]{}]+', "", text)
    return max(accumulate(1 if each in "[{" else -1 for each in brackets), default=0)


def _write(reply: dict[str, Any]) -> str:
    try:
        return _encode(reply)
    except RecursionError:
        return with_room(_encode, reply)


def _failure(id: object, fault: Fault) -> str:
    reply = {"jsonrpc": "2.0", "id": id, "error": fault.as_json()}
    try:
        return _write(reply)
    except (LimitExceeded, MemoryError):
        del fault.data["partial"]  # nothing else in it is large
        return _encode(reply)
