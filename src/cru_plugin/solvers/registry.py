"""Finding groups and exponentiation in the equations by what they do, never by name.

A structure is accepted only if every rule on its operators is one of its laws, and the rules
bring each kind of term that is not in the structure's normal form into it. Whatever is not
accepted is left to narrowing, which is slower and just as right.
"""

from __future__ import annotations

from cru_plugin.errors import LimitExceeded
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.rewriting.rules import OrientedEquation
from cru_plugin.runtime.context import Context
from cru_plugin.solvers.exponentiation import Power
from cru_plugin.solvers.groups import Group, Vector
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import FREE, MULTISET, Symbol
from cru_plugin.terms.term import Term, equal, literal, make, subterms


def recognise(rewriter: Rewriter, context: Context) -> list[Power | None]:
    """Give the rewriter an evaluator for each group. Returns the powers, by operator number."""
    symbols = rewriter.signature.symbols
    groups: list[Group] = []
    for symbol in symbols:
        group = _group(rewriter, symbol, context) if symbol.form == MULTISET else None
        if group is not None:
            groups.append(group)
            for own in (group.plus, group.inverse):
                if own is not None:
                    rewriter.evaluators[own.index] = group
    return [_power(rewriter, symbol, groups, context) for symbol in symbols]


def _group(rewriter: Rewriter, plus: Symbol, context: Context) -> Group | None:
    rules = rewriter.rules[plus.index]
    used = _operators(rules)
    inverses = [s for s in used if s.arity == 1 and s.domain[0] is plus.kind is s.kind]
    inverse = inverses[0] if inverses else None
    if inverse is not None:
        rules = rules + rewriter.rules[inverse.index]
    others = [s for s in _operators(rules) if s is not plus and s is not inverse]
    if plus.identity is not None and plus.identity.symbol not in others:
        others.append(plus.identity.symbol)
    if not rules or len(others) != 1 or others[0].arity or others[0].defined:
        return None
    unit = make(others[0], [])
    if unit.sort.kind is not plus.kind:
        return None

    whole = Group(plus, inverse, unit, plus.kind)
    if any([whole.vector(rule.left) != whole.vector(rule.right) for rule in rules]):
        return None
    for carrier in _largest_first(plus.kind, whole.subgroups):
        for gathers in (True, False):
            group = Group(plus, inverse, unit, carrier)
            group.gathers = gathers
            if not any([equal(rule.left, _shaped(group, rule.left)) for rule in rules]) and all(
                [_becomes(rewriter, t, _shaped(group, t), context) for t in _probes(group)]
            ):
                return group
    return None


def _shaped(group: Group, term: Term) -> Term:
    return group.term(group.vector(term))


def _probes(group: Group) -> list[Term]:
    """Every sum that is not in normal form holds an instance of one of these."""
    a = literal("a", group.carrier)
    b = literal("b", group.carrier)
    plus = group.plus
    inverse = group.inverse
    if inverse is None:
        return [make(plus, [a, group.unit]), make(plus, [a, a]), make(plus, [a, a, b])]
    less_a = make(inverse, [a])
    less_both = make(inverse, [make(plus, [a, b])])
    sums = [[a, group.unit], [a, less_a], [a, less_both], [less_a, make(inverse, [b])]]
    rest = literal("c", group.carrier)
    return [
        *[make(plus, args) for args in sums],
        *[make(plus, [*args, rest]) for args in sums],
        *[make(inverse, [arg]) for arg in (group.unit, less_a, make(plus, [less_a, b]))],
        less_both,
    ]


def _power(
    rewriter: Rewriter, symbol: Symbol, groups: list[Group], context: Context
) -> Power | None:
    if symbol.form != FREE or symbol.arity != 2 or not symbol.defined:
        return None
    for group in groups:
        for base in (0, 1):
            if symbol.domain[base] is not symbol.kind:
                continue
            if symbol.domain[1 - base] is not group.plus.kind:
                continue
            for carrier in _largest_first(symbol.kind, symbol.kind.below):
                power = Power(symbol, base, group, carrier)
                if _has_laws(rewriter, power) and _acts(rewriter, power, context):
                    return power
    return None


def _has_laws(rewriter: Rewriter, power: Power) -> bool:
    """Whether each rule is a law of the action. It notes those that make a constant neutral."""
    for rule in rewriter.rules[power.symbol.index]:
        if rule.left.symbol is not power.symbol:
            return False
        base = rule.left.args[power.base]
        exponent = rule.left.args[1 - power.base]
        if not base.mask and not base.args and equal(base, rule.right) and exponent.is_variable:
            if not power.group.carrier.leq(exponent.sort) or base.symbol.defined:
                return False
            power.neutrals.append(base)
            continue
        difference: Vector = {}
        first = power.unwind(rule.left, difference, 1)
        if not equal(first, power.unwind(rule.right, difference, -1)) or difference:
            return False
        if base.symbol is not power.symbol and not equal(exponent, power.group.unit):
            return False  # it would rewrite what the solver takes for a normal form
    return True


def _acts(rewriter: Rewriter, power: Power, context: Context) -> bool:
    group = power.group
    carrier = power.carrier
    base = literal("base", carrier)
    y = literal("y", group.carrier)
    z = literal("z", group.carrier)
    once = power.raised(base, y)
    within = all(
        [
            domain[power.base].leq(carrier) and domain[1 - power.base].leq(group.carrier)
            for domain in power.symbol.domains(carrier)
        ]
    )
    product = power.raised(base, make(group.plus, [y, z]))
    return (
        within
        and once.sort.leq(carrier)
        and _becomes(rewriter, power.raised(base, group.unit), base, context)
        and _becomes(rewriter, power.raised(once, z), product, context)
    )


def _operators(rules: list[OrientedEquation]) -> list[Symbol]:
    terms = subterms([side for rule in rules for side in (rule.left, rule.right)])
    return list({term.symbol: None for term in terms if not term.is_variable})


def _largest_first(kind: Sort, mask: int) -> list[Sort]:
    sorts = [sort for sort in kind.members if sort.bit & mask]
    return sorted(sorts, key=lambda sort: -sort.below.bit_count())


def _becomes(rewriter: Rewriter, term: Term, expected: Term, context: Context) -> bool:
    try:
        return equal(rewriter.normalize(term, context), expected)
    except LimitExceeded:
        context.poll()  # the query's own limits still stand
        return False
