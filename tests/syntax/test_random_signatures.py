"""Seeded random mixfix signatures: round trips, and agreement with Maude's own parser."""

import importlib.util
import json
import random
import subprocess
import sys

import pytest

from cru_plugin.errors import ParseError, SortError, TheoryError
from cru_plugin.syntax.printer import Printer, Style
from cru_plugin.syntax.reader import read_module
from cru_plugin.syntax.writer import format_module
from cru_plugin.terms.term import literal, make, variable

NAMES = [
    "_+_", "_*_", "_;_", "_,_", "__", "-_", "_-_", "_!", "~_", "<_|_>", "[_]", "_[_]", "{_,_}",
    "if_then_fi", "when_do_", "when_do_or_", "_?_:_", "+(_)", "<__>", "_@__", "f", "f", "g",
]  # fmt: skip
SORTS = ["A", "A", "A", "Low", "B"]

# For each text: Maude's reading as a tree, or "ambiguous", or "none".
ORACLE = """
import json, os, sys, tempfile, maude
log = tempfile.TemporaryFile()
os.dup2(log.fileno(), 2)
def warnings():
    log.seek(0); text = log.read().decode(); log.seek(0); log.truncate()
    return text
def tree(term):
    name = str(term) if term.isVariable() else str(term.symbol())
    return [name, str(term.getSort()), [tree(arg) for arg in term.arguments()]]
maude.init(advise=False)
results = []
for source, texts in json.load(sys.stdin):
    maude.input(source)
    module = maude.getModule("M")
    module.parseTerm("a")
    results.append([warnings()])
    for text in texts:
        term = module.parseTerm(text)
        if term is None or "ambiguous" in warnings():
            warnings()
            results[-1].append("none" if term is None else "ambiguous")
        else:
            term.reduce()
            results[-1].append(tree(term))
print(json.dumps(results))
"""


def random_module(rng):
    lines = ["sorts A Low B", "subsort Low < A", "op a : -> A", "op c : -> Low", "op b : -> B"]
    lines += ["op nil : -> A", "op nil : -> B", "var V : A"][: rng.randrange(4)]
    for name in rng.choices(NAMES, k=rng.randint(2, 6)):
        arity = name.count("_") or rng.randint(1, 3 if name == "g" else 2)
        rank = rng.choices(SORTS, k=arity + 1)
        attributes = []
        if arity == 2 and name != "g" and rng.random() < 0.4:
            rank = [rank[0]] * 3
            attributes.append(rng.choice(["assoc", "comm", "assoc comm"]))
        if "_" in name and rng.random() < 0.4:
            attributes.append(f"prec {rng.choice([0, 10, 15, 41, 50, 100])}")
        if "_" in name and rng.random() < 0.3:
            attributes.append(f"gather ({' '.join(rng.choices('eEE&', k=arity))})")
        head = f"op {name} : {' '.join(rank[:-1])} -> {rank[-1]}"
        kinds = head.replace("Low", "A").split(" ->")[0]
        if not any(line.replace("Low", "A").startswith(kinds + " ->") for line in lines):
            lines.append(head + (f" [{' '.join(attributes)}]" if attributes else ""))
            if not any("assoc" in each for each in attributes) and rng.random() < 0.3:
                rank = [sort if sort == "B" else rng.choice(["A", "Low"]) for sort in rank]
                lines.append(f"op {name} : {' '.join(rank[:-1])} -> {rank[-1]} [ditto]")
    try:
        return read_module("fmod M is\n" + "".join(f"{line} .\n" for line in lines) + "endfm")
    except TheoryError:
        return random_module(rng)


def random_term(rng, signature, kind, depth, leaves=(variable,)):
    symbols = [s for s in signature.symbols if s.kind is kind and bool(s.arity) == (depth > 0)]
    if not symbols or rng.random() < 0.15:
        return rng.choice(leaves)(rng.choice("VXY"), rng.choice(kind.members))
    symbol = rng.choice(symbols)
    args = [random_term(rng, signature, k, rng.randrange(depth), leaves) for k in symbol.domain]
    return make(symbol, args)


def random_terms(rng, module, count, leaves=(variable,)):
    signature = module.signature
    kinds = rng.choices(signature.kinds, k=count)
    return [random_term(rng, signature, kind, 4, leaves) for kind in kinds]


@pytest.mark.parametrize("implicit", [False, True])
def test_printed_terms_parse_back(implicit):
    for seed in range(150):
        rng = random.Random(seed)
        module = random_module(rng)
        for term in random_terms(rng, module, 12, (variable, variable, literal)):
            text = module.notation.format(term, implicit=implicit)
            assert module.notation.term(text, implicit=implicit) == term, (seed, text)


def test_printed_modules_read_back():
    for seed in range(100):
        spec = random_module(random.Random(seed)).spec
        again = read_module(format_module(spec)).spec
        assert {op._replace(place="") for op in again.operators} == {
            op._replace(place="") for op in spec.operators
        }


def ask_maude(cases):
    if importlib.util.find_spec("maude") is None:
        pytest.skip("the PyPI package maude is not installed")
    command = [sys.executable, "-c", ORACLE]
    done = subprocess.run(
        command, input=json.dumps(cases), capture_output=True, text=True, timeout=100, check=True
    )
    return json.loads(done.stdout)


def from_tree(signature, tree):
    name, sort_name, trees = tree
    args = [from_tree(signature, each) for each in trees]
    sort = signature.sort(sort_name.replace("`", ""))
    for symbol in signature.fitting(name.replace("`", ""), args):
        if symbol.kind is sort.kind:
            return make(symbol, args)
    return variable(name.partition(":")[0], sort)


def test_maude_reads_what_we_print():
    modules, terms, cases = [], [], []
    for seed in range(150):
        rng = random.Random(seed)
        modules.append(random_module(rng))
        terms.append(random_terms(rng, modules[-1], 12))
        texts = [modules[-1].notation.format(term) for term in terms[-1]]
        cases.append((format_module(modules[-1].spec), texts))
    answers = ask_maude(cases)
    for module, expected, case, (warning, *trees) in zip(
        modules, terms, cases, answers, strict=True
    ):
        assert not warning, case[0]
        for term, text, tree in zip(expected, case[1], trees, strict=True):
            assert isinstance(tree, list), (case[0], text)
            assert from_tree(module.signature, tree) == term, (case[0], text)


def without_some_parentheses(rng, text):
    kept, dropped = [], []
    for position, char in enumerate(text):
        if char == "(":
            dropped.append(text[position - 1 : position] in ("", " ", "(") and rng.random() < 0.8)
        drop = dropped[-1] if char == "(" else char == ")" and dropped.pop()
        kept.append(" " if drop else char)
    return "".join(kept)


def test_we_read_what_maude_reads():
    modules, cases = [], []
    for seed in range(200):
        rng = random.Random(seed)
        modules.append(random_module(rng))
        printer = Printer(modules[-1].notation.vocabulary)
        texts = [printer.write(term, Style.GROUPED) for term in random_terms(rng, modules[-1], 12)]
        texts = [without_some_parentheses(rng, text) for text in texts]
        cases.append((format_module(modules[-1].spec), texts))
    seen = set()
    for module, case, (_, *trees) in zip(modules, cases, ask_maude(cases), strict=True):
        for text, tree in zip(case[1], trees, strict=True):
            try:
                ours = module.notation.term(text, implicit=False)
            except (ParseError, SortError) as error:
                ours = "ambiguous" if "ambiguous" in str(error) or "ways" in str(error) else "none"
            theirs = tree if isinstance(tree, str) else from_tree(module.signature, tree)
            seen.add(tree if isinstance(tree, str) else "term")
            # Readings that are equal modulo the axioms are one reading for us, but not for Maude.
            has_axioms = any(s.assoc or s.comm for s in module.signature.symbols)
            if not (theirs == "ambiguous" and has_axioms and ours != "none"):
                assert ours == theirs, (case[0], text)
    assert seen == {"term", "ambiguous", "none"}
