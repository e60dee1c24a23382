"""A conversion keeps each property, or says that it is lost."""

import warnings
from collections import Counter
from types import SimpleNamespace

import pytest

from cru_plugin import Theory, TheoryError, convert, formats, from_json
from cru_plugin.interchange import conversion
from support.features import random_theory
from support.seeds import randoms

# How a message names each field.
OPERATOR = {
    "assoc": "assoc", "comm": "comm", "idem": "idem", "identity": "identity",
    "private": "private", "destructor": "destructor", "metadata": "metadata",
}  # fmt: skip
EQUATION = {"label": "label", "nonexec": "nonexec", "metadata": "metadata"}


def read(text, to):
    if to in ("maude", "json"):
        return Theory.parse(text) if to == "maude" else from_json(text, Theory)
    return formats()[to].loads(text).theory


def there_and_back(theory, to):
    """The theory under its old names, and all that was said on the way."""
    with warnings.catch_warnings(record=True, action="always") as said:
        text = convert(theory, to, lossy=True)
    return read(convert(read(text, to), "json"), "json"), [str(each.message) for each in said]


def census(theory):
    """How often each property occurs, whatever has it."""
    found = Counter({("sort", None): len(theory.subsorts) + len(theory.sorts)})
    for owners, fields in ((theory.operators, OPERATOR), (theory.equations, EQUATION)):
        for owner in owners:
            for field, word in fields.items():
                if value := getattr(owner, field):
                    found[word, value if isinstance(value, str) else None] += 1
    found["equation", None] = len(theory.equations)
    return found


@pytest.mark.parametrize("to", ["maude", "json", "maude-npa"])
def test_these_formats_keep_everything(to):
    for random in randoms(40, to):
        theory = random_theory(random)
        back, said = there_and_back(theory, to)
        assert all("both the marks" in each for each in said)
        if to == "maude-npa":
            assert all(law.variant or law.nonexec for law in back.equations)
            laws = [
                [law._replace(variant=True, place="") for law in t.equations]
                for t in (back, theory)
            ]
            assert laws[0] == laws[1]
            back, theory = back.without_equations(), theory.without_equations()
        assert back == theory


@pytest.mark.parametrize("to", sorted(formats()))
def test_what_does_not_come_back_was_said_to_be_lost(to):
    for random in randoms(25, "said", to):
        theory = random_theory(random)
        back, said = there_and_back(theory, to)
        for word, _ in census(theory) - census(back):
            assert any(word in each for each in said), (word, said, theory.to_maude())


MARKED = Theory.parse("""
    fmod MARKED is
      sort Msg .
      op h : Msg -> Msg [metadata "private"] .
      op undo : Msg -> Msg [ctor metadata "a note"] .
      eq [cancel] : undo(h(X:Msg)) = X:Msg [variant] .
    endfm
""")


def test_a_lost_annotation_is_a_warning_even_without_lossy():
    with pytest.warns(UserWarning, match="tamarin cannot hold") as said:
        convert(MARKED, "tamarin")
    assert sorted(str(each.message).removeprefix("tamarin cannot hold the ") for each in said) == [
        "label of `undo(h(X)) = X`",
        "mark ctor on undo",
        "metadata of undo",
    ]


@pytest.mark.filterwarnings("error")
def test_what_a_built_in_restores_is_not_lost():
    assert "xor" in convert(Theory.builtin("xor", "pairs"), "tamarin")


def test_an_adapter_loses_what_it_does_not_answer_for(monkeypatch):
    adapter = SimpleNamespace(export=lambda theory, term: ("text", []))
    adapter.KEEPS = ["sorts", "ctor", "label", "metadata"]
    monkeypatch.setattr(conversion, "formats", lambda: {"plain": adapter})
    with pytest.raises(TheoryError, match="plain cannot hold the mark private on h"):
        convert(MARKED, "plain")
    adapter.KEEPS.append("private")
    assert convert(MARKED, "plain") == "text"


def test_an_adapter_that_only_dumps_is_judged_by_what_it_reads_back(monkeypatch):
    adapter = SimpleNamespace(
        dumps=lambda theory: theory.to_maude().replace('"private"', '""'),
        loads=lambda text: SimpleNamespace(theory=Theory.parse(text)),
    )
    monkeypatch.setattr(conversion, "formats", lambda: {"plain": adapter})
    with pytest.warns(UserWarning, match="the mark private on h") as said:
        convert(MARKED, "plain")
    assert len(said) == 1


@pytest.mark.parametrize("target", ["maude", "maude-npa"])
def test_an_equation_that_maude_would_loop_on_is_warned_of(target):
    text = """fmod SHARES is sort Msg . op g : -> Msg . op exp : Msg Msg -> Msg . vars X Y : Msg .
        eq exp(exp(g, X), Y) = exp(exp(g, Y), X) [{}] . endfm"""
    with pytest.warns(UserWarning, match=r"cannot orient `exp\(exp\(g, X\), Y\) = "):
        convert(Theory.parse(text.format("variant")), target)
    with warnings.catch_warnings(action="error"):
        convert(Theory.parse(text.format("nonexec")), target)
