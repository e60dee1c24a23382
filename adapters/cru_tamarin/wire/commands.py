"""The replies to Tamarin's four commands."""

from __future__ import annotations

from cru_plugin import Limits, Term
from cru_tamarin.wire.order import Order
from cru_tamarin.wire.printing import (
    Numbering,
    Printer,
    as_written,
    bindings,
    renaming,
    sort_of,
)
from cru_tamarin.wire.syntax import Module, OtherDialect, Reader, WireError, complete
from cru_tamarin.wire.variants import all_variants


def solver_for(lines: list[bytes], limits: Limits) -> Solver | None:
    """The solver for a module, if it is written as Tamarin writes one."""
    try:
        return Solver(Module(lines), limits)
    except OtherDialect:
        return None


class Solver:
    def __init__(self, module: Module, limits: Limits) -> None:
        self._module = module
        self._order = Order(module)
        self._limits = limits
        self._verbs = {
            "unify in MSG : ": self._unify,
            "reduce ": self._reduce,
            "match in MSG : ": self._match,
            "get variants in MSG : ": self._variants,
        }

    def reply(self, line: str) -> str | None:
        """None if the line is not one of the four."""
        for opening, answer in self._verbs.items():
            if line.startswith(opening) and line.endswith(" ."):
                body = line[len(opening) : -2]
                if body.startswith("in ") or " such that " in body:
                    break
                self._order.meet(body)
                return answer(body)
        return None

    def _unify(self, body: str) -> str:
        reader = self._module.axioms
        sides = [_sides(pair, " =? ") for pair in dict.fromkeys(body.split(" /\\ "))]
        pairs = [(reader.read(a), reader.read(b)) for a, b in sides if a != b]
        terms = [side for pair in sides for side in pair]
        if not pairs:  # as in nearly half of Tamarin's commands
            return _solutions("Unifier", [renaming(self._order.variables(terms))])
        answers = complete(reader.theory.unify(pairs, minimal=True))
        if not answers:
            return "No unifier.\n"
        variables = self._variables(reader, terms)
        values = Printer(self._module.spellings).values
        numbered = Numbering(list(variables)).unifier
        return _solutions("Unifier", [numbered(values(variables, a)) for a in answers])

    def _match(self, body: str) -> str:
        reader = self._module.axioms
        pattern, subject = _sides(body, " <=? ")
        pair = reader.read(pattern), reader.read(subject, frozen=True)
        answers = complete(reader.theory.match([pair]))
        if not answers:
            return "No match.\n"
        variables = self._variables(reader, [pattern])
        values = Printer(self._module.spellings).values
        return _solutions("Matcher", [bindings(variables, values(variables, a)) for a in answers])

    def _reduce(self, body: str) -> str:
        reader = self._module.reader_for(body)
        term = reader.theory.normalize(reader.read(body))
        draft = Printer(self._module.spellings).draft(term)
        return f"result {sort_of(term)}: {as_written(draft)}\n"

    def _variants(self, body: str) -> str:
        reader = self._module.reader_for(body)
        subject = reader.read(body)
        return all_variants(self._module, subject, self._variables(reader, [body]), self._limits)

    def _variables(self, reader: Reader, terms: list[str]) -> dict[str, Term]:
        return {name: reader.leaf(name) for name in self._order.variables(terms)}


def _sides(text: str, arrow: str) -> tuple[str, str]:
    left, found, right = text.partition(arrow)
    if not found:
        raise WireError(f"expected two terms with{arrow}between them")
    return left, right


def _solutions(noun: str, blocks: list[str]) -> str:
    empty = "empty substitution\n"
    return "".join([f"\n{noun} {n}\n{lines or empty}" for n, lines in enumerate(blocks, 1)])
