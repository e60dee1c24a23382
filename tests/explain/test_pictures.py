import json
import shutil
import xml.etree.ElementTree as ET
from html import escape
from pathlib import Path

import pytest

from cru_plugin import CruError, Theory, TheoryBuilder

needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
PAIRS = Theory.builtin("pairs")
NAMES = ["<b>x</b>", "<script>", "&lt;", "&", "\\N", "\\", '"x"', "a|b", "-->", "%s", "é∀𝔾"]


def texts(svg):
    return [node.text for node in ET.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def theory_with(name):
    return TheoryBuilder("ODD").include(PAIRS).op(name, [], "Msg").build()


@needs_dot
@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text(name):
    theory = theory_with(name)
    odd = theory.app(name)
    explanation = theory.explain([("fst(X)", odd)])
    assert name in str(odd)
    assert f"fst(X) =? {odd}" in str(explanation)
    assert str(odd) in texts(explanation.to_svg())
    result = explanation.result
    for value in (explanation, explanation.trees[1], result, theory.variants(odd)[0]):
        assert "<script>" not in value._repr_html_()
        assert "<b>" not in value._repr_html_()
    assert escape(str(odd)) in result._repr_html_()


@needs_dot
@pytest.mark.parametrize("name", ["\x1b[2J", "a\x00b", "a\u202eb", "\ufffe", "\ud800", "{0}"])
def test_control_characters_are_escaped(name):
    theory = theory_with(name)
    explanation = theory.explain(
        [("fst(X)", theory.app("pair", theory.app(name), theory.literal(name)))]
    )
    assert all(line.isprintable() for line in str(explanation).splitlines())
    assert "fst(X)" in texts(explanation.to_svg())


@needs_dot
def test_a_very_long_name_is_cut_in_the_picture():
    explanation = PAIRS.explain([("X", PAIRS.literal("&" * 30_000))])
    assert any("…" in text for text in texts(explanation.to_svg()))


@needs_dot
def test_marks_show_in_the_picture():
    theory = Theory.builtin("xor", "pairs")
    shown = texts(
        theory.explain("pair(X xor Y, fst(Z)) =? pair(U xor V xor W, T)", max_nodes=12).to_svg()
    )
    assert {"(folded)", "(unexplored)", "(cut)"} <= set(shown)


def test_without_graphviz_only_svg_is_refused(cru, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    explanation = PAIRS.explain([("fst(X)", PAIRS.literal("<b>"))])
    with pytest.raises(CruError, match="Graphviz"):
        explanation.to_svg()
    assert "&lt;b&gt;" in explanation.trees[1]._repr_html_()

    dot, svg = tmp_path / "t.dot", tmp_path / "t.svg"
    run = cru("explain", "--theory", "pairs", "fst(X) =? Y", "--dot", dot, "--svg", svg)
    assert run.returncode == 2
    assert "Graphviz" in run.stderr
    assert "1 unifier" in run.stdout
    assert dot.read_text(encoding="utf-8").startswith("digraph")
    assert not svg.exists()


@needs_dot
def test_the_command_writes_each_format(cru, tmp_path):
    words = ["explain", "--theory", "pairs", "fst(X) =? a"]
    assert cru(*words, "--svg", tmp_path / "t.svg").returncode == 0
    assert "fst(X)" in texts((tmp_path / "t.svg").read_bytes())
    assert cru(*words, "--dot", "-").stdout.startswith("digraph")
    document = json.loads(cru(*words, "--json").stdout)
    assert document["trees"][0]["children"][0]["label"] == "{X ↦ pair(#1, #2)}"


def test_the_commands_exit_status(cru, tmp_path):
    words = ["explain", "--theory", "pairs"]
    failure = cru(*words, "h(X) =? k(Y)")
    assert (failure.returncode, "h(X) clashes with k(Y)" in failure.stdout) == (0, True)
    assert cru(*words, "fst(X =? a").returncode == 2
    assert cru(*words, "X =? a", "--dot", tmp_path / "missing" / "t.dot").returncode == 2
    assert cru(*words, "X =? a", "--timeout", "0").returncode == 3


def test_the_readmes_picture_shows_todays_steps():
    docs = Path(__file__).resolve().parents[2] / "docs"
    theory = Theory.builtin("xor", "pairs").with_constructors(h=1, a=0)
    explanation = theory.explain("pair(X xor h(Y), fst(Z)) =? pair(a, W)")
    drawn = {" ".join(t.split()) for t in texts((docs / "images" / "explain.svg").read_bytes())}
    for number, step in enumerate(explanation.steps, 1):
        assert any(line.startswith(" ".join(f"* {number} {step}".split())) for line in drawn)
