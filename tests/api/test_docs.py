import re
from pathlib import Path

import pytest

from cru_plugin import Term, Theory, from_json

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


@pytest.mark.parametrize("page", ["docs/api.md", "docs/theories.md", "docs/json.md"])
def test_the_examples_hold(page):
    examples = blocks(page, "python")
    assert any("assert" in example for example in examples)
    exec(compile("\n".join(examples), page, "exec"), {})


def test_the_readme_prints_what_it_says(capsys):
    example = blocks("README.md", "python")[0]
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]


def test_the_json_example_opens():
    theory = Theory.builtin("xor").with_constructors(h=1)
    assert from_json(blocks("docs/json.md", "json")[0], Term, theory) == theory.term("h(X)")
