"""Whatever a name holds, every writer writes it as a name and as nothing else."""

import re
import shutil
import warnings
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from cru_plugin import (
    CruError,
    Term,
    Theory,
    TheoryBuilder,
    check_theory,
    convert,
    formats,
    from_json,
)
from support.names import random_name
from support.seeds import randoms

PLAIN = {
    "module": "T", "sort": "Msg", "constant": "k", "function": "f", "variable": "V",
    "label": "", "metadata": "", "literal": "n",
}  # fmt: skip


def named_theory(random):
    """Two constants that differ, and one equation, with one or two things oddly named."""
    while True:
        names = PLAIN | {role: random_name(random) for role in random.sample(sorted(PLAIN), 2)}
        if {"a", "b", "undo"} & set(names.values()):
            continue
        sort, function = names["sort"], names["function"]
        builder = TheoryBuilder(names["module"]).sort(sort).var(names["variable"], sort)
        for constant in ("a", "b", names["constant"]):
            builder.op(constant, (), sort)
        builder.op(function, [sort], sort, metadata=names["metadata"]).op("undo", [sort], sort)
        try:
            bare = builder.build()
        except CruError:
            continue
        variable = bare.var(names["variable"], sort)
        left = bare.app("undo", bare.app(function, variable))
        builder.equation(left, variable, label=names["label"], metadata=names["metadata"])
        return builder.build(), names


def redex(theory, names, inside):
    return theory.app("undo", theory.app(names["function"], inside))


def assert_same_shape(there, names, extra=(0, 0)):
    assert (len(there.operators) - extra[0], len(there.equations) - extra[1]) == (5, 1), names
    assert not there.equal(there.app("a"), there.app("b")), names


def test_to_maude():
    for random in randoms(250, "to_maude"):
        theory, names = named_theory(random)
        assert_same_shape(Theory.parse(theory.to_maude()), names)


def test_maude_itself_reads_the_same(maude):
    script = []
    for random in randoms(100, "maude"):
        theory, names = named_theory(random)
        term = convert(theory, "maude", term=redex(theory, names, theory.app("a")))
        script.append(f"{convert(theory, 'maude')}reduce {term} .\nset include BOOL on .\n")
    assert len(re.findall(r"^result \S+: a$", maude("".join(script)), re.M)) == len(script)


@pytest.mark.parametrize("to", ["maude", "json", *formats()])
def test_convert(to):
    def read(text):
        if to == "json":
            there = from_json(text, Theory)
            return there, lambda term: from_json(term, Term, there)
        if to == "maude":
            there = Theory.parse(text)
            return there, there.term
        model = formats()[to].loads(text)
        return model.theory, model.parse_term

    empty, _ = read(convert(TheoryBuilder("T").sort("Msg").build(), to))
    for random in randoms(80, to):
        theory, names = named_theory(random)
        leaves = [
            theory.app(names["constant"]),
            theory.var(names["variable"]),
            theory.literal(names["literal"]),
        ]
        with warnings.catch_warnings(action="ignore"):
            there, parse = read(convert(theory, to, lossy=True))
            terms = [
                parse(convert(theory, to, term=redex(theory, names, leaf), lossy=True))
                for leaf in leaves
            ]
        assert_same_shape(there, names, (len(empty.operators), len(empty.equations)))
        normal = [there.normalize(term) for term in terms]
        assert [(type(t), t.args) for t in normal] == [(type(t), ()) for t in leaves], names


class Markup(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = set()
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.found |= {tag, *(f"{tag}.{name}" for name, _ in attrs)}


def shown(theory, names):
    """All that has a picture, for a query with every name in it."""
    left = theory.app("undo", theory.var(names["variable"]))
    right = redex(theory, names, theory.app(names["function"], theory.literal(names["literal"])))
    problem = [(left, right), (theory.var("W"), theory.app(names["constant"]))]
    return (
        theory.explain(problem),
        theory.unify(problem),
        theory.variants(left),
        check_theory(theory),
    )


def test_pictures_and_html(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    strings = re.compile(r'"(?:[^"\\\n]|\\.)*"(?: \+\n +"(?:[^"\\\n]|\\.)*")*')
    known = set()
    for random in randoms(40, "pictures"):
        theory, names = named_theory(random)
        explanation, *others = shown(theory, names)
        # Outside its strings, the picture is made of the writer's own words.
        skeleton = strings.sub("", explanation.to_dot())
        assert skeleton.isascii() and not re.search(r'["<&\\]|evil|script', skeleton), names
        assert all(line.isprintable() for line in str(explanation).split("\n")), names
        for each in (explanation, *explanation.trees, *others):
            known |= Markup(each._repr_html_()).found
    tags = {name.partition(".")[0] for name in known}
    own = "pre p small table caption thead tbody tr th td code b ul li div"
    assert tags <= set(own.split())


@pytest.mark.skipif(shutil.which("dot") is None, reason="Graphviz is not installed")
def test_graphviz_draws_a_node_for_each_term_and_no_other():
    for random in randoms(8, "svg"):
        theory, names = named_theory(random)
        explanation = shown(theory, names)[0]
        picture = ElementTree.fromstring(explanation.to_svg())
        nodes = [each[0].text for each in picture.iter() if each.get("class") == "node"]
        assert nodes and all(re.fullmatch(r"(n|equals)\d+", node) for node in nodes), names
