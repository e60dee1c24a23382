"""Seeded random mixfix signatures: round trips, and agreement with Maude's own parser."""

import importlib.util
import json
import random
import subprocess
import sys

import pytest

from cru_plugin.errors import ParseError, SortError
from cru_plugin.syntax.printer import Printer, Style
from cru_plugin.syntax.reader import read_module
from cru_plugin.syntax.writer import format_module
from cru_plugin.terms.term import literal, make, variable
from support.signatures import random_module, random_terms, without_some_parentheses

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
