"""Random problems that are built around a solution, for any theory."""

from typing import NamedTuple

from support.model import Tree, size, subtrees, variables


class Planted(NamedTuple):
    pairs: list
    solution: dict  # normal forms without variables


class Garden:
    """A few normal forms, and every way to reach one by applying an operator to others.

    Two random descriptions of one value, with variables for some parts, make a solvable equation.
    """

    def __init__(self, model, random, values=14, kinds=False):
        self.model = model
        self.kinds = kinds  # whether to use terms without a sort, and variables of a kind
        self.pool = {}
        self._by_kind = {}
        self._values = {}
        atoms = constants(model)
        rewritten = {t.op for rule in model.rules for t in subtrees(*rule) if not t.sort}
        operators = [name for name, op in model.ops.items() if op.arity]
        operators += 2 * [name for name in operators if name in rewritten or model.ops[name].comm]
        special = rewritten | {unit.op for unit in model.units.values()}
        for atom in atoms:
            if atom.op in special or random.random() < 3 / len(atoms):
                self._add(model.normalize(atom))
        self._add(model.normalize(random.choice(atoms)))
        for _ in range(20 * values):
            name = random.choice(operators)
            args = [self._pick(random, kind) for kind in self._domain(name)]
            if len(self.pool) < values and None not in args:
                value = self._value(name, args)
                if value is not None and size(value) < 8:
                    self._add(value)

        spread = [self._spread(random, left) for left in 3 * _distributing(model)]
        self.ways = {value: {} for value in self.pool}
        for name, args, value in filter(None, spread):
            self.ways[value].setdefault(name, []).append(args)
        for name in dict.fromkeys(operators):
            for _ in range(12 * values):
                args = [self._pick(random, kind) for kind in self._domain(name)]
                if None not in args and (value := self._value(name, args)) is not None:
                    self.ways.setdefault(value, {}).setdefault(name, []).append(args)
        for value, ways in self.ways.items():
            if all(arg in self.pool for arg in value.args):
                ways.setdefault(value.op, []).append(value.args)

    def _spread(self, random, left):
        """An instance of a distributive law. Its value is too large to come by chance."""
        model = self.model
        small = [value for value in self.pool if size(value) < 4]
        fitting = {v: [t for t in small if v.sort in model.sorts(t)] for v in variables(left)}
        if not all(fitting.values()):
            return None
        chosen = {variable: random.choice(values) for variable, values in fitting.items()}
        args = [model.value(chosen, arg) for arg in left.args]
        value = self._value(left.op, args)
        for each in [*args, value]:
            self._add(each)
        return left.op, args, value

    def _add(self, value):
        for part in subtrees(value):
            if part not in self.pool:
                self.pool[part] = None
                self._by_kind.setdefault(self.model.kind(part), []).append(part)

    def _domain(self, name):
        return [self.model.kinds[sort] for sort in self.model.ops[name].domain]

    def _pick(self, random, kind):
        fitting = self._by_kind.get(kind)
        return random.choice(fitting) if fitting else None

    def _value(self, name, args):
        if (key := (name, *args)) not in self._values:
            term = self.model.app(name, *args)
            fits = self.kinds or len(self.model.sorts(term)) > 1
            self._values[key] = self.model.normalize(term) if fits else None
        return self._values[key]

    def plant(self, random, depth=2, equations=2):
        solution = {}
        values = list(self.pool) + [v for v, ways in self.ways.items() if len(ways) > 1]
        while True:
            solution.clear()
            pairs = []
            for _ in range(random.randint(1, equations)):
                value = random.choice(values)
                depths = depth, random.randint(0, depth)
                pairs.append(tuple(self._describe(random, value, d, solution, 0) for d in depths))
            used = variables(*(side for pair in pairs for side in pair))
            well_sorted = self.kinds or all(
                len(self.model.sorts(t)) > 1 for pair in pairs for t in pair
            )
            if used and well_sorted and all(left != right for left, right in pairs):
                return Planted(pairs, {variable: solution[variable] for variable in used})

    def _describe(self, random, value, depth, solution, shallow=0.25):
        known = [variable for variable in solution if solution[variable] == value]
        if depth and random.random() >= (2 * shallow if known else shallow):
            name, ways = random.choice(list(self.ways[value].items()))
            args = [self._describe(random, arg, depth - 1, solution) for arg in random.choice(ways)]
            return self.model.app(name, *args)
        if known and random.random() < 0.8:
            return random.choice(known)
        if len(solution) > 4 or random.random() < 0.25:
            return value
        sorts = sorted(self.model.sorts(value))
        proper = [sort for sort in sorts if not sort.startswith("[")]
        sort = random.choice(proper if proper and not self.kinds else sorts)
        variable = Tree(f"V{len(solution)}", (), sort)
        solution[variable] = value
        return variable

    def constrain(self, random, planted):
        """Terms that the solution leaves irreducible: parts of the problem, or others."""
        model = self.model
        parts = [t for pair in planted.pairs for t in subtrees(*pair) if t.args and variables(t)]
        for name in (left.op for left, _ in model.rules if left.args):
            leaves = [*planted.solution, random.choice(list(self.pool))]
            args = [random.choice(leaves) for _ in self._domain(name)]
            if [model.kind(arg) for arg in args] == self._domain(name) and random.random() < 0.3:
                parts.append(model.app(name, *args))
        parts = [t for t in parts if model.is_normal(model.apply(planted.solution, t))]
        return random.sample(parts, min(len(parts), random.randint(1, 2)))

    def spoil(self, random, planted):
        """The equations with two variables made one, or one grounded: often without a solution."""
        variable = random.choice(list(planted.solution))
        others = [*planted.solution, *planted.solution, *list(self.pool)[:4]]
        others = [t for t in others if self.model.kind(t) == self.model.kind(variable)]
        change = {variable: random.choice(others or [variable])}
        return [tuple(self.model.apply(change, side) for side in pair) for pair in planted.pairs]


def _distributing(model):
    return [
        left
        for left, right in model.rules
        if len(right.args) > 1 and all(arg.op == left.op for arg in right.args)
    ]


def random_tree(model, random, leaves, depth, names=None):
    """A term of a one-kind theory, perhaps without a sort."""
    if not depth or random.random() < 0.2:
        return random.choice(leaves)
    name = random.choice(names or [name for name, op in model.ops.items() if op.arity])
    count = model.ops[name].arity + (model.ops[name].assoc and random.random() < 0.3)
    args = [random_tree(model, random, leaves, depth - 1, names) for _ in range(count)]
    return model.app(name, *args)


def constants(model):
    return [Tree(name) for name, op in model.ops.items() if not op.arity]


def random_variables(model, random, count=3):
    return [Tree(f"V{n}", (), random.choice(model.theory.sorts)) for n in range(count)]
