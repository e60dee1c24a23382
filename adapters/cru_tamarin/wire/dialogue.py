"""The framing of a dialogue: prompts, the module, the cache of replies, and errors."""

from __future__ import annotations

from collections import OrderedDict

TYPE_CHECKING = False  # Tamarin's check of the installation needs no `typing`
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from cru_plugin import Limits
    from cru_tamarin.wire.commands import Solver
    from cru_tamarin.wire.general import GeneralSolver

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

    def replies(self, lines: Iterable[bytes]) -> Iterator[bytes]:
        """The first prompt, then each command's reply and prompt as soon as it is known."""
        yield PROMPT
        module, cache = _Module([], self._max_variants), Cache(self._capacity)
        settings: list[bytes] = []
        lines = iter(lines)
        for line in lines:
            reply = cache.get(line)
            if reply is None:
                words = line.split(None, 2)[:2]
                reply = PROMPT
                if words[:1] in ([b"quit"], [b"q"]):
                    break
                if words[:1] == [b"fmod"]:
                    # Tamarin ignores this reply, so a fault must wait for the next command's.
                    text = [*settings, *_through_endfm(line, lines)]
                    module, cache = _Module(text, self._max_variants), Cache(self._capacity)
                elif words[:1] == [b"set"]:
                    settings += [line] * (words != [b"set", b"show"])
                elif words:
                    reply = module.answer(line) + PROMPT
                    if not module.has_state:
                        cache.put(line, reply)
            yield reply
        yield b"Bye.\n"


def _through_endfm(line: bytes, lines: Iterator[bytes]) -> list[bytes]:
    text = [line]
    while text[-1].split()[-1:] != [b"endfm"] and (line := next(lines, b"")):
        text.append(line)
    return text


class _Module:
    """The text of a module. Nothing is imported or built until a command needs it."""

    def __init__(self, lines: list[bytes], max_variants: str | None) -> None:
        self._lines = lines
        self._max_variants = max_variants
        self._solver: Solver | None = None
        self._general: GeneralSolver | None = None

    @property
    def has_state(self) -> bool:
        """Whether a command may have changed what later ones mean, as `select` does."""
        return self._general is not None

    def answer(self, line: bytes) -> bytes:
        """Nobody reads stderr. An error goes in the reply, which stops Tamarin and is shown."""
        try:
            return self._reply(line.strip().decode("latin-1")).encode("latin-1", "replace")
        except Exception as error:  # without a prompt, Tamarin would wait for ever
            return _complaint(error).replace(PROMPT, b"Maude ")

    def _reply(self, command: str) -> str:
        if self._solver is None and self._general is None:
            from cru_tamarin.wire.commands import solver_for

            self._solver = solver_for(self._lines, self._limits())
        if self._solver is not None and (reply := self._solver.reply(command)) is not None:
            return reply
        if self._general is None:
            from cru_tamarin.wire.general import GeneralSolver

            self._general = GeneralSolver(b"".join(self._lines).decode("latin-1"), self._limits())
        return self._general.reply(command)

    def _limits(self) -> Limits:
        from cru_plugin import Limits, OptionError

        bound = self._max_variants
        if bound and not bound.isdecimal():
            raise OptionError(f"CRU_MAUDE_VARIANTS must be a whole number, not {bound!r}")
        return Limits(variants=int(bound) if bound else None)


def _complaint(error: Exception) -> bytes:
    from cru_plugin import CruError

    cause = str(error) if isinstance(error, CruError) else f"{type(error).__name__}: {error}"
    return f"cru-maude: error: {cause}\n".encode("latin-1", "replace")
