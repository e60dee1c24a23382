"""Runs atheris on one target. It goes on after a fault, and keeps an input for each kind."""

import argparse
import re
import signal
import sys
import traceback
from hashlib import sha1
from pathlib import Path
from random import Random

import atheris

from fuzz.mutation import mutate

with atheris.instrument_imports(
    include=["cru_plugin", "cru_tamarin", "cru_maude_npa", "cru_proverif"]
):
    import cru_plugin.storage.documents  # noqa: F401 (these are otherwise imported late)
    import cru_proverif.reader  # noqa: F401
    import cru_proverif.writer  # noqa: F401
    import cru_tamarin.reader  # noqa: F401
    import cru_tamarin.wire.commands  # noqa: F401
    from fuzz import targets

PATIENCE = 3  # seconds of processor time for one input


class Hang(BaseException):
    """Not an Exception, so that no handler in a parser takes it."""


def hang(*_):
    raise Hang


def kind(error):
    """A name that is the same for faults with one cause."""
    frames = traceback.walk_tb((error.__context__ or error).__traceback__)
    lines = [f"{Path(frame.f_code.co_filename).stem}.{line}" for frame, line in frames]
    return re.sub(r"[^\w.]", "-", f"{type(error).__name__}-{lines[-1]}")


def main():
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("target", choices=targets.TARGETS)
    parser.add_argument("folder", type=Path, help="gets corpus/ and faults/")
    parser.add_argument("--seconds", type=int, default=600)
    args = parser.parse_args()
    corpus, faults = args.folder / "corpus", args.folder / "faults"
    for folder in (corpus, faults):
        folder.mkdir(parents=True, exist_ok=True)
    seeds = targets.seeds(args.target)
    for seed in seeds:
        (corpus / sha1(seed).hexdigest()).write_bytes(seed)

    def attempt(data):
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
            targets.TARGETS[args.target](data)
        except (Exception, Hang) as error:
            path = faults / kind(error)
            if not path.exists() or len(data) < path.stat().st_size:
                path.write_bytes(data)
                Path(f"{path}.txt").write_text(traceback.format_exc(), errors="backslashreplace")
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    def mutator(data, size, seed):
        random = Random(seed)
        if random.random() < 0.25:
            return atheris.Mutate(data, size)
        # Most of a corpus is broken early on, so some edits start again from a whole file.
        data = random.choice(seeds) if random.random() < 0.3 else data
        return mutate(data, random, random.choice(seeds))[:size]

    signal.signal(signal.SIGVTALRM, hang)
    flags = [f"-max_total_time={args.seconds}", "-max_len=16000", "-len_control=0"]
    flags += ["-print_final_stats=1", "-timeout=60", f"-artifact_prefix={faults}/"]
    atheris.Setup([sys.argv[0], *flags, str(corpus)], attempt, custom_mutator=mutator)
    atheris.Fuzz()


main()
