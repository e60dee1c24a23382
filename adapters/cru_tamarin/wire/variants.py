"""The reply to `get variants`, which can run to megabytes.

Tamarin asks for all of a rule's terms at once, and few of them can be rewritten. Those that share
no variable vary independently. So each group's variants are found and written once, and every
block of the reply is one template, filled with a choice from each group.
"""

from __future__ import annotations

from cru_plugin import App, LimitExceeded, Limits, Term, Variant
from cru_tamarin.walking import subterms
from cru_tamarin.wire.printing import BREAK, Numbering, Printer, bindings, sort_of
from cru_tamarin.wire.syntax import Module, complete

MAX_VARIANTS = 5_000_000  # more would not fit in memory, here or in Tamarin

_Row = tuple[str, ...]  # for one variant of a group: its sort, its terms, its variables' values


def all_variants(module: Module, subject: Term, variables: dict[str, Term], limits: Limits) -> str:
    """`variables` are the subject's, by their text and in the order of their bindings."""

    def is_reducible(term: Term) -> bool:
        return _root(term) in module.defined

    places = [*filter(is_reducible, subterms([subject], lambda term: not is_reducible(term)))]
    alone = len(places) == 1 and sum(map(is_reducible, subterms(places))) == 1
    sort = sort_of(subject)
    fields: dict[Term, str] = {}
    rows: list[_Row] = [()]
    field, taken = 0, 0  # the template's next field, and the numbers of variables given so far
    for terms, shared in _groups(places):
        own = {name: variable for name, variable in variables.items() if variable in shared}
        found = _search(module, terms, limits)
        if alone and len(found) > 2:
            found = _by_equation(module, terms[0], found)
        choices, taken = _rows(Printer(module.spellings), found, len(terms), own, taken)
        _check_count(len(rows) * len(choices), limits)
        rows = [row + choice for row in rows for choice in choices]
        if terms[0] is subject:
            sort = f"{BREAK}{field}{BREAK}"
        for term in [*terms, *own.values()]:
            field += 1
            fields[term] = f"{BREAK}{field}{BREAK}"
        field += 1
    for variable in variables.values():
        if variable not in fields:
            taken += 1
            fields[variable] = f"#{taken}:{variable.sort}"

    lines = bindings(variables, [fields[variable] for variable in variables.values()])
    term_text = Printer(module.spellings, fields).draft(subject)
    return _reply(f"\nrewrites: 0\n{sort}: {term_text}\n{lines}\n", rows)


def _reply(template: str, rows: list[_Row]) -> str:
    """A block for each row. In the template, each field is its number between two breaks."""
    block = template.split(BREAK)
    places = [int(place) for place in block[1::2]]
    pieces = ["\n"]
    for number, row in enumerate(rows, 1):
        block[1::2] = [row[place] for place in places]
        pieces += (f"Variant {number}", "".join(block))
    return "".join([*pieces, "No more variants.\nrewrites: 0\n"])


def _root(term: Term) -> str:
    return term.op if isinstance(term, App) else ""


def _groups(terms: list[Term]) -> list[tuple[list[Term], set[Term]]]:
    """The terms, grouped by the variables that link them."""
    groups: list[tuple[list[Term], set[Term]]] = []
    for term in terms:
        variables = set[Term](term.variables)
        linked = [group for group in groups if group[1] & variables]
        groups = [group for group in groups if not group[1] & variables]
        members = [member for group in linked for member in group[0]]
        groups.append(([*members, term], variables.union(*[group[1] for group in linked])))
    return groups


def _search(module: Module, terms: list[Term], limits: Limits) -> list[Variant]:
    theory, whole = module.full.theory, terms[-1]
    for term in reversed(terms[:-1]):
        whole = theory.app("cons", term, whole)
    return list(complete(theory.variants(whole, limits=limits)))


def _by_equation(module: Module, term: Term, variants: list[Variant]) -> list[Variant]:
    """Where there is one place to narrow at, Maude's variants follow the equations."""
    axioms = module.axioms.theory
    patterns = [left for left, _ in module.laws if _root(left) == _root(term)]

    def first_equation(variant: Variant) -> int:
        instance = axioms.term(variant.substitution(term))
        return next((n for n, left in enumerate(patterns) if axioms.match([(left, instance)])), -1)

    return sorted(variants, key=first_equation)


def _rows(
    printer: Printer, variants: list[Variant], width: int, variables: dict[str, Term], taken: int
) -> tuple[list[_Row], int]:
    """Their new variables are numbered after `taken`. Also gives the highest number."""
    rows, highest = [], taken
    numbered = Numbering(list(variables)).variant
    for rest, substitution in variants:
        terms = []
        for _ in range(width - 1):
            term, rest = rest.args
            terms.append(term)
        values = printer.values(variables, substitution)
        texts, last = numbered(printer.drafts([*terms, rest]), values, taken)
        rows.append((sort_of(rest), *texts))
        highest = max(highest, last)
    return rows, highest


def _check_count(count: int, limits: Limits) -> None:
    most = MAX_VARIANTS if limits.variants is None else limits.variants
    if count > most:
        raise LimitExceeded(f"the limit of {most:,} variants was reached")
