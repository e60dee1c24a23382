"""Has Maude judge answers that are written in its own format. The tests use this too."""

import json
import re
import signal
import subprocess
import sys
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

_COMMENT = re.compile(r"(?:\*\*\*|---).*")
_STATEMENT = re.compile(
    r"f?(?:mod|th)\s+(?P<name>\S+).*?\bend(?:fm|m|fth|th)\b|\S.*?[\s)]\.(?!\S)", re.S
)
_COMMAND = re.compile(
    r"(?P<verb>(?:\w+ ){0,2}?(?:unify|match|variants|reduce|red)) (?:\[(?P<bound>\d+)\] )?"
    r"(?:in (?P<module>\S+) : )?(?P<body>.*?)(?: such that (?P<irreducible>.*) irreducible)? ?\."
)
_EQUATION = re.compile(r"(?<=\s)eq\s.*?[\s)\]]\.(?=\s)", re.S)

Command = dict[str, Any]


class Disagreement(AssertionError):
    """The two engines do not give the same answers."""


class Verdicts(NamedTuple):
    """The numbers of the commands, counted from 1, by how far Maude got in its time."""

    ok: list[int]  # sound, complete, and no larger than Maude's set where it should be minimal
    sound: list[int]
    unsettled: list[int]

    def __add__(self, other: Any) -> "Verdicts":
        return Verdicts(*(own + more for own, more in zip(self, other, strict=True)))

    def __str__(self) -> str:
        text = f"Maude confirms {len(self.ok):,} of {sum(map(len, self)):,} sets of answers in full"
        return text + (f", and {len(self.sound):,} more as sound." if self.sound else ".")


NO_VERDICTS = Verdicts([], [], [])


def replies(transcript: str) -> list[str]:
    """The output of `cru run` or of Maude, cut into a reply for each command."""
    return re.split(r"^={10,}$", transcript, flags=re.M)[1:]


def answers(reply: str) -> list[dict[str, Any]]:
    found = []
    for text in re.split(r"^(?:(?:Unifier|Variant|Matcher) #?\d+$|result )", reply, flags=re.M)[1:]:
        term = re.search(r"^(?!rewrites:)\S+: (.*)", text, re.M)
        bindings = dict(re.findall(r"^(\S+) --> (.*)", text, re.M))
        found.append({"term": term and term[1], "bindings": bindings})
    if not found and not re.search(r"^No ", reply, re.M):
        raise Disagreement(f"this is no answer: {reply[:500]}")
    return found


def compare_existence(ours: Sequence[int | None], theirs: Sequence[int | None]) -> None:
    """Where two timed runs both ended, both found answers or neither did."""
    for number, both in enumerate(zip(ours, theirs, strict=True), 1):
        if None not in both and any(both) != all(both):
            raise Disagreement(f"command {number}: we have {both[0]} answers, Maude {both[1]}")


def counts(given: Sequence[str]) -> list[int]:
    return [len(answers(reply)) for reply in given]


def judge(
    script: str,
    given: Sequence[str],
    seconds: float,
    only: Container[int] | None = None,
    hopeless: Container[int] = (),
) -> Verdicts:
    """Judge a reply to each command, for some seconds of processor time. A wrong one raises.

    Maude does not try to solve the `hopeless` commands, and checks only that the answers are sound.
    """
    statements = list(_statements(script))
    commands = [each for each in statements if not isinstance(each, str)]
    if len(commands) != len(given):
        raise Disagreement(f"{len(given)} replies to {len(commands)} commands")
    wanted = [each for each in commands if only is None or each["number"] in only]
    for command in wanted:
        command["answers"] = answers(given[command["number"] - 1])
        command["hopeless"] = command["number"] in hopeless

    modulo_axioms = {c["number"] for c in wanted if not re.search("variant|^red", c["verb"])}
    others = {c["number"] for c in wanted} - modulo_axioms
    bare = [_EQUATION.sub("", each) if isinstance(each, str) else each for each in statements]
    found = _ask(statements, others, seconds) | _ask(bare, modulo_axioms, seconds)

    verdicts = Verdicts([], [], [])
    for number, (verdict, why) in sorted(found.items()):
        if verdict == "wrong":
            raise Disagreement(f"command {number}: {why}\n{commands[number - 1]['text'][:1000]}")
        getattr(verdicts, verdict).append(number)
    return verdicts


def _ask(script: list[str | Command], left: set[int], seconds: float) -> dict[int, tuple[str, str]]:
    found: dict[int, tuple[str, str]] = {}
    while left := left - found.keys():
        job = [each for each in script if isinstance(each, str) or each["number"] in left]
        done = subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("judge.py")],
            input=json.dumps({"script": job, "seconds": seconds}),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        lines = re.findall(r"^(\d+) (\w+) ?(.*)", done.stdout, re.M)
        if done.returncode not in (0, -signal.SIGPROF) or not lines:
            raise RuntimeError(
                f"the judge ended with {done.returncode} at {lines[-1:]}\n{done.stderr}"
            )
        found |= {int(number): (verdict, why) for number, verdict, why in lines}
    return found


def _statements(script: str) -> Iterator[str | Command]:
    module, number = None, 0
    for statement in _STATEMENT.finditer(_COMMENT.sub("", script)):
        text = " ".join(statement[0].split())
        if statement["name"] or text.startswith("set include"):
            module = statement["name"] or module
            yield statement[0]
        elif text.startswith("select "):
            module = text.split()[1]
        elif command := _COMMAND.fullmatch(text):
            module, number = command["module"] or module, number + 1
            sign = " <=? " if "match" in command["verb"] else " =? "
            yield {
                "number": number,
                "text": text,
                "module": module,
                "verb": command["verb"],
                "bound": command["bound"] and int(command["bound"]),
                "sides": [each.split(sign) for each in command["body"].split(" /\\ ")],
                "irreducible": _items(command["irreducible"] or ""),
            }


def _items(text: str) -> list[str]:
    """What the commas outside brackets separate."""
    items: list[str] = []
    for piece in filter(None, text.split(",")):
        if items and sum(map(items[-1].count, "([{")) > sum(map(items[-1].count, ")]}")):
            items[-1] += f",{piece}"
        else:
            items.append(piece)
    return items
