"""The LR parser answers only where the chart parser has that one answer, and nearly always then."""

import re
import subprocess
import sys
import threading
from collections import Counter

import pytest

from cru_plugin import LimitExceeded, ParseError, SortError, Theory
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.lexer import token_at, tokenize, words_of
from cru_plugin.syntax.lr import LRParser, Tables
from cru_plugin.syntax.parser import ChartParser
from cru_plugin.syntax.phrase import Passage, Phrase
from cru_plugin.syntax.printer import Printer, Style
from cru_plugin.syntax.reader import read_module
from cru_plugin.terms.term import literal, variable
from support.seeds import randoms
from support.signatures import random_module, random_terms, without_some_parentheses

EXTRAS = [
    "op s : A -> A [iter]",
    "op f : -> A",
    "op V : -> B",
    "op _&_ : A A -> A [assoc comm id: a]",
    "op _^_ : A A -> A [assoc gather (E E)]",
    "op _%_ : B B -> B [idem]",
    "op h : A A -> A [assoc]",
    "op _=?_ : A A -> A [prec 60]",
    "sort A{B} . subsort A{B} < A",
    "protecting NAT . op n : Nat -> A",
    "protecting QID . subsort Qid < A",
]
CLASH = "op s^2 : A -> A"  # beside the iterated s, no text can say which is meant
STRAYS = ["(", ")", ",", "X", "Y", "'k'", "'q", "3", "s^2", "s^3", ".A", ".B", "nil", "X:[A]"]
SUMS = """fmod M is sort S . op a : -> S . op h : S -> S . op -_ : S -> S .
  op _+_ : S S -> S [assoc comm] . op f : S S -> S [assoc] . op _;_ : S S -> S [gather (e E)] .
endfm"""


def random_text(rng, module, term):
    text = Printer(module.notation.vocabulary).write(term, rng.choice(list(Style)))
    if rng.random() < 0.6:
        text = without_some_parentheses(rng, text)
    text = re.sub(r"(?<=[XY]):\w+", lambda found: rng.choice(["", found[0]]), text)
    words = words_of(text)
    if rng.random() < 0.25:
        at = rng.randrange(len(words))
        words[at : at + rng.randrange(2)] = rng.sample(STRAYS + words, rng.randrange(2))
    return " ".join(words) or text


def random_problem(rng, module):
    """The texts of some phrases, with their shapes."""
    problem = []
    for _ in range(rng.choice([1, 1, 2])):
        between, joiner = rng.choice([((), ""), ((), ""), (("=?",), "/\\"), ((), ",")])
        terms = random_terms(rng, module, 1 if not joiner else 2)
        text = f" {(*between, joiner)[0]} ".join(random_text(rng, module, t) for t in terms)
        kind = terms[0].sort if not joiner and rng.random() < 0.3 else None
        problem.append((text, between, joiner, kind))
    return problem


def phrases_of(vocabulary, problem):
    passages = [Passage(vocabulary, [text]) for text, *_ in problem]
    return [Phrase(p, 0, len(p.words), *s[1:]) for p, s in zip(passages, problem, strict=True)]


def by_chart(vocabulary, problem, implicit):
    try:
        return ChartParser(vocabulary, phrases_of(vocabulary, problem), implicit, [], None).parse()
    except (ParseError, SortError) as error:
        return "ambiguous" if "ambiguous" in str(error) else "refused"


def test_the_parsers_agree():
    seen = Counter()
    for rng in randoms(120, "parsers"):
        module = random_module(rng, rng.sample([*EXTRAS, CLASH], rng.randrange(4)))
        vocabulary = module.notation.vocabulary
        tables = Tables(vocabulary)
        for _ in range(16):
            problem, implicit = random_problem(rng, module), rng.random() < 0.8
            ours = LRParser(tables, phrases_of(vocabulary, problem), implicit, [], None).parse()
            theirs = by_chart(vocabulary, problem, implicit)
            assert ours in (None, theirs), (module.spec, problem)
            seen[theirs if isinstance(theirs, str) else "left" if ours is None else "read"] += 1
    assert seen["ambiguous"] and seen["refused"]
    assert seen["read"] > 10 * seen["left"]


def test_the_chart_reads_back_what_is_printed():
    for rng in randoms(80, "printer"):
        module = random_module(rng, rng.sample(EXTRAS, rng.randrange(4)))
        notation = module.notation
        for term in random_terms(rng, module, 8, (variable, variable, literal)):
            if re.search("<(Numerals|Qids)>", repr(term)):
                continue  # those constants mark a signature, and are no terms
            implicit = rng.random() < 0.5
            text = notation.format(term, implicit=implicit)
            read = by_chart(notation.vocabulary, [(text, (), "", None)], implicit)
            if read == "ambiguous" and "_,_" in module.signature.named:
                # No text tells g(a, b) from g((a, b)), where g takes one argument or two.
                assert text == Printer(notation.vocabulary).write(term, Style.PREFIX)
            else:
                assert read == [[term]], (module.spec, text)


def test_plain_text_is_cut_as_any_other():
    for rng in randoms(300, "lexer"):
        text = "".join(rng.choices("ab:(),[]{} \t\n\r\x1c\x85\xa0\u200b\u2028é-", k=30))
        # A comment sends its line through the lexer for all text.
        commented = tokenize(re.sub("(?=\r|(?<!\r)\n|$)", " --- c", text))
        assert [(t.text, t.place) for t in tokenize(text)] == [(t.text, t.place) for t in commented]


def test_words_are_found_without_their_places():
    for rng in randoms(1000, "words"):
        text = "".join(rng.choices([*'aa  \n\r(),-"`', "---", " ---", "***"], k=10))
        try:
            tokens = tokenize(text)
        except ParseError:  # a comment is left open
            with pytest.raises(ParseError):
                words_of(text)
            continue
        assert words_of(text) == [token.text for token in tokens]
        for position, token in enumerate(tokens):
            assert str(token_at(text, position, None).error("")) == str(token.error(""))


def test_the_chart_is_not_imported_for_text_with_one_reading():
    program = (
        "import sys; from cru_plugin import Theory\n"
        "t = Theory.builtin('xor'); str(t.unify('X xor Y =? zero'))\n"
        "assert 'cru_plugin.syntax.chart' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


class SetLater:
    """A flag that is set from the third time that it is looked at."""

    looks = 0

    def is_set(self):
        self.looks += 1
        return self.looks > 2


@pytest.mark.parametrize("start", ["", "oops + ", "---(a comment)"], ids=["lr", "chart", "lexer"])
def test_a_cancel_stops_parsing(start):
    text = start + " + ".join(f"X{i}" for i in range(5000))
    with pytest.raises(LimitExceeded) as caught:
        read_module(SUMS).notation.problem(f"{text} =? a", context=Context(cancel=SetLater()))
    assert caught.value.cause == "cancel"


@pytest.mark.parametrize(
    ("start", "item", "count", "reason"),
    [
        ("", "a + ", 1_000_000, "1,000,000 arguments"),
        ("f(", "a, ", 1_000_000, "1,000,000 arguments"),
        ("", "h(", 20_001, "20,000 deep"),
    ],
)
def test_text_past_a_limit_is_refused_unparsed(start, item, count, reason):
    with pytest.raises(ParseError, match=reason):
        Passage(read_module(SUMS).notation.vocabulary, [f"{start}{item * count}a"])


def test_deep_text_needs_little_stack():
    theory = Theory.parse(SUMS)
    texts = ["h(" * 4990 + "a" + ")" * 4990, "- " * 4990 + "a", "a ; " * 4990 + "a"]
    texts += ["(a + " * 19_000 + "a" + ")" * 19_000, "- " * 30_000 + "a", "h(" * 19_000]
    outcomes = []

    def read():
        for text in texts:
            try:
                term = theory.term(text)
                outcomes.append(theory.term(str(term)) == term)
            except ParseError as error:
                outcomes.append(error.reason[:19])

    usual = threading.stack_size(128 * 1024)
    try:
        thread = threading.Thread(target=read)
        thread.start()
    finally:
        threading.stack_size(usual)
    thread.join()
    assert outcomes == [True, True, True, True, "a term is nested mo", "the text ends too s"]
