"""Judging recipes and tests through the public API, with no help from `Knowledge`."""

from itertools import product

from cru_plugin import Var


def check_public(theory, known, recipe, private):
    for _, part in recipe.subterms():
        if isinstance(part, Var):
            assert part in known.handles
        else:
            assert part.op not in {*private, *theory.private}


def check_recipe(theory, known, recipe, goal, private):
    check_public(theory, known, recipe, private)
    assert theory.equal(known.frame(recipe), goal)


def check_test(theory, left, right, test, private):
    check_public(theory, left, test.left, private)
    check_public(theory, left, test.right, private)
    holds = [theory.equal(k.frame(test.left), k.frame(test.right)) for k in (left, right)]
    assert holds == [test.holds_in == "left", test.holds_in == "right"]


def brute_force(theory, frames, private, rng, budget):
    """The values, one for each frame, of many recipes: None where a destructor fails.

    It tries every operator on the values so far, or a sample if those are too many. A value that is
    part of a frame is built on first, and a small one next, so that long derivations are reached.
    """
    usable = [op for op in theory.operators if op.name not in {*private, *theory.private}]
    failing = {op.name for op in theory.operators if op.destructor}
    arities = {op.name: len(op.domain) for op in usable}
    frames = [[theory.normalize(term) for term in frame] for frame in frames]
    inside = {part for frame in frames for term in frame for _, part in term.subterms()}

    def apply(name, args):
        value = None if None in args else theory.normalize(theory.app(name, *args))
        stuck = value is not None and failing and failing & set(roots(value))
        return None if stuck else value

    def interest(row):
        sizes = [value._inner.size for value in row if value is not None]
        return 0 if inside & set(row) else min(sizes, default=99)

    rows = [*zip(*frames, strict=True)]
    rows += [(theory.literal(f"own{sort}", sort),) * len(frames) for sort in theory.sorts]
    rows += [(theory.normalize(name),) * len(frames) for name, n in arities.items() if not n]
    found = dict.fromkeys(rows, 0)
    applied = [name for name, arity in arities.items() if arity]
    tried = set()
    for _ in range(4):
        pool = sorted(found, key=lambda row: (found[row], rng.random()))
        for name in applied:
            share = budget // (4 * len(applied))
            width = max(sum(not found[row] for row in pool), int(share ** (1 / arities[name])))
            choices = [
                *product(pool[: min(width + 2, 40 // arities[name] + 4)], repeat=arities[name])
            ]
            choices = [args for args in choices if (name, args) not in tried]
            for args in rng.sample(choices, min(share, len(choices))):
                tried.add((name, args))
                row = tuple(apply(name, side) for side in zip(*args, strict=True))
                if row not in found:
                    found[row] = interest(row)
    return list(found)


def roots(term):
    return [part.op for _, part in term.subterms() if not isinstance(part, Var)]


def tells_apart(rows):
    """Whether some recipe fails in just one of two frames, or two are equal in just one."""
    if any((left is None) != (right is None) for left, right in rows):
        return True
    return any(len({row[side] for row in rows}) < len(rows) for side in (0, 1))
