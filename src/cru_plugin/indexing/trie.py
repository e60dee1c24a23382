"""A discrimination tree, which branches only where many entries share a path."""

from __future__ import annotations

from typing import Any, Final, final

from cru_plugin.indexing.keys import TAGS, VARIABLE, Speller
from cru_plugin.indexing.skeleton import Skeleton
from cru_plugin.terms.term import Term

_BUCKET: Final = 4  # so many entries are screened sooner than told apart


@final
class Entry:
    __slots__ = ("key", "normal_forms", "place", "serial", "skeleton", "value")

    def __init__(
        self,
        normal_forms: list[Term],
        skeleton: Skeleton,
        key: list[int],
        value: Any,
        serial: int,
    ) -> None:
        self.normal_forms = normal_forms
        self.skeleton = skeleton
        self.key = key
        self.value = value
        self.serial = serial
        self.place = -1  # in its bucket


@final
class Node:
    """A bucket of entries, until there are too many. Then it has children instead."""

    __slots__ = ("children", "entries", "owed", "tested", "token")

    def __init__(self, token: int, owed: int) -> None:
        self.token = token
        self.owed = owed  # a term that begins here ends at the first node that owes less
        self.entries: list[Entry] = []
        self.children: dict[int, Node] | None = None
        self.tested: list[Node] = _NONE  # the children that no look-up finds


_NONE: Final[list[Node]] = []


def insert(root: Node, entry: Entry, speller: Speller) -> None:
    node = root
    at = 0
    while node.children is not None:
        node = _child(node, entry.key[at], speller)
        at += 1
    _hold(node, entry)
    while len(node.entries) > _BUCKET and at < len(entry.key):
        entries = node.entries
        node.entries = []
        node.children = {}
        for each in entries:
            _hold(_child(node, each.key[at], speller), each)
        node = node.children[entry.key[at]]  # no other can be too full
        at += 1


def delete(root: Node, entry: Entry) -> None:
    path = [root]
    while (children := path[-1].children) is not None:
        path.append(children[entry.key[len(path) - 1]])
    node = path.pop()
    last = node.entries.pop()
    if last is not entry:
        last.place = entry.place
        node.entries[entry.place] = last
    while path and not node.entries and not node.children:
        parent = path.pop()
        assert parent.children is not None
        del parent.children[node.token]
        if node.token % TAGS >= VARIABLE:
            parent.tested = [each for each in parent.tested if each is not node]
        node = parent


def all_entries(root: Node) -> list[Entry]:
    nodes = [root]
    for node in nodes:
        if node.children is not None:
            nodes.extend(node.children.values())
    return [entry for node in nodes for entry in node.entries]


def _hold(node: Node, entry: Entry) -> None:
    entry.place = len(node.entries)
    node.entries.append(entry)


def _child(node: Node, token: int, speller: Speller) -> Node:
    assert node.children is not None
    child = node.children.get(token)
    if child is None:
        child = node.children[token] = Node(token, node.owed + speller.owed(token))
        if token % TAGS >= VARIABLE:
            node.tested = [*node.tested, child]
    return child
