"""Maude finds nothing wrong in the answers: on the stored cases, and on random ones."""

from pathlib import Path

import pytest

from cru_plugin import Theory
from support import theories
from support.judging import describe
from support.model import Model, size
from support.planting import Garden
from support.referee import judge
from support.seeds import SCALE, randoms

CASES = Path(__file__).parents[1] / "cases"
# Maude needs far longer than a test may take for the other commands of these files.
QUICK = {
    "paper/xor.maude": "1,2,3,4,5,6,11,13",
    "paper/abelian-group.maude": "6",
    "mixed/diffie-hellman.maude": "1,8,9,10,12,14",
    "mixed/xor-destructors.maude": "2,3,5,6,8,9,13",
    "variants.maude": "1,3,4",
}


@pytest.fixture
def verdicts(shared, tmp_path, cru):
    def run(cases, *options):
        if isinstance(cases, str):
            (tmp_path / "cases.maude").write_text(cases, encoding="utf-8")
            cases = tmp_path / "cases.maude"
        done = cru("run", cases)
        assert done.returncode == 0, done.stderr
        return judge(shared, tmp_path, cases, done.stdout, *options)

    return run


@pytest.mark.parametrize(
    "name", sorted(path.relative_to(CASES).as_posix() for path in CASES.rglob("*.maude"))
)
def test_stored_cases(verdicts, name):
    counts = verdicts(
        CASES / name, *(["--only", QUICK[name]] if name in QUICK and SCALE <= 1 else [])
    )
    assert counts["ok"] + counts["open"] and not counts["skipped"]


@pytest.mark.parametrize("name", ["cca-0", "diffie-hellman", "nsl", "nsl-db", "nsl-xor", "tmn"])
def test_queries_recorded_from_maude_npa(verdicts, shared, name):
    lines = (shared / "cases" / "maude-npa" / f"{name}.maude").read_text("utf-8").splitlines()
    queries = [line for line in lines if line.startswith("variant unify")]
    random = next(randoms(1, name))
    sample = random.sample(queries, min(len(queries), round(12 * SCALE)))

    counts = verdicts("\n".join([*(line for line in lines if line not in queries), *sample, ""]))

    assert counts["ok"] > 0.8 * len(sample)


def random_commands(source, random, count):
    model = Model(Theory.parse(source))
    garden = Garden(model, random, values=10)
    commands = []
    while len(commands) < count:
        planted = garden.plant(random, equations=1)
        pairs = garden.spoil(random, planted) if random.random() < 0.3 else planted.pairs
        if len(planted.solution) > 3 or size(pairs[0][0]) + size(pairs[0][1]) > 10:
            continue
        if any(len(model.sorts(side)) < 2 for side in pairs[0]):
            continue  # Maude's variant match gives ill-sorted answers on a subject without a sort
        irreducible = garden.constrain(random, planted) if random.random() < 0.3 else []
        commands.append(
            random.choice(
                [
                    f"variant unify {describe(model, pairs, irreducible)} .",
                    f"filtered variant unify {describe(model, pairs)} .",
                    f"irredundant unify {describe(model, pairs)} .",
                    f"variant match {describe(model, pairs, sign='<=?')} .",
                    f"get irredundant variants {model.text(pairs[0][0])} .",
                ]
            )
        )
    return source + "\n".join([*commands, ""])


@pytest.mark.parametrize("name", ["xor-destructors", "xor-subgroup", "powers-basic"])
def test_random_problems(verdicts, name):
    for random in randoms(1, name):
        counts = verdicts(random_commands(theories.SOURCES[name], random, 25))
        assert counts["ok"] > 15


def test_random_theories(verdicts):
    files = []
    for number, random in enumerate(randoms(15)):
        source = theories.random_source(random, idem=False)  # Maude cannot unify modulo idem
        files.append(random_commands(source, random, 6).replace("fmod T ", f"fmod T{number} "))

    assert verdicts("".join(files))["ok"] > 4 * len(files)
