"""Walking the trie beside a query. No path is tried twice for one subterm, even in a bag."""

from __future__ import annotations

from typing import Final, final

from cru_plugin.axioms.shapes import may_fit
from cru_plugin.indexing.keys import (
    BAG,
    END,
    EXACTLY,
    LOOSE_BAG,
    MEMBER,
    OPERATOR,
    TAGS,
    VARIABLE,
    Speller,
    root_token,
)
from cru_plugin.indexing.skeleton import is_open, may_lose_root
from cru_plugin.indexing.trie import Node
from cru_plugin.runtime.context import Context
from cru_plugin.terms.symbols import ITERATED, VARIABLE_SYMBOL, Symbol
from cru_plugin.terms.term import SMALL, Term, equal, unfolded_args

GENERALIZATIONS: Final = 0  # the query is a normal form, whose variables are constants
UNIFIABLE: Final = 1  # the query is a skeleton
INSTANCES: Final = 2  # the same, and the entries' variables are constants


@final
class Retrieval:
    __slots__ = ("buckets", "context", "known", "mode", "speller")

    def __init__(self, mode: int, speller: Speller, context: Context) -> None:
        self.mode = mode
        self.speller = speller
        self.context = context
        self.buckets: dict[Node, None] = {}  # those met, in a fixed order
        self.known: dict[tuple[Node, Term], list[Node]] = {}  # large members, which may be shared

    def run(self, root: Node, query: list[Term]) -> list[Node]:
        """The buckets that may hold an answer."""
        for node in self._read_all([root], tuple(query)):
            self.buckets[node] = None
        return list(self.buckets)

    def _read_all(self, nodes: list[Node], terms: tuple[Term, ...]) -> list[Node]:
        for term in terms:
            reached: list[Node] = []
            for node in nodes:
                self._read(node, term, reached)
            nodes = reached
            if not nodes:
                break
        return nodes

    def _read(self, node: Node, term: Term, reached: list[Node]) -> None:
        """Add the nodes at the ends of the keys that begin at this one, and may fit the term."""
        children = node.children
        if children is None:
            self.buckets[node] = None
            return
        self.context.tick()
        symbol = term.symbol
        if self.mode != GENERALIZATIONS and (symbol is VARIABLE_SYMBOL or may_lose_root(term)):
            for each in children.values():
                if symbol is not VARIABLE_SYMBOL or self._may_stand_for(term, each.token):
                    self._skip(each, node.owed, reached)
            return
        for each in node.tested:
            tag = each.token % TAGS
            if tag == LOOSE_BAG:
                self._read_bag(each, self.speller.symbols[each.token // TAGS], term, reached)
            elif tag != VARIABLE or self.mode != INSTANCES:
                sort = self.speller.sorts[each.token // TAGS]
                if term.sort.leq(sort) or (self.mode != GENERALIZATIONS and may_fit(term, sort)):
                    reached.append(each)
        if symbol is VARIABLE_SYMBOL:
            return
        token = root_token(term)
        child = children.get(token)
        if child is None or token % TAGS == LOOSE_BAG:
            return
        if token % TAGS == BAG:
            self._read_bag(child, symbol, term, reached)
        elif not term.args:
            reached.append(child)
        else:
            args = unfolded_args(term) if symbol.form == ITERATED else term.args
            reached.extend(self._read_all([child], args))

    def _may_stand_for(self, variable: Term, token: int) -> bool:
        tag = token % TAGS
        if tag in (OPERATOR, BAG):
            return self.speller.symbols[token // TAGS].results & variable.sort.below != 0
        return tag != VARIABLE or self.speller.sorts[token // TAGS].below & variable.sort.below != 0

    def _read_bag(self, start: Node, symbol: Symbol, term: Term, reached: list[Node]) -> None:
        if start.children is None:
            self.buckets[start] = None
            return
        members = term.args if term.symbol is symbol else (term,)
        is_subject = self.mode == GENERALIZATIONS
        self.context.tick(len(members) >> 2)
        if not is_subject:
            for member in members:
                if is_open(symbol, member):
                    self._skip(start, start.owed - 1, reached)
                    return
        todo: list[Node] = []
        for each in start.tested:
            spare = len(members) - each.token // TAGS
            if spare == 0 or (spare > 0 and not (is_subject and each.token % TAGS == EXACTLY)):
                todo.append(each)
        while todo:
            node = todo.pop()
            if node.children is None:
                self.buckets[node] = None
                continue
            if END in node.children:
                reached.append(node.children[END])
            if MEMBER in node.children:
                self._read_member(node.children[MEMBER], members, todo)

    def _read_member(self, start: Node, members: tuple[Term, ...], reached: list[Node]) -> None:
        """Follow each member's key that as many of these fit as its count demands."""
        fitting: dict[Node, int] = {}
        ends: list[Node] = []
        for i in range(len(members)):
            if not (i and equal(members[i], members[i - 1])):
                ends = self._ends(start, members[i])
            for end in ends:
                fitting[end] = fitting.get(end, 0) + 1
        for end, count in fitting.items():
            if end.children is None:
                self.buckets[end] = None
            for each in end.tested:
                if each.token // TAGS <= count:
                    reached.append(each)

    def _ends(self, start: Node, member: Term) -> list[Node]:
        if member.size > SMALL and (start, member) in self.known:
            return self.known[start, member]
        ends: list[Node] = []
        self._read(start, member, ends)
        if member.size > SMALL:
            self.known[start, member] = ends
        return ends

    def _skip(self, start: Node, owed: int, reached: list[Node]) -> None:
        """Add the first nodes, from this one on, that owe less."""
        todo = [start]
        while todo:
            self.context.tick()
            node = todo.pop()
            if node.owed < owed:
                reached.append(node)
            elif node.children is None:
                self.buckets[node] = None
            else:
                todo.extend(node.children.values())
