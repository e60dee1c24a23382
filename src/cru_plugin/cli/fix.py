"""`cru check --fix`: the mended theory in the input's format, with its changes as comments."""

from __future__ import annotations

import os
import warnings
from argparse import Namespace
from collections.abc import Callable

from cru_plugin import Limits, Model, TheoryError, convert, formats, read_text
from cru_plugin.check.mending import assumption, mend
from cru_plugin.cli import console
from cru_plugin.interchange.registry import NativeModel
from cru_plugin.theory import from_spec


def run(args: Namespace, model: Model) -> int:
    try:
        with console.progress("completing"):
            limits = Limits(seconds=args.timeout)
            mended = mend(model.theory._core, args.exact, limits, model.format_term)
    except TheoryError as error:
        console.say(f"error: {error}")
        return console.NO
    name, comment = _format_of(args.theory, model)
    with warnings.catch_warnings(record=True) as losses:
        warnings.simplefilter("always", UserWarning)
        text = convert(from_spec(mended.spec), name, lossy=True)
    for change in mended.changes or ["nothing needed mending"]:
        for line in change.splitlines():
            if comment is None:
                console.say(line)
            else:
                print(comment(line))
    print(text.rstrip("\n"))
    for message in [*(loss.message for loss in losses), *map(assumption, mended.assumed)]:
        console.say(f"warning: {message}")
    return console.DONE


def _format_of(path: str, model: Model) -> tuple[str, Callable[[str], str] | None]:
    """The format's name, and what makes a line a comment in it, if anything does."""
    if not isinstance(model, NativeModel):
        text = read_text(path)
        for name, adapter in formats().items():
            if adapter.detect(text, path) if hasattr(adapter, "detect") else path.endswith(name):
                return name, getattr(adapter, "comment", None)
    if os.path.isfile(path) and read_text(path).lstrip().startswith("{"):
        return "json", None
    return "maude", "--- | {}".format  # after `---`, a bracket would open a longer comment
