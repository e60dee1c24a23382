"""The replies to Tamarin's four commands."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from cru_plugin import App, Incomplete, Limits, Result, Substitution, Term, Variant
from cru_tamarin.walking import subterms
from cru_tamarin.wire.order import Order
from cru_tamarin.wire.printing import Printer, as_written, bindings, unifier, variant
from cru_tamarin.wire.syntax import Module, OtherDialect, Reader, WireError

_SORTS = frozenset(["Msg", "Pub", "Fresh", "Node", "TamNat", "TOP"])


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
        self._spellings = {name: spelling for spelling, name in module.operators.items()}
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
                return answer(body, Printer(self._spellings))
        return None

    def _unify(self, body: str, printer: Printer) -> str:
        reader = self._module.axioms
        sides = [_sides(pair, " =? ") for pair in dict.fromkeys(body.split(" /\\ "))]
        pairs = [(reader.read(a), reader.read(b)) for a, b in sides if a != b]
        answers = _complete(reader.theory.unify(pairs, minimal=True)) if pairs else [Substitution()]
        if not answers:
            return "No unifier.\n"
        variables = self._variables(reader, [side for pair in sides for side in pair])
        return _solutions("Unifier", [unifier(printer.values(variables, a)) for a in answers])

    def _match(self, body: str, printer: Printer) -> str:
        reader = self._module.axioms
        pattern, subject = _sides(body, " <=? ")
        pair = reader.read(pattern), reader.read(subject, frozen=True)
        answers = _complete(reader.theory.match([pair]))
        if not answers:
            return "No match.\n"
        variables = self._variables(reader, [pattern])
        return _solutions("Matcher", [bindings(printer.values(variables, a)) for a in answers])

    def _reduce(self, body: str, printer: Printer) -> str:
        reader = self._module.full
        term = reader.theory.normalize(reader.read(body))
        return f"result {_sort(term)}: {as_written(printer.draft(term))}\n"

    def _variants(self, body: str, printer: Printer) -> str:
        reader = self._module.full
        subject = reader.read(body)
        variants = _complete(reader.theory.variants(subject, limits=self._limits))
        variables = self._variables(reader, [body])
        blocks = []
        for number, (term, substitution) in enumerate(self._by_equation(subject, variants), 1):
            text = variant(printer.draft(term), printer.values(variables, substitution))
            blocks.append(f"Variant {number}\nrewrites: 0\n{_sort(term)}: {text}\n")
        return f"\n{''.join(blocks)}No more variants.\nrewrites: 0\n"

    def _by_equation(self, term: Term, variants: Result[Variant]) -> Iterable[Variant]:
        """Where a term has one place to narrow at, Maude's variants follow the equations."""
        if len(variants) < 3:
            return variants
        lefts = [equation.left for equation in self._module.full.theory.equations]
        defined = {_root(left) for left in lefts}
        places = [part for part in subterms([term]) if _root(part) in defined]
        if len(places) != 1:
            return variants
        axioms = self._module.axioms.theory
        patterns = [axioms.term(left) for left in lefts if _root(left) == _root(places[0])]

        def first_equation(found: Variant) -> int:
            instance = axioms.term(found.substitution(places[0]))
            fitting = (n for n, left in enumerate(patterns) if axioms.match([(left, instance)]))
            return next(fitting, -1)

        return sorted(variants, key=first_equation)

    def _variables(self, reader: Reader, terms: list[str]) -> dict[str, Term]:
        return {name: reader.leaf(name) for name in self._order.variables(terms)}


def _sides(text: str, arrow: str) -> tuple[str, str]:
    left, found, right = text.partition(arrow)
    if not found:
        raise WireError(f"expected two terms with{arrow}between them")
    return left, right


def _root(term: Term) -> str:
    return term.op if isinstance(term, App) else ""


def _complete(result: Result[Any]) -> Result[Any]:
    """A missing answer could make Tamarin verify a false lemma."""
    if not result.complete:
        raise Incomplete("the search was cut off, so its answers may not be all")
    return result


def _solutions(noun: str, blocks: list[str]) -> str:
    empty = "empty substitution\n"
    return "".join([f"\n{noun} {n}\n{lines or empty}" for n, lines in enumerate(blocks, 1)])


def _sort(term: Term) -> str:
    """Tamarin sends ill-sorted sums of numbers, but cannot read a kind."""
    return term.sort if term.sort in _SORTS else "Msg"
