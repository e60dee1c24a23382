"""Each command, in ProVerif's syntax."""

import pytest

LIBRARY = """def Group(G, Z, g, exp) {
  const g: G. fun exp(G, Z): G.
  equation forall x: Z, y: Z; exp(exp(g, x), y) = exp(exp(g, y), x).
}"""
MODEL = """type G. type Z. expand Group(G, Z, g, exp).
free s, t: bitstring [private].
fun sym_enc(bitstring, G): bitstring.
reduc forall m: bitstring, k: G; sym_dec(sym_enc(m, k), k) = m.
process 0
"""


@pytest.fixture(params=["true", "false"])
def run(request, cru, tmp_path):
    (tmp_path / "group.pvl").write_text(LIBRARY)
    (tmp_path / "model.pv").write_text(f"set ignoreTypes = {request.param}. {MODEL}")

    def command(name, *words):
        flag = [] if name in ("check", "convert") else ["--theory"]
        return cru(name, *flag, tmp_path / "model.pv", "--lib", tmp_path / "group.pvl", *words)

    return command


@pytest.mark.parametrize(
    "words, status, shown",
    [
        (["unify", "sym_dec(x'', k') =? s"], 0, "--> sym_enc(s, k')"),
        (["unify", "x =? sym_dec(s, g)"], 1, "No unifier"),
        (["match", "(x, y) <=? (s, exp(g, a))"], 0, "--> exp(g, a)"),
        (["variants", "sym_dec(x, g)"], 0, "sym_enc(new_1, g)"),
        (["normalize", "sym_dec(sym_enc((s, t), g), g)"], 0, "(s, t)"),
        (["explain", "sym_dec(x, g) =? (s, t)"], 0, "sym_enc((s, t), g)"),
        (["check"], 0, "is fit"),
        (["check", "--fix"], 0, "(* nothing needed mending *)"),
        (["deduce", "exp(g, a)", "b", "--goal", "exp(exp(g, b), a)"], 0, "by exp(W1, W2)"),
        (["deduce", "exp(g, a)", "exp(g, b)", "--goal", "exp(exp(g, b), a)"], 1, "not derivable"),
        (["deduce", "--private", "sym_dec", "sym_enc(s, g)", "--goal", "s"], 1, "not derivable"),
        (["distinguish", "--left", "sym_enc(s, g)", "--right", "s"], 0, "sym_dec(W1, g)"),
        (["distinguish", "--left", "sym_enc(s, k)", "--right", "s"], 1, "equivalent"),
    ],
)
def test_command(run, words, status, shown):
    done = run(*words)
    assert (done.returncode, done.stderr) == (status, "")
    assert shown in done.stdout


def test_convert_warns_of_the_equation_that_maude_cannot_use(run):
    done = run("convert", "--to", "maude")
    assert done.returncode == 0 and "op sym-dec" in done.stdout
    (warning,) = done.stderr.splitlines()
    assert warning.startswith("cru: warning: Maude cannot orient `exp(")


def test_the_shared_key_of_the_public_model(cru, shared):
    path = shared / "cases" / "proverif-models" / "dh-fs.pv"
    words = ["deduce", "--theory", path, "--goal", "exp(exp(g, b), a)", "exp(g, a)"]
    assert cru(*words, "b").stdout.startswith("derivable by exp(W1, W2)")
    assert cru(*words, "exp(g, b)").stdout == "not derivable\n"


def test_fix_prints_a_model_with_the_missing_equation(cru, tmp_path):
    path = tmp_path / "model.pv"
    path.write_text("""const a, b: bitstring.
        fun f(bitstring): bitstring. fun h(bitstring): bitstring.
        equation forall x: bitstring; f(h(x)) = x; h(a) = b.""")
    assert cru("check", path).returncode == 1
    path.write_text(cru("check", "--fix", path).stdout)
    assert cru("check", path).returncode == 0
    assert cru("normalize", "--theory", path, "f(b)").stdout == "a\n"


@pytest.mark.parametrize("theory", ["xor", "own.maude"])
def test_only_proverif_has_libraries(cru, tmp_path, monkeypatch, theory):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.maude").write_text("fmod T is sort A . endfm")
    done = cru("check", theory, "--lib", "some.pvl")
    assert done.returncode == 2 and "libraries" in done.stderr
