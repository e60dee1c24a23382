"""`cru convert`."""

import warnings
from argparse import ArgumentParser, Namespace

from cru_plugin.cli import console, models, options
from cru_plugin.interchange.conversion import convert, targets


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a file in any known format, or built-in theories by name"
    )
    parser.add_argument("--to", required=True, choices=targets(), help="the format to write")
    parser.add_argument("--term", metavar="TEXT", help="convert this term, in the file's syntax")
    parser.add_argument(
        "--lossy", action="store_true", help="only warn of what the format cannot hold"
    )
    options.add_loading(parser)


def run(args: Namespace) -> int:
    model = models.open_model(args.file, args)
    with warnings.catch_warnings(record=True) as losses:
        warnings.simplefilter("always", UserWarning)
        text = convert(model, args.to, term=args.term, lossy=args.lossy)
    for loss in losses:
        console.say(f"warning: {loss.message}")
    for each in model.theory.equations if args.term is None else ():
        if not (each.variant or each.nonexec):
            place = f"{each.place}: " if each.place else ""
            fate = "it stays unmarked" if args.to in ("maude", "json") else f"{args.to} will"
            console.say(
                f"warning: {place}`{each}` lacks [variant], so Maude cannot narrow with it; {fate}"
            )
    print(text.rstrip("\n"))
    return console.DONE
