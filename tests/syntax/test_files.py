"""Reading and writing modules, commands and files."""

import contextlib
import random

import pytest

from cru_plugin.errors import CruError, ParseError, TheoryError
from cru_plugin.session.verbs import VERBS
from cru_plugin.syntax import source
from cru_plugin.syntax.commands import Command
from cru_plugin.syntax.module import build, merge
from cru_plugin.syntax.reader import Failure, Reader, read_module
from cru_plugin.syntax.source import decode_text, read_text
from cru_plugin.syntax.writer import format_command, format_module

RICH = """\
--- déjà vu
fth BASE is sorts Elt Set . subsort Elt < Set . op none : -> Set [ctor] . endfth
fmod EXTRA is pr BOOL . sort Proc . endfm
mod RICH is
  eq [twice] : X , X = X [variant metadata "a \\"b\\""].
  including BASE + (EXTRA) .
  vars X Y : [Set] . var P : Proc.
  op _,_ : Set Set -> Set [ctor assoc comm id: none prec 50 format (d d s d) frozen (1)] .
  op _,_ : Elt Elt -> Set [ditto] .
  ops (_._) (_then first_) : Proc Proc -> Proc [gather (e E) memo] .
  op [_] : Set ~> Proc .
  op stop :-> Proc .
  op _<|_ : Proc Proc -> Proc [left id: stop] .
  ***( op gone : -> Set . (nested)
  ) rl P => stop .
  eq stop . P . [X] = [Y] [nonexec label odd] .
  eq stop then first P = [none] .
endm
"""
PRINTED = """\
mod RICH is
  sorts Elt Set Proc .
  subsort Elt < Set .
  op none : -> Set [ctor] .
  op _,_ : Set Set -> Set [assoc comm id: none ctor prec 50 frozen (1)] .
  op _,_ : Elt Elt -> Set [assoc comm id: none prec 50 frozen (1)] .
  op _._ : Proc Proc -> Proc [gather (e E)] .
  op _then`first_ : Proc Proc -> Proc [gather (e E)] .
  op [_] : [Set] -> [Proc] .
  op stop : -> Proc .
  op _<|_ : Proc Proc -> Proc [left id: stop] .
  vars X Y : [Set] .
  var P : Proc .
  eq [twice] : X, X = X [variant metadata "a \\"b\\""] .
  eq [odd] : (stop . P . [X]) = ([Y]) [nonexec] .
  eq stop then first P = ([none]) .
  rl P => stop .
endm
"""
SMALL = "fmod M is sort S . ops a b : -> S . op f : S -> S . vars X Y : S . endfm\n"


def outcomes(text, path=""):
    """The echo of each command, and the first line of each error."""
    found = []
    for item in Reader([verb.form for verb in VERBS]).run(text, path):
        try:
            if isinstance(item, Failure):
                raise item.error
            found.append(format_command(item, item.parse(item.module.notation), item.module))
        except CruError as error:
            found.append(str(error).split("\n")[0])
    return found


def test_a_module_is_flattened_and_printed():
    assert format_module(read_module(RICH).spec) == PRINTED
    assert format_module(read_module(PRINTED).spec) == PRINTED


@pytest.mark.parametrize(
    "data",
    [
        RICH.encode("utf-8-sig"),
        RICH.encode("utf-16"),
        RICH.encode("utf-16-be"),
        RICH.encode("utf-32"),
        RICH.encode("latin-1"),
        RICH.replace("\n", "\r\n").encode(),
        RICH.replace("\n", "\r").encode(),
        RICH.replace("  ", "\t").rstrip().encode(),
        RICH.replace(" ", "\xa0").encode(),
        RICH.replace(" ", "\xa0").encode("latin-1"),
    ],
    ids=range(10),
)
def test_a_file_reads_the_same_however_it_was_saved(data):
    assert format_module(read_module(decode_text(data)).spec) == PRINTED


def test_what_is_not_text_is_refused(monkeypatch):
    with pytest.raises(ParseError, match="2:3: this is not a text file"):
        decode_text(b"fmod M is\nab\0 and so on")
    with pytest.raises(ParseError, match="UTF-16 but is damaged"):
        decode_text("ab".encode("utf-16")[:-1])
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    with pytest.raises(ParseError, match="larger than 1 MiB"):
        decode_text(b" " * (2**20 + 1))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ceq f(X) = a if X = a .", "a conditional equation (`ceq`) is not supported"),
        ("mb a : S .", "a membership (`mb`) is not supported"),
        ("eq f(X) = a [owise] .", "(`owise`) is not supported"),
        ("pr STRING .", "built-in module STRING is not supported"),
        ("pr INT .", "built-in arithmetic (`INT`) is not supported"),
        ("pr NAT . op n : Nat -> S . eq n(1 + 2) = a .", "built-in arithmetic (`+`)"),
        ("pr LIST{S} .", "with parameters"),
        ("pr N * (sort A to B) .", "renaming a module"),
        ("pr M .", "cycle: M imports M"),
        ("sort T:U .", "expected a sort"),
        ('sort "T" .', "expected a sort"),
        ("sort T{U:V} .", "cannot name a sort"),
        ("sort T{} .", "cannot name a sort"),
        ("eq f(X == a) = a .", "polymorphic operator `_==_` is not supported"),
        ("op g : S -> S [strat (0)] .", "(`strat`) is not supported"),
        ("op g : S -> S [special (id-hook X)] .", "(`special`) is not supported"),
        ("op g : Universal -> S [poly (1)] .", "(`poly`) is not supported"),
        ("op g : S S -> S [asoc] .", "did you mean `assoc`?"),
        ("op _+_ : S -> S .", "one underscore for each"),
        ("op _+_ : S S -> S [gather (e)] .", "gather needs"),
        ("op g : S -> S [ditto] .", "`ditto` needs another declaration"),
        ("op g: S -> S .", "spaces around the colon"),
        ("op g : S -> S op k : -> S .", "is a ` .` missing"),
        ("op g : S -> S", "expected ` .`"),
        ("var X : N .", "already a variable of sort S"),
        ("eq X = f(X) .", "the left side of `X = f(X)` is a variable"),
        ("eq f(X) = Y .", "Y is on the right of `f(X) = Y` but not on the left"),
        ("rl a => a .", "cannot stand in an `fmod`"),
    ],
)
def test_a_declaration_is_refused_by_name_with_its_line(line, message):
    head = "fmod N is sort N . endfm fmod M is pr N . sort S .\nop a : -> S . op f : S -> S ."
    with pytest.raises(CruError) as caught:
        read_module(f"{head} vars X Y : S .\n{line}\nendfm", source="m.maude")
    assert str(caught.value).startswith("m.maude:3:")
    assert message in str(caught.value)


def test_only_the_wanted_module_must_be_supported():
    text = SMALL + "fmod N is pr LTL . endfm\nrew 1 ."
    assert read_module(text, "M").spec.name == "M"
    with pytest.raises(TheoryError, match="no module K, only M, N"):
        read_module(text, "K")


def test_a_caller_can_supply_modules():
    predefined = {"GIVEN": read_module(SMALL).spec}
    module = read_module("fmod N is pr GIVEN . eq f(a) = b . endfm", predefined=predefined)
    assert module.equations[0].right == module.notation.term("b")


def test_modules_that_disagree_on_an_identity_do_not_merge():
    texts = [SMALL.replace("S -> S", f"S S -> S [comm id: {unit}]") for unit in "ab"]
    with pytest.raises(TheoryError, match="identity differs"):
        build(merge("BOTH", [read_module(text).spec for text in texts]))


def test_commands_are_echoed_in_full():
    text = """set show timing off .
        red f(a) . irred unify [2] in M : X =? a /\\
          Y =? b .
        get irredundant variants f(X) such that f(Y), X irreducible .
        filtered variant unify f(X) =? Z:S .  *** why not
        variant match [1] X <=? a .
        quit
        red b ."""
    assert outcomes(SMALL + text) == [
        "reduce in M : f(a) .",
        "irredundant unify [2] in M : X =? a /\\ Y =? b .",
        "get irredundant variants in M : f(X) such that f(Y), X irreducible .",
        "filtered variant unify in M : f(X) =? Z:S .",
        "variant match [1] in M : X <=? a .",
    ]


def test_a_run_goes_on_after_each_fault():
    text = "red f(a .\nrew a .\nred in K : a .\nred a.\nfmod N is pr LTL . endfm\nred a .\n"
    assert outcomes(SMALL + text + "select M .\nred b .\nred a") == [
        "2:8: the text ends too soon; expected `)`",
        "3:1: this command (`rew`) is not supported",
        "4:8: there is no module K",
        "reduce in M : a .",
        "6:14: Maude's built-in module LTL is not supported",
        "6:14: Maude's built-in module LTL is not supported",
        "reduce in M : b .",
        "10:6: expected ` .` at the end of this `red`",
    ]


def test_redefining_a_module_changes_those_that_import_it():
    text = f"{SMALL} fmod N is pr M . endfm {SMALL.replace('a b', 'c')} red in N : c ."
    assert outcomes(text) == ["reduce in N : c ."]


def test_a_command_is_yielded_before_the_next_line_is_read():
    lines = iter([SMALL, "red a .\n", "red b .\n"])
    assert isinstance(next(Reader([verb.form for verb in VERBS]).run(lines)), Command)
    assert list(lines) == ["red b .\n"]


def test_load_follows_relative_paths_and_refuses_cycles(tmp_path):
    (tmp_path / "my files").mkdir()
    (tmp_path / "my files" / "m.maude").write_text(SMALL + "load ../main\neof\nred b .")
    main = tmp_path / "main.maude"
    main.write_text("load my files/m\nin missing.maude\nred a .")
    cycle, missing, echo = outcomes(read_text(main), str(main))
    assert "m.maude:2:6: the files form a cycle" in cycle
    assert "main.maude:2:4: there is no file" in missing
    assert echo == "reduce in M : a ."


def test_damaged_text_raises_only_our_errors():
    words = (RICH + "variant unify [1] in RICH : X , Y =? none such that X irreducible .").split(
        " "
    )
    spare = [*words, *"()[]{},.:`\"'_", "X:[", "---(", "\n", "endfm", "load", "id:", "'", "f^2"]
    refused = 0
    for seed in range(600):
        rng = random.Random(seed)
        damaged = list(words)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(damaged))
            damaged[start : start + rng.randrange(3)] = rng.choices(spare, k=rng.randrange(3))
        text = " ".join(damaged)
        refused += not all(line.startswith("variant") for line in outcomes(text))
        with contextlib.suppress(CruError):
            format_module(read_module(text).spec)
    assert 100 < refused < 600
