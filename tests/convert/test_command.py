"""`cru convert`, and what `convert` takes."""

import json

import pytest

import cru_maude_npa
from cru_plugin import OptionError, Theory, convert

SUMS = """
fmod SUMS is
  sort Data .
  ops nothing j k : -> Data .
  op _#_ : Data Data -> Data [assoc comm] .
  vars U V : Data .
  eq U # nothing = U [variant] .
  eq U # U = nothing [variant] .
  eq U # U # V = V [variant] .
endfm
"""
SORTED = "fmod SORTED is sorts Key Msg . subsort Key < Msg . op k : -> Key . endfm"

ADAPTER = '''
"""A theory as its Maude module, written backwards."""
from pathlib import Path
from cru_plugin import Theory

class Model:
    def __init__(self, theory):
        self.theory = theory
    def parse_term(self, text):
        return self.theory.term(text[::-1])
    def format_term(self, term):
        return self.theory.format(term)[::-1]

def loads(text):
    return Model(Theory.parse(text[::-1]))
def load(path):
    return loads(Path(path).read_text())
def dumps(theory):
    return theory.to_maude()[::-1]
'''


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize("to", ["maude", "maude-npa", "tamarin", "json"])
def test_the_output_is_detected_whatever_its_name(cru, write, to):
    source = write("sums.maude", SUMS)
    done = cru("convert", source, "--to", to)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.strip() == convert(source, to).strip()
    assert source.name not in done.stdout and str(source.parent) not in done.stdout
    back = cru("convert", write("output", done.stdout), "--to", "maude")
    [plus] = [op.name for op in Theory.parse(back.stdout).operators if op.assoc]
    theory = Theory.parse(back.stdout)
    assert theory.normalize(theory.app(plus, "k", "k", "k")) == theory.term("k")


def test_an_xor_becomes_tamarins_own(cru, write):
    source = write("sums.maude", SUMS)
    assert "builtins: xor" in cru("convert", source, "--to", "tamarin").stdout
    term = cru("convert", source, "--to", "tamarin", "--term", "k # nothing").stdout
    assert "zero" in term and "#" not in term


def test_a_term_is_read_in_the_sources_syntax(cru, write):
    source = write("t.spthy", "theory T begin builtins: hashing end")
    done = cru("convert", source, "--to", "maude", "--term", "<h(~n), 'a b'>")
    assert done.stdout == "pair(h(n:Fresh), 'a\\u0020b':Pub)\n"
    done = cru("convert", source, "--to", "maude-npa", "--term", "h(~n)")
    assert done.stdout == "h(n:Fresh%%)\n"
    assert json.loads(cru("convert", "xor", "--to", "json", "--term", "zero").stdout)


def test_a_loss_is_an_error_or_else_a_warning(cru, write):
    source = write("sorted.maude", SORTED)
    refused = cru("convert", source, "--to", "tamarin")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "Key" in refused.stderr and "--lossy" in refused.stderr
    done = cru("convert", source, "--to", "tamarin", "--lossy")
    assert done.returncode == 0 and "k/0" in done.stdout
    assert done.stderr.startswith("cru: warning: ") and "Key" in done.stderr


def test_bad_input_gets_status_2(cru, write, tmp_path):
    broken = cru_maude_npa.dumps(Theory.builtin("xor")).replace("= empty", "= emtpy")
    for words, message in [
        ((tmp_path / "absent.maude", "--to", "json"), "absent.maude"),
        ((tmp_path, "--to", "json"), "directory"),
        ((write("empty.maude", ""), "--to", "json"), "no module"),
        ((write("broken.maude", broken), "--to", "json"), "broken.maude:"),
        (("xor", "--to", "scyther"), "maude-npa"),
        (("xor", "--to", "maude", "--term", "zero xor"), "1:"),
    ]:
        done = cru("convert", *words)
        assert (done.returncode, done.stdout) == (2, "")
        assert message in done.stderr
    with pytest.raises(OptionError, match="did you mean tamarin"):
        convert(Theory.builtin("xor"), "tamarine")


def test_a_third_adapter_is_offered(cru, write, tmp_path, monkeypatch):
    assert "mirror" not in cru("convert", "--help").stdout
    write("cru_mirror.py", ADAPTER)
    (tmp_path / "cru_mirror-1.0.dist-info").mkdir()
    write("cru_mirror-1.0.dist-info/METADATA", "Name: cru-mirror\nVersion: 1.0\n")
    write("cru_mirror-1.0.dist-info/entry_points.txt", "[cru_plugin.formats]\nmirror = cru_mirror")
    monkeypatch.syspath_prepend(tmp_path)

    assert "mirror" in cru("convert", "--help").stdout
    written = write("xor.mirror", cru("convert", "xor", "--to", "mirror").stdout)
    assert Theory.parse(cru("convert", written, "--to", "maude").stdout) == Theory.builtin("xor")
    assert cru("convert", "xor", "--to", "mirror", "--term", "zero").stdout == "orez\n"
    assert cru("convert", written, "--to", "maude", "--term", "orez").stdout == "zero\n"


def test_maude_narrows_with_a_built_in_xor(maude):
    marked = '[nonexec label XOR-{} metadata "builtin-unify"]'
    text = cru_maude_npa.dumps(Theory.parse(SUMS)).replace("eq U # U # V = V [variant] .", "")
    for label in ("UNITY", "NilPotent"):
        text = text.replace("[variant]", marked.format(label), 1)
    model = cru_maude_npa.loads(text)
    module = convert(model, "maude")
    assert "U --> j # k" in maude(f"{module}variant unify U # k =? j .\n")
    assert convert(Theory.parse(module), "maude") == module
    assert cru_maude_npa.loads(convert(Theory.parse(module), "maude-npa")).theory == model.theory


def test_an_equation_without_variant_is_warned_of(cru, tmp_path):
    path = tmp_path / "unmarked.maude"
    path.write_text("fmod U is sort Msg . ops f g : Msg -> Msg . eq f(g(X:Msg)) = X:Msg . endfm")
    done = cru("convert", path, "--to", "maude-npa")
    assert done.returncode == 0 and "`f(g(X)) = X` lacks [variant]" in done.stderr
