"""`cru theories`."""

from argparse import ArgumentParser, Namespace

from cru_plugin import read_text
from cru_plugin.api.composing import builtin_names, builtin_path
from cru_plugin.cli import console, models


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME[,NAME...]", help="print it as a module")


def run(args: Namespace) -> int:
    if args.name is not None:
        theory = models.builtin(args.name)
        print(theory.to_maude().rstrip("\n"))
        return console.DONE
    names = builtin_names()
    width = max(map(len, names))
    for name in names:
        comment = read_text(builtin_path(name)).splitlines()[0]
        print(f"{name:<{width}}  {comment.removeprefix('--- ')}")
    return console.DONE
