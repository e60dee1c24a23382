"""Queries as people type them, and built-in theories that they extend."""

import pytest

from cru_plugin import Theory
from cru_plugin.cli import typed
from support.seeds import randoms

ALL = "diffie-hellman,xor,abelian-group,pairs,multiset"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("g^X^Y = g^a^b", "exp(exp(g, X), Y) =? exp(exp(g, a), b)"),
        ("g**(X·Y)==g^-a", "exp(g, X * Y) =? exp(g, inv(a))"),
        ("X/a=b^-1", "X * inv(a) =? inv(b)"),
        ("X-Y=a", "X + - Y =? a"),
        ("X+Y =? a", "X + Y =? a"),
        ("a − X - -b = 0", "a + - X + - - b =? 0"),
        ("X⊕a≟b", "X xor a =? b"),
        ("X XOR a =? b", "X xor a =? b"),
        ("xor(X,a,b) =? Xor(b,c)", "X xor a xor b =? b xor c"),
        ("_xor_(X, a) =? b", "X xor a =? b"),
        ("X*a xor b = c", "(X * a) xor b =? c"),
        ("<X,a,b>=⟨b,Y⟩", "pair(X, pair(a, b)) =? pair(b, Y)"),
        ("X++a=a++b ∧ Y=X, Z:Msg=Y", "X ++ a =? a ++ b /\\ Y =? X /\\ Z =? Y"),
        ("X = ‘k’ xor “m”", "X =? 'k' xor 'm'"),
        ("X⊕Y=a⊕b such that X⊕Y irreducible", "X xor Y =? a xor b such that X xor Y irreducible"),
    ],
)
def test_each_spelling_gets_the_answers_of_the_notation(cru, tmp_path, written, meant):
    path = tmp_path / "all.maude"
    path.write_text(Theory.builtin(*ALL.split(",")).to_maude())

    done = cru("unify", "--theory", ALL.upper(), written)

    assert (done.returncode, done.stdout) == (0, cru("unify", "--theory", path, meant).stdout)


def test_what_the_printer_writes_is_read_alike():
    theory = Theory.builtin(*ALL.split(",")).with_constructors(a=0, h=1)
    operators = [op for op in theory.operators if op.arity]

    def term(random, depth):
        if not depth or random.random() < 0.2:
            return theory.term(random.choice(["X", "Y'", "a", "0", "1", "zero", "'k'"]))
        op = random.choice(operators)
        return theory.app(op.name, *(term(random, depth - 1) for _ in op.domain))

    for random in randoms(200):
        built = term(random, 4)
        for text in (str(built), str(built).replace(" xor ", "⊕").replace(", ", ",")):
            assert theory.term(typed.read(text, [op.name for op in theory.operators]).text) == built


def test_other_commands_read_them_too(cru):
    assert cru("normalize", "--theory", "Xor", "a⊕b⊕a⊕0").stdout == "b\n"
    assert "X --> a" in cru("match", "--theory", "Diffie_Hellman", "g^X<=g^a").stdout
    assert "Variant 7" in cru("variants", "--theory", "xor", "X⊕Y").stdout


def test_typographic_quotes_hold_a_query_together(cru):
    done = cru("unify", "--theory", "xor", "‘X", "xor", "‘k’", "=?", "b’")
    assert done.returncode == 0 and "'k'" in done.stdout


@pytest.mark.parametrize(
    ("theory", "problem", "status", "message"),
    [
        ("xor", "x xor a = b", 1, "x is a constant, and a variable starts with a capital"),
        ("diffie-hellman", "g^X*Y = a", 0, "read as (g^X)*Y"),
        ("diffie-hellman", "g^X^Y = g", 0, "read as (g^X)^Y"),
        ("xor", "Key-1 =? a", 0, "Key-1 is read as one variable"),
        ("xor", "X + a = b", 2, "1:3: the theory has no operator `+`; its own are zero, xor"),
        ("xor", "X+a =? b", 2, "no operator `+`"),
        ("xor", "X%a =? b", 2, "no operator `%`"),
        ("xor", "g^X = b", 2, "no operator `^`"),
        ("pairs", "X xor a = b", 2, "no operator `xor`; its own are pair, fst, snd"),
        ("xor", "X mod a = b", 2, "no operator `mod`"),
        ("xor,abelian-group", "X xor a + b = c", 2, "`+` beside `xor` needs brackets"),
        ("xor", "H(X) = a", 2, "an operator is in lower case"),
        ("xor", "<X, a = b", 2, "expected `>`"),
        ("diffie-hellman-basic", "h(X) = g", 2, "several top sorts (Exp, ElemSet, Gen)\n"),
    ],
)
def test_doubts_get_a_note_and_mistakes_an_error(cru, theory, problem, status, message):
    done = cru("unify", "--theory", theory, problem)
    assert done.returncode == status and message in done.stderr


MINE = "fmod MINE is {} op f : Msg -> Msg . eq f(f(X:Msg)) = X:Msg xor zero [variant] . endfm"


@pytest.mark.parametrize(("names", "imports"), [("", "protecting XOR ."), ("xor,", "")])
def test_a_file_extends_a_built_in_theory(cru, tmp_path, names, imports):
    path = tmp_path / "mine.maude"
    path.write_text(MINE.format(imports))

    assert cru("check", "--strict", f"{names}{path}").returncode == 0
    assert cru("normalize", "--theory", f"{names}{path}", "f(f(a)) xor a").stdout == "zero\n"


def test_a_files_own_module_hides_a_built_in_one(cru, tmp_path):
    path = tmp_path / "own.maude"
    path.write_text(
        "fmod XOR is sort S . op a : -> S . endfm fmod M is pr XOR . pr PAIRS . endfm\nred a ."
    )
    assert "_xor_" not in [op.name for op in Theory.load(path).operators]
    assert "result S: a" in cru("run", path).stdout


def test_the_advice_on_endless_variants_can_be_followed(cru, tmp_path):
    path = tmp_path / "endless.maude"
    path.write_text("fmod E is sort M . ops f s : M -> M . eq f(s(X:M)) = s(f(X:M)) . endfm")

    assert "--max-variants" in cru("variants", "--theory", path, "f(X)").stderr
    done = cru("variants", "--theory", path, "--max-variants", 70, "f(X)")
    assert done.returncode == 3 and "Variant 70" in done.stdout
