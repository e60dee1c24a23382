"""Recipes step by step: as a list, and as a picture. A part that is used twice is one step."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count
from typing import Final, NamedTuple

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.term import AnyTerm, wrap
from cru_plugin.explain import drawing
from cru_plugin.knowledge.deduction import wholes_of
from cru_plugin.knowledge.handles import handle
from cru_plugin.knowledge.recipes import Evaluation
from cru_plugin.knowledge.state import State
from cru_plugin.terms.term import Term, is_folded, make

_LONGEST: Final = 400  # symbols in a value that is printed
_REPEATS: Final = 3  # a summand that comes more often is written with its number
_WIDTH: Final = 40  # characters in a line of the picture
_SIDES: Final = ("left", "right")
_HEADER: Final = """digraph derivation {
  graph [bgcolor="white", pad=0.2, nodesep=0.3, ranksep=0.4]
  node [fontname="Courier", fontsize=12, shape=box, style="rounded,filled", color="#3b6ea8",
        fillcolor="#e9f1fb", margin="0.15,0.08"]
  edge [color="#555555", arrowsize=0.7]"""
_SEEN: Final = ', style="filled", color="#8a8a8a", fillcolor="#f2f2f2"'
_RESULT: Final = ', color="#2e8540", fillcolor="#e6f4ea", penwidth=2'


class Line(NamedTuple):
    """A handle, or one operator applied to earlier lines."""

    name: str
    how: str  # empty for a handle
    values: tuple[str, ...]  # one for each frame
    uses: tuple[str, ...]


class Derivation:
    """The `lines` that compute some recipes. `results` names each recipe's."""

    def __init__(self, lines: tuple[Line, ...], results: tuple[str, ...]) -> None:
        self.lines = lines
        self.results = results

    def __repr__(self) -> str:
        heads = [f"{line.name} = {line.how}" if line.how else line.name for line in self.lines]
        rows = [[head, *line.values] for head, line in zip(heads, self.lines, strict=True)]
        if not rows:
            return ""
        if len(rows[0]) > 2:
            rows.insert(0, ["", *_SIDES])
        widths = [min(max(map(len, column)), 2 * _WIDTH) for column in zip(*rows, strict=True)]
        return "\n".join("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)

    def to_dot(self) -> str:
        """The picture, in Graphviz's language."""
        numbers = {line.name: f"n{n}" for n, line in enumerate(self.lines)}
        text = [_HEADER]
        for line in self.lines:
            values = list(line.values)
            if len(set(values)) > 1:
                values = [f"{side}: {value}" for side, value in zip(_SIDES, values, strict=True)]
            head = f"{line.name} = {line.how}" if line.how else line.name
            label = "\\n".join(
                drawing.wrapped(each, _WIDTH) for each in dict.fromkeys([head, *values])
            )
            style = _RESULT if line.name in self.results else "" if line.how else _SEEN
            text.append(f'  {numbers[line.name]} [label="{label}"{style}]')
            text += [f"  {numbers[used]} -> {numbers[line.name]}" for used in line.uses]
        if len(self.results) == 2:
            question = drawing.wrapped(" =? ".join(self.results), _WIDTH)
            text.append(f'  test [label="{question}", shape=plaintext, style=""]')
            ends = [name for name in dict.fromkeys(self.results) if name in numbers]
            text += [f"  {numbers[name]} -> test [style=dashed]" for name in ends]
        return "\n".join([*text, "}\n"])

    def to_svg(self) -> str:
        """The picture, drawn by Graphviz's `dot`."""
        return drawing.svg(self.to_dot())

    def _repr_html_(self) -> str:
        return drawing.html(self.to_dot(), repr(self))


def derivation(
    core: TheoryCore,
    recipes: list[Term],
    frames: list[Evaluation],
    splitting: State | None,
    show: Callable[[AnyTerm], str],
) -> Derivation:
    def text(term: Term | None) -> str:
        if term is None:
            return "fails"
        return show(wrap(core, term)) if term.size <= _LONGEST else f"<{term.size:,} symbols>"

    wholes = {} if splitting is None else wholes_of(splitting, frames[0].context)
    names: dict[Term, Term] = {}
    numbers = count(1)
    seen: list[Line] = []
    steps: list[Line] = []
    for term in _in_order(recipes, wholes):
        if not term.args and term.key not in frames[0].frame and term not in recipes:
            continue
        values = tuple(text(frame.value(term)) for frame in frames)
        if term.key in frames[0].frame and term not in wholes:
            names[term] = term
            seen.append(Line(term.name, "", values, ()))
            continue
        parts = [wholes[term]] if term in wholes else term.args
        uses = tuple(dict.fromkeys(names[part].name for part in parts if part in names))
        if term in wholes:
            how, names[term] = f"an element of {uses[0]}", term
        else:
            how = _one_level(term, names, lambda each: show(wrap(core, each)))
            names[term] = handle(f"R{next(numbers)}", term)
        steps.append(Line(names[term].name, how, values, uses))
    seen.sort(key=lambda line: (len(line.name), line.name))
    return Derivation((*seen, *steps), tuple(names[recipe].name for recipe in recipes))


def _in_order(recipes: list[Term], wholes: dict[Term, Term]) -> Iterator[Term]:
    """Each part once, after those that it needs."""
    done: set[Term] = set()
    todo = recipes[::-1]
    while todo:
        top = todo[-1]
        missing = [p for p in ([wholes[top]] if top in wholes else top.args) if p not in done]
        todo += missing[::-1]
        if not missing and todo.pop() not in done:
            done.add(top)
            yield top


def _one_level(term: Term, names: dict[Term, Term], show: Callable[[Term], str]) -> str:
    if not term.args:
        return show(term)
    args = [names.get(arg, arg) for arg in term.args]
    multiples: list[str] = []
    if term.symbol.assoc and term.symbol.comm and not is_folded(term):
        counts, args = Counter(args), []
        for arg, times in counts.items():
            if times <= _REPEATS:
                args += [arg] * times
                continue
            args.append(handle(f"Multiple{len(multiples)}", arg))
            multiples.append(f"{times}·{arg.name if arg.is_variable else show(arg)}")
    written = show(args[0] if len(args) == 1 and multiples else make(term.symbol, args))
    return (
        re.sub(r"Multiple(\d+)", lambda m: multiples[int(m[1])], written) if multiples else written
    )
