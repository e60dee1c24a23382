"""The framing of a dialogue: prompts, the module, the cache of replies, and errors."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cru_tamarin.wire.commands import Solver

PROMPT = b"Maude> "
CACHE_BYTES = 4 * 2**20
_ENTRY_BYTES = 200  # what Python spends on an entry besides its text


class Cache:
    """The most recently used replies, within a bound on their size."""

    def __init__(self, capacity: int) -> None:
        self._replies: OrderedDict[bytes, bytes] = OrderedDict()
        self._room = capacity

    def get(self, command: bytes) -> bytes | None:
        reply = self._replies.get(command)
        if reply is not None:
            self._replies.move_to_end(command)
        return reply

    def put(self, command: bytes, reply: bytes) -> None:
        self._replies[command] = reply
        self._room -= len(command) + len(reply) + _ENTRY_BYTES
        while self._room < 0:
            self._room += sum(map(len, self._replies.popitem(last=False))) + _ENTRY_BYTES


class Dialogue:
    def __init__(self, caching: bool = True, max_variants: str | None = None) -> None:
        self._capacity = CACHE_BYTES if caching else 0
        self._max_variants = max_variants
        self._declarations: list[bytes] | None = None
        self._solver: Solver | None = None

    def replies(self, lines: Iterable[bytes]) -> Iterator[bytes]:
        """The first prompt, then each command's reply and prompt as soon as it is known."""
        yield PROMPT
        cache = Cache(self._capacity)
        lines = iter(lines)
        for line in lines:
            reply = cache.get(line)
            if reply is None:
                verb = b"".join(line.split(None, 1)[:1])
                if verb in (b"quit", b"q"):
                    break
                reply = PROMPT
                if verb == b"fmod":
                    # Tamarin ignores this reply, so a fault must wait for the next command's.
                    self._declarations = list(takewhile(lambda d: d.strip() != b"endfm", lines))
                    self._solver, cache = None, Cache(self._capacity)
                elif verb not in (b"", b"set"):
                    reply = self._answer(line.strip().decode("latin-1")) + PROMPT
                    cache.put(line, reply)
            yield reply
        yield b"Bye.\n"

    def _answer(self, command: str) -> bytes:
        """Nobody reads stderr. An error goes in the reply, which stops Tamarin and is shown."""
        try:
            if self._solver is None:
                self._solver = self._start()
            return self._solver.reply(command).encode("latin-1")
        except Exception as error:  # without a prompt, Tamarin would wait for ever
            return _complaint(error).replace(PROMPT, b"Maude ")

    def _start(self) -> Solver:
        from cru_tamarin.wire.commands import Solver
        from cru_tamarin.wire.syntax import Module, WireError

        if self._declarations is None:
            raise WireError("no module has been sent")
        bound = self._max_variants
        if bound and not bound.isdecimal():
            raise WireError(f"CRU_MAUDE_VARIANTS must be a whole number, not {bound!r}")
        return Solver(Module(self._declarations), int(bound) if bound else None)


def _complaint(error: Exception) -> bytes:
    from cru_plugin import CruError

    cause = str(error) if isinstance(error, CruError) else f"{type(error).__name__}: {error}"
    return f"cru-maude: error: {cause}\n".encode("latin-1", "replace")
