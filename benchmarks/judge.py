"""Maude's verdict on each command's answers. `referee` runs this, which imports nothing of ours.

It reads a job as JSON, and prints a line `NUMBER VERDICT WHY` as each stage of a command passes.
Maude's bindings cannot be interrupted, so a command that outruns its processor time ends the
process, and its last line stands.
"""

import json
import os
import re
import signal
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import maude

Term = Any
Row = list[Term]  # a value for each of the command's variables, and then a variant's term

# The bindings drop references to None that they never took, which is fatal before Python 3.12.
SPARE_REFERENCES = [None] * 2_000_000


class Wrong(Exception):
    pass


def declare(text: str) -> None:
    """Give Maude a statement. A module gains a list, so that a row can be matched as one term."""
    maude.input(text)
    if head := re.match(r"f?(?:mod|th)\s+(\S+)", text):
        name = head[1]
        cells = [
            f"op {name}$cell : [{list(kind)[-1]}] {name}$Row -> {name}$Row ."
            for kind in maude.getModule(name).getKinds()
        ]
        body, end = text.rsplit(maxsplit=1)
        row = f"sort {name}$Row . op {name}$end : -> {name}$Row ."
        maude.input("\n".join([body, row, *cells, end]))
        vocabulary.cache_clear()


@cache
def vocabulary(name: str) -> tuple[Any, Term, dict[str, Any]]:
    """A module, its empty list, and for each kind the operator that extends a list."""
    module = maude.getModule(name)
    cells = [symbol for symbol in module.getSymbols() if str(symbol) == f"{name}$cell"]
    by_kind = {str(symbol.domainKind(0)): symbol for symbol in cells}
    return module, module.parseTerm(f"{name}$end"), by_kind


def kind_of(term: Term) -> Any:
    return term.symbol().getRangeSort().kind()


def name_of(variable: Term) -> str:
    return f"{variable.getVarName()}:{variable.getSort()}"


def variables(terms: Iterable[Term]) -> dict[str, Term]:
    found: dict[str, Term] = {}
    for term in terms:
        found |= {name_of(term): term} if term.isVariable() else variables(term.arguments())
    return found


def instance(term: Term, values: dict[str, Term]) -> Term:
    if term.isVariable():
        return values.get(name_of(term), term)
    if not variables([term]):  # a numeral cannot be rebuilt from its arguments
        return term
    args = [instance(arg, values) for arg in term.arguments()]
    for _ in range(max(term.getIterExponent(), 1)):  # s^10(X) shows as one symbol over X
        args = [term.symbol().makeTerm(args)]
    return args[0]


def normal(term: Term) -> Term:
    term = term.copy()
    term.reduce()
    return term


def is_normal(term: Term) -> bool:
    return not term.copy().reduce()


def matches(pattern: Term, subject: Term) -> bool:
    return next(iter(subject.match(pattern)), None) is not None


def is_plain_instance(special: Row, general: Row) -> bool:
    """A quick test that suffices for a solved form, whose variables are each some whole value."""
    pairs = [(pattern, normal(term)) for pattern, term in zip(general, special, strict=True)]
    values = {name_of(v): t for v, t in pairs if v.isVariable() and t.getSort() <= v.getSort()}
    return all(normal(instance(pattern, values)).equal(term) for pattern, term in pairs)


class Problem:
    def __init__(self, command: dict[str, Any]) -> None:
        self.verb: str = command["verb"]
        self.module, self.end, self.cells = vocabulary(command["module"])
        self.irreducible = [self.parse(text) for text in command["irreducible"]]
        self.pairs = []
        for left, *right in command["sides"]:
            first = self.parse(left)
            self.pairs.append((first, self.parse(right[0], first) if right else first))
        self.term = self.pairs[0][0]
        self.matching, self.narrowing = "match" in self.verb, self.verb.startswith("get")
        self.modulo_equations = "variant" in self.verb and not self.narrowing
        lefts, rights = zip(*self.pairs, strict=True)
        self.unknowns = variables(lefts if self.matching else lefts + rights)
        self.constants = variables(rights) if self.matching else {}

    def parse(self, text: str, like: Term = None) -> Term:
        # Maude refuses a problem with variables that are named like its fresh ones.
        text = re.sub(r"(?<![^\s(,])([#%@]\d+:)", r"Our\1", text)
        term = self.module.parseTerm(text, None if like is None else kind_of(like))
        if term is None:
            raise Wrong(f"Maude cannot read {text[:200]}")
        return term

    def row(self, answer: dict[str, Any]) -> Row:
        bound = {name_of(self.parse(name)): text for name, text in answer["bindings"].items()}
        row = [self.parse(bound[n], v) if n in bound else v for n, v in self.unknowns.items()]
        return [*row, self.parse(answer["term"], self.term)] if answer["term"] else row

    def fault(self, row: Row) -> str | None:
        values = dict(zip(self.unknowns, row, strict=False))
        for name, variable in self.unknowns.items():
            if not normal(values[name]).getSort() <= variable.getSort():
                return f"{name} has a value of the wrong sort"
        if not all(is_normal(instance(term, values)) for term in self.irreducible):
            return "a constraint is broken"
        if self.narrowing or self.verb.startswith("red"):
            if len(row) == len(values) or not all(map(is_normal, row)):
                return "it is not in normal form"
            sides = [(instance(self.term, values), row[-1])]
        else:
            sides = [
                (instance(left, values), right if self.matching else instance(right, values))
                for left, right in self.pairs
            ]
        return None if all(normal(a).equal(normal(b)) for a, b in sides) else "the sides differ"

    def maudes(self, filtered: bool = False) -> Iterator[Row]:
        if self.narrowing:
            found = self.term.get_variants(filtered, self.irreducible)
        else:
            found = ((None, bindings) for bindings in self._substitutions(filtered))
        for term, bindings in found:
            values = {name_of(variable): value for variable, value in bindings}
            row = [values.get(name, variable) for name, variable in self.unknowns.items()]
            yield row if term is None else [*row, term]

    def _substitutions(self, filtered: bool) -> Any:
        if self.verb == "match":
            return (bindings for bindings, _ in self.pairs[0][1].match(self.term))
        if self.matching:
            return self.module.variant_match(self.pairs, self.irreducible)
        if "variant" in self.verb:
            return self.module.variant_unify(self.pairs, self.irreducible, filtered)
        return self.module.unify(self.pairs, filtered)

    def as_term(self, row: Row) -> Term:
        whole = self.end
        for term in [*row, *self.constants.values()]:
            whole = self.cells[str(kind_of(term))].makeTerm([term, whole])
        return whole

    def lost(self, ours: list[Row]) -> list[Term]:
        """Maude's answers that are instances of none of ours."""
        # Maude checks a constraint as it narrows, but not on the unifier that it ends with.
        theirs = (row for row in self.maudes() if not (self.irreducible and self.fault(row)))
        if self.modulo_equations and not self.constants:
            theirs = (
                row for row in theirs if not any(is_plain_instance(row, of) for of in ours[:4])
            )
        left = [normal(self.as_term(row)) for row in theirs]
        for pattern in self._patterns([self.as_term(row) for row in ours]):
            left = [subject for subject in left if not matches(pattern, subject)]
            if not left:
                break
        return left

    def _patterns(self, rows: list[Term]) -> Iterator[Term]:
        yield from rows
        if self.modulo_equations:
            # An instance modulo the equations is an instance of a variant modulo the axioms.
            searches = [iter(row.get_variants()) for row in rows]
            while searches:
                search = searches.pop(0)
                if (variant := next(search, None)) is not None:
                    yield variant[0]
                    searches.append(search)


def stages(command: dict[str, Any]) -> Iterator[str]:
    problem = Problem(command)
    ours = [problem.row(answer) for answer in command["answers"]]
    for number, row in enumerate(ours, 1):
        if fault := problem.fault(row):
            raise Wrong(f"in answer {number}, {fault}")
    yield "sound"
    if command["hopeless"]:
        return
    bound = command["bound"]
    if bound is not None and len(ours) > bound:
        raise Wrong(f"{len(ours)} answers, where {bound} were asked for")
    if len(ours) != bound and not problem.verb.startswith("red"):
        if lost := problem.lost(ours):
            raise Wrong(f"no answer covers {lost[0]}"[:500])
        if len(ours) > 1 and re.search("filtered|irred", problem.verb):
            least = sum(1 for _ in problem.maudes(filtered=True))
            if len(ours) > least:
                raise Wrong(f"{len(ours)} answers, where {least} are enough")
    yield "ok"


def main() -> None:
    job = json.load(sys.stdin)
    maude.init(advise=False)
    for statement in job["script"]:
        if isinstance(statement, str):
            declare(statement)
            continue
        number = statement["number"]
        print(number, "unsettled", flush=True)
        signal.setitimer(signal.ITIMER_PROF, job["seconds"])
        try:
            for stage in stages(statement):
                print(number, stage, flush=True)
        except Wrong as why:
            print(number, "wrong", *str(why).split(), flush=True)
        signal.setitimer(signal.ITIMER_PROF, 0)


if __name__ == "__main__":
    main()
    os._exit(0)  # freeing the spare references would bring the debt to light
