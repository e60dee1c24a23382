"""Random problems in XOR and in an abelian group, where Maude is too slow to be a peer."""

import random
from statistics import median, quantiles

from benchmarks.report import Settings, Table, duration
from benchmarks.timing import from_terms, time_call
from cru_plugin import Limits, Theory

_GROUPS = {"xor": (" xor ", "{}"), "abelian-group": (" + ", "- {}")}


def run(settings: Settings) -> Table:
    table = Table("Random group problems", ["", "median", "95th percentile", "slowest"])
    for name, times in _measure(settings).items():
        high = quantiles(times, n=20, method="inclusive")[-1]
        table.rows.append([name, *map(duration, (median(times), high, max(times)))])
    return table


def costs(settings: Settings) -> dict[str, float]:
    return {name: sum(times) for name, times in _measure(settings).items()}


def _measure(settings: Settings) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {}
    for name, (plus, minus) in _GROUPS.items():
        theory = Theory.builtin(name).with_constructors(f=1, g=2, a=0, b=0, c=0)
        theory.unify(f"X{plus}a =? Y{plus}b")
        rng = random.Random(0)
        kinds = {
            "up to 9 aliens, minimal": [_aliens(rng, plus, minus) for _ in range(300)],
            "100 equations, 5 variables each": [_system(rng, plus, minus, 5) for _ in range(5)],
            "100 equations, 50 variables each": [_system(rng, plus, minus, 50) for _ in range(3)],
        }
        for kind, problems in kinds.items():
            times = found[f"{name}, {kind}"] = []
            for problem in problems:
                query = theory.query(problem, minimal=True)
                call = from_terms(theory, query, Limits(settings.seconds))
                times.append(time_call(call, settings.seconds).seconds)
    return found


def _aliens(rng: random.Random, plus: str, minus: str) -> str:
    def inner() -> str:
        return plus.join(rng.sample("UVWXYZabc", rng.randint(1, 2)))

    atoms = [
        f"f({inner()})" if rng.random() < 0.8 else f"g({inner()}, {inner()})"
        for _ in range(rng.randint(2, 9))
    ]
    atoms += rng.sample("UVWXYZ", rng.randint(0, 2))
    rng.shuffle(atoms)
    atoms = [minus.format(atom) if rng.random() < 0.2 else atom for atom in atoms]
    half = len(atoms) // 2
    return f"{plus.join(atoms[:half])} =? {plus.join(atoms[half:])}"


def _system(rng: random.Random, plus: str, minus: str, width: int) -> str:
    """Equations over 100 variables that a random choice of constants solves."""
    planted = [rng.choice("abc") for _ in range(100)]
    equations = []
    for row in range(100):
        chosen = [(i, rng.choice(("{}", minus))) for i in {row, *rng.sample(range(100), width - 1)}]
        left = plus.join(sign.format(f"X{i}") for i, sign in chosen)
        equations.append(f"{left} =? {plus.join(sign.format(planted[i]) for i, sign in chosen)}")
    return " /\\ ".join(equations)
