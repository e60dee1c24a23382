"""As much of m4 as ProVerif's own .m4.pv files use to choose among variants of a model."""

from __future__ import annotations

import re
from collections.abc import Iterable

from cru_plugin import ParseError
from cru_proverif.tokens import Source

MAX_GROWTH = 2**22  # characters that macros may put out
MAX_CALLS = 100_000

_PIECE = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|#[^\n]*|[`(),]|[^A-Za-z_#`(),]+")
_QUOTE = re.compile("[`']")
_SPACE = re.compile(r"\s*")
_KNOWN = ("define", "undefine", "ifdef", "ifelse")
_UNKNOWN = ("changequote", "changecom", "divert", "include", "sinclude", "pushdef", "popdef")


class _Call:
    def __init__(self, name: str) -> None:
        self.name = name
        self.args: list[list[str]] = [[]]
        self.brackets = 0


def expand(source: Source, flags: Iterable[str]) -> Source:
    """Each flag is `NAME` or `NAME=VALUE`, as after m4's -D."""
    return Source(_Expansion(source, flags).run(), f"{source.name} (after m4)".lstrip())


class _Expansion:
    def __init__(self, source: Source, flags: Iterable[str]) -> None:
        self.source = source
        self.macros = {name: value for name, _, value in (f.partition("=") for f in flags)}
        self.texts, self.places = [source.text], [0]  # what a macro gives is read again, first
        self.calls = [_Call("")]  # those whose arguments are being read, above the output
        self.grown = self.called = 0

    def run(self) -> str:
        while self.texts:
            found = _PIECE.match(self.texts[-1], self.places[-1])
            if found is not None:
                self.places[-1] = found.end()
                self._take(found[0])
            elif len(self.texts) == 1 and len(self.calls) > 1:
                raise self._error(f"the arguments of {self.calls[-1].name} never end")
            else:
                del self.texts[-1], self.places[-1]
        return "".join(self.calls[0].args[0])

    def _error(self, reason: str) -> ParseError:
        return self.source.error(f"m4: {reason}", self.places[0])

    def _take(self, piece: str) -> None:
        text, at, call = self.texts[-1], self.places[-1], self.calls[-1]
        if piece == "`":
            call.args[-1].append(self._quoted())
        elif piece == "dnl":
            self.places[-1] = text.find("\n", at) + 1 or len(text)
        elif text.startswith("(", at) and (piece in self.macros or piece in _KNOWN):
            self.calls.append(_Call(piece))
            self._start_argument(at + 1)
        elif piece in self.macros:
            self._push(self._result(piece, []))
        elif piece in _UNKNOWN and text.startswith("(", at):
            raise self._error(f"{piece} is not read here, so run m4 on the file first")
        elif piece == "," and call.name and not call.brackets:
            call.args.append([])
            self._start_argument(at)
        elif piece == ")" and call.name and not call.brackets:
            self.calls.pop()
            self._push(self._result(call.name, ["".join(arg) for arg in call.args]))
        else:
            call.brackets += (piece == "(") - (piece == ")")
            call.args[-1].append(piece)

    def _start_argument(self, at: int) -> None:
        space = _SPACE.match(self.texts[-1], at)
        self.places[-1] = space.end() if space else at

    def _quoted(self) -> str:
        text, start, depth = self.texts[-1], self.places[-1], 1
        for mark in _QUOTE.finditer(text, start):
            depth += 1 if mark[0] == "`" else -1
            if not depth:
                self.places[-1] = mark.end()
                return text[start : mark.start()]
        raise self._error("this quotation is never closed")

    def _result(self, name: str, args: list[str]) -> str:
        if name in self.macros:
            given = [name, *args, *[""] * 9]
            body = self.macros[name]
            self._grow(body.count("$") * max(map(len, given)))
            return re.sub(r"\$([0-9])", lambda found: given[int(found[1])], body)
        first, second, third = [*args, "", ""][:3]
        if name == "ifdef":
            return second if first in self.macros else third
        if name == "ifelse":
            for i in range(0, len(args) - 2, 3):
                if args[i] == args[i + 1]:
                    return args[i + 2]
            return args[len(args) // 3 * 3] if len(args) > 3 and len(args) % 3 else ""
        if name == "define":
            self.macros[first] = second
        else:
            self.macros.pop(first, None)
        return ""

    def _grow(self, size: int) -> None:
        self.grown += size
        self.called += 1
        if self.grown > MAX_GROWTH or self.called > MAX_CALLS:
            raise self._error("the macros expand too far; does one call itself?")

    def _push(self, text: str) -> None:
        self._grow(len(text))
        self.texts.append(text)
        self.places.append(0)
