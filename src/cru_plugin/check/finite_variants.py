"""The finite variant property: a convergent theory has it if each `f(X1,…,Xn)` does."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from cru_plugin.check.subject import Line, Outcome, Subject, counted
from cru_plugin.rewriting.narrowing import Endless, Narrowing, Patience, Variant
from cru_plugin.rewriting.templates import Templates
from cru_plugin.strategies.engine import Engine
from cru_plugin.terms.context import Context
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make

_LAYERS = 12  # and one for each equation, as a finite tree may use them one after another
_VARIANTS = 5_000
_FIRST_LOOK = 100_000  # in the engine's units of work
_GROWTHS = 5  # how often a chain must grow to count as growing
_SHOWN = 4


def check_finite_variants(subject: Subject, lacking: str, context: Context) -> Outcome:
    """`lacking` names what is not proved, of termination and confluence."""
    subject = Subject(subject.spec)  # a signature for the engine, whose evaluators narrow faster
    templates = Engine(subject.signature, subject.equations).machinery(context).templates
    lines: list[Line] = []
    for symbol in subject.signature.symbols:
        for domain in _domains(templates, symbol):
            args: list[Term] = []
            for sort in domain:
                args.append(subject.variable(sort, {arg.name for arg in args}))
            found = _count(subject, templates, symbol, args, context)
            if isinstance(found, Outcome):
                return found
            lines.append([make(symbol, args), f" has {counted(found, 'variant')}"])
    if lacking:
        return Outcome("unknown", f"narrowing ends, which proves nothing without {lacking}", lines)
    return Outcome("holds", "narrowing ends for every operator", lines)


def _domains(templates: Templates, symbol: Symbol) -> Iterator[tuple[Sort, ...]]:
    """The maximal argument sorts, or the kinds where an equation is stated at the kind."""
    rules = templates.rewriter.rules[symbol.index]
    if any(rule.left.sort.is_kind and not rule.errors_only for rule in rules):
        yield symbol.domain
    elif rules:
        declared = list(dict.fromkeys(rank.domain for rank in symbol.ranks))
        for domain in declared:
            if not any(d != domain and all(map(Sort.leq, domain, d)) for d in declared):
                yield domain


def _count(
    subject: Subject, templates: Templates, symbol: Symbol, args: list[Term], context: Context
) -> int | Outcome:
    """The number of variants, or else why there is none."""
    term = make(symbol, args)
    layers = _LAYERS + len(subject.equations)
    for work in (_FIRST_LOOK, 1 << 60):
        patience = Patience(layers, _VARIANTS, work)
        tree = Narrowing(templates.rewriter, [term], args, [], context, patience)
        try:
            while tree.frontier:
                tree.deepen()
        except Endless:
            chain = _ancestry(tree.nodes[-1])
            if _grows(chain):
                return _growing(subject, term, chain, tree)
            # Templates are faster, but give no chain.
            if work == _FIRST_LOOK and (known := templates.of(symbol, args, context)):
                return len(known)
        else:
            if context.complete:
                return len(tree.most_general())
            return Outcome("unknown", "associative unification may have missed a variant", [[term]])
    return Outcome("unknown", f"narrowing had not ended {_bound(tree)}", [[term]])


def _ancestry(node: Variant | None) -> list[Variant]:
    chain = []
    while node is not None:
        chain.append(node)
        node = node.parent
    return chain[::-1]


def _grows(chain: list[Variant]) -> bool:
    """Whether one value keeps growing. A finite tree can be deep by binding many variables."""
    sizes = [max([image.size for image in node.images], default=0) for node in chain]
    return sum(a < b for a, b in pairwise(sizes)) >= _GROWTHS


def _growing(subject: Subject, term: Term, chain: list[Variant], tree: Narrowing) -> Outcome:
    lines: list[Line] = []
    for node in chain[:_SHOWN]:
        *images, result = subject.named(node.images + node.terms)
        instance = make(term.symbol, images)
        lines.append([instance, " rewrites to ", result] if node.parent else [instance])
    lines.append([f"... and so on, with no end {_bound(tree)}"])
    return Outcome("fails", f"the variants of {term.symbol.name} keep growing", lines)


def _bound(tree: Narrowing) -> str:
    return f"after {counted(len(tree.nodes), 'variant')} in {counted(tree.layers, 'layer')}"
