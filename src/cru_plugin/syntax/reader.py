"""Reads Maude files: their modules, the files that they load, and their commands."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Final, NamedTuple

from cru_plugin.errors import CruError, ParseError, TheoryError
from cru_plugin.syntax.commands import Command, read_command
from cru_plugin.syntax.lexer import Token, scan, suggestion
from cru_plugin.syntax.library import Library
from cru_plugin.syntax.module import Module
from cru_plugin.syntax.source import read_text
from cru_plugin.syntax.spec import ModuleSpec
from cru_plugin.syntax.statements import (
    COMMANDS,
    LINE_COMMANDS,
    LOADS,
    MODULE_ENDS,
    Cursor,
    ModuleText,
    Splitter,
    Statement,
)

# Maude prints no line of `=` for these.
_QUIET: Final = ("show", "parse", "do", "trace", "break", "print")


class Failure(NamedTuple):
    """A statement that could not be read. Reading goes on after it."""

    error: CruError
    is_command: bool = False


def read_module(
    text: str,
    name: str | None = None,
    *,
    source: str = "",
    predefined: Mapping[str, ModuleSpec] | None = None,
) -> Module:
    """The module of that name, or else the last. Others may hold what is not supported."""
    library = Library(predefined or {})
    defined: dict[str, Token] = {}
    last = None
    for item in _items(text, source):
        if isinstance(item, Failure):
            raise item.error
        word = item.keyword.text
        if isinstance(item, ModuleText):
            if word != "view":
                last = library.define(item)
                defined[last.text] = last
        elif word not in COMMANDS and word not in LINE_COMMANDS and word not in ("(", "{", "."):
            hint = suggestion(word, [*MODULE_ENDS, *COMMANDS])
            raise item.keyword.error(f"`{word}` does not begin a module or a command{hint}")
    if last is None:
        raise ParseError("there is no module here; expected `fmod NAME is … endfm`", source=source)
    if name is not None and name not in defined:
        where = f"{source}: " if source else ""
        raise TheoryError(f"{where}there is no module {name}, only {', '.join(defined)}")
    return library.get(last if name is None else defined[name])


class Session:
    """The modules defined so far, and which of them is current."""

    def __init__(self, predefined: Mapping[str, ModuleSpec] | None = None) -> None:
        self._library = Library(predefined or {})
        self._current: Token | None = None

    def run(self, text: str | Iterable[str], source: str = "") -> Iterator[Command | Failure]:
        """The commands of a text, each read only when the one before has been dealt with."""
        for item in _items(text, source):
            if isinstance(item, Failure):
                yield item
                continue
            word = item.keyword.text
            try:
                if isinstance(item, ModuleText):
                    self._select(self._library.define(item))
                elif word == "select":
                    item.check_closed()
                    cursor = Cursor(*item[:2])
                    self._select(cursor.take("a module's name"))
                    cursor.finish()
                elif word == "set":
                    item.check_closed()
                elif word != ".":
                    yield read_command(item, self._find)
            except CruError as error:
                yield Failure(error, word in COMMANDS and word not in (*_QUIET, "select", "set"))

    def _select(self, name: Token) -> None:
        # Even if it is broken: the commands meant for it must not run in an earlier module.
        self._current = name
        self._library.get(name)

    def _find(self, token: Token, named: bool) -> Module:
        if named:
            self._current = token if self._library.knows(token.text) else self._current
            return self._library.get(token)
        if self._current is None:
            raise token.error("no module is defined yet")
        return self._library.get(self._current)


def _items(text: str | Iterable[str], source: str) -> Iterator[ModuleText | Statement | Failure]:
    """The statements up to `quit`, with those of loaded files in their place."""
    files = [(source, iter(Splitter(scan(text, source))))]
    while files:
        try:
            item = next(files[-1][1], None)
            word = "eof" if item is None else item.keyword.text.removesuffix(".")
            if word in ("quit", "q"):
                return
            if item is None or word == "eof":
                files.pop()
            elif isinstance(item, Statement) and word in LOADS:
                path, loaded = _read_file(item, [name for name, _ in files])
                files.append((path, iter(Splitter(scan(loaded, path)))))
            else:
                yield item
        except ParseError as error:
            yield Failure(error)


def _read_file(statement: Statement, loading: list[str]) -> tuple[str, str]:
    first = Cursor(*statement[:2]).take("a file's name")
    name = first.line.text[first.column - 1 : statement.rest[-1].after().column - 1]
    name = name.removesuffix(" .").strip().strip('"')
    base = os.path.join(os.path.dirname(loading[-1]), os.path.expanduser(name))
    path = next((each for each in (base, base + ".maude") if os.path.isfile(each)), None)
    if path is None:
        raise first.error(f"there is no file {base}")
    if os.path.realpath(path) in map(os.path.realpath, loading):
        raise first.error(f"the files form a cycle: {name} is already being loaded")
    try:
        return path, read_text(path)
    except OSError as error:
        raise first.error(f"cannot read {path}: {error.strerror}") from None
