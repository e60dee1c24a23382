"""Knowledge through `cru serve`."""

import json

from cru_plugin.server.protocol import Server


def test_the_same_calls_are_served():
    server = Server()

    def ask(method, **params):
        request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
        reply = json.loads(server.answer(json.dumps(request).encode()))
        return reply["result"] if "result" in reply else reply["error"]["code"]

    theory = ask("load", builtin=["symmetric-encryption"], constructors={"k": 0, "s": 0})
    seen = ask("knowledge", **theory, frame=[["senc", ["s"], ["k"]]], private=["k", "s"])
    assert ask("recipe", **seen, goal="s") is None
    left, right = (ask("add", **seen, terms=[term]) for term in ("k", "N"))
    assert ask("recipe", **left, goal="s", trees=True) == ["sdec", "W1", "W2"]
    assert ask("frame", **left) == {"W1": "senc(s, k)", "W2": "k"}
    assert ask("derivation", **left, recipes=["sdec(W1, W2)"])["results"] == ["R1"]
    test = ask("distinguish", **left, other=right["knowledge"])
    assert test == {"left": "W1", "right": "senc(sdec(W1, W2), W2)", "holds_in": "left"}
    assert ask("distinguish", **left, other=seen["knowledge"]) in (2, -32602)
    assert ask("recipe", **right, goal="s", limits={"seconds": 0}) == 3
