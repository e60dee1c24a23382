"""`cru serve` gives what Python does, and one reply for each request, whatever the line."""

import gc
import io
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tracemalloc

import pytest

import cru_plugin
from cru_plugin import Theory
from cru_plugin.server import protocol
from support import theories
from support.docs import ROOT, blocks
from support.planting import Garden
from support.seeds import randoms

XOR = {"builtin": ["xor"], "constructors": {"a": 0, "b": 0, "h": 1, "p": 2}}


class Failure(Exception):
    pass


class Client:
    def __init__(self):
        self.server = protocol.Server()
        self.theory = self("load", **XOR)["theory"]

    def send(self, message):
        reply = self.server.answer(json.dumps(message).encode())
        return json.loads(reply) if reply else None

    def __call__(self, method, /, *values, **params):
        reply = self.send({"jsonrpc": "2.0", "id": 7, "method": method, "params": values or params})
        assert reply.keys() in ({"jsonrpc", "id", "result"}, {"jsonrpc", "id", "error"})
        if "error" in reply:
            raise Failure(reply["error"])
        return reply["result"]

    def ask(self, method, /, **params):
        return self(method, **{"theory": self.theory, **params})

    def error(self, method, /, **params):
        with pytest.raises(Failure) as raised:
            self.ask(method, **params)
        error = raised.value.args[0]
        return {**error, **error.get("data", {})}


@pytest.fixture
def client():
    return Client()


def lines(*requests):
    replies = io.BytesIO()
    protocol.serve_lines(io.BytesIO(b"\n".join(requests)), replies)
    return [json.loads(line) for line in replies.getvalue().splitlines()]


def test_the_documented_dialogue_takes_place():
    shown = blocks("docs/serving.md", "jsonl")[0].splitlines(True)
    command = [sys.executable, "-m", "cru_plugin.cli", "serve"]
    run = subprocess.run(command, input="".join(shown[::2]), capture_output=True, text=True)
    assert (run.stdout, run.stderr, run.returncode) == ("".join(shown[1::2]), "", 0)


def test_the_documented_client_prints_what_its_comments_say(tmp_path):
    if not shutil.which("node"):
        pytest.skip("the client is for Node.js, which is not installed")
    [source] = blocks("docs/serving.md", "js")
    (tmp_path / "client.mjs").write_text(source)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    printed = subprocess.check_output(
        ["node", tmp_path / "client.mjs"], env={**os.environ, "PATH": path}, text=True, timeout=300
    )
    assert printed.splitlines() == re.findall(r"console\.log.*// (.*)", source)


def test_the_whole_theory_is_served_and_documented(client):
    served = client("methods")
    missing = [name for name in dir(Theory) if name[0] != "_" and name not in served]
    assert missing == [], "register these in server/methods"
    page = (ROOT / "docs/serving.md").read_text("utf-8")
    assert [name for name in served if f"`{name}`" not in page] == []


@pytest.mark.parametrize("name", ["xor-destructors", "powers-sorted", "monus"])
def test_queries_give_what_python_does(client, name):
    model = theories.model(name)
    theory, client.theory = model.theory, client("load", text=theories.SOURCES[name])["theory"]
    for random in randoms(6, name):
        trees = random.random() < 0.5
        write = (lambda term: term.to_tree()) if trees else str

        def read(term):
            return theory.term(term) if isinstance(term, str) else theory.from_tree(term)

        [pair] = Garden(model, random, 8).plant(random, depth=1, equations=1).pairs
        pair = [model.write(side) for side in pair]
        options = {"strategy": random.choice(["auto", "cr"]), "minimal": random.random() < 0.5}
        options["avoid"] = ["#1"]
        sent = [write(side) if side.args else str(side) for side in pair]
        for method, key in [("unify", "problem"), ("unifiers", "problem"), ("match", "pairs")]:
            reply = client.ask(method, **{key: [sent]}, **options, trees=trees)
            expected = list(getattr(theory, method)([pair], **options))
            answers = [{read(k): read(v) for k, v in each.items()} for each in reply["answers"]]
            assert reply["complete"] and answers == [dict(each) for each in expected]
            for answer, each in zip(reply["answers"][:2], expected, strict=False):
                assert read(client.ask("apply", substitution=answer, term=sent[0])) == each(pair[0])
        variants = client.ask("variants", term=sent[0], trees=trees)["answers"]
        assert [read(v["term"]) for v in variants] == [v.term for v in theory.variants(pair[0])]


CALLS = [
    ("equal", {"a": "a xor a", "b": ["zero"]}, True),
    ("unifiable", {"problem": "X =? a", "distinct": [["X", "a"]]}, False),
    ("unifiable", {"problem": "X =? a", "irreducible": ["X xor a"], "limits": None}, False),
    ("subsumes", {"general": ["h(X)"], "special": ["a", "h(b)"]}, {"X": "b"}),
    ("subsumes", {"general": ["h(X)"], "special": ["a", "h(b)"], "ordered": 1}, None),
    ("term", {"text": ["h", "x"]}, "h(x:Msg)"),
    ("to_tree", {"term": "h(a)"}, ["h", ["a"]]),
    ("from_tree", {"tree": "x", "trees": True}, "x:Msg"),
    ("app", {"name": "p", "args": ["X", ["a"]]}, "p(X, a)"),
    ("var", {"name": "X"}, "X"),
    ("sort", {"term": "a"}, "Msg"),
    ("variables", {"term": "p(Y, X)"}, ["X", "Y"]),
    ("subterms", {"term": "h(a)"}, [[[], "h(a)"], [[0], "a"]]),
    ("at", {"term": "p(a, b)", "position": [1]}, "b"),
    ("replace", {"term": "p(a, b)", "position": [1], "new": "X"}, "p(a, X)"),
    ("sorted", {"terms": ["h(a)", "b", "X"]}, ["X", "b", "h(a)"]),
    ("then", {"substitution": {"X": "h(Y)"}, "other": {"Y": ["a"]}}, {"X": "h(a)", "Y": "a"}),
    ("is_subsort", {"lower": "Msg", "upper": "[Msg]"}, True),
    ("format_term", {"term": "h(a)"}, "h(a)"),
]


@pytest.mark.parametrize(("method", "params", "result"), CALLS)
def test_a_call(client, method, params, result):
    assert client.ask(method, **params) == result


def test_theories_are_made_read_and_converted(client):
    builder = client("builder", name="B")["builder"]
    assert client("sort", builder=builder, names=["S"]) is None
    client("op", builder=builder, name="e", domain=[], result="S")
    client("op", builder=builder, name="f", domain="S S", result="S", comm=True)
    client("equation", builder=builder, left="f(X:S, e)", right="e")
    built = client("build", builder=builder)["theory"]
    assert [op["comm"] for op in client("operators", built)] == [False, True]
    assert client("check_theory", built)["ok"]
    copy = client("load", text=json.dumps(client("to_json", built)), format="json")["theory"]
    assert client("normalize", copy, "f(e, Y)") == "e"
    text = client.ask("convert", to="tamarin")
    tamarin = client("load", text=text, format="tamarin")["theory"]
    term = client("parse_term", tamarin, "h(~n XOR x)")
    assert client("format_term", tamarin, term) in ("h(~n XOR x)", "h(x XOR ~n)")
    session = client("session")["session"]
    assert "result S: e" in client("reply", session, client("to_maude", built) + "red f(e, e) .")
    assert "clashes" in client.ask("explain", problem="h(a) =? h(b)", strategy="cr")["text"]


def test_a_matcher_is_extended_soundly(client):
    [matcher] = client.ask("match", pairs="h(X) <=? h(X)")["answers"]
    earlier = {"extending": matcher, "matched": "h(X) <=? h(X)"}
    assert client.ask("match", pairs="X <=? a", **earlier)["answers"] == []
    assert client.ask("match", pairs="Y <=? a", **earlier)["answers"] == [{"Y": "a"}]


def test_a_lazy_search_is_taken_in_parts_and_a_limit_keeps_what_was_found(client):
    client.theory = client("load", builtin="multiset")["theory"]
    problem = {"problem": "X ++ Y =? U ++ V"}
    whole = client.ask("unifiers", **problem)
    first = client.ask("unifiers", **problem, count=3)
    second = client("next", iterator=first["iterator"], count=1)
    rest = client("next", iterator=second["iterator"])
    assert [each["complete"] for each in (first, second, rest)] == [False, False, True]
    assert first["answers"] + second["answers"] + rest["answers"] == whole["answers"]
    assert "released" in client.error("next", iterator=first["iterator"])["message"]
    for method in ("unify", "unifiers"):
        error = client.error(method, **problem, limits={"unifiers": 2})
        assert (error["code"], error["cause"]) == (3, "unifiers")
        assert not error["partial"]["complete"] and len(error["partial"]["answers"]) == 2
    queries = [client.ask("query", **problem, limits={"unifiers": n})["query"] for n in (1, 9)]
    stopped, solved = client.ask("solve_many", queries=queries, details=True)
    assert stopped["error"]["code"] == 3 and solved["stats"]["variants"] >= 0


def test_rules_are_sent_as_they_are_received(client):
    rule = client.ask("rule", left="h(X)", right=["p", "X", ["a"]], label="open")
    [step] = client.ask("narrow", term="h(Y)", rules=[rule])["answers"]
    assert (step["term"], step["rule"], step["position"]) == ("p(Y, a)", rule, [])
    back = [client.ask("reversed", rule=rule)]
    assert client.ask("narrow", term="p(b, Y)", rules=back)["answers"][0]["term"] == "h(b)"

    endless = {"start": "h(a)", "goal": "h(Z)", "rules": [["h(X)", "h(p(X, Y))"]]}
    endless |= client("names", prefix="N")
    first = client.ask("search", **endless, count=2, details=True)
    assert [path["term"] for path in first["answers"]] == ["h(a)", "h(p(a, N1))"]
    assert not first["complete"] and first["depth"] == 1 and "digraph" in first["dot"]
    assert len(client("next", iterator=first["iterator"], count=1)["answers"][0]["steps"]) == 2
    assert client.ask("search", **endless | {"goal": "a"}, depth=2) == {
        "complete": True,
        "answers": [],
    }


def test_an_index_goes_with_its_theory(client):
    index = client.ask("index")["index"]
    for term, value in [("h(X)", {"n": [1]}), ("a", None), ("h(a)", 3)]:
        client("add", index=index, term=term, value=value)
    client("remove", index=index, term=["a"], value=None)
    assert client("len", index) == 2
    assert client.ask("unifiable", index=index, term="h(b)") == [["h(X)", {"n": [1]}]]
    assert "no theory" in client.error("unify", theory=index, problem="a =? a")["message"]
    client.ask("release")
    assert "released" in client.error("len", index=index)["message"]
    assert not client.server.handles._held


@pytest.mark.parametrize(
    ("method", "params", "expected"),
    [
        ("unify", {"problem": "h(a) =?\n  h(c)"}, {"code": 2, "line": 2, "column": 5}),
        ("unify", {"problem": [[["c"], "a"]]}, {"type": "SortError", "parameter": "problem"}),
        ("unify", {}, {"code": -32602, "parameter": "problem"}),
        ("unify", {"problem": "a =? a", "minimal": "no"}, {"parameter": "minimal"}),
        ("unify", {"problem": "a =? a", "limits": {"time": 1}}, {"parameter": "limits"}),
        ("unify", {"problem": "a =? a", "stratgy": "cr"}, {"parameter": "stratgy"}),
        ("unify", {"problem": "a =? a", "strategy": "best"}, {"type": "OptionError"}),
        ("unify", {"problem": "a =? a", "theory": True}, {"parameter": "theory"}),
        ("unfy", {}, {"code": -32601, "message": "there is no method 'unfy'; did you mean unify?"}),
    ],
)
def test_an_error_says_where(client, method, params, expected):
    assert expected.items() <= client.error(method, **params).items()


def test_no_parameter_causes_an_internal_error(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    good = {"theory": client.theory, **client.ask("index"), **client("builder", name="B")}
    good |= client("session") | client.ask("knowledge", frame=["a"]) | {"names": None, "rules": []}
    good |= client.ask("query", problem="X =? a")
    good |= {"problem": "X =? a", "pairs": "X <=? a", "position": [], "substitution": {"X": "a"}}
    odd = [None, True, -1, 1, 1.5, 10**30, "", "a", "\ud800", [], [1], ["a"], [[]], [["a", 1]]]
    odd += [{}, {"a": -1}, {"X": None}]
    for method, forms in client("methods").items():
        for names in forms if method not in ("release", "check_theory") else []:
            for random in randoms(12, method):
                params = {key: good.get(key, "a") for key in names[: random.randint(2, 4)]}
                params[random.choice([*names, "count"])] = random.choice(odd)
                reply = client.send({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})
                assert reply.get("error", {}).get("code") != -32603, (method, params, reply)


@pytest.mark.parametrize(
    ("line", "code", "id"),
    [
        (b"", -32700, None),
        (b'{"jsonrpc": "2.0", "id": 1, "method"', -32700, None),
        (b"\xff\xfe\x00", -32700, None),
        (b"[" * 1_000_000, -32700, None),
        (b"9" * 5000, -32700, None),
        (b'{"jsonrpc": "2.0", "id": NaN, "method": "version"}', -32700, None),
        (b'{"jsonrpc": "2.0", "id": 1e999, "method": "version"}', -32700, None),
        (b"[]", -32600, None),
        (b"null", -32600, None),
        (b'{"jsonrpc": "2.0", "method": 1}', -32600, None),
        (b'{"id": "x", "method": "version"}', -32600, "x"),
        (b'{"jsonrpc": "2.0", "id": true, "method": "version"}', -32600, None),
        (b'{"jsonrpc": "2.0", "id": 2, "method": "version", "params": 3}', -32600, 2),
        (b'{"jsonrpc": "2.0", "id": null, "method": "__init__"}', -32601, None),
        (b'{"jsonrpc": "2.0", "id": 0.5, "method": "version", "params": [1]}', -32602, 0.5),
        (b'{"jsonrpc": "2.0", "id": 3, "method": "load", "params": {"path": "no/such"}}', 2, 3),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_a_bad_line_gets_one_reply_and_the_server_goes_on(line, code, id):
    bad, good = lines(line, b'\xef\xbb\xbf{"jsonrpc": "2.0", "id": 9, "method": "version"}\r')
    assert (bad["error"]["code"], bad["id"]) == (code, id)
    assert good == {"jsonrpc": "2.0", "id": 9, "result": cru_plugin.__version__}


def test_a_line_that_is_too_long_is_skipped(monkeypatch):
    monkeypatch.setattr(protocol, "MAX_BYTES", 100)
    replies = lines(b" " * 3_000_000, b'{"jsonrpc": "2.0", "id": 9, "method": "version"}')
    assert [reply["id"] for reply in replies] == [None, 9]


def test_batches_and_notifications(client):
    note = {"jsonrpc": "2.0", "method": "release", "params": [client.theory]}
    request = {"jsonrpc": "2.0", "method": "name", "params": [client.theory]}
    replies = client.send([request | {"id": 1}, 5, note, request | {"id": 2}])
    assert [(each["id"], "error" in each) for each in replies] == [(1, 0), (None, 1), (2, 1)]
    assert client.send(note) is None and client.send([note, {**note, "method": "none"}]) is None


def test_deep_trees_go_both_ways_and_shared_ones_are_refused(client):
    tree = '["h", ' * 3000 + '["a"]' + "]" * 3000
    request = '{"jsonrpc": "2.0", "id": 1, "method": "to_tree", "params": [1, %s]}'
    reply = client.server.answer((request % tree).encode())
    assert tree in reply or (sys.version_info >= (3, 12) and "error" in reply)
    chain = [[f"X{n + 1}", f"p(X{n}, X{n})"] for n in range(50)]
    for trees in (True, False):
        assert client.error("unify", problem=chain, trees=trees)["cause"] == "size"


def test_memory_stays_flat(client):
    def work(numbers):
        for n in numbers:
            theory = client("load", builtin="xor", constructors={f"c{n}": 0})["theory"]
            client("add", **client("index", theory), term=f"c{n}", value=n)
            client("unifiers", theory=theory, problem=f"X xor c{n} =? Y", count=1)
            client("release", theory)
            for k in range(10):
                client.ask("unify", problem=f"h(X{n}n{k}) =? Y xor a")
                client.error("unify", problem=f"h(c{n}n{k}")
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        warm, later = work(range(20)), work(range(20, 35))
    finally:
        tracemalloc.stop()
    assert later - warm < 15_000
