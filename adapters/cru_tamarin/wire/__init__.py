"""`cru-maude`: answers the Tamarin prover in Maude's place."""

from __future__ import annotations

import gc
import os
import sys

MAUDE_VERSION = "3.4"  # Tamarin checks for one that it knows

_USAGE = """\
usage: tamarin-prover --with-maude=cru-maude ...

Answers the commands that Tamarin sends to Maude. For Maude files, use `cru run`.

  --version               print the version of Maude whose replies are given
  CRU_MAUDE_CACHE=0       do not keep replies for repeated commands
  CRU_MAUDE_VARIANTS=N    give up on a term after N variants
"""


def main(arguments: list[str] | None = None) -> int:
    """Run a dialogue on the standard streams. Maude's other flags change nothing."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if "--version" in arguments:
        print(MAUDE_VERSION)
        return 0
    if {"-h", "--help"} & set(arguments):
        print(_USAGE, end="")
        return 0
    if not all(argument.startswith("-") for argument in arguments):
        print(_USAGE, end="", file=sys.stderr)
        return 2

    gc.set_threshold(50_000)  # terms hold no cycles, so most collections would find nothing
    from cru_tamarin.wire.dialogue import Dialogue

    dialogue = Dialogue(
        os.environ.get("CRU_MAUDE_CACHE") != "0", os.environ.get("CRU_MAUDE_VARIANTS")
    )
    try:
        # A stream of its own, since under `python -u` stdout may write only part of a reply.
        with open(sys.stdout.fileno(), "wb", closefd=False) as replies:
            for reply in dialogue.replies(sys.stdin.buffer):
                replies.write(reply)
                replies.flush()
    except BrokenPipeError:
        pass  # Tamarin ends a dialogue without notice
    except KeyboardInterrupt:
        return 130
    gc.freeze()  # spares the interpreter a last collection
    return 0
