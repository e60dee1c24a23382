"""Reads Maude files: their modules, the files that they load, and their commands."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Final, NamedTuple

from cru_plugin.errors import CruError, ParseError, TheoryError
from cru_plugin.syntax.commands import Command, Form, read_command
from cru_plugin.syntax.lexer import Token, scan
from cru_plugin.syntax.library import Library
from cru_plugin.syntax.module import Module
from cru_plugin.syntax.prelude import MAUDE_FILES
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
from cru_plugin.syntax.wording import suggestion

# Maude prints no line of `=` for these.
_QUIET: Final = ("show", "parse", "do", "trace", "break", "print")
_IMPORT_MODES: Final = ("include", "protect", "extend", "generate-by")
# These settings are about what Maude prints, traces or caches, and change no answer.
_HARMLESS: Final = (
    "show", "print", "trace", "break", "verbose", "profile", "clear", "compile", "gc", "stats",
    "oo",
)  # fmt: skip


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
    beside: ModuleSpec | None = None,
) -> Module:
    """The module of that name, or else the last. Others may hold what is not supported."""
    library = Library(predefined or {})
    if beside is not None:
        library.include(beside)
    defined: dict[str, Token] = {}
    last = None
    for item in _items(text, source, Splitter()):
        if isinstance(item, Failure):
            raise item.error
        word = item.keyword.text
        if isinstance(item, ModuleText):
            if word != "view":
                last = library.define(item)
                defined[last.text] = last
        elif word == "set":
            _set(item, library)
        elif word not in COMMANDS and word not in LINE_COMMANDS and word not in ("(", "{", "."):
            hint = suggestion(word, [*MODULE_ENDS, *COMMANDS])
            raise item.keyword.error(f"`{word}` does not begin a module or a command{hint}")
    if last is None:
        raise ParseError("there is no module here; expected `fmod NAME is … endfm`", source=source)
    if name is not None and name not in defined:
        where = f"{source}: " if source else ""
        raise TheoryError(f"{where}there is no module {name}, only {', '.join(defined)}")
    return library.theory(last if name is None else defined[name])


class Reader:
    """The modules defined so far, and which of them is current."""

    def __init__(
        self, forms: Sequence[Form], predefined: Mapping[str, ModuleSpec] | None = None
    ) -> None:
        self._forms = {tuple(words.split()): form for form in forms for words in form.spellings}
        self._splitter = Splitter()
        self._library = Library(predefined or {})
        self._current: Token | None = None

    def run(self, text: str | Iterable[str], source: str = "") -> Iterator[Command | Failure]:
        """The commands of a text, each read only when the one before has been dealt with."""
        for item in _items(text, source, self._splitter):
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
                    _set(item, self._library)
                elif word != ".":
                    yield read_command(item, self._forms, self._find)
            except CruError as error:
                quiet = word in (*_QUIET, "select", "set")
                yield Failure(error, word == "{" or (word in COMMANDS and not quiet))

    def _select(self, name: Token) -> None:
        # Even if it is broken: the commands meant for it must not run in an earlier module.
        self._current = name
        self._library.get(name)

    def _find(self, token: Token, named: bool, body: list[Token]) -> Module:
        if named:
            self._current = token if self._library.knows(token.text) else self._current
            return self._library.get(token, body)
        if self._current is None:
            raise token.error("no module is defined yet")
        return self._library.get(self._current, body)


def _set(statement: Statement, library: Library) -> None:
    statement.check_closed()
    cursor = Cursor(*statement[:2])
    setting = cursor.take("a setting")
    if setting.text in _IMPORT_MODES:
        name = cursor.take("a module's name")
        if cursor.accept("off"):
            library.automatic.pop(name.text, None)
        else:
            cursor.expect("on")
            library.automatic[name.text] = name
        cursor.finish()
    elif setting.text not in _HARMLESS:
        hint = suggestion(setting.text, [*_IMPORT_MODES, *_HARMLESS])
        raise setting.error(f"`{setting.text}` is not a setting{hint}")


def _items(
    text: str | Iterable[str], source: str, splitter: Splitter
) -> Iterator[ModuleText | Statement | Failure]:
    """The statements up to `quit`, with those of loaded files in their place."""
    files = [(source, splitter.split(scan(text, source)))]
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
                files.append((path, splitter.split(scan(loaded, path))))
            else:
                yield item
        except ParseError as error:
            yield Failure(error)


def _read_file(statement: Statement, loading: list[str]) -> tuple[str, str]:
    first = Cursor(*statement[:2]).take("a file's name")
    name = first.line.text[first.column - 1 : statement.rest[-1].after().column - 1]
    # Maude stops at the first bare space, but the rest of the line is the likelier name.
    names = [name.removesuffix(" .").strip(), re.split(r"(?<!\\)\s", name)[0]]
    names = [each.strip('"').replace("\\ ", " ") for each in names]
    bases = [os.path.join(os.path.dirname(loading[-1]), os.path.expanduser(n)) for n in names]
    paths = (base + ending for base in bases for ending in ("", ".maude", ".fm", ".obj"))
    path = next(filter(os.path.isfile, paths), None)
    if path is None:
        if names[-1].removesuffix(".maude") in MAUDE_FILES:
            return names[-1], ""  # its modules are refused by name where they are imported
        raise first.error(f"there is no file {bases[0]}")
    if os.path.realpath(path) in map(os.path.realpath, loading):
        raise first.error(f"the files form a cycle: {name} is already being loaded")
    try:
        return path, read_text(path)
    except OSError as error:
        raise first.error(f"cannot read {path}: {error.strerror}") from None
