"""Completion gives a convergent theory that equates the same terms, or says why not."""

import re
from itertools import product
from pathlib import Path

import pytest

from cru_plugin import LimitExceeded, Limits, Theory, TheoryError, check_theory, to_json
from support.model import Model, variables
from support.rewrite_systems import system
from support.seeds import randoms

TRAPDOOR = Path(__file__).parent / "cases" / "not-confluent.spthy"
SUM = "op 0 : -> M . op _+_ : M M -> M"
AC = "eq X + Y = Y + X . eq (X + Y) + Z = X + (Y + Z)"
INVERSE = "op -_ : M -> M . eq X + - X = 0"


def theory(text):
    return Theory.parse(f"fmod T is sort M . ops a b : -> M . vars X Y Z : M . {text} . endfm")


@pytest.mark.parametrize(
    ("laws", "variants"),
    [
        (f"{SUM} . {AC} . eq X + 0 = X . eq X + X = 0", 7),
        (f"{SUM} [assoc comm id: 0] . eq X + X = 0", 7),
        (f"{SUM} [assoc comm] . eq X + 0 = X . {INVERSE}", 47),
        (f"{SUM} [assoc comm] . eq X + 0 = X . {INVERSE} . eq - (X + Y) = - X + - Y", 47),
    ],
)
def test_textbook_laws_get_finite_variants(laws, variants):
    mended = theory(laws).completed()

    assert check_theory(mended, seconds=None).proved
    assert len(mended.variants("X + Y")) == variants
    assert mended.unify("X + a =? b", minimal=True, strategy="auto").stats.variants == 0


def test_a_fit_theory_stays_as_it_is():
    fit = Theory.builtin("xor", "pairs")
    assert fit.completed() is fit


def test_an_equation_that_loops_is_turned():
    mended = theory("op f : M -> M . eq f(X) = f(f(X))").completed()
    assert list(map(str, mended.equations)) == ["f(f(X)) = f(X)"]


def test_trapdoor_commitments_reach_their_four_equations_with_a_warning():
    with pytest.warns(UserWarning, match="does not follow"):
        mended = Theory.load(TRAPDOOR).completed()

    assert len(mended.equations) == 2 + 4  # with those of pairs
    assert check_theory(mended).proved
    assert mended.equal("open(tdcommit(M, R, T), f(M, R, T, N))", "N")
    assert mended.equal("f(N, f(M, R, T, N), T, O)", "f(M, R, T, O)")
    with pytest.raises(TheoryError, match="keeps making larger equations"):
        Theory.load(TRAPDOOR).completed(exact=True)


def test_an_equation_with_no_direction_is_named():
    with pytest.raises(TheoryError, match=r"no direction of .* is known to terminate"):
        theory("op p : M M -> M . eq p(X, Y) = X . eq p(X, Y) = Y").completed()


def test_limits_stop_it():
    with pytest.raises(LimitExceeded):
        theory(f"{SUM} [assoc comm] . eq X + 0 = X . {INVERSE}").completed(limits=Limits(steps=500))


@pytest.mark.parametrize("suffix", [".maude", ".json", ".spthy"])
def test_the_command_keeps_the_format_and_explains(cru, tmp_path, suffix):
    source = theory("ops f g : M -> M . eq f(g(X)) = X . eq g(a) = b")
    path = tmp_path / f"theory{suffix}"
    to = {".maude": "maude", ".json": "json", ".spthy": "tamarin"}[suffix]
    path.with_suffix(".in").write_text(to_json(source))
    path.write_text(cru("convert", path.with_suffix(".in"), "--to", to).stdout)

    done = cru("check", "--fix", path)

    assert done.returncode == 0
    assert re.search(r"new: f\(b\) = a\n.*f\(g\(a\)\) rewrites to", done.stdout + done.stderr)
    path.write_text(done.stdout)
    assert cru("check", "--strict", path).returncode == 0
    assert cru("normalize", "--theory", path, "f(b)").stdout == "a\n"


def test_the_command_marks_what_it_assumes(cru):
    done = cru("check", "--fix", TRAPDOOR)
    assert done.returncode == 0 and "// ASSUMED" in done.stdout and "more terms" in done.stderr
    assert cru("check", "--fix", "--exact", TRAPDOOR).returncode == 1


def algebras(model, random):
    """Random algebras on two or three elements, in which `s` has each of its possible axioms."""
    for _ in range(150):
        size = random.choice([2, 2, 3])
        tables = {
            name: {args: random.randrange(size) for args in product(range(size), repeat=op.arity)}
            for name, op in model.ops.items()
        }
        if model.ops["s"].comm:
            law = random.choice([max, min, lambda x, y, n=size: (x + y) % n])
            tables["s"] = {args: law(*args) for args in tables["s"]}
        yield size, tables


def value(tree, tables, assignment):
    if tree in assignment:
        return assignment[tree]
    args = [value(arg, tables, assignment) for arg in tree.args]
    while len(args) > 2:
        args[:2] = [tables[tree.op][args[0], args[1]]]
    return tables[tree.op][tuple(args)]


def holds(rule, size, tables):
    names = variables(*rule)
    assignments = (dict(zip(names, each)) for each in product(range(size), repeat=len(names)))  # noqa: B905
    return all(value(rule[0], tables, each) == value(rule[1], tables, each) for each in assignments)


def test_random_theories_keep_their_meaning(step_clock):
    """The result proves each old equation, and each model of those is a model of the new ones."""
    changed = tested = 0
    for random in randoms(70):
        before = system(random, random.choice(["", "", "comm", "assoc comm"]))
        try:
            after = before.completed(exact=True, limits=Limits(steps=20_000))
        except (TheoryError, LimitExceeded):
            continue
        old, new = Model(before), Model(after)
        note = before.to_maude() + after.to_maude()
        report = check_theory(after, seconds=2)
        assert {report[p].verdict for p in ("confluence", "coherence")} == {"holds"}, note
        stated = old.rules[: len(before.equations)]
        for left, right in stated:
            sides = [new.normalize(new.read(old.text(side))) for side in (left, right)]
            assert sides[0] == sides[1], note
        if after is not before:
            changed += 1
            for size, tables in algebras(old, random):
                if all(holds(rule, size, tables) for rule in stated):
                    tested += 1
                    rules = new.rules[: len(after.equations)]
                    assert all(holds(rule, size, tables) for rule in rules), note
    assert changed >= 15 and tested >= 10 * changed
