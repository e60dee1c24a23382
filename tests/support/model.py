"""Terms, sorts, matching and rewriting by their definitions, sharing no code with the engine."""

from collections import Counter
from itertools import product
from typing import NamedTuple

from cru_plugin import Var


class Tree(NamedTuple):
    """A term. Only a variable has a `sort`, and then `op` is its name."""

    op: str
    args: tuple = ()
    sort: str = ""

    def __repr__(self):
        if self.sort:
            return f"{self.op}:{self.sort}"
        return f"{self.op}({', '.join(map(repr, self.args))})" if self.args else self.op


def subtrees(*trees):
    for tree in trees:
        yield tree
        yield from subtrees(*tree.args)


def variables(*trees):
    return sorted({tree for tree in subtrees(*trees) if tree.sort})


def size(tree):
    return 1 + sum(map(size, tree.args))


class Model:
    """A theory in which no name is overloaded across kinds, and associativity is commutative."""

    def __init__(self, theory):
        self.theory = theory
        self.ranks = {}
        for operator in theory.operators:
            self.ranks.setdefault(operator.name, []).append(operator)
        self.ops = {name: ranks[0] for name, ranks in self.ranks.items()}
        self.kinds = {sort: theory.kind(sort) for sort in theory.sorts}
        self.kinds.update({kind: kind for kind in self.kinds.values()})
        self.above = {sort: {sort, kind} for sort, kind in self.kinds.items()}
        for _ in theory.sorts:
            for lower, upper in theory.subsorts:
                self.above[lower] |= self.above[upper]
        self.units = {name: self.read(op.identity) for name, op in self.ops.items() if op.identity}
        self.rules = [(self.read(e.left), self.read(e.right)) for e in theory.equations]
        for left, right in list(self.rules):
            if not left.sort and self.ops[left.op].assoc:
                rest = Tree("the rest", (), self.kind(left))
                self.rules.append(tuple(self.app(left.op, side, rest) for side in (left, right)))
        self._sorts = {}
        self._normal = {}

    def read(self, term):
        if isinstance(term, str):
            term = self.theory.term(term)
        if isinstance(term, Var):
            return Tree(term.name, (), term.sort)
        args = [self.read(arg) for arg in term.args]
        op = self.ops[term.op]
        return Tree(term.op, tuple(sorted(args) if op.comm else args))

    def write(self, tree):
        if tree.sort:
            return self.theory.var(tree.op, tree.sort)
        return self.theory.app(tree.op, *map(self.write, tree.args))

    def text(self, tree):
        return self.theory.format(self.write(tree), implicit=False)

    def bindings(self, substitution):
        return {self.read(variable): self.read(value) for variable, value in substitution.items()}

    def _absorbs(self, name, position):
        """The identity that vanishes at this argument, if there is one."""
        op = self.ops[name]
        fits = op.comm or op.identity_side in ("both", ("left", "right")[position])
        return self.units.get(name) if fits else None

    def app(self, name, *args):
        op = self.ops[name]
        if op.assoc:
            args = [part for arg in args for part in self._parts(name, arg)]
            if len(args) < 2:
                return args[0] if args else self.units.get(name)
        elif len(args) == 2:
            for position in (0, 1):
                if args[position] == self._absorbs(name, position):
                    return args[1 - position]
            if op.idem and args[0] == args[1]:
                return args[0]
        return Tree(name, tuple(sorted(args) if op.comm else args))

    def _parts(self, name, tree):
        if tree == self.units.get(name):
            return ()
        return tree.args if tree.op == name and not tree.sort else (tree,)

    def apply(self, bindings, tree):
        if not tree.args:
            return bindings.get(tree, tree)
        return self.app(tree.op, *(self.apply(bindings, arg) for arg in tree.args))

    def kind(self, tree):
        return self.kinds[tree.sort or self.ops[tree.op].result]

    def sorts(self, tree):
        """Every sort that the term has, its kind among them."""
        if tree.sort:
            return self.above[tree.sort]
        if tree not in self._sorts:
            args = [self.sorts(arg) for arg in tree.args]
            while len(args) > self.ops[tree.op].arity:
                args[:2] = [self._results(tree.op, args[:2])]
            self._sorts[tree] = self._results(tree.op, args)
        return self._sorts[tree]

    def _results(self, name, args):
        found = {self.kinds[self.ops[name].result]}
        for rank in self.ranks[name]:
            for domain in [rank.domain, rank.domain[::-1]][: 1 + rank.comm]:
                if all(sort in have for sort, have in zip(domain, args, strict=True)):
                    found |= self.above[rank.result]
        return found

    def matches(self, pairs, bindings):
        """Every matcher of the (pattern, subject) pairs modulo the axioms, perhaps twice."""
        if not pairs:
            yield bindings
            return
        (pattern, subject), *rest = pairs
        for extended in self._match(pattern, subject, bindings):
            yield from self.matches(rest, extended)

    def is_instance(self, pairs):
        return next(self.matches(pairs, {}), None) is not None

    def _match(self, pattern, subject, bindings):
        if pattern.sort:
            if bindings.get(pattern, subject) == subject and pattern.sort in self.sorts(subject):
                yield {**bindings, pattern: subject}
            return
        name = pattern.op
        op = self.ops[name]
        if op.assoc:
            yield from self._share(
                name, list(pattern.args), Counter(self._parts(name, subject)), bindings
            )
            return
        ways = []
        if subject.op == name and not subject.sort:
            ways += [subject.args, subject.args[::-1]][: 1 + op.comm]
        if op.idem:
            ways.append((subject, subject))
        if name in self.units:
            ways += [(self._absorbs(name, 0), subject), (subject, self._absorbs(name, 1))]
        for way in ways:
            if None not in way:
                yield from self.matches(list(zip(pattern.args, way, strict=True)), bindings)

    def _is_stable(self, pattern):
        return not (pattern.sort or pattern.op in self.units or self.ops[pattern.op].idem)

    def _share(self, name, patterns, pool, bindings):
        if not patterns:
            if not pool:
                yield bindings
            return
        pattern = min(
            patterns, key=lambda p: (p not in bindings, not self._is_stable(p), -patterns.count(p))
        )
        times = patterns.count(pattern)
        rest = [other for other in patterns if other != pattern]
        if pattern in bindings:
            parts = [Counter(self._parts(name, bindings[pattern]))]
        elif self._is_stable(pattern):
            parts = [Counter(), *(Counter([each]) for each in pool)]
        else:
            shares = [range(0 if rest else n // times, n // times + 1) for n in pool.values()]
            parts = (+Counter(dict(zip(pool, each, strict=True))) for each in product(*shares))
        for part in parts:
            taken = Counter({each: count * times for each, count in part.items()})
            value = self.app(name, *part.elements())
            if value is not None and taken <= pool:
                for extended in self._match(pattern, value, bindings):
                    yield from self._share(name, rest, pool - taken, extended)

    def normalize(self, tree):
        if tree not in self._normal:
            result = self.app(tree.op, *map(self.normalize, tree.args)) if tree.args else tree
            for left, right in self.rules:
                if result.sort or self.kind(left) != self.kind(result):
                    continue
                if left.op != result.op and self._is_stable(left):
                    continue
                bindings = next(self._match(left, result, {}), None)
                if bindings is not None:
                    result = self.normalize(self.apply(bindings, right))
                    break
            self._normal[tree] = result
        return self._normal[tree]

    def value(self, bindings, tree):
        """The normal form of an instance."""
        if not tree.args:
            return self.normalize(bindings.get(tree, tree))
        args = [self.value(bindings, arg) for arg in tree.args]
        if not self.ops[tree.op].assoc:
            return self.normalize(self.app(tree.op, *args))
        total = args.pop()
        for arg in args:  # short sums are cheaper to match than one long one
            total = self.normalize(self.app(tree.op, total, arg))
        return total

    def is_normal(self, tree):
        return self.normalize(tree) == tree
