"""Positions, replacement and the order of terms, against their definitions on `.args`."""

import os
import subprocess
import sys
from itertools import islice, product

import pytest

from cru_plugin import SortError, Theory, Var
from support.model import Tree
from support.planting import constants, random_tree
from support.seeds import randoms
from support.theories import module, random_model

SOURCE = module(
    "sorts N M A B . ops z o : -> N . op s : N -> N [iter] . op p : N N -> N . op m : -> M",
    "op f : N -> A . op f : N -> B",
)
NAT = Theory.parse(SOURCE)


def walk(term, position=()):
    yield position, term
    for index, arg in enumerate(term.args):
        yield from walk(arg, (*position, index))


def replaced(theory, term, position, new):
    if not position:
        return new
    args = list(term.args)
    args[position[0]] = replaced(theory, args[position[0]], position[1:], new)
    return theory.app(term.op, *args)


def random_terms(random, count):
    model = random_model(random, rules=False)
    leaves = [*constants(model), Tree("X", (), "S0"), Tree("a", (), "S0")]
    return model.theory, [model.write(random_tree(model, random, leaves, 3)) for _ in range(count)]


def test_positions_follow_args():
    for random in randoms(15):
        theory, terms = random_terms(random, 5)
        for term in terms:
            assert list(term.subterms()) == list(walk(term))
            for position, part in walk(term):
                new = random.choice(terms)
                assert term.at(position) == part
                assert theory.replace(term, position, new) == replaced(theory, term, position, new)


@pytest.mark.parametrize("count", [3, 256, 257, 300, 10**20])
def test_a_folded_power_has_the_positions_of_a_chain(count):
    term = NAT.term(f"p(o, s^{count}(p(z, o)))")
    for position, part in islice(term.subterms(), 310):
        assert term.at(position) == part and NAT.replace(term, position, part) == term
    assert term.at((1, 0, 0)) == NAT.term(f"s^{count - 2}(p(z, o))")
    assert NAT.replace(term, (1, 0, 0), "s^999(z)") == NAT.term("p(o, s^1001(z))")
    if count <= 300:
        inside = (1, *[0] * count, 1)
        assert NAT.replace(term, inside, "z") == NAT.term(f"p(o, s^{count}(p(z, z)))")
        assert len(list(term.subterms())) == count + 5
        assert NAT.from_tree(term.to_tree()) == term
    with pytest.raises(IndexError, match=r"the subterm at \(1, 0\) has 1 argument"):
        term.at((1, 0, 1))


def test_wrong_positions_and_kinds_are_refused():
    for position in [(2,), (-1,), (0, 0)]:
        with pytest.raises(IndexError, match="there is no position"):
            NAT.replace("p(z, o)", position, "z")
    with pytest.raises(TypeError, match="tuple of indices"):
        NAT.term("p(z, o)").at(0)
    with pytest.raises(SortError):
        NAT.replace("p(z, o)", (0,), NAT.term("m"))


def test_shared_and_deep_terms_are_neither_unshared_nor_recursed_into():
    low, high = NAT.term("o"), NAT.term("z")
    for _ in range(4000):
        low, high = NAT.app("p", low, low), NAT.app("p", low, high)
    assert low < high and not high <= low
    assert NAT.replace(low, (1,) * 4000, "z") == high
    assert len(list(islice(low.subterms(), 100))) == 100


def test_the_order_is_total_and_agrees_with_equality():
    for random in randoms(10):
        theory, terms = random_terms(random, 15)
        twin = theory.with_constructors(extra=0)
        terms += [*map(twin.term, terms[:5]), Var("X", "S0"), theory.literal("a", "S0")]
        ordered = sorted(terms)
        assert ordered == sorted(reversed(terms))
        for (i, a), (j, b) in product(enumerate(ordered), repeat=2):
            less, more = i < j and a != b, i > j and a != b
            assert (a < b, a <= b, a > b, a >= b) == (less, not more, more, not less)
    first, second = NAT.app("f", "z", sort="A"), NAT.app("f", "z", sort="B")
    assert first < second
    with pytest.raises(TypeError):
        assert first < "z"


def test_the_order_is_the_same_in_every_process():
    texts = ["X:N", "Y:N", "o", "z", "p(o, z)", "p(z, o)", "s(z)", "s^300(z)"]
    program = (
        f"from cru_plugin import Theory; t = Theory.parse({SOURCE!r})\n"
        f"print([t.format(x, implicit=False) for x in sorted(set(map(t.term, {texts!r})))])"
    )
    environment = {**os.environ, "PYTHONHASHSEED": "17"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.strip() == str(texts)
