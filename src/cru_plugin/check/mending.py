"""A convergent and coherent theory from an unfit one, with the reason for each change."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cru_plugin.api.core import TheoryCore
from cru_plugin.api.limits import Limits
from cru_plugin.api.run import run
from cru_plugin.check import presentation
from cru_plugin.check.coherence import missing_extensions
from cru_plugin.check.completion import Completion, Rule, Stuck, larger, smaller
from cru_plugin.check.exact import lone_destructors, solved_exactly
from cru_plugin.check.permuting import permuting_laws, without_laws
from cru_plugin.check.screening import find_fault
from cru_plugin.check.subject import Line, Subject, cite
from cru_plugin.check.witness import Show, worded
from cru_plugin.errors import LimitExceeded, OutOfWork, TheoryError, VariantsDiverge
from cru_plugin.narrowing.folding import Narrowing, NarrowingBounds
from cru_plugin.runtime.context import Context
from cru_plugin.syntax.spec import EquationSpec, ModuleSpec, encode
from cru_plugin.terms.signature import Equation
from cru_plugin.terms.term import make
from cru_plugin.unification.engine import Engine

_STEPS = 3_000_000  # for each way to orient
_VARIANTS = NarrowingBounds(layers=6, variants=200, work=300_000, is_wary=True)


class Mended(NamedTuple):
    spec: ModuleSpec
    changes: list[str]  # a paragraph each
    assumed: list[str]  # the new equations that may not follow from the old


def mend(core: TheoryCore, exact: bool, limits: Limits | None, show: Show = str) -> Mended:
    def work(context: Context) -> Mended:
        spec = core.spec
        subject = Subject.of(spec)
        lone = set() if subject.signature.flaws() else lone_destructors(subject, context)
        if not lone:
            return _Mending(core, show, context).best(exact)
        # Completion would add an equation for every shape of message, and the engine needs none.
        stated = zip(spec.equations, subject.stated, strict=True)
        aside = tuple(how for how, equation in stated if equation.left.symbol.name in lone)
        rest = spec._replace(equations=tuple(how for how in spec.equations if how not in aside))
        mended = _Mending(TheoryCore(rest), show, context).best(exact)
        whole = mended.spec._replace(equations=mended.spec.equations + aside)
        return mended._replace(spec=whole if mended.changes else spec)

    return run(work, limits)


class _Mending:
    def __init__(self, core: TheoryCore, show: Show, context: Context) -> None:
        self.core = core
        self.show = show
        self.context = context
        self.subject = Subject.of(core.spec)
        for flaw in self.subject.signature.flaws():
            raise TheoryError(flaw)
        self.changes: list[str] = []
        self.failures: list[Stuck] = []

    def best(self, exact: bool) -> Mended:
        """The first completion with finite variants, or else the first."""
        self._present(presentation.with_axioms(self.subject, self.context))
        laws = permuting_laws(self.subject, self.context)
        return self._beside(laws, exact) if laws else self._oriented(exact)

    def _beside(self, laws: list[Equation], exact: bool) -> Mended:
        """Equations that permute stay as they are. The others must not need to know of them."""
        before = self.subject.spec.equations
        spec = without_laws(self.subject, laws)
        back = {new: old for new, old in zip(spec.equations, before, strict=True) if new != old}
        self.subject = Subject.of(spec)
        found = self._oriented(exact)
        spec = found.spec._replace(equations=tuple(back.get(e, e) for e in found.spec.equations))
        if fault := find_fault(TheoryCore(spec), self.show):
            raise TheoryError(f"{spec.name} cannot be completed modulo its permutations: {fault}")
        return found._replace(spec=spec)

    def _oriented(self, exact: bool) -> Mended:
        without_identities = presentation.without_identities(self.subject)
        found = None
        if without_identities[1]:  # an `id:` stays if that is easy, as it seldom is
            context = self.context.trial(_STEPS // 50)
            found = self._attempt(Completion(self.subject, smaller, True, False, context))
        if found is None:
            self._present(without_identities)
            found = self._first_finite(self._completions())
        if found is None and not exact and any(failure.diverges for failure in self.failures):
            found = self._attempt(Completion(self.subject, smaller, True, True, self._trial()))
        if found is None:
            cause = self._text(self.failures[0].lines).replace("\n", "\n    ")
            raise TheoryError(f"{self.core.spec.name} cannot be completed: {cause}")
        return found

    def _present(self, changed: presentation.Changed) -> None:
        spec, notes = changed
        if notes:
            self.changes += [self._text([note]) for note in notes]
            self.subject = Subject.of(spec)
            self.core = TheoryCore(spec)
            self.failures = []

    def _trial(self) -> Context:
        return self.context.trial(_STEPS)

    def _completions(self) -> Iterator[Mended]:
        rules = self.subject.equations
        if not rules:
            yield Mended(self.subject.spec, self.changes, [])
            return
        first = self._attempt(Completion(self.subject, smaller, True, False, self._trial()))
        yield from filter(None, [first])
        if any(smaller(rule) > 0 for rule in rules):
            turned = self._attempt(Completion(self.subject, smaller, False, False, self._trial()))
            yield from filter(None, [turned])
        if first is None:
            grown = self._attempt(Completion(self.subject, larger, True, False, self._trial()))
            yield from filter(None, [grown])

    def _first_finite(self, candidates: Iterator[Mended]) -> Mended | None:
        first = None
        for candidate in candidates:
            if self._has_finite_variants(candidate.spec):
                return candidate
            first = first or candidate
        return first and first._replace(changes=first.changes + self._unsolved_laws(first.spec))

    def _unsolved_laws(self, spec: ModuleSpec) -> list[str]:
        subject = Subject.of(spec)
        engine = Engine(subject.signature, subject.equations, [], self.context)
        return [
            f"not mended: narrowing has no end, as {laws[0]}, and no solver takes that law"
            for symbol, laws in engine.rewriter.distributive.items()
            if engine.solvers.by_symbol[symbol.index] is None
        ]

    def _has_finite_variants(self, spec: ModuleSpec) -> bool:
        """Or needs none. Only a preference rests on this, so a short look will do."""
        subject = Subject.of(spec)
        context = self.context.with_same_deadline()
        engine = Engine(subject.signature, subject.equations, [], context)
        rewriter = engine.rewriter
        exact = solved_exactly(engine)
        for symbol in [
            s for s in engine.signature.symbols if rewriter.defines(s) and s not in exact
        ]:
            for domain in dict.fromkeys(rank.domain for rank in symbol.ranks):
                args = [context.fresh(sort) for sort in domain]
                tree = Narrowing(rewriter, [make(symbol, args)], args, [], context, _VARIANTS)
                try:
                    while tree.frontier:
                        tree.deepen()
                except VariantsDiverge:
                    return False
        return True

    def _attempt(self, completion: Completion) -> Mended | None:
        try:
            completion.run()
            return self._result(completion)
        except Stuck as failure:
            self.failures.append(failure)
        except OutOfWork:
            self.failures.append(Stuck([[f"it had not ended after {_STEPS:,} steps"]], True))
        except LimitExceeded as error:
            if error.cause not in ("size", "divergence"):
                raise
            self.failures.append(Stuck([[str(error)]]))
        finally:
            self.context.charge(completion.context)
        return None

    def _result(self, completion: Completion) -> Mended:
        spec = self.subject.spec
        fates = iter(completion.stated)
        equations: list[EquationSpec] = []
        changes = list(self.changes)
        for how, equation in zip(spec.equations, self.subject.stated, strict=True):
            rule = Rule(equation) if how.nonexec else next(fates)
            if rule is None:
                changes.append(self._text([["the others now do the work of ", *cite(equation)]]))
            elif rule.why:
                equations.append(how._replace(left=how.right, right=how.left))
                changes.append(self._explained(rule))
            else:
                equations.append(how)
        equations += map(_new_equation, completion.derived)
        changes += map(self._explained, completion.derived)
        whole = Subject.of(spec._replace(equations=tuple(equations)))
        for extension in missing_extensions(whole, completion.context):
            rule = Rule(extension._replace(place=""), [["it extends an equation to longer sums"]])
            equations.append(_new_equation(rule))
            changes.append(self._explained(rule))
        assumed = [self._text([cite(rule.equation)]) for rule in completion.derived if rule.assumed]
        return Mended(spec._replace(equations=tuple(equations)), changes, assumed)

    def _explained(self, rule: Rule) -> str:
        head = "ASSUMED, as it does not follow: " if rule.assumed else "new: "
        left, right, _ = rule.equation
        return self._text([[head, left, " = ", right], *[["  ", *line] for line in rule.why]])

    def _text(self, lines: Sequence[Line]) -> str:
        return worded(self.core, self.show, lines)[0]


def _new_equation(rule: Rule) -> EquationSpec:
    return EquationSpec(encode(rule.equation.left), encode(rule.equation.right), variant=True)


def assumption(equation: str) -> str:
    """The warning for one of `Mended.assumed`."""
    return (
        f"completion does not end without {equation}, which does not follow from the stated "
        "equations: the mended theory equates more terms. Check that it holds of what you model"
    )
