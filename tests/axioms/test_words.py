"""Matching and unification modulo associativity, against brute force and against Maude."""

import importlib.util
import itertools
import json
import random
import subprocess
import sys
from math import comb

import pytest

from cru_plugin import Incomplete, LimitExceeded, Limits, Theory, Var

IDENTITIES = ["", "id: e", "left id: e", "right id: e"]


def source(identity, more=""):
    return f"""fmod WORDS is
      sorts Elt List . subsort Elt < List .
      ops a b : -> Elt . op e : -> List . op f : List -> Elt .
      op __ : List List -> List [assoc {identity}] .
      {more}
      vars U V W X Y Z : List . vars E F : Elt .
    endfm"""


def theory(identity="", more=""):
    return Theory.parse(source(identity, more))


# The oracle. A word is a tuple of letters; a letter is a name, or ("f", word).


def canonical(word, identity):
    if not identity:
        return word
    core = tuple(letter for letter in word if letter != "e")
    if identity == "left id: e" and word[-1] == "e":
        return (*core, "e")
    if identity == "right id: e" and word[0] == "e":
        return ("e", *core)
    return core or ("e",)


def applied(word, values, identity):
    result = ()
    for letter in word:
        if isinstance(letter, tuple):
            result += (("f", applied(letter[1], values, identity)),)
        else:
            result += values.get(letter, (letter,))
    return canonical(result, identity)


def names(word):
    for letter in word:
        if isinstance(letter, tuple):
            yield from names(letter[1])
        elif letter not in "abe":
            yield letter


def is_element(name):
    return name in "EF" or name.endswith(":Elt")


def fits(name, word):
    if not is_element(name):
        return True
    return len(word) == 1 and (isinstance(word[0], tuple) or word[0] in "ab" or is_element(word[0]))


def text(word):
    return " ".join(f"f({text(x[1])})" if isinstance(x, tuple) else x for x in word)


def spelt(term):
    if isinstance(term, Var):
        return (term.name if term.name[0] != "#" else f"{term.name}:{term.sort}",)
    if term.op == "__":
        return tuple(letter for arg in term.args for letter in spelt(arg))
    return (("f", spelt(term.args[0])),) if term.args else (term.op,)


def rows(result, unknowns):
    answers = [{variable.name: spelt(value) for variable, value in s.items()} for s in result]
    return [tuple(answer.get(name, (name,)) for name in unknowns) for answer in answers]


def alignments(pattern, subject, values, identity):
    """Every way to give the variables parts of the subject. The caller checks the outcome."""
    if identity:
        pattern = tuple(letter for letter in pattern if letter != "e")
        subject = tuple(letter for letter in subject if letter != "e")
    if not pattern:
        if not subject:
            yield values
        return
    head, rest = pattern[0], pattern[1:]
    if isinstance(head, tuple):
        if subject and isinstance(subject[0], tuple):
            for inner in alignments(head[1], subject[0][1], values, identity):
                yield from alignments(rest, subject[1:], inner, identity)
    elif head in "abe":
        if subject[:1] == (head,):
            yield from alignments(rest, subject[1:], values, identity)
    else:
        for length in range(0 if identity else 1, len(subject) + 1):
            part = subject[:length] or ("e",)
            spellings = [part, (*part, "e"), ("e", *part)] if identity else [part]
            for value in {canonical(spelling, identity) for spelling in spellings}:
                if fits(head, value) and values.get(head, value) == value:
                    yield from alignments(rest, subject[length:], {**values, head: value}, identity)


def matchers(patterns, subjects, identity, values=None):
    if not patterns:
        yield values
        return
    for found in alignments(patterns[0], subjects[0], values or {}, identity):
        if applied(patterns[0], found, identity) == subjects[0]:
            yield from matchers(patterns[1:], subjects[1:], identity, found)


def ground_solutions(pairs, unknowns, identity):
    letters = "abe" if identity else "ab"
    longest = 3 if len(unknowns) < 3 else 2
    words = [w for n in range(longest) for w in itertools.product(letters, repeat=n + 1)]
    words = sorted({canonical(word, identity) for word in words}) + [(("f", ("a",)),)]
    for row in itertools.product(*([w for w in words if fits(name, w)] for name in unknowns)):
        values = dict(zip(unknowns, row, strict=True))
        if all(applied(s, values, identity) == applied(t, values, identity) for s, t in pairs):
            yield row


def random_word(rng, pool, shortest, longest):
    return tuple(
        ("f", tuple(rng.choices(pool, k=rng.randint(1, 2))))
        if rng.random() < 0.1
        else rng.choice(pool)
        for _ in range(rng.randint(shortest, longest))
    )


def random_problem(rng, pools):
    pool = rng.choice(pools)
    count = rng.choice([1, 1, 2])
    return [
        (random_word(rng, pool, 1, 5 - count), random_word(rng, pool, 2, 5 - count))
        for _ in range(count)
    ]


def problem_text(pairs):
    return " /\\ ".join(f"{text(left)} =? {text(right)}" for left, right in pairs)


@pytest.mark.parametrize("identity", IDENTITIES)
def test_matchers_are_those_found_by_brute_force(identity):
    rng = random.Random(1)
    words = theory(identity)
    solvable = 0
    for _ in range(250):
        pattern = random_word(rng, "XXYYZEabe" if identity else "XXYYZEab", 2, 5)
        unknowns = sorted(set(names(pattern)))
        pool = "aabe" if identity else "aab"
        values = {n: random_word(rng, pool, 1, 1 if n == "E" else 2) for n in unknowns}
        subject = applied(applied(pattern, values, identity), {}, identity)
        if rng.random() < 0.3:
            subject = applied(random_word(rng, pool, 1, 6), {}, identity)
        expected = {
            tuple(found[name] for name in unknowns)
            for found in matchers([pattern], [subject], identity)
        }
        result = words.match([(text(pattern), text(subject))])
        assert result.complete
        assert set(rows(result, unknowns)) == expected, f"{text(pattern)} <=? {text(subject)}"
        solvable += bool(expected)
    assert solvable > 100


@pytest.mark.parametrize("identity", IDENTITIES)
def test_unifiers_are_sound_and_a_complete_set_covers_every_short_solution(identity):
    rng = random.Random(2)
    words = theory(identity)
    covered = 0
    for _ in range(150):
        pairs = random_problem(rng, ["XYZ", "XYab", "XYZa", "XYEFa", "XYZEe"])
        unknowns = sorted({name for pair in pairs for side in pair for name in names(side)})
        result = words.unify(problem_text(pairs))
        found = rows(result, unknowns)
        for row in found:
            values = dict(zip(unknowns, row, strict=True))
            for left, right in pairs:
                assert applied(left, values, identity) == applied(right, values, identity)
            assert all(fits(name, value) for name, value in values.items())
        if result.complete:
            for solution in ground_solutions(pairs, unknowns, identity):
                assert any(
                    next(matchers(row, solution, identity, {}), None) is not None for row in found
                ), f"{problem_text(pairs)} lacks {solution}"
                covered += 1
    assert covered > 70


def delannoy(m, n):
    return sum(comb(m, k) * comb(n, k) * 2**k for k in range(min(m, n) + 1))


@pytest.mark.parametrize(("m", "n"), [(1, 3), (2, 2), (3, 2), (3, 3), (5, 4)])
def test_a_linear_equation_has_no_redundant_unifier(m, n):
    problem = [(" ".join(f"L{i}:List" for i in range(m)), " ".join(f"R{i}:List" for i in range(n)))]
    assert len(theory().unify(problem)) == delannoy(m - 1, n - 1)
    assert len(theory("id: e").unify(problem)) == comb(m + n - 2, m - 1)


@pytest.mark.parametrize(
    ("problem", "count"),
    [
        ("a X =? X b", 0),
        ("a b X =? X a a", 0),
        ("X X =? Y a Y", 0),
        ("X X X =? Y Y", 1),
        ("X f(X) =? f(X) X", 0),
        ("X Y =? Y X /\\ X X =? Y Y Y", 1),
        ("X a =? a X /\\ X Y =? a a a", 2),
        ("X a =? a X /\\ b X =? X b", 0),
        ("f(X) X a =? f(a a) a X", 1),
    ],
)
def test_a_cycle_that_leads_to_no_solution_leaves_the_set_complete(problem, count):
    result = theory().unify(problem)
    assert result.complete
    assert len(result) == count


@pytest.mark.parametrize("identity", IDENTITIES)
@pytest.mark.parametrize("problem", ["X a =? a X", "X Y =? Y X", "X X Y =? Y X X"])
def test_an_infinite_set_is_cut_off_and_says_so(identity, problem):
    words = theory(identity)
    result = words.unify(problem)
    assert len(result) > 0
    assert not result.complete
    with pytest.raises(Incomplete):
        list(words.unifiers(problem))


def test_a_sort_that_bounds_a_length_makes_the_set_finite():
    pairs = theory("", "sort Pair . subsort Pair < List . op __ : Elt Elt -> Pair [assoc] .")
    for problem in ["P:Pair a =? a P:Pair", "P:Pair =? X Y /\\ X Y a =? a X Y"]:
        result = pairs.unify(problem)
        assert result.complete
        assert [str(answer["P"]) for answer in result] == ["a a"]


def test_a_word_absorbs_a_one_sided_identity_that_it_ends_with():
    words = theory("left id: e")
    result = words.unify("X =? X Y", minimal=True)
    assert result.complete
    assert rows(result, "XY") == [(("#1:List", "e"), ("e",))]


@pytest.mark.parametrize("identity", IDENTITIES[2:])
def test_a_one_sided_identity_may_vanish_inside_a_word_of_a_lower_sort(identity):
    more = f"sort Two . subsort Two < List . op __ : Elt Elt -> Two [assoc {identity}] ."
    found = rows(theory(identity, more).unify("T:Two =? X Y Z"), "XYZ")
    words = [("a",), ("e",), canonical(("e", "a", "e"), identity)]
    solutions = [
        row
        for row in itertools.product(words, repeat=3)
        if canonical(sum(row, ()), identity) == ("a", "a")
    ]
    assert len(solutions) == 4
    for solution in solutions:
        assert any(next(matchers(row, solution, identity, {}), None) for row in found), solution


def test_a_word_with_a_one_sided_identity_may_equal_a_variable_inside_its_alien():
    words = theory("left id: e", "op z : -> List . op _+_ : List List -> List [assoc comm id: z] .")
    found = rows(words.unify("X =? (X + Y) Z"), "XYZ")
    assert (("#1:List", "e"), ("z",), ("e",)) in found


def test_an_alien_may_collapse_to_several_letters():
    words = theory("", "op _+_ : List List -> List [assoc comm id: e] .")
    expected = {(("a", "b"), ("e",)), (("e",), ("a", "b"))}
    assert set(rows(words.match("(X + Y) a <=? a b a"), "XY")) == expected
    assert set(rows(words.unify("(X + Y) E =? a b F"), "XY")) == expected


def test_long_words_need_no_deep_recursion_and_no_blind_search():
    words = theory()
    long = words.app("__", *[words.term("a")] * 3000)
    assert len(words.match([("X a Y a Z a U b V", long)])) == 0
    assert len(words.match([("X X X", long)])) == 1
    assert len(words.unify([("X b Y", words.app("__", long, "b", "E", long))])) == 2


def test_a_huge_set_is_lazy_and_keeps_to_the_time_limit():
    words = theory()
    problem = [tuple(" ".join(f"{side}{i}:List" for i in range(30)) for side in "LR")]
    assert words.unifiable(problem)
    with pytest.raises(LimitExceeded):
        words.unify(problem, limits=Limits(seconds=0.1))


def test_variants_over_an_associative_operator():
    words = theory("", "op tail : List -> List . eq tail(E X) = X [variant] .")
    assert len(words.variants("tail(X Y)")) == 3
    result = words.unify("tail(X Y) =? a b", minimal=True)
    assert result.complete
    assert {row[1] for row in rows(result, "XY")} == {("a", "b"), ("b",)}


# For each problem: the size of Maude's minimal set, or null if it is cut off or takes long.
MAUDE = """
import json, os, signal, sys, tempfile, maude
source, problems = json.load(sys.stdin)
maude.init(advise=False)
maude.input(source)
module = maude.getModule("WORDS")
counts = []
for problem in problems:
    with tempfile.TemporaryFile() as warnings:
        read, write = os.pipe()
        if os.fork() == 0:  # Maude warns only once in a process
            os.dup2(warnings.fileno(), 2)
            signal.setitimer(signal.ITIMER_PROF, 0.3)
            pairs = [(module.parseTerm(left), module.parseTerm(right)) for left, right in problem]
            os.write(write, b"%d" % sum(1 for _ in module.unify(pairs, True)))
            os._exit(0)
        os.close(write)
        count = json.loads(os.read(read, 20) or "null")
        os.close(read)
        os.wait()
        counts.append(None if b"complete" in os.pread(warnings.fileno(), 4096, 0) else count)
print(json.dumps(counts))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Maude is asked in forked processes")
@pytest.mark.parametrize("identity", IDENTITIES[:2])
def test_the_minimal_set_is_complete_and_of_maudes_size_wherever_maude_is_complete(identity):
    if importlib.util.find_spec("maude") is None:
        pytest.skip("the PyPI package maude is not installed")
    rng = random.Random(3)
    pools = ["XYZ", "XYZUVW", "XYZUab", "XYZEF"]
    problems = [
        [(text(left), text(right)) for left, right in random_problem(rng, pools)] for _ in range(80)
    ]
    asked = subprocess.run(
        [sys.executable, "-c", MAUDE],
        input=json.dumps([source(identity), problems]),
        capture_output=True,
        text=True,
        check=True,
        timeout=600,
    )
    words = theory(identity)
    compared = 0
    for problem, count in zip(problems, json.loads(asked.stdout), strict=True):
        if count is not None:
            result = words.unify(problem, minimal=True)
            assert (result.complete, len(result)) == (True, count), problem
            compared += 1
    assert compared >= 50  # Maude cuts most of the others off
