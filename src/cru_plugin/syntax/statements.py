"""Cuts a stream of tokens into modules, their declarations, and commands."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple, final

from cru_plugin.syntax.lexer import Token, nesting

MODULE_ENDS: Final = {
    "fmod": "endfm", "mod": "endm", "fth": "endfth", "th": "endth", "smod": "endsm",
    "sth": "endsth", "omod": "endom", "oth": "endoth", "obj": "endo", "make": "endm",
    "view": "endv",
}  # fmt: skip
IMPORTS: Final = (
    "protecting", "pr", "including", "inc", "extending", "ex", "using", "us", "generated-by", "gb",
)  # fmt: skip
_LISTS: Final = (*IMPORTS, "sort", "sorts", "subsort", "subsorts", "var", "vars")
DECLARATIONS: Final = frozenset([
    *_LISTS, "op", "ops", "eq", "ceq", "cq", "mb", "cmb", "rl", "crl", "msg", "msgs", "class",
    "subclass", "subclasses", "strat", "strats", "sd", "csd",
])  # fmt: skip
# These take the rest of their line, and need no period.
LOADS: Final = ("load", "sload", "in")
LINE_COMMANDS: Final = (*LOADS, "quit", "q", "eof", "pwd", "cd", "ls", "ll", "pushd", "popd")
COMMANDS: Final = frozenset([
    "select", "set", "reduce", "red", "match", "xmatch", "unify", "irredundant", "irred", "get",
    "variant", "filtered", "rewrite", "rew", "frewrite", "frew", "erewrite", "erew", "srewrite",
    "srew", "dsrewrite", "dsrew", "search", "narrow", "vu-narrow", "fvu-narrow", "smt-search",
    "check", "continue", "cont", "loop", "parse", "show", "do", "trace", "break", "print",
    "debug", "resume", "abort", "step", "where", "creduce", "cred", "sreduce", "sred", "nar",
    "xg-narrow", "normalize", "norm", "test",
])  # fmt: skip
_USUAL_ENDS: Final = ("endfm", "endm", "endfth", "endth", "endv")
_ENDS: Final = frozenset([*MODULE_ENDS.values(), "jbo"])
_AFTER_DECLARATION: Final = DECLARATIONS | _ENDS
_IN_MODULE: Final = _AFTER_DECLARATION | set(MODULE_ENDS)
_AT_TOP: Final = COMMANDS | {*MODULE_ENDS, *LINE_COMMANDS}


class Statement(NamedTuple):
    keyword: Token
    rest: list[Token]  # without the period
    closed: bool = True  # false if the period is missing

    def check_closed(self) -> None:
        if not self.closed:
            last = self.rest[-1] if self.rest else self.keyword
            raise last.after().error(f"expected ` .` at the end of this `{self.keyword.text}`")


class ModuleText(NamedTuple):
    keyword: Token
    header: list[Token]  # from the name to `is`
    body: list[Statement]
    end: Token | None

    def statements(self, *keywords: str) -> list[Statement]:
        return [each for each in self.body if each.keyword.text in keywords]


@final
class Splitter:
    """Cuts the texts of one session, such as a file and those that it loads.

    A period may be an operator too. Maude ends a command at one that ends its line, and a
    declaration at one before another declaration, and never within parentheses. Until some
    operator is written with a period, nothing else can be meant by one before a keyword either:
    so commands may share a line, and an open parenthesis spoils just one statement.
    """

    def __init__(self) -> None:
        self._strict = False

    def split(self, lines: Iterator[list[Token]]) -> Iterator[Statement | ModuleText]:
        """Reads no further than it must, so that a command at a prompt is answered at once."""
        stream = _Stream(lines)
        while (keyword := stream.take()) is not None:
            if keyword.text in MODULE_ENDS:
                yield self._module(keyword, stream)
            elif keyword.text.removesuffix(".") in LINE_COMMANDS or keyword.text in _ENDS:
                rest = [keyword]
                while not rest[-1].ends_line and (token := stream.take()) is not None:
                    rest.append(token)
                yield Statement(keyword, rest[1:])
            else:
                yield self._statement(keyword, stream, in_module=False)

    def _module(self, keyword: Token, stream: _Stream) -> ModuleText:
        header: list[Token] = []
        while (token := stream.peek()) is not None and not (header and token.text in _IN_MODULE):
            header.append(token)
            stream.take()
            if token.text == "is":
                break
        body: list[Statement] = []
        while (token := stream.peek()) is not None and token.text not in MODULE_ENDS:
            stream.take()
            if token.text in _ENDS:
                return ModuleText(keyword, header, body, token)
            body.append(self._statement(token, stream, in_module=True))
        return ModuleText(keyword, header, body, None)

    def _statement(self, keyword: Token, stream: _Stream, in_module: bool) -> Statement:
        rest: list[Token] = []
        depth = 0
        last = keyword
        if keyword.text == ".":
            return Statement(keyword, rest)
        naming = keyword.text in ("op", "ops")
        while (token := stream.peek()) is not None:
            if last.ends_line and self._cuts_short(token.text, in_module):
                break
            stream.take()
            last = token
            if token.text == "(":
                depth += 1
            elif token.text == ")":
                depth -= 1
            naming = naming and token.text not in (":", ":->", "->")
            if naming:
                self._strict |= any(part.endswith(".") for part in token.text.split("_"))
            elif token.text.endswith(".") and self._ends(keyword, token, stream, depth, in_module):
                if token.text != ".":
                    rest.append(Token(token.text[:-1], token.line, token.column))
                return Statement(keyword, rest)
            rest.append(token)
        return Statement(keyword, rest, closed=False)

    def _cuts_short(self, word: str, in_module: bool) -> bool:
        """Whether a line that starts with the word shows that a period is missing."""
        return word in _USUAL_ENDS if in_module else not self._strict and word in ("fmod", "fth")

    def _ends(
        self, keyword: Token, period: Token, stream: _Stream, depth: int, in_module: bool
    ) -> bool:
        if period.text == "s.t.":
            return False
        if keyword.text in (_LISTS if in_module else ("set", "select")):
            return True
        if not in_module and period.ends_line and depth <= 0:
            return True
        following = stream.peek()
        if following is None:
            return True
        if self._strict:
            return in_module and depth <= 0 and following.text in _AFTER_DECLARATION
        starts = following.text in (_IN_MODULE if in_module else _AT_TOP)
        return starts and (depth <= 0 or period.ends_line)


@final
class _Stream:
    def __init__(self, lines: Iterator[list[Token]]) -> None:
        self._lines = lines
        self._line: list[Token] = []
        self._position = 0

    def peek(self) -> Token | None:
        if self._position == len(self._line):
            line = next(self._lines, None)
            if line is None:
                return None
            self._line = line
            self._position = 0
        return self._line[self._position]

    def take(self) -> Token | None:
        token = self.peek()
        if token is not None:
            self._position += 1
        return token


@final
class Cursor:
    """Reads the tokens of one statement from left to right."""

    def __init__(self, before: Token, tokens: list[Token]) -> None:
        self._tokens = tokens
        self._end = (tokens[-1] if tokens else before).after()
        self._position = 0

    def __bool__(self) -> bool:
        return self._position < len(self._tokens)

    def peek(self, ahead: int = 0) -> Token:
        position = self._position + ahead
        return self._tokens[position] if position < len(self._tokens) else self._end

    def take(self, what: str) -> Token:
        token = self.peek()
        if not self:
            raise token.error(f"expected {what}")
        self._position += 1
        return token

    def accept(self, *texts: str) -> bool:
        found = self.peek().text in texts
        self._position += found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            found = f", not `{self.peek().text}`" if self else ""
            raise self.peek().error(f"expected `{text}`{found}")

    def number(self, what: str) -> int:
        token = self.take(what)
        if not (token.text.isascii() and token.text.isdigit() and len(token.text) < 19):
            raise token.error(f"expected {what}, not `{token.text}`")
        return int(token.text)

    def until(self, stops: frozenset[str] | tuple[str, ...]) -> list[Token]:
        """The tokens before the next of `stops` that no bracket encloses."""
        start, depth = self._position, 0
        while self and not (depth == 0 and self.peek().text in stops):
            depth += nesting(self.take("").text)
        return self._tokens[start : self._position]

    def rest(self) -> list[Token]:
        start, self._position = self._position, len(self._tokens)
        return self._tokens[start:]

    def finish(self) -> None:
        if self:
            raise self.peek().error(
                f"unexpected `{self.peek().text}`; is a ` .` missing before it?"
            )
