"""The finite variant property: a convergent theory has it if each `f(X1,…,Xn)` does."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from cru_plugin.check.exact import solved_exactly
from cru_plugin.check.pumping import ROUNDS, largest_image, pump
from cru_plugin.check.subject import SOLVED_EXACTLY, Line, Outcome, Subject, counted, share
from cru_plugin.errors import LimitExceeded, VariantsDiverge
from cru_plugin.narrowing.folding import UNBOUNDED, Narrowing, NarrowingBounds, Variant
from cru_plugin.narrowing.operator_variants import OperatorVariants
from cru_plugin.rewriting.distributivity import DistributiveLaw
from cru_plugin.rewriting.rewriter import Rewriter
from cru_plugin.runtime.context import Context
from cru_plugin.terms.sorts import Sort
from cru_plugin.terms.symbols import Symbol
from cru_plugin.terms.term import Term, make
from cru_plugin.unification.engine import Engine

_LAYERS = 12  # and one for each equation, as a finite tree may use them one after another
_VARIANTS = 5_000
_FIRST_LOOK = 100_000  # in the engine's units of work
_GROWTHS = 5  # how often a chain must grow to count as growing
_SHOWN = 4
_ADVICE = (
    "give the variable that grows a sort that cannot hold the pattern, or reverse the equation; "
    "`cru check --fix` tries the other orientation"
)


def check_finite_variants(subject: Subject, lacking: str, context: Context) -> Outcome:
    """`lacking` is "confluence" if that is not proved."""
    subject = Subject.of(subject.spec)  # a signature for the engine, whose evaluators narrow faster
    engine = Engine(subject.signature, subject.equations, [], context)
    templates = engine.operator_variants
    exact = solved_exactly(engine)
    lines: list[Line] = []
    faults: list[Outcome] = []
    try:
        for symbol in subject.signature.symbols:
            for domain in _domains(subject, templates, symbol):
                args: list[Term] = []
                for sort in domain:
                    args.append(subject.variable(sort, {arg.name for arg in args}))
                term = make(symbol, args)
                solver = engine.solvers.by_symbol[symbol.index]
                if symbol in exact and (solver is None or solver.covers(term)):
                    lines.append([term, " needs no variants"])
                    continue
                found = _count(subject, templates, symbol, args, context)
                if isinstance(found, Outcome):
                    faults.append(found)
                    break
                lines.append([term, f" has {counted(found, 'variant')}"])
    except LimitExceeded:
        if not faults:
            raise
    if faults:
        failures = [fault for fault in faults if fault.verdict == "fails"] or faults[:1]
        reason = "; ".join(fault.reason for fault in failures)
        return failures[0]._replace(reason=reason, lines=[x for f in failures for x in f.lines])
    if exact and not lacking:
        laws = [law for laws in engine.rewriter.distributive.values() for law in laws if law.undo]
        return Outcome("holds", f"{SOLVED_EXACTLY}: {'; '.join(map(str, laws))}", lines)
    if lacking:
        return Outcome("unknown", f"narrowing ends, which proves nothing without {lacking}", lines)
    return Outcome("holds", "narrowing ends for every operator", lines)


def _domains(
    subject: Subject, templates: OperatorVariants, symbol: Symbol
) -> Iterator[tuple[Sort, ...]]:
    """The maximal argument sorts, or the kinds where an equation is stated at the kind."""
    rules = templates.rewriter.rules[symbol.index]
    stated = {equation.left for equation in subject.equations}
    if any(rule.left.sort.is_kind and rule.left in stated for rule in rules):
        yield symbol.domain
    elif rules:
        declared = list(dict.fromkeys(rank.domain for rank in symbol.ranks))
        for domain in declared:
            if not any(d != domain and all(map(Sort.leq, domain, d)) for d in declared):
                yield domain


def _count(
    subject: Subject,
    templates: OperatorVariants,
    symbol: Symbol,
    args: list[Term],
    context: Context,
) -> int | Outcome:
    """The number of variants, or else why there is none."""
    term = make(symbol, args)
    law = templates.rewriter.endless_law(term)
    if law is not None:
        return _split_for_ever(subject, templates.rewriter, law, args, context)
    bounds = NarrowingBounds(_LAYERS + len(subject.equations), _VARIANTS, _FIRST_LOOK)
    tree = Narrowing(templates.rewriter, [term], args, [], context, bounds)
    try:
        if not _ends(tree) and tree.layers <= bounds.layers:
            with suppress(LimitExceeded):
                if pumped := pump(templates.rewriter, symbol, args, share(context)):
                    bound = f"each taking more steps than the last, for all {ROUNDS} rounds tried"
                    return _growing(subject, symbol, pumped, bound)
            # The table is faster, but gives no chain.
            if known := templates.of(symbol, args, context):
                return len(known)
            bounds = NarrowingBounds(bounds.layers, _VARIANTS, UNBOUNDED.work)
            tree = Narrowing(templates.rewriter, [term], args, [], context, bounds)
            _ends(tree)
    except LimitExceeded:
        if not _grows(_ancestry(tree.nodes[-1])):
            raise
    if not context.complete:
        return Outcome("unknown", "associative unification may have missed a variant", [[term]])
    if not tree.frontier:
        return len(tree.most_general())
    chain = _ancestry(tree.nodes[-1])
    bound = f"after {counted(len(tree.nodes), 'variant')} in {counted(tree.layers, 'layer')}"
    if _grows(chain):
        return _growing(subject, symbol, chain, f"with no end {bound}")
    return Outcome("unknown", f"narrowing had not ended {bound}", [[term]])


def _split_for_ever(
    subject: Subject, rewriter: Rewriter, law: DistributiveLaw, args: list[Term], context: Context
) -> Outcome:
    """A distributive law needs no search."""
    parts = law.rule.left.args[law.place].args
    at = next(i for i, part in enumerate(parts) if law.may_split(part))
    chain: list[Variant] = []
    images = args.copy()
    for _ in range(_SHOWN):
        result = rewriter.normalize(make(law.symbol, images), context)
        chain.append(Variant([result], images.copy(), [], chain[-1] if chain else None))
        split = [context.fresh(part.sort) for part in parts]
        split[at] = images[law.place] if len(chain) > 1 else split[at]
        images[law.place] = make(law.over, split)
    return _growing(subject, law.symbol, chain, f"as {law}")


def _ends(tree: Narrowing) -> bool:
    """Narrow until the tree is finished or a search is cut off. False if bounds ran out."""
    try:
        while tree.frontier and tree.context.complete:
            tree.deepen()
    except VariantsDiverge:
        return False
    return True


def _ancestry(node: Variant | None) -> list[Variant]:
    chain = []
    while node is not None:
        chain.append(node)
        node = node.parent
    return chain[::-1]


def _grows(chain: list[Variant]) -> bool:
    """Whether one value keeps growing. A finite tree can be deep by binding many variables."""
    return sum(a < b for a, b in pairwise(map(largest_image, chain))) >= _GROWTHS


def _growing(subject: Subject, symbol: Symbol, chain: list[Variant], bound: str) -> Outcome:
    lines: list[Line] = []
    for node in chain[:_SHOWN]:
        *images, result = subject.named(node.images + node.terms)
        instance = make(symbol, images)
        lines.append([instance, " rewrites to ", result] if node.parent else [instance])
    lines.append([f"... and so on, {bound}"])
    return Outcome("fails", f"the variants of {symbol.name} keep growing", lines, _ADVICE)
