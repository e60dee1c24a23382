"""Replays an attack forwards. It has its own algebra, and asks the library to solve nothing.

A value is a tuple of an operator and its arguments. A sum holds a set, and a power a sorted tuple.
"""

from collections import Counter

from examples.analyzer.messages import THEORY

from cru_plugin import Literal, Var

ZERO = ("xor", frozenset())
PUBLIC = {("a",), ("b",), ("i",), ("ni",), ("g",), ("sk", ("i",))}


def summands(value):
    return value[1] if value[0] == "xor" else frozenset([value])


def factors(value):
    return value[1] if value[0] == "*" else (value,)


def evaluate(term, values):
    if isinstance(term, Var):
        return values[term.name]
    if isinstance(term, Literal):
        return ("nonce", term.name)
    args = [evaluate(arg, values) for arg in term.args]
    match term.op:
        case "zero" | "_xor_":
            total = frozenset()
            for arg in args:
                total ^= summands(arg)
            return next(iter(total)) if len(total) == 1 else ("xor", total)
        case "_*_":
            return ("*", tuple(sorted(factor for arg in args for factor in factors(arg))))
        case "exp":
            base, exponent = args
            return ("exp", tuple(sorted(factors(exponent) + (base[1] if base != ("g",) else ()))))
    return (term.op, *args)


class Intruder:
    def __init__(self):
        self.held = set(PUBLIC)

    def hear(self, message):
        self.held.add(message)
        while opened := {part for value in self.held for part in self.open(value)} - self.held:
            self.held |= opened

    def open(self, value):
        match value:
            case ("pair", first, second):
                return [first, second]
            case ("aenc", body, ("pk", name)) if self.derives(("sk", name)):
                return [body]
            case ("senc", body, key) if self.derives(key):
                return [body]
        return []

    def derives(self, value):
        if value in self.held:
            return True
        match value:
            case ("pair" | "aenc" | "senc" | "pk", *args):
                return all(map(self.derives, args))
            case ("*", exponents):
                return self.multiplies(exponents)
            case ("exp", exponents):
                wanted = Counter(exponents)
                bases = [Counter(), *(Counter(v[1]) for v in self.held if v[0] == "exp")]
                return any(b <= wanted and self.multiplies(wanted - b) for b in bases)
        span = {frozenset()}
        for held in self.held:
            if held[0] in ("xor", "nonce", "a", "b", "i", "ni"):
                span |= {total ^ summands(held) for total in span}
        return summands(value) in span

    def multiplies(self, exponents):
        return all(map(self.derives, exponents))


def faults(protocol, attack):
    """The reasons why this is not an attack on the protocol."""
    found = []
    values = [{v.name: evaluate(t, {}) for v, t in run.values.items()} for run in attack.runs]
    nonces = [
        own[name] for run, own in zip(attack.runs, values, strict=True) for name in run.role.fresh
    ]
    if len(set(nonces)) < len(nonces) or any(nonce[0] != "nonce" for nonce in nonces):
        found.append("a nonce is not fresh")
    for run, own in zip(attack.runs, values, strict=True):
        if run.role not in protocol.roles or own[run.role.player] not in (("a",), ("b",)):
            found.append("a run is not an honest agent's")
        if not all(THEORY.is_subsort(term.sort, v.sort) for v, term in run.values.items()):
            found.append("a value has the wrong sort")

    intruder, done = Intruder(), Counter()
    for run, step in attack.events:
        if step != done[run]:
            found.append("a run skips a step")
        done[run] += 1
        sent, pattern = attack.runs[run].role.steps[step]
        message = evaluate(pattern, values[run])
        if sent:
            intruder.hear(message)
        elif not intruder.derives(message):
            found.append("the intruder cannot derive a message")

    for run, (role, given) in enumerate(protocol.finished):
        claimed = {name: evaluate(THEORY.term(text), {}) for name, text in given.items()}
        ended = attack.runs[run].role is role and done[run] == len(role.steps)
        if not (ended and claimed.items() <= values[run].items()):
            found.append("a claimed run does not finish")
    if not intruder.derives(evaluate(THEORY.term(protocol.secret), {})):
        found.append("the secret is kept")
    return found
