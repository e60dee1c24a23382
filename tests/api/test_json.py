import json
import random
from pathlib import Path

import pytest

from cru_plugin import (
    CruError,
    Limits,
    OptionError,
    ParseError,
    Query,
    Result,
    SortError,
    Substitution,
    Term,
    Theory,
    from_json,
    to_json,
)

# One folder for each format version. These files never change: every release must open them.
SAMPLES = Path(__file__).with_name("samples")
THEORY = Theory.parse(
    """
    fmod SAMPLE is
      sorts Key Msg . subsort Key < Msg .
      op k : -> Key [ctor] .
      op none : -> Msg .
      op _;_ : Msg Msg -> Msg [assoc comm id: none prec 45] .
      ops enc dec : Msg Key -> Msg .
      var M : Msg . var K : Key .
      eq [open] : dec(enc(M, K), K) = M [variant] .
    endfm
    """
)
QUERY = THEORY.query(
    "dec(X, k) =? 'nonce':Key",
    irreducible=["dec(Y, k)"],
    distinct=[("X", "Y")],
    avoid=["#1"],
    minimal=True,
    limits=Limits(seconds=30),
)
VALUES = {
    "theory": (Theory, lambda: THEORY),
    "term": (Term, lambda: THEORY.term("enc(X ; X ; 'é':Key, K)")),
    "substitution": (Substitution, lambda: Substitution({THEORY.var("X"): "enc(Y, k)"})),
    "query": (Query, lambda: QUERY),
    "result": (Result, lambda: THEORY.solve(QUERY)),
    "variants": (Result, lambda: THEORY.variants("enc(X, k)")),
}


def sample(name, version=1):
    return (SAMPLES / str(version) / f"{name}.json").read_text()


@pytest.mark.parametrize("name", VALUES)
def test_values_survive_and_stored_samples_open(name):
    wanted, make = VALUES[name]
    assert from_json(to_json(make()), wanted, THEORY) == make()
    for version in (1, 2):
        assert from_json(sample(name, version), wanted, THEORY) == make()


def test_an_operators_marks_survive():
    marked = Theory.parse("""
        fmod MARKED is
          sort Msg .
          op master : -> Msg [metadata "private"] .
          op open : Msg -> Msg [metadata "destructor"] .
          op leak : Msg -> Msg [metadata "private destructor"] .
          op h : Msg -> Msg [metadata "not private"] .
        endfm
    """)
    assert marked.private == {"master", "leak"}
    assert [op.name for op in marked.operators if op.destructor] == ["open", "leak"]
    assert Theory.parse(marked.to_maude()) == marked
    assert from_json(to_json(marked), Theory) == marked
    assert from_json(sample("marked-theory", 2), Theory) == marked


def test_a_theory_loads_from_a_json_file():
    assert Theory.load(SAMPLES / "1" / "theory.json") == THEORY


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "version 3, which is newer"),
        ({"format": "other"}, r"\$\.format"),
        ({"type": "term"}, "holds a term, not a result"),
        ({"complete": "false"}, r"expected bool, not str @ \$\.complete"),
        ({"answers": [{}]}, r"missing @ \$\.answers\[0\]\.bindings"),
        ({"answers": [{"bindings": [[0, 99]]}]}, r"\$\.answers\[0\]\.bindings\[0\]"),
        ({"answers": [{"bindings": [[0, 1, 2]]}]}, r"expected 2 items"),
        ({"answers": ""}, r"expected list, not str @ \$\.answers"),
        ({"graph": {"symbols": [], "nodes": [[0]]}}, r"\$\.graph\.nodes\[0\]"),
        ({"surplus": 1}, "surplus"),
        ({"sur\nplus": 1}, r"sur\\nplus.* @ \$"),
        (
            {"graph": {"symbols": [{"role": "x", "name": "a", "sort": "Msg"}], "nodes": []}},
            r"one of op, var, literal, count @ \$\.graph\.symbols\[0\]\.role",
        ),
    ],
)
def test_malformed_documents_are_refused_with_a_path(change, message):
    with pytest.raises(ParseError, match=message):
        from_json(json.dumps(json.loads(sample("result")) | change), Result, THEORY)


@pytest.mark.parametrize("text", ["", "{\n  oops", "[" * 100_000, "[]", "9" * 5_000], ids=len)
def test_other_text_is_refused(text):
    with pytest.raises(ParseError):
        from_json(text, Theory)


def test_a_term_needs_its_theory():
    with pytest.raises(OptionError, match="theory="):
        from_json(sample("term"), Term)
    with pytest.raises(SortError):
        from_json(sample("term"), Term, Theory.builtin("xor"))


@pytest.mark.parametrize("name", VALUES)
def test_damaged_documents_never_crash(name):
    def slots(data):
        for key in list(data) if isinstance(data, dict) else range(len(data)):
            yield data, key
            if isinstance(data[key], dict | list):
                yield from slots(data[key])

    choose, refused = random.Random(name).choice, 0
    for _ in range(150):
        data = json.loads(sample(name))
        holder, key = choose(list(slots(data)))
        holder[key] = choose([None, -1, 0, 1, 2, "", "Key", "var", [], [0], {}, True, 0.5])
        try:
            repr(from_json(json.dumps(data), VALUES[name][0], THEORY))
        except CruError:
            refused += 1
    assert refused > 75
