"""Finding the reader for a file: Maude's notation, JSON, or an installed adapter.

Adapters are built on `Theory`, which is built on this. So here they are plug-ins of no known type.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from cru_plugin.api.base import TheoryBase
from cru_plugin.api.composing import parsed
from cru_plugin.api.core import TheoryCore
from cru_plugin.errors import CruError, OptionError, ParseError
from cru_plugin.storage.json import from_json
from cru_plugin.syntax.source import read_text


@lru_cache(maxsize=1)
def _entry_points(folders: tuple[tuple[str, int], ...]) -> dict[str, Any]:
    """Finding them reads every installed package, so it is done again only if `folders` change."""
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group="cru_plugin.formats")}


def _stamped(folder: str) -> tuple[str, int]:
    try:
        return folder, os.stat(folder or ".").st_mtime_ns
    except OSError:
        return folder, 0


class Adapters(Mapping[str, Any]):
    def __init__(self) -> None:
        self._entries = _entry_points(tuple(map(_stamped, sys.path)))

    def __getitem__(self, name: str) -> Any:
        entry = self._entries[name]
        try:
            return entry.load()
        except Exception as error:
            raise CruError(f"the adapter {name} ({entry.value}) does not load: {error}") from error

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._entries))

    def __len__(self) -> int:
        return len(self._entries)


def load_file(
    path: str,
    module: str | None,
    imports: Mapping[str, TheoryBase] | None,
    flags: Iterable[str],
    libraries: Iterable[str | os.PathLike[str]],
) -> TheoryCore | Any:
    """The theory in a file of the library's own formats, or else an adapter's model."""
    text = read_text(path)
    maude_only = module is not None or imports is not None
    options = {"flags": _listed(flags), "libraries": _listed(libraries)}
    if any(options.values()):
        load: Any = None if maude_only else getattr(_detect(text, path), "load", None)
        accepted = accepted_options(load, path, **options)
        return load(path, **accepted)
    if text.lstrip().startswith("{"):
        try:
            return from_json(text, TheoryBase)._core
        except ParseError as error:
            raise error.replace(source=path) from None
        except CruError as error:
            raise type(error)(f"{path}: {error}") from None
    # Adapters are slow to find and import, so a plain Maude file never meets them.
    maude_first = maude_only or path.endswith(".maude")
    adapter = None if maude_first else _detect(text, path)
    if adapter is None:
        try:
            return parsed(text, module, imports, path)
        except CruError:
            adapter = _detect(text, path) if maude_first and not maude_only else None
            if adapter is None:
                raise
    return adapter.load(path)


def _listed(given: Any) -> tuple[Any, ...]:
    return (given,) if isinstance(given, str | os.PathLike) else tuple(given)


def accepted_options(load: Any, source: str, **options: Sequence[Any]) -> dict[str, Any]:
    """Those that are in use. An adapter's `load`, if there is one, must take them."""
    from inspect import signature

    used = {name: values for name, values in options.items() if values}
    for name, values in used.items():
        if load is None or name not in signature(load).parameters:
            what = "preprocessor flags" if name == "flags" else name
            raise OptionError(f"{source} is in a format without {what}, such as {values[0]}")
    return used


def _detect(text: str, path: str) -> Any:
    installed = Adapters()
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
