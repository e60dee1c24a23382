"""One function for each parser. It takes any bytes, and raises only if it finds a fault."""

import re
import warnings
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import cru_maude_npa
import cru_proverif
import cru_tamarin
from cru_plugin import (
    CruError,
    Query,
    Result,
    Substitution,
    Term,
    Theory,
    decode_text,
    from_json,
    to_json,
)
from cru_plugin.session.verbs import VERBS
from cru_plugin.syntax.reader import Failure, Reader
from cru_plugin.syntax.writer import format_command
from cru_tamarin.wire.dialogue import PROMPT, Dialogue

TESTS = Path(__file__).resolve().parents[1]
SAMPLES = TESTS / "fuzz" / "samples"
DOCUMENTS = TESTS / "api" / "samples" / "1"
TERMS = "\nTERMS\n"  # in an input, each line after this one is a term

_PLACE = re.compile(r"\d+:\d+|\$")
# These are about the file as a whole.
_PLACELESS = re.compile("there is no module here|is damaged at byte|newer than|text is empty")


@contextmanager
def refusal():
    """Allows an error of the library's own, if it says where the input is wrong."""
    try:
        yield
    except CruError as error:
        message = str(error).partition("\n")[0]
        assert _PLACE.search(message) or _PLACELESS.search(message), f"no place: {message}"


def maude(data):
    with refusal():
        text, _, terms = decode_text(data).partition(TERMS)
        for item in Reader([verb.form for verb in VERBS]).run(text):
            with refusal():
                if isinstance(item, Failure):
                    raise item.error
                format_command(item, item.parse(item.module.notation), item.module)
        theory = Theory.parse(text)
        _survives_json(theory)
        _terms_survive(terms, theory.term, theory.format)


def tamarin(data):
    with refusal():
        text, _, terms = decode_text(data).partition(TERMS)
        model = cru_tamarin.loads(text)
        _survives_json(model.theory)
        _terms_survive(terms, model.parse_term, model.format_term)


def maude_npa(data):
    with refusal():
        text, _, terms = decode_text(data).partition(TERMS)
        model = cru_maude_npa.loads(text)
        _terms_survive(terms, model.parse_term, model.format_term)


def proverif(data):
    with refusal():
        text, _, terms = decode_text(data).partition(TERMS)
        model = cru_proverif.loads(text)
        _survives_json(model.theory)
        with _accepted(), warnings.catch_warnings(action="ignore"):
            cru_proverif.loads(cru_proverif.dumps(model.theory))
        _terms_survive(terms, model.parse_term, model.format_term)


def json(data):
    named = re.search(rb'"type": "(\w+)"', data)
    types = {b"term": Term, b"substitution": Substitution, b"query": Query, b"theory": Theory}
    wanted = types.get(named[1], Result) if named else Theory
    with refusal():
        value = from_json(data, wanted, _document_theory())
        with _accepted():
            assert from_json(to_json(value), wanted, _document_theory()) == value


def wire(data):
    *replies, farewell = Dialogue(max_variants="10").replies(data.splitlines(keepends=True))
    assert farewell == b"Bye.\n"
    for reply in replies:
        assert reply.endswith(PROMPT) and reply.count(PROMPT) == 1, "not one prompt"
        assert not re.match(rb"cru-maude: error: \w+Error: ", reply), reply


TARGETS = {target.__name__: target for target in (maude, tamarin, maude_npa, proverif, json, wire)}


def seeds(name):
    """Inputs that the target accepts."""
    paths = DOCUMENTS.glob("*.json") if name == "json" else SAMPLES.glob(f"{name}-*")
    return [path.read_bytes() for path in sorted(paths)]


@contextmanager
def _accepted():
    try:
        yield
    except CruError as error:
        raise AssertionError(f"what was written is refused: {error}") from error


def _survives_json(theory):
    with _accepted():
        assert from_json(to_json(theory), Theory) == theory, "the theory changed in JSON"


def _terms_survive(lines, parse, write):
    for line in lines.splitlines():
        with refusal():
            term = parse(line)
            with _accepted():
                assert parse(write(term)) == term, "the term changed in print"


@cache
def _document_theory():
    return from_json((DOCUMENTS / "theory.json").read_bytes(), Theory)
