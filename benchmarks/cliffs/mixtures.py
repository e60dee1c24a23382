"""Small random queries in random mixtures of theories, where no family has thought to look."""

import re
from random import Random

from benchmarks.cliffs import theories

# A theory takes at most one part from each row.
_CHOICES = [
    [theories.XOR],
    [theories.GROUP, theories.DH, theories.DH + theories.KEYS, theories.BP],
    [theories.DESTRUCTORS, theories.CANCEL],
    [theories.BAG, theories.UNIT_BAG, theories.COUNTING_BAG, theories.UNORDERED],
]
_VARIABLES = ["M0:Msg", "M1:Msg", "M2:Msg", "M3:Msg", "N0:Fresh"]
_DECLARATION = re.compile(r"ops? (.*) : (.*)->")


def script(seed: int, count: int) -> str:
    """A Maude file with one theory, and so many commands."""
    r = Random(f"mixture {seed}")
    parts = "".join(r.choice(row) for row in r.sample(_CHOICES, r.choice([1, 2, 2, 2, 3])))
    arities = {"h": 1, "c0": 0, "c1": 0}
    for names, domain in _DECLARATION.findall(parts):
        arities |= dict.fromkeys(names.split(), len(domain.split()))
    commands = [f"{_command(r, arities)} .\n" for _ in range(count)]
    return theories.module(f"mixture-{seed}", parts) + "".join(commands)


def _command(r: Random, arities: dict[str, int]) -> str:
    parts: list[str] = []
    constants = [name for name, arity in arities.items() if not arity]
    operators = [name for name, arity in arities.items() if arity]
    operators += 2 * [name for name in operators if "_" in name]

    def term(depth: int, root: str | None = None) -> str:
        if root is None and (not depth or r.random() < 0.3):
            return r.choice(_VARIABLES if r.random() < 0.7 else constants)
        name = root or r.choice(operators)
        args = [term(depth - 1) for _ in range(arities[name])]
        if "_" in name:
            args += [r.choice([*args, term(0)]) for _ in range(r.choice([0, 0, 1, 1, 2]))]
            parts.append(f"({name.replace('_', ' ').join(args)})")
        else:
            parts.append(f"{name}({', '.join(args)})")
        return parts[-1]

    def equation() -> str:
        root, depth = r.choice(operators), r.choice([1, 1, 2])
        return f"{term(depth, root)} =? {term(r.randint(1, 2), r.choice([root, None]))}"

    body = " /\\ ".join(equation() for _ in range(r.choice([1, 1, 1, 2])))
    kind = r.random()
    if kind < 0.25:
        return f"variant unify {body} such that {r.choice(parts)} irreducible"
    return f"{'filtered ' if kind < 0.35 else ''}variant unify {body}"
