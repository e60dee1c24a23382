"""Converting there and back keeps normal forms and unifiers, and Maude agrees."""

import re
import warnings
from functools import cache

import pytest

from cru_plugin import (
    Limits,
    Term,
    Theory,
    TheoryError,
    convert,
    formats,
    from_json,
    load_model,
)
from cru_plugin.api.composing import builtin_names
from support.seeds import randoms

UNSORTED = {"tamarin": ".spthy", "proverif": ".pv"}  # each can hold its own files
SOURCES = ["built-in", "maude-npa-models", "tamarin-models"]
SUFFIXES = (".maude", ".spthy", ".pv")
LIMITS = Limits(steps=10_000_000)


@cache
def published(shared, folder):
    paths = sorted(
        path for path in (shared / "cases" / folder).iterdir() if path.suffix in SUFFIXES
    )
    theories = {load_model(path).theory: path.name for path in paths}
    return {name: theory for theory, name in theories.items()}


@pytest.fixture(params=SOURCES)
def theories(request):
    if request.param != "built-in":
        return published(request.getfixturevalue("shared"), request.param)
    found = {name: Theory.builtin(name) for name in builtin_names()}
    return {
        name: theory.with_constructors(a=0, b=0, h=1) if "Msg" in theory.sorts else theory
        for name, theory in found.items()
    }


def random_term(theory, random, sort, depth):
    """Often an instance of a left side, so that there is something to rewrite."""

    def within(sorted_things, sort_of):
        return [thing for thing in sorted_things if theory.is_subsort(sort_of(thing), sort)]

    operators = within(theory.operators, lambda op: op.result)
    operators = [op for op in operators if depth or not op.arity]
    lefts = within([eq.left for eq in theory.equations], lambda left: left.sort)
    if depth and lefts and random.random() < 0.4:
        left = random.choice(lefts)
        values = {v: random_term(theory, random, v.sort, depth - 1) for v in left.variables}
        return instance(theory, left, values)
    if not operators or random.random() < 0.25:
        return theory.var(f"{random.choice('XY')}{sort.strip('[]%')}", sort.strip("[]"))
    op = random.choice(operators)
    args = [random_term(theory, random, each, depth - 1) for each in op.domain]
    return theory.app(op.name, *args, sort=op.result)


def instance(theory, term, values):
    if not term.args:
        return values.get(term, term)
    return theory.app(term.op, *[instance(theory, a, values) for a in term.args], sort=term.sort)


def random_terms(theory, random, count, depth=2):
    sort = random.choice([eq.left.sort for eq in theory.equations] or [theory.operators[0].result])
    sort = "Msg" if "Msg" in theory.sorts and theory.is_subsort(sort, "Msg") else sort
    return [random_term(theory, random, sort, depth) for _ in range(count)]


class Trip:
    """A theory as it is read from its converted text, with the way there and the way back."""

    def __init__(self, theory, to):
        self.source, self.to = theory, to
        text = convert(theory, to)
        if to == "json":
            self.theory = from_json(text, Theory)
            self.read = lambda text: from_json(text, Term, self.theory)
        elif to == "maude":
            self.theory = Theory.parse(text)
            self.read = self.theory.term
        else:
            model = formats()[to].loads(text)
            self.theory, self.read = model.theory, model.parse_term

    def carry(self, term):
        return self.read(convert(self.source, self.to, term=term))


trip = cache(Trip)  # several tests start with the same one


def answers(theory, left, right):
    """The most general unifiers, or None if the theory refuses to say."""
    try:
        result = theory.unify([(left, right)], minimal=True, limits=LIMITS)
    except TheoryError as error:
        assert "homomorphism" in str(error)
        return None
    return result


@pytest.mark.filterwarnings(
    "ignore:.*(ProVerif reads|proverif cannot hold|left out|axiom|Maude cannot orient)"
)
@pytest.mark.parametrize("theories", [*SOURCES, "proverif-models"], indirect=True)
@pytest.mark.parametrize("to", ["maude", "maude-npa", "tamarin", "proverif", "json"])
def test_there_and_back_keeps_normal_forms_and_unifiers(theories, to):
    carried_over = compared = 0
    for name, theory in theories.items():
        if to == "proverif" and any(
            op.destructor and op.result == "Msg" for op in theory.operators
        ):
            continue  # there, a destructor that fails makes the whole term fail
        try:
            there = trip(theory, to)
        except TheoryError as error:
            assert to in UNSORTED and not name.endswith(UNSORTED[to]), (name, error)
            with pytest.warns(UserWarning, match=f"{to} cannot hold"):
                formats()[to].loads(convert(theory, to, lossy=True))
            continue
        back = trip(there.theory, "json")
        for random in randoms(1, name, to):
            carried_over += 1
            [term] = random_terms(theory, random, 1)
            carried = there.carry(term)
            normal = there.carry(theory.normalize(term))
            assert there.theory.normalize(carried) == normal, (name, term)
            returned = back.carry(carried)
            assert back.theory.normalize(returned) == back.carry(normal), (name, term)
            if to not in UNSORTED:  # which give what they have built in their own names
                assert returned == term, (name, term)

            left, right = random_terms(theory, random, 2, depth=1)
            while len(left.variables) + len(right.variables) > 3:
                left, right = random_terms(theory, random, 2, depth=1)
            expected = answers(theory, left, right)
            returned_left, returned_right = (back.carry(there.carry(t)) for t in (left, right))
            found = answers(back.theory, returned_left, returned_right)
            assert (found is None) == (expected is None)
            if expected is not None:
                compared += 1
                assert len(found) == len(expected), (name, left, right)
                for unifier in expected[:1]:
                    image = back.carry(there.carry(theory.normalize(unifier(left))))
                    subject = back.theory.rename(image)[0]
                    assert any(back.theory.match([(u(returned_left), subject)]) for u in found)
    assert compared >= 0.8 * carried_over
    # These can hold none of Maude-NPA's models, so those show only the refusal.
    assert carried_over or (to in UNSORTED and all(name.endswith(".maude") for name in theories))


def test_maude_loads_the_output_and_finds_the_same_normal_forms(theories, maude):
    script, expected = [], []
    for name, theory in theories.items():
        there = trip(theory, "maude")
        script += ["set include BOOL on .", convert(theory, "maude")]
        for random in randoms(2, name):
            [term] = random_terms(theory, random, 1)
            script.append(f"reduce {convert(theory, 'maude', term=term)} .")
            expected.append((there, there.carry(theory.normalize(term))))
    results = re.findall(r"^result \S+: (.*)", maude("\n".join(script) + "\n"), re.MULTILINE)
    assert len(results) == len(expected)
    for text, (there, normal) in zip(results, expected, strict=True):
        assert there.theory.term(text, normal.sort) == normal


def test_maude_loads_the_first_two_modules_of_a_protocol(theories, maude):
    script = []
    for theory in theories.values():
        text = convert(theory, "maude-npa")
        symbols, _, rest = text.partition("fmod PROTOCOL-SPECIFICATION")
        if "Real" in theory.sorts:
            continue  # the stand-in below has no arithmetic
        script += [
            """fmod DEFINITION-PROTOCOL-RULES is
              sorts Msg Fresh Public Private Role MsgSet Strand .
              subsorts Public Private < Msg < MsgSet .
              ops initiator responder : -> Role .
              op _,_ : MsgSet MsgSet -> MsgSet [assoc comm prec 100] .
            endfm""",
            symbols,
            "show summary .",
        ]
        assert "STRANDS-PROTOCOL" in rest
    assert maude("\n".join(script) + "\n").count("Grammar:") == len(script) // 3


def test_every_tamarin_model_goes_back_to_tamarin(shared):
    for name, theory in published(shared, "tamarin-models").items():
        for via in ("maude", "maude-npa"):
            with warnings.catch_warnings(action="error"):
                back = Trip(trip(theory, via).theory, "tamarin").theory
            shapes = [sorted(op[1:6] for op in each.operators) for each in (back, theory)]
            assert shapes[0] == shapes[1], name
            assert len(back.equations) == len(theory.equations), name
