"""Other tools' file formats: what an adapter provides, and finding the one for a file.

An adapter is a module that follows `Format`, registered under the entry-point group
`cru_plugin.formats`.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, Protocol, cast

from cru_plugin.api.term import Term
from cru_plugin.api.theory import Theory
from cru_plugin.errors import CruError, OptionError, ParseError
from cru_plugin.interchange.json import from_json
from cru_plugin.syntax.source import read_text


class Model(Protocol):
    """A loaded file. Commands read and print terms through it, in the tool's own syntax.

    It may also have `rules`, each with a `name`, and `rule_variants(rule, *, limits=None)`, a
    sequence of substitutions, or of objects with a `substitution`. `cru variants` shows them.
    The commands print its `notes`, if it has any, on what was left out of the file.
    """

    @property
    def theory(self) -> Theory: ...

    def parse_term(self, text: str, /) -> Term: ...

    def format_term(self, term: Term, /) -> str: ...


class Format(Protocol):
    """An adapter. It reports bad input by raising a `CruError`.

    If the format has a preprocessor, `load` also takes `flags=`.
    """

    def detect(self, text: str, path: str, /) -> bool:
        """Whether a file with this text and path is in the format. Quick, and never raises."""

    def load(self, path: str, /) -> Model: ...

    def loads(self, text: str, /) -> Model: ...

    def dumps(self, theory: Theory, /) -> str: ...


class NativeModel(NamedTuple):
    """A theory whose terms are written in Maude's notation."""

    theory: Theory

    def parse_term(self, text: str, /) -> Term:
        return self.theory.term(text)

    def format_term(self, term: Term, /) -> str:
        return self.theory.format(term)


class _Installed(Mapping[str, Format]):
    def __init__(self) -> None:
        from importlib.metadata import entry_points

        self._entries = {entry.name: entry for entry in entry_points(group="cru_plugin.formats")}

    def __getitem__(self, name: str) -> Format:
        entry = self._entries[name]
        try:
            return cast(Format, entry.load())
        except Exception as error:
            raise CruError(f"the adapter {name} ({entry.value}) does not load: {error}") from error

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._entries))

    def __len__(self) -> int:
        return len(self._entries)


def formats() -> Mapping[str, Format]:
    """The installed adapters by name. Each is imported when it is looked up."""
    return _Installed()


def load_model(
    path: str | os.PathLike[str], module: str | None = None, *, flags: Iterable[str] = ()
) -> Model:
    """The model in a file of any known format.

    `module` picks one from a Maude file. `flags` are defined for the format's preprocessor.
    """
    return load_file(os.fspath(path), module, None, flags)


def load_file(
    path: str, module: str | None, imports: Mapping[str, Theory] | None, flags: Iterable[str] = ()
) -> Model:
    text = read_text(path)
    if defined := (flags,) if isinstance(flags, str) else tuple(flags):
        maude_only = module is not None or imports is not None
        return _preprocessed(None if maude_only else _detect(text, path), path, defined)
    if text.lstrip().startswith("{"):
        try:
            return NativeModel(from_json(text, Theory))
        except ParseError as error:
            raise ParseError(error.reason, error.line, error.column, path) from None
        except CruError as error:
            raise type(error)(f"{path}: {error}") from None
    # Adapters are slow to find and import, so a plain Maude file never meets them.
    maude_only = module is not None or imports is not None
    maude_first = maude_only or path.endswith(".maude")
    adapter = None if maude_first else _detect(text, path)
    if adapter is None:
        try:
            return NativeModel(Theory.parse(text, module, imports=imports, source=path))
        except CruError:
            adapter = _detect(text, path) if maude_first and not maude_only else None
            if adapter is None:
                raise
    return adapter.load(path)


def _preprocessed(adapter: Format | None, path: str, flags: tuple[str, ...]) -> Model:
    from inspect import signature

    if adapter is None or "flags" not in signature(adapter.load).parameters:
        raise OptionError(f"{path} is in a format without preprocessor flags, such as {flags[0]}")
    return adapter.load(path, flags=flags)  # type: ignore[call-arg]


def _detect(text: str, path: str) -> Format | None:
    installed = formats()
    for name in installed:
        try:
            adapter = installed[name]
        except CruError as error:  # one broken adapter must not hide the others
            import warnings

            warnings.warn(str(error), stacklevel=2)
            continue
        if hasattr(adapter, "detect") and adapter.detect(text, path):
            return adapter
        if not hasattr(adapter, "detect") and path.endswith(f".{name}"):
            return adapter
    return None
