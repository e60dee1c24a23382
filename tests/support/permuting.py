"""Equations that permute variables, by their definition: the class of a term is listed."""

from functools import cache

from cru_plugin import Theory
from support import theories
from support.model import Model, subtrees


class PermutingModel(Model):
    """Its normal form is the least member, in an order of its own, of a class that no rule fits."""

    def __init__(self, theory):
        super().__init__(theory)
        self.laws = [rule for rule in self.rules if _roots(rule[0]) == _roots(rule[1])]
        self.laws += [law[::-1] for law in self.laws]
        self.oriented = [rule for rule in self.rules if rule not in self.laws]
        self.members = cache(self._members)

    def _steps(self, tree, rules):
        for left, right in rules:
            if not tree.sort and left.op == tree.op:
                for bindings in self._match(left, tree, {}):
                    yield self.apply(bindings, right)
        for i, arg in enumerate(tree.args):
            for new in self._steps(arg, rules):
                yield self.app(tree.op, *tree.args[:i], new, *tree.args[i + 1 :])

    def _members(self, tree):
        found = [tree]
        for member in found:
            found += [new for new in set(self._steps(member, self.laws)) if new not in found]
        return found

    def _reduct(self, tree):
        steps = (new for each in self.members(tree) for new in self._steps(each, self.oriented))
        return next(steps, None)

    def normalize(self, tree):
        if tree not in self._normal:
            inner = self.app(tree.op, *map(self.normalize, tree.args)) if tree.args else tree
            reduct = self._reduct(inner)
            self._normal[tree] = self.normalize(reduct) if reduct else min(self.members(inner))
        return self._normal[tree]

    def is_normal(self, tree):
        return self._reduct(tree) is None

    def bindings(self, substitution):
        found = super().bindings(substitution)
        return {v: min(self.members(value)) for v, value in found.items()}


def _roots(tree):
    return sorted(part[::2] for part in subtrees(tree))


SIGNATURE = "sort M . ops a b g : -> M . op h : M -> M . op e : M M -> M . vars X Y Z P : M"
SHARES = "eq e(e(g, X), Y) = e(e(g, Y), X)"
SOURCES = {
    "shares": SHARES,
    "shares-xor": f"{SHARES} . {theories.xor('M')}",
    "shares-cipher": f"{SHARES} . ops c d : M M -> M . eq d(c(X, Y), Y) = X",
    "shares-on-the-right": f"{SHARES} . op k : M M -> M . eq k(h(X), Y) = e(X, Y)",
    "shares-on-the-left": f"{SHARES} . op k : M M -> M . eq k(e(e(g, a), X), h(Y)) = Y",
    "commutative": "eq e(X, Y) = e(Y, X)",
    "rotation": "op t : M M M -> M . eq t(X, Y, Z) = t(Y, Z, X)",
    "three-parties": f"{SHARES} . eq e(e(e(g, X), Y), Z) = e(e(e(g, X), Z), Y)",
    "repeated": "op m : M M -> M . eq e(m(X, P), m(Y, P)) = e(m(Y, P), m(X, P))",
}


@cache
def model(name):
    return PermutingModel(Theory.parse(theories.module(SIGNATURE, SOURCES[name])))
