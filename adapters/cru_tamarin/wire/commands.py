"""The replies to Tamarin's four commands."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from cru_plugin import Incomplete, Limits, Result, Substitution, Term
from cru_tamarin.wire.syntax import Module, WireError, write

_COMMAND = re.compile(r"(unify|match|reduce|get variants) (?:in \S+ : )?(.*) \.")
_VARIABLE = re.compile(r"[^\s(),]+:\w+")
_SORTS = frozenset(["Msg", "Pub", "Fresh", "Node", "TamNat", "TOP"])


class Solver:
    def __init__(self, module: Module, max_variants: int | None) -> None:
        self.module = module
        self.axioms = Module(module.theory.without_equations(), module.name_sorts)
        self.limits = Limits(variants=max_variants)

    def reply(self, line: str) -> str:
        command = _COMMAND.fullmatch(line)
        if command is None:
            raise WireError("the commands are unify, match, reduce and get variants")
        verb, body = command.groups()
        if verb == "unify":
            return self._unify(body)
        if verb == "match":
            return self._match(body)
        return self._reduce(body) if verb == "reduce" else self._variants(body)

    def _unify(self, body: str) -> str:
        module = self.axioms
        sides = [_sides(pair, " =? ") for pair in dict.fromkeys(body.split(" /\\ "))]
        pairs = [(module.read(a), module.read(b)) for a, b in sides if a != b]
        answers = _complete(module.theory.unify(pairs, minimal=True)) if pairs else [Substitution()]
        variables = _variables(module, body)
        return _solutions("Unifier", [_bindings(variables, answer, {}) for answer in answers])

    def _match(self, body: str) -> str:
        module = self.axioms
        pattern, subject = _sides(body, " <=? ")
        pair = module.read(pattern), module.read(subject, frozen=True)
        answers = _complete(module.theory.match([pair]))
        variables = _variables(module, pattern)
        return _solutions("Matcher", [_bindings(variables, answer, None) for answer in answers])

    def _reduce(self, body: str) -> str:
        term = self.module.theory.normalize(self.module.read(body))
        return f"result {_sort(term)}: {write(term)}\n"

    def _variants(self, body: str) -> str:
        module = self.module
        variants = _complete(module.theory.variants(module.read(body), limits=self.limits))
        variables = _variables(module, body)
        blocks = []
        for number, (term, substitution) in enumerate(variants, 1):
            renaming: dict[Term, str] = {}
            bindings = _bindings(variables, substitution, renaming)
            head = f"Variant {number}\nrewrites: 0\n{_sort(term)}: {write(term, renaming)}"
            blocks.append(f"{head}\n{bindings}\n")
        return f"\n{''.join(blocks)}No more variants.\nrewrites: 0\n"


def _sides(text: str, arrow: str) -> tuple[str, str]:
    left, found, right = text.partition(arrow)
    if not found:
        raise WireError(f"expected two terms with{arrow}between them")
    return left, right


def _complete(result: Result[Any]) -> Iterable[Any]:
    """A missing answer could make Tamarin verify a false lemma."""
    if not result.complete:
        raise Incomplete("the search was cut off, so its answers may not be all")
    return result


def _variables(module: Module, text: str) -> dict[str, Term]:
    return {name: module.leaf(name) for name in _VARIABLE.findall(text)}


def _bindings(
    variables: dict[str, Term], answer: Substitution, renaming: dict[Term, str] | None
) -> str:
    """Tamarin wants every variable bound, also one that the answer leaves alone."""
    lines = [f"{name} --> {write(answer(v), renaming)}\n" for name, v in variables.items()]
    return "".join(lines)


def _solutions(noun: str, bindings: list[str]) -> str:
    if not bindings:
        return "No unifier.\n" if noun == "Unifier" else "No match.\n"
    empty = "empty substitution\n"
    return "".join([f"\n{noun} {n}\n{lines or empty}" for n, lines in enumerate(bindings, 1)])


def _sort(term: Term) -> str:
    """Tamarin sends ill-sorted sums of numbers, but cannot read a kind."""
    return term.sort if term.sort in _SORTS else "Msg"
