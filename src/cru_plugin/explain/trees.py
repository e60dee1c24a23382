"""Folding variant narrowing trees, grown as far as is worth showing."""

from __future__ import annotations

from typing import Final

from cru_plugin.axioms.match import Match
from cru_plugin.errors import LimitExceeded
from cru_plugin.explain import drawing
from cru_plugin.explain.nodes import Node
from cru_plugin.explain.spelling import Spelling
from cru_plugin.narrowing.folding import Narrowing, NarrowingBounds, Variant
from cru_plugin.rewriting.purification import Purifier
from cru_plugin.runtime.context import Context
from cru_plugin.terms.substitution import substitute_all
from cru_plugin.terms.term import Term as Inner
from cru_plugin.terms.term import variables
from cru_plugin.unification.answers import named

_FOLDED_SHOWN: Final = 2  # under one node; XOR's sums have dozens
_LAYERS: Final = 8
_WORK: Final = 5_000  # for each node that may be shown


class Tree:
    """The narrowing tree of one side of an equation."""

    def __init__(self, root: Node) -> None:
        self.root = root

    def __str__(self) -> str:
        return "\n".join(_outline(self.root))

    def __repr__(self) -> str:
        return f"<Tree of {self.root.text}>"

    def to_dot(self) -> str:
        return drawing.dot([[self.root]])

    def to_svg(self) -> str:
        """Needs Graphviz; raises `CruError` where it is missing."""
        return drawing.svg(self.to_dot())

    def _repr_html_(self) -> str:
        return drawing.html(self.to_dot(), str(self))


def _outline(node: Node) -> list[str]:
    label = f"{node.label} ⇝ " if node.label else ""
    lines = [f"{label}{node.text}" + (f"  [{node.mark}]" if node.mark else "")]
    for at, child in enumerate(node.children, 1):
        first, *rest = _outline(child)
        branch, trunk = ("└─ ", "   ") if at == len(node.children) else ("├─ ", "│  ")
        lines += [branch + first, *(trunk + line for line in rest)]
    return lines


class Growth:
    """Narrows one term, whose holes are variables, and turns the outcome into nodes."""

    def __init__(
        self, spelling: Spelling, taken: set[str], max_nodes: int, context: Context
    ) -> None:
        self._spelling = spelling
        self._taken = taken
        self._max_nodes = max_nodes
        self._context = context
        self._rewriter = spelling.core.engine(Context()).rewriter
        self._children: dict[Variant | None, list[Variant]] = {}
        self._hidden: set[Variant] = set()
        self._unfinished: set[Variant] = set()

    def root(self, term: Inner, irreducible: list[Inner]) -> Node:
        unknowns = list(variables([term]).values())
        text = self._spelling.text(term)
        bounds = NarrowingBounds(_LAYERS, self._max_nodes, _WORK * self._max_nodes)
        try:
            tree = Narrowing(self._rewriter, [term], unknowns, irreducible, self._context, bounds)
        except LimitExceeded:
            return Node(text, children=(Node("… no normal form was found", mark="cut"),))
        if not tree.nodes:
            return Node(text)
        self._grow(tree)
        first = tree.nodes[0]
        node = self._node(first, first.terms[0], unknowns, "", self._taken)
        if first.terms[0] == term:
            return node
        return Node(text, children=(node._replace(label="normal form"),))

    def _grow(self, tree: Narrowing) -> None:
        discarded = tree.discarded = []
        try:
            while tree.frontier:
                tree.deepen()
        except LimitExceeded:
            # Nodes are narrowed in order, so those before the last parent are done.
            parents = {node.parent for node in tree.nodes + discarded}
            busy = max([at for at, node in enumerate(tree.nodes) if node in parents], default=0)
            first = tree.nodes.index(tree.frontier[0]) if tree.frontier else busy
            waiting = tree.nodes[max(busy, first) :]
            self._unfinished = {node for node in waiting if self._may_narrow(node)}
        room = self._max_nodes - 1
        for node in tree.nodes[1:] + discarded:
            siblings = self._children.setdefault(node.parent, [])
            crowded = node.folded and sum(s.folded for s in siblings) >= _FOLDED_SHOWN
            siblings.append(node)
            if room <= 0 or node.parent in self._hidden or (crowded and node not in tree.nodes):
                self._hidden.add(node)
            else:
                room -= 1

    def _may_narrow(self, node: Variant) -> bool:
        purifier = Purifier(self._rewriter, Context(), False)
        purifier.purify(node.terms[0])
        return bool(purifier.holes) and not node.folded

    def _node(
        self, variant: Variant, term: Inner, images: list[Inner], label: str, taken: set[str]
    ) -> Node:
        """`term` and `images` are the variant's, over the variables that the reader sees."""
        below = self._children.get(variant, [])
        children = [self._child(c, images, taken) for c in below if c not in self._hidden]
        hidden = [child for child in below if child in self._hidden]
        if variant in self._unfinished or not all(child.folded for child in hidden):
            children.append(Node("…", mark="cut"))
        elif hidden:
            children.append(Node(f"… {len(hidden):,} more", mark="folded"))
        mark = "folded" if variant.folded else ""
        return Node(self._spelling.text(term), label, mark, tuple(children))

    def _child(self, variant: Variant, above: list[Inner], taken: set[str]) -> Node:
        # As in the paper, an edge shows its own step, and variables keep their names across it.
        match = Match(Context())
        for pattern, image in zip(above, variant.images, strict=True):
            match.add(pattern, image)
        bound = list(variables(above).values())
        values = substitute_all(bound, match.first() or {})
        taken = taken | {v.name for v in bound}
        terms = named([*values, *variant.terms, *variant.images], bound, taken)
        label = self._spelling.bindings(zip(bound, terms, strict=False))
        return self._node(variant, terms[len(bound)], terms[len(bound) + 1 :], label, taken)
