"""The graph of the systems that follow from a system of word equations.

Each path to the empty system is a unifier. The paths are finitely many unless a cycle lies on one.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from cru_plugin.axioms.assoc.letters import Alphabet, Move
from cru_plugin.axioms.assoc.systems import System, is_quadratic, moves, simplified, size
from cru_plugin.runtime.context import Context

_FIRST_CHECK: Final = 64  # the systems seen when a live cycle is first looked for
_MOST_LETTERS: Final = 2_000_000  # in all the systems of a graph that may be infinite
_SAMPLE_LETTERS: Final = 2_000  # in the systems near the start, searched when a set is cut off
_SAMPLE_STEPS: Final = 5_000
_SAMPLE_PATHS: Final = 64
_FAR: Final = 1 << 30


@final
class _Node:
    __slots__ = (
        "children", "dead", "depth", "distance", "expanded", "moves", "on_path", "parents",
        "system", "waits",
    )  # fmt: skip

    def __init__(self, system: System, depth: int) -> None:
        self.system = system
        self.depth = depth  # the choices on the path by which it was found
        self.expanded = not system
        self.moves: list[Move] = []
        self.children: list[_Node] = []
        self.parents: list[_Node] = []
        self.distance = _FAR  # to the empty system, by the moves known
        self.dead = False
        self.on_path = False
        self.waits = 0


@final
class Graph:
    """The systems met so far. They are found as `paths` needs them, or by `is_finite`."""

    def __init__(self, system: System, alphabet: Alphabet, context: Context) -> None:
        self.alphabet = alphabet
        self.context = context
        self._nodes: dict[tuple[int, ...], _Node] = {}
        self._letters = 0
        self._root = self._node(system, 0)

    def _node(self, system: System, depth: int) -> _Node | None:
        self.context.tick(4 + size(system))
        simple = simplified(system, self.alphabet)
        if simple is None:
            return None
        flat: list[int] = []
        for word in simple:
            flat.extend(word)
            flat.append(-1)
        key = tuple(flat)
        node = self._nodes.get(key)
        if node is None:
            node = _Node(simple, depth)
            self._nodes[key] = node
            self._letters += len(flat)
        return node

    def _expand(self, node: _Node) -> None:
        if node.expanded:
            return
        node.expanded = True
        options = moves(node.system, self.alphabet)
        depth = node.depth + (1 if len(options) > 1 else 0)
        for move in options:
            child = self._node([move.apply(word) for word in node.system], depth)
            if child is not None:
                node.moves.append(move)
                node.children.append(child)
                child.parents.append(node)

    def is_finite(self) -> bool:
        """Whether the paths are shown to be finitely many. It gives up on systems that grow."""
        root = self._root
        if root is None:
            return True
        start = size(root.system)
        may_grow = not is_quadratic(root.system)
        check = _FIRST_CHECK
        todo = [root]
        while todo:
            node = todo.pop()
            if node.expanded:
                continue
            if may_grow and (_has_run_away(node, start) or self._letters > _MOST_LETTERS):
                return False
            self._expand(node)
            todo.extend(node.children)
            if len(self._nodes) > check:
                check *= 2
                if self._has_live_cycle():
                    return False
        if self._has_live_cycle():
            return False
        self._bury()
        return True

    def _measure(self) -> list[_Node]:
        """Set the distances, and give the live nodes: those that lead to a solution."""
        self.context.tick(len(self._nodes))
        for node in self._nodes.values():
            node.distance = _FAR
        solved = self._nodes.get(())
        if solved is None:
            return []
        solved.distance = 0
        live = [solved]
        at = 0
        while at < len(live):
            node = live[at]
            at += 1
            for parent in node.parents:
                if parent.distance == _FAR:
                    parent.distance = node.distance + 1
                    live.append(parent)
        return live

    def _has_live_cycle(self) -> bool:
        live = self._measure()
        for node in live:
            node.waits = len([child for child in node.children if child.distance != _FAR])
        ready = live[:1]
        left = len(live)
        while ready:
            left -= 1
            for parent in ready.pop().parents:
                parent.waits -= 1
                if not parent.waits:
                    ready.append(parent)
        return left > 0

    def _bury(self) -> None:
        for node in self._nodes.values():
            node.dead = node.distance == _FAR

    def paths(self) -> Iterator[list[Move]]:
        """All the paths, if one side is linear or `is_finite`. The list is reused."""
        return self._walk(-1, 0)

    def sample(self) -> Iterator[list[Move]]:
        """Some short paths, of a graph that may have no end of them."""
        root = self._root
        assert root is not None
        queue = [root]
        seen = {root}
        spent = 0
        at = 0
        while at < len(queue) and spent < _SAMPLE_LETTERS + 20 * size(root.system):
            node = queue[at]
            at += 1
            spent += size(node.system)
            self._expand(node)
            for child in node.children:
                if child not in seen:
                    seen.add(child)
                    queue.append(child)
        for node in self._measure():
            order = sorted([(node.children[i].distance, i) for i in range(len(node.children))])
            node.moves = [node.moves[pair[1]] for pair in order]
            node.children = [node.children[pair[1]] for pair in order]
        self._bury()
        longest = max(root.distance, size(root.system))  # a value can double at each move
        for count, path in enumerate(self._walk(_SAMPLE_STEPS + len(self._nodes), longest)):
            if count == _SAMPLE_PATHS:
                return
            yield path

    def _walk(self, steps: int, longest: int) -> Iterator[list[Move]]:
        """The paths that visit no node twice. Negative `steps` and zero `longest` set no limit."""
        root = self._root
        if root is None:
            return
        path: list[Move] = []
        nodes = [root]
        places = [0]
        root.on_path = True
        while nodes and steps:
            steps -= 1
            self.context.tick()
            node = nodes[-1]
            self._expand(node)
            at = places[-1]
            if at < len(node.children):
                places[-1] = at + 1
                child = node.children[at]
                too_long = 0 < longest <= len(path) + child.distance
                if not child.dead and not child.on_path and not too_long:
                    child.on_path = True
                    path.append(node.moves[at])
                    nodes.append(child)
                    places.append(0)
                continue
            if node.system:
                node.dead = all([child.dead for child in node.children])
            else:
                yield path
            node.on_path = False
            nodes.pop()
            places.pop()
            if path:
                path.pop()


def _has_run_away(node: _Node, start: int) -> bool:
    """Whether a system has grown so far from the size of the first that it is unlikely to end."""
    now = size(node.system)
    return now > 100 * start or (now > 2 * start and node.depth > 2 * start + 8)
