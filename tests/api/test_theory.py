import itertools
import pickle
import shutil
import subprocess
from pathlib import Path

import pytest

import cru_theories
from cru_plugin import ParseError, Theory, TheoryBuilder, TheoryError

FILES = sorted(Path(cru_theories.__file__).parent.glob("*.maude"))
NAMES = [path.stem for path in FILES]
BAGS = """
fmod ELEMENTS is sort Elem . ops a b : -> Elem . endfm
fmod BAGS is
  protecting ELEMENTS .
  sort Bag . subsort Elem < Bag .
  op none : -> Bag .
  op _;_ : Bag Bag -> Bag [assoc comm id: none prec 45] .
  op drop : Elem Bag -> Bag .
  var E : Elem . var B : Bag .
  eq [drop] : drop(E, E ; B) = B [variant] .
  eq a = b [nonexec metadata "a remark"] .
endfm
"""


@pytest.mark.parametrize(
    ("name", "term", "normal"),
    [
        ("xor", "X xor Y xor X xor zero", "Y"),
        ("abelian-group", "X + -(X + Y) + 0", "- Y"),
        ("diffie-hellman", "exp(exp(G, X * Y), inv(X))", "exp(G, Y)"),
        ("diffie-hellman-basic", "exp(exp(g, X), Y)", "exp(g, X * Y)"),
        ("bilinear-pairing", "em(pmult(X, P), pmult(Y, Q))", "exp(em(P, Q), X * Y)"),
        ("pairs", "fst(snd(pair(X, pair(Y, Z))))", "Y"),
        ("symmetric-encryption", "sdec(senc(M, K), K)", "M"),
        ("asymmetric-encryption", "adec(aenc(M, pk(K)), K)", "M"),
        ("signing", "verify(sign(M, K), M, pk(K))", "true"),
        ("blind-signing", "verify(unblind(sign(blind(M, R), K), R), M, pk(K))", "true"),
        ("multiset", "(X ++ Y) ++ X", "X ++ X ++ Y"),
    ],
)
def test_built_in_theories_have_their_laws(name, term, normal):
    theory = Theory.builtin(name)
    assert theory.normalize(term) == theory.term(normal)
    assert not theory.variables


def test_any_two_built_in_theories_combine():
    for first, second in itertools.combinations(NAMES, 2):
        both = Theory.builtin(first, second)
        assert both == Theory.builtin(second).combine(Theory.builtin(first))
    theory = Theory.builtin("signing", "asymmetric-encryption")
    assert [op.name for op in theory.operators].count("pk") == 1


@pytest.mark.skipif(not shutil.which("maude"), reason="Maude is not installed")
def test_maude_loads_the_built_in_files_and_their_printed_forms(tmp_path):
    printed = tmp_path / "printed.maude"
    theories = [Theory.builtin(name) for name in NAMES] + [Theory.parse(BAGS)]
    theories.append(Theory.builtin("xor", "signing").with_constructors(h=1))
    printed.write_text("\n".join(theory.to_maude() for theory in theories))
    for files in (FILES, [printed]):
        run = subprocess.run(
            ["maude", "-no-banner", "-no-advise", *files],
            input="quit\n",
            capture_output=True,
            text=True,
            timeout=30,
        )
        assert (run.returncode, run.stderr) == (0, "")


def test_a_misspelt_built_in_name_gets_a_suggestion():
    with pytest.raises(TheoryError, match="did you mean diffie-hellman"):
        Theory.builtin("diffie-helman")


def test_a_theory_is_a_value():
    theory = Theory.parse(BAGS)
    for copy in (pickle.loads(pickle.dumps(theory)), Theory.parse(theory.to_maude())):
        assert copy == theory
        assert hash(copy) == hash(theory)
    assert theory != theory.without_equations()
    assert theory != theory.with_constructors(h=1)
    with pytest.raises(AttributeError):
        theory.operators = ()


def test_a_theory_shows_its_declarations():
    theory = Theory.parse(BAGS)
    assert (theory.name, set(theory.sorts)) == ("BAGS", {"Elem", "Bag"})
    assert theory.subsorts == (("Elem", "Bag"),)
    assert theory.variables == {"E": "Elem", "B": "Bag"}
    assert theory.is_subsort("Elem", "Bag")
    assert not theory.is_subsort("Bag", "Elem")
    assert theory.kind("Elem") == "[Bag]"
    [union] = [op for op in theory.operators if op.name == "_;_"]
    assert (union.assoc, union.comm, union.prec, str(union.identity)) == (True, True, 45, "none")
    drop, remark = theory.equations
    assert (drop.label, drop.variant, drop.right) == ("drop", True, theory.var("B"))
    assert (remark.nonexec, remark.metadata) == (True, "a remark")
    assert not theory.equal("a", "b")


def test_modules_are_chosen_imported_and_loaded(tmp_path):
    path = tmp_path / "two modules.maude"
    path.write_text(BAGS, encoding="utf-16")
    assert Theory.load(path) == Theory.parse(BAGS)
    assert Theory.load(path, "ELEMENTS").sorts == ("Elem",)
    text = "fmod M is protecting GIVEN . op h : Msg -> Msg [ctor] . endfm"
    xor = Theory.builtin("xor")
    assert Theory.parse(text, imports={"GIVEN": xor}) == xor.with_constructors(h=1)
    with pytest.raises(ParseError, match="GIVEN"):
        Theory.parse(text)


def test_the_builder_agrees_with_the_parser():
    builder = (
        TheoryBuilder("BAGS")
        .op("_;_", ["Bag", "Bag"], "Bag", assoc=True, comm=True, identity="none", prec=45)
        .sort("Elem", "Bag")
        .subsort("Elem", "Bag")
        .op("a", [], "Elem")
        .op("b", [], "Elem")
        .op("none", [], "Bag")
        .op("drop", ["Elem", "Bag"], "Bag")
    )
    bare = builder.build()
    builder.equation("drop(E:Elem, E:Elem ; B)", bare.var("B"), label="drop")
    builder.equation(bare.app("a"), bare.app("b"), variant=False, nonexec=True, metadata="a remark")
    assert builder.build() == Theory.parse(BAGS)
    assert bare.equations == ()


def test_loading_refuses_what_is_malformed_but_not_what_loops():
    builder = TheoryBuilder("LOOP").sort("S").op("f", ["S"], "S").equation("f(X)", "f(f(X))")
    assert len(builder.build().equations) == 1
    with pytest.raises(TheoryError, match="Y is on the right"):
        builder.equation("f(X)", "Y").build()
    with pytest.raises(TheoryError, match="T is not declared"):
        TheoryBuilder("M").sort("S").op("f", ["T"], "S").build()


def test_clashes_are_errors():
    xor = Theory.builtin("xor")
    free = TheoryBuilder("FREE").sort("Msg").op("_xor_", ["Msg", "Msg"], "Msg").build()
    with pytest.raises(TheoryError, match="axioms differ"):
        xor.combine(free)
    with pytest.raises(TheoryError, match="arity"):
        xor.with_constructors(h=1).combine(xor.with_constructors(h=2))
    with pytest.raises(TheoryError, match="cannot be free"):
        Theory.builtin("pairs").with_constructors(fst=1)
    with pytest.raises(TheoryError, match="several top sorts"):
        Theory.builtin("diffie-hellman-basic").with_constructors(h=1)


def test_constructors_go_over_the_one_top_sort():
    assert Theory.parse(BAGS).with_constructors(box=1).term("box(a ; b)").sort == "Bag"


def test_the_decomposition_is_computed():
    pairs = Theory.builtin("pairs", "multiset").decomposition
    assert {op.name for op in pairs.constructors} >= {"pair", "_++_"}
    assert [op.name for op in pairs.axioms] == ["_++_"]
    basic = Theory.builtin("diffie-hellman-basic").decomposition
    assert [str(op) for op in basic.defined] == ["op exp : Exp ElemSet -> Exp"]
    assert basic.free
    assert not Theory.builtin("xor").decomposition.free


def test_a_builder_says_which_text_it_cannot_read():
    def builder():
        return TheoryBuilder("M").sort("S").op("f", "S", "S").equation("f(f(X))", "X")

    with pytest.raises(ParseError, match="in the identity of g: `e` is not declared"):
        builder().op("g", "S S", "S", identity="e").build()
    with pytest.raises(ParseError, match="in equation 2: `c` is not declared"):
        builder().equation("f(c)", "c").build()
    with pytest.raises(ParseError, match="in equation fixed: `c` is not declared"):
        builder().equation("f(c)", "c", label="fixed").build()
