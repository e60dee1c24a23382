"""`cru-maude`, against the grammar of Tamarin's reply parser and against Maude."""

import gzip
import json
import random
import re
import shutil
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import pytest

from cru_tamarin.wire.dialogue import Cache, Dialogue

COMMAND = [sys.executable, "-c", "import sys, cru_tamarin.wire as w; sys.exit(w.main())"]
FLAGS = ["-interactive", "-no-tecla", "-no-banner", "-no-wrap", "-batch"]
PROMPT = "Maude> "
SETTINGS = "set show command off .\nset show timing off .\nset show stats off .\n"
MODULE = """fmod MSG is
  protecting NAT .
  sort Pub Fresh Msg Node TamNat TOP .
  subsort Pub < Msg .
  subsort Fresh < Msg .
  subsort TamNat < Msg .
  subsort Msg < TOP .
  subsort Node < TOP .
  op f : Nat -> Fresh .
  op p : Nat -> Pub .
  op c : Nat -> Msg .
  op list : TOP -> TOP .
  op cons : TOP TOP -> TOP .
  op nil  : -> TOP .
  op tamXCtone : -> TamNat .
  op tamtplus : TamNat TamNat -> TamNat [comm assoc] .
  op tammun : Msg Msg -> Msg [comm assoc] .
  op tamxor : Msg Msg -> Msg [comm assoc] .
  op tamem : Msg Msg -> Msg [comm] .
  op tamXCzero :  -> Msg .
  op tamXCseal : Msg Msg  -> Msg .
  op tamXDun-seal : Msg  -> Msg .
  eq tamXDun-seal(tamXCseal(x0:Msg,x1:Msg)) = x0:Msg [variant] .
  eq tamXDun-seal(tamPCgone(x0:Msg)) = x0:Msg [variant] .
  eq tamxor(x0:Msg,tamXCzero) = x0:Msg [variant] .
  eq tamxor(x0:Msg,x0:Msg) = tamXCzero [variant] .
  eq tamxor(x0:Msg,x0:Msg,x1:Msg) = x1:Msg [variant] .
endfm
"""
SORT = "(?:Msg|Pub|Fresh|Node|TamNat)"


def fits_grammar(command, reply):
    """Each term is folded to T from the inside out, and then the lines are checked."""
    verb = command.split()[0]
    variable = "x" if verb in ("match", "reduce") else "[#%]"
    shape = re.sub(rf"(?m)^x\d+:{SORT} --> ", "= ", reply)
    shape = re.sub(rf"{variable}\d+:{SORT}|\b[fpcnt]\(\d+\)", "T", shape)
    shape = re.sub(r"\b(?:tam[\w-]+|list|cons|nil)", "T", shape)
    while (folded := re.sub(r"T\(T(?:, T)*\)", "T", shape)) != shape:
        shape = folded
    answers = r"(\n(Unifier|Matcher) \d+\n(empty substitution\n|(= T\n)+))+"
    variant = rf"Variant \d+\nrewrites: \d+\n({SORT}|TOP): T\n(= T\n)*\n"
    grammar = {
        "unify": rf"No unifier\.\n|{answers}",
        "match": rf"No match\.\n|{answers}",
        "reduce": rf"result ({SORT}|TOP): T\n",
        "get": rf"\n({variant})+No more variants\.\nrewrites: \d+\n",
    }
    return re.fullmatch(grammar[verb], shape) is not None


def replies_to(commands, module=MODULE, **options):
    lines = [line.encode("latin-1") for line in [*re.findall(".*\n", module), *commands]]
    transcript = b"".join(Dialogue(**options).replies(lines)).decode("latin-1")
    return transcript.split(PROMPT)[2:-1]


def differences(module, cases):
    pytest.importorskip("maude")
    oracle = [sys.executable, Path(__file__).with_name("wire_oracle.py")]
    text = json.dumps([module, cases])
    return subprocess.run(oracle, input=text, capture_output=True, text=True, check=True).stdout


def check(module, references):
    replies = replies_to(references, module)
    cases = list(zip(references, replies, references.values(), strict=True))
    assert [case for case in cases if not fits_grammar(*case[:2])] == []
    assert differences(module, cases) == ""
    assert [case for case in cases if bound(case[1]) != bound(case[2])] == []


def bound(reply):
    """The variables of each answer, in order."""
    answers = re.split(r"(?:Unifier|Matcher|Variant) \d+\n", reply)[1:]
    return {tuple(re.findall(r"(?m)^(\S+) --> ", answer)) for answer in answers}


def test_the_judges_can_fail():
    command = "unify in MSG : x0:Msg =? x1:Msg .\n"
    right, narrow, stale = (
        f"\nUnifier 1\nx0:Msg --> {term}\nx1:Msg --> {term}\n"
        for term in ("#1:Msg", "#1:Fresh", "x0:Msg")
    )
    assert fits_grammar(command, right) and not fits_grammar(command, stale)
    assert differences(MODULE, [[command, narrow, right]]).startswith(command)


def test_replies_mean_the_same_as_the_recorded_ones(shared):
    paths = sorted((shared / "cases/tamarin-wire").glob("*.in.gz"))
    assert paths
    for path in paths:
        sent, received = (
            gzip.decompress(path.with_name(path.name.replace(".in.", end)).read_bytes()).decode()
            for end in (".in.", ".out.")
        )
        module, end, commands = sent.removeprefix(SETTINGS).partition("endfm\n")
        recorded = zip(commands.splitlines(True), received.split(PROMPT)[5:-1], strict=True)
        check(module + end, dict(recorded))


def random_commands(rng):
    leaves = ["x0:Msg", "x1:Msg", "x2:Msg", "x3:Fresh", "x4:Pub", "p(5)", "f(6)", "tamXCzero"]
    leaves += ["tamtplus(x7:TamNat,tamXCtone)"]

    def term(depth, names=("tammun", "tamxor", "tamem", "tamXCseal")):
        if not depth or rng.random() < 0.3:
            return rng.choice(leaves)
        return f"{rng.choice(names)}({term(depth - 1, names)},{term(depth - 1, names)})"

    for _ in range(60):
        root = rng.choice(["tammun", "tamem"])
        left, right = (f"{root}({term(1)},{term(1)})" for _ in "lr")
        yield f"unify in MSG : {left} =? {right} .\n"
        yield f"unify in MSG : {term(1)} =? {term(2)} /\\ {left} =? {left} .\n"
        pattern = f"{root}({term(0)},x0:Msg)"
        yield f"match in MSG : list(cons({pattern},nil)) <=? list(cons({right},nil)) .\n"
        yield f"reduce tamXDun-seal({term(3, ('tamxor', 'tamXCseal'))}) .\n"
    for _ in range(15):
        yield f"get variants in MSG : list(cons({term(1)},cons(tamXDun-seal({term(0)}),nil))) .\n"
    for _ in range(60):  # long sums of new variables, for the order of bindings
        sorts = ["Msg", "Fresh", "Pub", "TamNat"]
        leaves[:5] = [f"x{n}:{rng.choice(sorts)}" for n in rng.sample(range(8, 40), 5)]
        side = term(4, ("tammun", "tammun", "tamxor", "tamem", "tamXCseal"))
        yield f"unify in MSG : {side} =? {side} .\n"
    yield "unify in MSG : tamtplus(x0:Msg,tamXCtone) =? tamtplus(x1:Msg,tamXCtone) .\n"
    yield "get variants in MSG : list(nil) .\n"
    yield "get variants in MSG : tamxor(x0:Fresh,x1:Msg) .\n"
    apart = "tammun(tamxor(x0:Msg,p(5)),x4:Pub,tamXDun-seal(x1:Msg)),cons(tamXDun-seal(x2:Msg)"
    for link in ("p(5)", "tamxor(p(5),p(5))", "tamXDun-seal(tamXCseal(x1:Msg,x0:Msg))"):
        yield f"get variants in MSG : list(cons({apart},cons({link},nil)))) .\n"


@pytest.mark.skipif(not shutil.which("maude"), reason="the maude program is not installed")
def test_random_commands_get_maudes_answers():
    commands = list(random_commands(random.Random(4)))
    text = SETTINGS + MODULE + "".join(commands)
    peer = subprocess.run(["maude", *FLAGS], input=text, capture_output=True, text=True, timeout=60)
    check(MODULE, dict(zip(commands, peer.stdout.split(PROMPT)[5:-1], strict=True)))


def test_start_up_checks():
    version = subprocess.run([*COMMAND, "--version"], capture_output=True)
    assert (version.returncode, version.stdout) == (0, b"3.4\n")
    quitting = subprocess.run(COMMAND, input=b"quit\n", capture_output=True)
    assert (quitting.returncode, quitting.stderr) == (0, b"")


def test_each_command_is_answered_at_once_on_an_open_pipe():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    exchanges = [("", ""), ("set show stats off .\n", ""), (MODULE, "")]
    exchanges.append(("reduce tamxor(x0:Fresh,x0:Fresh,x1:Msg) .\n", "result Msg: x1:Msg\n"))
    with subprocess.Popen(COMMAND + FLAGS, text=True, **pipes) as process:
        for command, reply in exchanges:
            process.stdin.write(command)
            process.stdin.flush()
            assert process.stdout.read(len(reply + PROMPT)) == reply + PROMPT
        process.stdin.close()
        assert (process.stdout.read(), process.stderr.read(), process.wait()) == ("Bye.\n", "", 0)


def test_a_dialogue_imports_no_slow_library():
    code = "import sys, cru_tamarin.wire.commands; print({'lark', 'attrs'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    "command",
    [
        "nonsense\n",
        "reduce gone(x0:Msg) .\n",
        "reduce nil) .\n",
        "unify nil .\n",
        "unify in MSG : gone =? gone .\n",
    ],
)
def test_a_bad_command_gets_an_error_and_the_dialogue_goes_on(command):
    error, reply = replies_to([command, "reduce tamtplus(x0:Msg,x0:Msg) .\n"])
    assert error.startswith("cru-maude: error: ") and "KeyError" not in error
    assert reply == "result Msg: tamtplus(x0:Msg, x0:Msg)\n"


def test_endless_variants_end_with_the_cause():
    law = "eq tamXDun-seal(tamXCseal(x0:Msg,x1:Msg)) = tamXCseal(tamXDun-seal(x0:Msg),x1:Msg)"
    module = re.sub(r"eq tamXDun-seal\(tamXCseal.* = x0:Msg", law, MODULE)
    [reply] = replies_to(["get variants in MSG : list(cons(tamXDun-seal(x0:Msg),nil)) .\n"], module)
    assert reply.startswith("cru-maude: error: ") and "finite variant" in reply


def test_the_limit_counts_the_variants_of_all_parts_together():
    parts = "".join(f"cons(tamXDun-seal(x{n}:Msg)," for n in range(5))
    command = f"get variants in MSG : list({parts}nil)))))) .\n"
    assert replies_to([command], max_variants="32")[0].count("Variant ") == 32
    assert "error: the limit of 31 variants" in replies_to([command], max_variants="31")[0]


def test_deep_terms():
    term = "tamXDun-seal(" * 2000 + "x0:Msg" + ")" * 2000
    assert replies_to([f"reduce {term} .\n"]) == [f"result Msg: {term}\n"]
    term = "list(" * 2000 + "tamXDun-seal(x0:Msg)" + ")" * 2000
    assert replies_to([f"get variants in MSG : {term} .\n"])[0].count("list(") == 4000


def test_the_cache_changes_no_reply_and_ends_with_its_module():
    commands = list(random_commands(random.Random(5)))[:20] * 2
    assert replies_to(commands) == replies_to(commands, caching=False)
    command = "reduce tamxor(p(0),p(0)) .\n"
    lines = [command, *re.sub(r".* eq .*\n", "", MODULE).splitlines(True), command]
    assert replies_to(lines) == ["result Msg: tamXCzero\n", "", "result Msg: tamxor(p(0), p(0))\n"]


def test_the_cache_forgets_what_was_used_longest_ago():
    cache = Cache(3000)
    for command in (b"a", b"b", b"c"):
        cache.get(b"a")
        cache.put(command, command * 1000)
    assert [cache.get(command) is not None for command in (b"a", b"b", b"c")] == [True, False, True]


@pytest.mark.parametrize("names", ["\xb1\xb2", "\xa0\x85", ':"', "[{", "\x1c`"])
def test_a_name_is_any_bytes(names):
    f, g = (f"tamXC{name}Msg" for name in names)
    module = MODULE.replace("endfm", f"op {f} : Msg -> Msg .\nop {g} : -> Msg .\nendfm")
    module = module.replace("endfm", f"op {g}2 : Msg -> Msg .\nendfm")
    commands = [f"unify in MSG : {f}(p(1)) =? {g}2(x0:Msg) .\n", f"reduce {f}({g}) .\n"]
    commands.append(f"unify in MSG : tammun(p(1),{f}({g})) =? tammun(p(1),x0:Msg) .\n")
    assert f": {f}({g})\n" in replies_to([f"get variants in MSG : {f}({g}) .\n"], module)[0]
    assert replies_to(commands, module) == [
        "No unifier.\n",
        f"result Msg: {f}({g})\n",
        f"\nUnifier 1\nx0:Msg --> {f}({g})\n",
    ]


def test_variants_at_one_place_follow_the_equations():
    laws = [line for line in MODULE.splitlines(True) if "eq tamxor" in line]
    values = ["tamXCzero", "p(0)", "tamxor("]
    for order in permutations(range(3)):
        module = MODULE.replace("".join(laws), "".join(laws[n] for n in order))
        command = "get variants in MSG : list(cons(tamxor(x1:Msg,p(0)),nil)) .\n"
        found = re.findall(r"--> (#|tamxor\(|.*)", replies_to([command], module)[0])
        assert found == ["#", *(values[n] for n in order)]


@pytest.mark.parametrize(
    ("command", "maudes"),
    [
        (
            "unify in MSG : tammun(x0:Msg,x1:Msg) =? tammun(x2:Msg,x3:Msg,x4:Msg) .\n",
            [["135", "246", "12", "34", "56"], ["124", "35", "1", "23", "45"]],
        ),
        (
            "unify in MSG : tammun(x0:Fresh,x1:Msg) =? tammun(x2:Msg,x3:Msg) .\n",
            [["23", "1", "13", "2"], ["23", "1", "2", "13"]],
        ),
        (
            "get variants in MSG : list(cons(tamxor(x0:Msg,x1:Msg),nil)) .\n",
            [["12", "13"], ["12", "2"]],
        ),
    ],
)
def test_new_variables_have_maudes_numbers(command, maudes):
    answers = re.split(r"(?:Unifier|Variant) \d+", replies_to([command])[0])
    values = [re.findall(r"--> (.*)", answer) for answer in answers]
    ours = [["".join(sorted(re.findall(r"#(\d)", value))) for value in each] for each in values]
    assert [answer for answer in maudes if answer not in ours] == []


def test_other_commands_and_modules_get_the_general_reader():
    command = "variant unify in MSG : tamxor(x0:Msg,p(1)) =? tamXCzero .\n"
    module = re.sub(".*tamPCgone.*\n", "", MODULE)
    assert "x0:Msg --> p(1)\n" in replies_to([command], module)[0]
    module = "fmod M is sort S .\nops a b : -> S . op _+_ : S S -> S . eq a + a = b . endfm\n"
    [reply] = replies_to(["reduce in M : a + a .\n"], module)
    assert reply.endswith("result S: b\n")


def test_tamarins_checks_import_next_to_nothing():
    code = "import sys, cru_tamarin.wire as w; w.main([]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], input="quit\n", text=True)
    assert "cru_tamarin.wire.dialogue" in loaded.split()
    assert not {"cru_plugin", "cru_tamarin.wire.commands"} & set(loaded.split())
