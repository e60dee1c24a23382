"""Other tools' file formats: what an adapter provides, and the model in a file.

An adapter is a module that follows `Format`, registered under the entry-point group
`cru_plugin.formats`.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol, cast

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.typed import Term
from cru_plugin.storage.files import Adapters, load_file
from cru_plugin.theory import Theory


class Model(Protocol):
    """A loaded file. Commands read and print terms through it, in the tool's own syntax.

    It may also have `rules`, each with a `name`, and `rule_variants(rule, *, limits=None)`, a
    sequence of substitutions, or of objects with a `substitution`. `cru variants` shows them.
    The commands print its `notes`, if it has any, on what was left out of the file. They read
    the terms of one question with `parse_terms(texts)`, if it has that.
    """

    @property
    def theory(self) -> Theory: ...

    def parse_term(self, text: str, /) -> Term: ...

    def format_term(self, term: Term, /) -> str: ...


class Format(Protocol):
    """An adapter. It reports bad input by raising a `CruError`.

    If the format has a preprocessor, `load` also takes `flags=`; if libraries, `libraries=`.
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


def formats() -> Mapping[str, Format]:
    """The installed adapters by name. Each is imported when it is looked up."""
    return Adapters()


def load_model(
    path: str | os.PathLike[str],
    module: str | None = None,
    *,
    flags: Iterable[str] = (),
    libraries: Iterable[str | os.PathLike[str]] = (),
) -> Model:
    """The model in a file of any known format.

    `module` picks one from a Maude file. `flags` are defined for the format's preprocessor.
    `libraries` are files that the format reads first.
    """
    loaded = load_file(os.fspath(path), module, None, flags, libraries)
    return NativeModel(Theory(loaded)) if isinstance(loaded, TheoryCore) else cast(Model, loaded)
