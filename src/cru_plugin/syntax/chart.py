"""A left-corner chart parser. It finds every parse, and shares what they have in common.

Each item knows exactly which tokens can follow its rule. So `a + b` is not completed before
another `+` that it cannot be an argument of, and long chains take linear time.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple, TypeAlias

from cru_plugin.runtime.context import Context
from cru_plugin.syntax.grammar import TOKEN, Grammar, Reach, Rule, Step, Word
from cru_plugin.syntax.lexer import POLL_EVERY

# A node lists the ways to read some tokens as a term: (rule, arguments, first token).
Node: TypeAlias = "list[tuple[Rule, Path | None, int]]"
# A path lists the ways to read a rule's arguments so far: (the earlier ones, the last).
Path: TypeAlias = "list[tuple[Path | None, Node]]"
# An item is (step, where its rule began, the tokens that can follow the rule, arguments).
Item: TypeAlias = "tuple[Step, Origin, int, Path | None]"
# An origin is (the items that await a term there, what can begin there, the position).
Origin: TypeAlias = "tuple[list[Item], Reach, int]"

_ANYTHING: Final = -1
_BASE_WORK: Final = 300_000
_WORK_PER_TOKEN: Final = 40


class Stuck(NamedTuple):
    """No parse gets past the token at `position`."""

    position: int
    wanted: int = 0  # tokens that would have gone on
    overworked: bool = False  # or there are too many parses to follow


def recognise(
    grammar: Grammar, goal: list[Step], words: list[Word], context: Context
) -> Node | Stuck:
    """All the parses of `words`, the last of which is END."""
    outside: Origin = ([], grammar.reach(()), 0)
    waiting: list[Item] = [(step, outside, 0, None) for step in goal]
    moved: list[Item] = []  # items whose step has taken the token or the term that it wanted
    fuel = _BASE_WORK + _WORK_PER_TOKEN * len(words)
    polled = fuel
    for position in range(len(words) - 1):
        if polled - fuel > POLL_EVERY or position % POLL_EVERY == 0:
            polled = fuel
            context.poll()
        if waiting:
            awaited = (waiting[0][0],) if len(waiting) == 1 else _steps(waiting)
            reach = grammar.reach(awaited)
            origin = (waiting, reach, position)
            for step in words[position].starts:
                rule = step.rule
                if rule.level <= reach.levels[rule.kind]:
                    follow = _follow(origin, rule) if rule.open_right else _ANYTHING
                    moved.append((step, origin, follow, None))
        if not moved:
            return Stuck(position, 1)

        ahead = words[position + 1].mask
        wanted = 0
        waiting = []
        expecting: list[Item] = []
        nodes: dict[tuple[int, int, int], Node] = {}
        paths: dict[tuple[Step, int], Path] = {}
        while moved:
            step, origin, follow, path = moved.pop()
            if step.after:
                wanted |= step.onward
                for step in step.after:  # noqa: B020
                    if step.first & ahead:
                        items = expecting if step.kind == TOKEN else waiting
                        items.append((step, origin, follow, path))
                continue
            if not follow & ahead:
                wanted |= follow
                continue

            rule = step.rule
            kind, level = rule.kind, rule.level
            takers, reach, start = origin
            node = nodes.get((start, kind, level))
            if node is not None:
                node.append((rule, path, start))
                continue
            node = nodes[start, kind, level] = [(rule, path, start)]
            steps, onward = reach.growth(kind, level)
            if onward & ahead:
                takers = takers + [
                    (step, origin, _follow(origin, step.rule), None)
                    for step in steps
                    if step.onward & ahead
                ]
            fuel -= len(takers)
            for step, origin, follow, earlier in takers:
                if step.kind == kind and level <= step.bound:
                    path = paths.get((step, origin[2]))
                    if path is None:
                        path = paths[step, origin[2]] = []
                        moved.append((step, origin, follow, path))
                    path.append((earlier, node))
        if fuel < 0:
            return Stuck(position, overworked=True)
        if not waiting and not expecting:
            return Stuck(position + 1, wanted)
        moved = expecting
    return [(step.rule, path, 0) for step, _, _, path in moved] or Stuck(len(words) - 1, 1)


def argument_lists(path: Path | None) -> Iterator[list[Node]]:
    """Each way to read the arguments."""
    backwards: list[Node] = []
    forks: list[tuple[int, Path | None, Node]] = []
    while True:
        while path is not None:
            if len(path) > 1:
                forks += [(len(backwards), *way) for way in path[1:]]
            path, node = path[0]
            backwards.append(node)
        yield backwards[::-1]
        if not forks:
            return
        count, path, node = forks.pop()
        backwards[count:] = [node]


def leaves(root: Node) -> Iterator[tuple[int, Rule]]:
    """The position and the rule of each reading without arguments that is in some parse."""
    seen: set[int] = set()
    nodes = [root]
    paths: list[Path] = []
    while nodes:
        for rule, path, start in nodes.pop():
            if path is None:
                yield start, rule
            else:
                paths.append(path)
        while paths:
            path = paths.pop()
            if id(path) not in seen:
                seen.add(id(path))
                for earlier, node in path:
                    if earlier is not None:
                        paths.append(earlier)
                    if id(node) not in seen:
                        seen.add(id(node))
                        nodes.append(node)


def _steps(items: list[Item]) -> tuple[Step, ...]:
    return tuple(dict.fromkeys([item[0] for item in items]))


def _follow(origin: Origin, rule: Rule) -> int:
    """The tokens that can come after a term that `rule` makes from `origin` on."""
    kind, level = rule.kind, rule.level
    tokens = origin[1].growth(kind, level)[1]
    for step, _, follow, _ in origin[0]:
        if step.kind == kind and level <= step.bound:
            tokens |= step.onward or follow
    return tokens
