"""`--dot` and `--svg`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Protocol


class Drawable(Protocol):
    def to_dot(self) -> str: ...

    def to_svg(self) -> str: ...


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--dot", metavar="FILE", help="write the picture as DOT; - for stdout")
    parser.add_argument("--svg", metavar="FILE", help="write it as SVG, by Graphviz; - for stdout")


def takes_output(args: Namespace) -> bool:
    """Whether a picture goes to standard output, so that nothing else may."""
    return "-" in (args.dot, args.svg)


def write(args: Namespace, picture: Drawable) -> None:
    for target, draw in ((args.dot, picture.to_dot), (args.svg, picture.to_svg)):
        if target == "-":
            sys.stdout.buffer.write(draw().encode())
        elif target is not None:
            Path(target).write_text(draw(), encoding="utf-8")
