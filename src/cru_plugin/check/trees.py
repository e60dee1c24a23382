"""Rules as the termination orders see them: without sorts, and with assoc read as assoc comm.

Both only allow more steps, so what terminates here terminates in the theory.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from cru_plugin.terms.signature import Equation, Signature
from cru_plugin.terms.term import Term, subterms


class Head(NamedTuple):
    name: str
    arity: int
    assoc: bool
    comm: bool  # also true of every associative operator


class Tree(NamedTuple):
    head: int  # the operator's number; a variable's is negative
    args: tuple[Tree, ...] = ()

    def heads(self) -> Iterator[int]:
        todo = [self]
        for tree in todo:
            yield tree.head
            todo += tree.args


Rule = tuple[Tree, Tree]


def as_trees(signature: Signature, equations: list[Equation]) -> tuple[list[Head], list[Rule]]:
    heads: list[Head] = []
    numbers: dict[object, int] = {}
    trees: dict[Term, Tree] = {}
    for term in subterms([side for equation in equations for side in equation[:2]]):
        if term.is_variable:
            trees[term] = Tree(-1 - len(trees))
            continue
        symbol = term.symbol
        number = numbers.setdefault(term.key or symbol, len(heads))
        if number == len(heads):
            name = term.name
            if len(signature.named.get(name, ())) > 1:
                name += f"({', '.join(kind.name for kind in symbol.domain)})"
            heads.append(Head(name, symbol.arity, symbol.assoc, symbol.assoc or symbol.comm))
        args = [trees[arg] for arg in term.args]
        trees[term] = Tree(number, tuple(sorted(args) if heads[number].comm else args))
    return heads, [(trees[equation.left], trees[equation.right]) for equation in equations]
