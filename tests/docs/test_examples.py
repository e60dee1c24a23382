"""Every example in the README and docs/ is run here, or by the test or script named here."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

from cru_plugin import Term, Theory, from_json
from support.docs import PAGES, ROOT, blocks, examples

SPECIAL = {
    ("README.md", "sh"),  # .ci/run sets up and tests with these
    ("docs/commands.md", "text"),
    ("docs/explaining.md", "text"),
    ("docs/json.md", "json"),
    ("docs/performance.md", "sh"),
    ("docs/proverif.md", "sh"),
    ("docs/serving.md", "js"),  # server/test_server.py has this one and the next
    ("docs/serving.md", "jsonl"),
    ("docs/tamarin.md", "sh"),
    ("docs/testing.md", "text"),
    ("docs/theories.md", "toml"),
    ("docs/tutorial.md", "sh"),  # examples/test_analyzer.py has this one and the next
    ("docs/tutorial.md", "text"),
}
MINE = """fmod MINE is
  sort Msg . ops a b : -> Msg . op pair : Msg Msg -> Msg . op fst : Msg -> Msg .
  eq fst(pair(X:Msg, Y:Msg)) = X:Msg [variant] .
endfm
"""


def having(language):
    return [page for page in PAGES if blocks(page, language)]


def test_no_example_goes_unrun():
    found = {(page, language) for page in PAGES for language, _ in examples(page)}
    assert {each for each in found if each[1] not in ("python", "console")} == SPECIAL


@pytest.mark.parametrize("page", sorted({*having("python")} - {"README.md", "docs/testing.md"}))
def test_the_python_holds(page):
    program = "\n".join(blocks(page, "python"))
    assert "assert" in program
    exec(compile(program, page, "exec"), {})


@pytest.mark.parametrize("page", having("console"))
def test_the_commands_print_what_is_shown(page, cru, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "console"):
        command, _, shown = block.partition("\n")
        if "--svg" in command and not shutil.which("dot"):
            pytest.skip("Graphviz is not installed")
        assert cru(*shlex.split(command.removeprefix("$ cru "))).stdout.strip() == shown.strip()


def test_the_readme_solves_its_problem(cru, capsys):
    [example] = blocks("README.md", "python")
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]
    command = blocks("README.md", "sh")[0].partition("bin/cru ")[2]
    assert "X --> a xor b\nY --> b\n" in cru(*shlex.split(command)).stdout


def test_the_json_example_opens():
    theory = Theory.builtin("xor").with_constructors(h=1)
    assert from_json(blocks("docs/json.md", "json")[0], Term, theory) == theory.term("h(X)")


def test_the_entry_point_is_the_one_that_our_adapters_use():
    ours = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["entry-points"]
    [group] = tomllib.loads(blocks("docs/theories.md", "toml")[0])["project"]["entry-points"]
    assert "tamarin" in ours[group]


def test_a_run_prints_the_block_shown(cru, tmp_path):
    [shown] = blocks("docs/commands.md", "text")
    module = (ROOT / "tests/cases/paper/xor.maude").read_text("utf-8").partition("endfm")[0]
    (tmp_path / "run.maude").write_text(f"{module}endfm\n{shown.splitlines()[1]}\n", "utf-8")
    assert cru("run", tmp_path / "run.maude").stdout.strip() == shown.strip()


def test_a_failure_is_explained_as_shown(cru):
    [shown] = blocks("docs/explaining.md", "text")
    assert shown in cru("explain", "--theory", "xor", "h(k(a)) =? h(m(b))").stdout


def test_the_tamarin_commands_run(cru, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.spthy").write_text(
        "theory T begin builtins: xor, hashing\n"
        "rule Responder: [ Fr(~n), In(x) ] --> [ Out(h(~n XOR x)) ] end"
    )
    lines = "".join(blocks("docs/tamarin.md", "sh")).splitlines()
    *ours, prover = [shlex.split(line, comments=True) for line in lines]
    for words, wanted in zip(ours, ["'a' XOR ~n", "Variant 4", "Responder"], strict=True):
        assert wanted in cru(*words[1:]).stdout
    assert "--with-maude=cru-maude" in prover  # tamarin/test_wire.py plays the prover's part


def test_the_proverif_commands_run(cru, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cryptoverif.pvl").write_text("type unused.")
    (tmp_path / "model.pv").write_text(
        "const g: bitstring. fun exp(bitstring, bitstring): bitstring.\n"
        "equation forall x: bitstring, y: bitstring; exp(exp(g, x), y) = exp(exp(g, y), x).\n"
        "fun senc(bitstring, bitstring): bitstring.\n"
        "reduc forall m: bitstring, k: bitstring; sdec(senc(m, k), k) = m. process 0"
    )
    lines = "".join(blocks("docs/proverif.md", "sh")).splitlines()
    for line, wanted in zip(lines, ["senc(", "exp(W1, W2)", "is fit", "fun sign"], strict=True):
        assert wanted in cru(*shlex.split(line)[1:]).stdout


def test_the_benchmark_command_runs():
    for line in "".join(blocks("docs/performance.md", "sh")).splitlines():
        words = shlex.split(line.rpartition("&& ")[2], comments=True)[1:]
        words = [sys.executable, *words[:2], "startup", "--rounds", "1"]
        assert "### Start-up" in subprocess.check_output(words, cwd=ROOT, text=True)


def test_the_testing_examples_pass_and_then_notice_an_edit(tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *words]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")

    (tmp_path / "test_mine.py").write_text("\n".join(blocks("docs/testing.md", "python")), "utf-8")
    (tmp_path / "mine.maude").write_text(MINE)
    assert "8 passed" in run("--cru-snapshot-update").stdout
    (tmp_path / "mine.maude").write_text(MINE.replace("endfm", "eq fst(b) = a . endfm"))
    report = run("-k", "projection").stdout
    assert all(line.strip() in report for line in blocks("docs/testing.md", "text")[0].splitlines())


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    text = (ROOT / page).read_text("utf-8")
    for path, _, heading in (
        link.partition("#") for link in re.findall(r"\]\(([\w./#-]+)\)", text)
    ):
        target = (ROOT / page).parent / (path or (ROOT / page).name)
        assert target.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page for page in PAGES[1:] if f"]({page})" not in readme] == []
