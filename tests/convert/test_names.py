"""Names stay names, whatever they hold."""

from functools import cache

import pytest

import cru_maude_npa
from cru_plugin import Term, Theory, TheoryBuilder, convert, from_json

NAMES = [
    "check_rep", "a_b_c", "_x", "x_", "two words", "line\nbreak", "f(x)", "f(", ")", "a,b", ",",
    "[", "{}", "a`b", 'say "hi"', "x . endfm", ".", "end.", ":", "X:Msg", "->", "=", "eq", "op",
    "endfm", "sort", "is", "assoc", "id:", "variant", "if", "true", "not", "'q'", "'q", "1", "2/1",
    "1.5", "café", "λ", "50%", "a~b", "a\\b", "#1", "X", "nil", "owise", "such", "in", "s^2",
    "mod", "fmod", "msg", "left", "(a)", "a.", "~", "%41",
]  # fmt: skip


@cache
def theory_with(name, arity):
    builder = TheoryBuilder(name).sort("Msg").op("c", (), "Msg").op("undo", "Msg", "Msg")
    builder.op("mix", "Msg Msg", "Msg", assoc=True, comm=True, identity="c")
    bare = builder.op(name, ["Msg"] * arity, "Msg").build()
    made = bare.app(name, *[bare.var(name, "Msg")] * arity)
    if arity:
        builder.var(name, "Msg")
    builder.equation(bare.app("undo", made), bare.literal(name), label=name, metadata=name)
    theory = builder.build()
    return theory, theory.app("undo", theory.app(name, *["c"] * arity))


def meaning(theory):
    return {op[:7] for op in theory.operators}, [eq.right for eq in theory.equations]


@pytest.mark.parametrize("to", ["maude", "maude-npa"])
def test_odd_names_come_back(to):
    cases = [(name, arity) for name in NAMES for arity in range(3)]
    for name, arity in cases if to == "maude" else cases[::4]:
        theory, term = theory_with(name, arity)
        text = convert(theory, to)
        there = Theory.parse(text) if to == "maude" else cru_maude_npa.loads(text).theory
        normal = there.normalize(convert(theory, to, term=term))
        back = from_json(convert(there, "json"), Theory)
        assert meaning(back) == meaning(theory), name
        assert from_json(convert(there, "json", term=normal), Term, back) == theory.literal(name)


def test_maude_reads_odd_names_as_names(maude):
    script = []
    for name in NAMES:
        for arity in range(3):
            theory, term = theory_with(name, arity)
            redex, normal = (convert(theory, "maude", term=t) for t in (term, theory.literal(name)))
            script.append(f"{convert(theory, 'maude')}match {normal} <=? {redex} .")
            script.append(f"reduce {redex} .\nset include BOOL on .\n")
    output = maude("\n".join(script))
    assert output.count("result Msg: '") == output.count("No match") == 3 * len(NAMES)


@pytest.mark.parametrize("sort", ["Fresh", "Public", "Strand", "Nat", "Bool", "a.b", "<", "op"])
def test_a_sort_whose_name_is_taken_is_renamed_and_comes_back(sort):
    builder = TheoryBuilder("NAT").sort("Msg", "Top", sort).op("f", [sort], f"[{sort}]")
    theory = builder.subsort(sort, "Top").build()
    there = cru_maude_npa.loads(convert(theory, "maude-npa")).theory
    assert sort not in there.sorts
    assert from_json(convert(there, "json"), Theory) == theory


def test_a_respelt_name_does_not_capture_another():
    theory = TheoryBuilder("T").sort("Msg").op("a_b", (), "Msg").op("a%5Fb", (), "Msg").build()
    there = Theory.parse(convert(theory, "maude"))
    first, second = (convert(theory, "maude", term=theory.app(name)) for name in ("a_b", "a%5Fb"))
    assert there.term(first) != there.term(second)


def test_a_theory_without_msg_gets_it_once_there_are_strands():
    theory = Theory.builtin("diffie-hellman-basic")
    text = cru_maude_npa.dumps(theory)
    assert cru_maude_npa.loads(text).theory == theory
    strand = ":: nil :: [ nil | +(exp(g, E:Elem)), nil ] [nonexec]"
    model = cru_maude_npa.loads(text.replace("empty [nonexec]", strand))
    assert model.theory.is_subsort(model.strands[0].messages[0].term.sort, "Msg")


def test_a_respelt_name_comes_back_at_each_arity():
    builder = TheoryBuilder("T").sort("Msg")
    theory = builder.op("a b", (), "Msg").op("a b", "Msg", "Msg").build()
    assert from_json(convert(Theory.parse(convert(theory, "maude")), "json"), Theory) == theory
