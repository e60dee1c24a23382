"""Pictures: DOT, SVG by Graphviz, and HTML for notebooks."""

from __future__ import annotations

import re
import shutil
import subprocess
import textwrap
from collections.abc import Iterator, Sequence
from html import escape
from itertools import count
from typing import Final

from cru_plugin.errors import CruError
from cru_plugin.explain.nodes import Node

_SECONDS: Final = 60
_NODE_WIDTH, _LABEL_WIDTH, _PANEL_WIDTH = 44, 32, 110  # in characters
_MAX_LINES: Final = 12
_BINDING: Final = re.compile(r"(?<=,) (?=\S+ ↦ )")
_HEADER: Final = """digraph narrowing {
  graph [fontname="Courier", fontsize=12, bgcolor="white", pad=0.2, nodesep=0.3, ranksep=0.4,
         ordering=out, style="rounded", color="#c8ccd2"]
  node [fontname="Courier", fontsize=12, shape=box, style="rounded,filled", color="#3b6ea8",
        fillcolor="#e9f1fb", margin="0.12,0.06", height=0.3, width=0.3]
  edge [fontname="Courier", fontsize=10, color="#555555", arrowsize=0.7]"""
_NODE_STYLES: Final = {
    "folded": ', style="rounded,dashed", color="#8a8a8a", fontcolor="#6a6a6a"',
    "unexplored": ', style="filled", color="#b9770e", fillcolor="#fdf1dc"',
    "cut": ', style="dotted", color="#b03030", fontcolor="#b03030"',
    "path": ', color="#1e7d46", fillcolor="#e2f5e9", penwidth=2',
    "solution": ', color="#1e7d46", fillcolor="#bfe8cd", penwidth=2, peripheries=2',
}
_EDGE_STYLES: Final = {
    "folded": ', style=dashed, color="#8a8a8a", fontcolor="#6a6a6a"',
    "unexplored": ', style=dotted, color="#b9770e", arrowhead=none',
    "cut": ', style=dotted, color="#b03030"',
    "path": ', color="#1e7d46", fontcolor="#1e7d46", penwidth=2.5, weight=5',
    "solution": ', color="#1e7d46", fontcolor="#1e7d46", penwidth=2.5, weight=5',
}


def dot(equations: Sequence[Sequence[Node]], panel: Sequence[str] = ()) -> str:
    """Each equation's trees side by side, and lines of text below them."""
    lines, numbers = [_HEADER], count(1)
    if panel:
        shortened = [line[:_PANEL_WIDTH] + "…" * (len(line) > _PANEL_WIDTH) for line in panel]
        label = " +\n    ".join(f'"{_escaped(line)}\\l"' for line in shortened)
        lines.append(f"  labelloc=b; labeljust=l; label={label}")
    for at, roots in enumerate(equations):
        lines.append(f'  subgraph cluster_{at} {{\n    label=""')
        row = [_draw(root, numbers, lines) for root in roots]
        if len(row) == 2:
            row.insert(1, f"equals{at}")
            lines.append(f'    {row[1]} [label="=?", shape=plaintext, style=""]')
            lines.append(f"    {{ rank=same; {' -> '.join(row)} [style=invis, weight=10] }}")
        lines.append("  }")
    return "\n".join([*lines, "}\n"])


def _draw(node: Node, numbers: Iterator[int], lines: list[str]) -> str:
    name = f"n{next(numbers)}"
    text = wrapped(node.text, _NODE_WIDTH) + (
        f"\\n({node.mark})" if node.mark not in ("", "path") else ""
    )
    lines.append(f'    {name} [label="{text}"{_NODE_STYLES.get(node.mark, "")}]')
    for child in node.children:
        target = _draw(child, numbers, lines)
        label = "\\n".join(wrapped(each, _LABEL_WIDTH) for each in _BINDING.split(child.label))
        lines.append(
            f'    {name} -> {target} [label=" {label} "{_EDGE_STYLES.get(child.mark, "")}]'
        )
    return name


def wrapped(text: str, width: int) -> str:
    lines = textwrap.wrap(
        text, width, break_on_hyphens=False, max_lines=_MAX_LINES, placeholder=" …"
    )
    return "\\n".join(map(_escaped, lines))


def _escaped(text: str) -> str:
    # Graphviz reads \N as the node's name, and &lt; as an entity, even between quotes.
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def svg(source: str) -> str:
    program = shutil.which("dot")
    if program is None:
        raise CruError(
            "SVG needs Graphviz, and its program `dot` is not on the PATH. Install it "
            "(`apt install graphviz`, `brew install graphviz`), or ask for DOT or text instead"
        )
    try:
        run = subprocess.run(
            [program, "-Tsvg"], input=source.encode(), capture_output=True, timeout=_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise CruError(f"Graphviz drew nothing in {_SECONDS} s; show fewer nodes") from None
    except OSError as error:
        raise CruError(f"Graphviz ({program}) does not run: {error.strerror}") from None
    picture = run.stdout.decode(errors="replace")
    if run.returncode or "<svg" not in picture:
        complaint = run.stderr.decode(errors="replace").strip() or "it gave no SVG"
        raise CruError(f"Graphviz ({program}) failed: {complaint}")
    return picture[picture.index("<svg") :]  # without the prologue, it can stand inside HTML


def html(source: str, fallback: str) -> str:
    """The picture, or else the text and the reason."""
    try:
        return f'<div style="overflow-x:auto">{svg(source)}</div>'
    except CruError as error:
        return f"{preformatted(fallback)}<p><small>{escape(str(error))}</small></p>"


def preformatted(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"
