"""A loaded model, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, ClassVar

from attrs import evolve, field, frozen

from cru_plugin import App, Knowledge, Limits, OptionError, Result, Term, Theory, Var, Variant
from cru_tamarin.derivations import Underivable, underivable, union_in
from cru_tamarin.grammar import Node, parse, unexpected
from cru_tamarin.names import hint
from cru_tamarin.printer import Printer
from cru_tamarin.rules import Fact, Rule, read_fact
from cru_tamarin.scanner import Scanner
from cru_tamarin.signature import Signature
from cru_tamarin.terms import TermReader
from cru_tamarin.walking import fold, subterms


@frozen(slots=False)
class Model:
    """A Tamarin theory: its equations and its rules. `load` and `loads` make one."""

    theory: Theory
    rules: tuple[Rule, ...] = field(repr=lambda rules: f"<{len(rules)} rules>")
    _signature: Signature = field(eq=False, repr=False)
    notes: tuple[str, ...] = field(default=(), eq=False)  # on what was left out of the file
    _unchecked: frozenset[str] = field(default=frozenset(), eq=False, repr=False)  # no_derivcheck

    public_sorts: ClassVar[tuple[str, ...]] = ("Pub", "Nat")

    def parse_term(self, text: str) -> Term:
        """Read a term in Tamarin's syntax. It may call the model's macros."""
        node, reader = self._parse(text, "term")
        return reader.term(node, {})

    def parse_fact(self, text: str) -> Fact:
        node, reader = self._parse(text, "fact")
        return read_fact(node, {}, reader)

    def _parse(self, text: str, start: str) -> tuple[Node, TermReader]:
        scanner = Scanner(text)
        node = parse(scanner, start, self._signature.custom_infix)
        if scanner.take(r"\Z") is None:
            raise unexpected(scanner, f"the end of the {start}")
        return node, TermReader(self.theory, self._signature, scanner)

    @cached_property
    def _printer(self) -> Printer:
        return Printer(self._signature)

    def format_term(self, term: Term) -> str:
        """The term in Tamarin's syntax. An answer's new variable #1 is written new.1."""
        return self._printer.term(self.theory.term(self._term(term)))

    def format_fact(self, fact: Fact) -> str:
        return f"{'!' * fact.persistent}{fact.name}({', '.join(map(self.format_term, fact.args))})"

    def _term(self, term: Term | str) -> Term:
        return self.parse_term(term) if isinstance(term, str) else term

    def rule(self, name: str) -> Rule:
        """The first rule of that name."""
        for rule in self.rules:
            if rule.name == name:
                return rule
        raise OptionError(f"there is no rule {name}{hint(name, [r.name for r in self.rules])}")

    def rule_variants(self, rule: Rule | str, *, limits: Limits | None = None) -> Result[Variant]:
        """The rule's variants, as Tamarin counts them.

        Each has a substitution for the rule's variables. Its term is the tuple of the rule's
        largest reducible subterms, in normal form.
        """
        rule = self.rule(rule) if isinstance(rule, str) else rule
        # Like Tamarin, do not narrow a product that stands outside every reducible function.
        reducible = {e.left.op for e in self.theory.equations if isinstance(e.left, App)} - {"_*_"}

        def is_reducible(term: Term) -> bool:
            return isinstance(term, App) and term.op in reducible

        parts = list(subterms(rule.terms, lambda term: not is_reducible(term)))
        theory, pair = self.theory, "pair"
        if pair in reducible:
            pair = "free.pair"  # no function of a model has a dot in its name
            theory = theory.with_constructors(**{pair: 2})
        *rest, whole = [*filter(is_reducible, parts)] or [theory.literal(rule.name, "Pub")]
        for term in reversed(rest):
            whole = theory.app(pair, term, whole)
        avoid = [part for part in parts if isinstance(part, Var)]
        return theory.variants(whole, avoid=avoid, limits=limits)

    def unify_facts(self, left: Fact | str, right: Fact | str, **options: Any) -> Result:
        """The unifiers of two facts, with the options of `Theory.unify`."""
        a, b = (self.parse_fact(fact) if isinstance(fact, str) else fact for fact in (left, right))
        heads = [self.theory.literal(f"{f.persistent} {f.name}/{len(f.args)}") for f in (a, b)]
        return self.theory.unify([heads, *zip(a.args, b.args, strict=False)], **options)

    def knowledge(
        self,
        frame: Iterable[Term | str],
        *,
        private: Iterable[str] = (),
        limits: Limits | None = None,
    ) -> Knowledge:
        """`Theory.knowledge` for Tamarin's attacker, who knows `$A` and `%n`, and splits `++`."""
        theory = self.theory
        terms = [self._term(term) for term in ([frame] if isinstance(frame, str) else frame)]
        public = [sort for sort in self.public_sorts if sort in theory.sorts]
        split = union_in(theory)
        return theory.knowledge(terms, private=private, public=public, split=split, limits=limits)

    def underivable(self, *, limits: Limits | None = None) -> list[Underivable]:
        """Each rule's variables that its premises do not give. `limits` are for each variable."""
        has_sides = any(operator.name == "diff" for operator in self.theory.operators)
        return [
            each
            for rule in self.rules
            if rule.name not in self._unchecked
            for each in underivable(self.theory, self.sides(rule) if has_sides else [rule], limits)
        ]

    def sides(self, rule: Rule | str) -> tuple[Rule, Rule]:
        """The rule with the left, and with the right, argument of each `diff`."""
        rule = self.rule(rule) if isinstance(rule, str) else rule
        return _map_terms(rule, self._choosing(0)), _map_terms(rule, self._choosing(1))

    def _choosing(self, side: int) -> Callable[[Term], Term]:
        def choose(term: Term, args: list[Term]) -> Term:
            if not isinstance(term, App) or not args:
                return term
            return args[side] if term.op == "diff" else self.theory.app(term.op, *args)

        return lambda term: fold(term, choose)


def _map_terms(rule: Rule, change: Callable[[Term], Term]) -> Rule:
    parts = (
        tuple(evolve(fact, args=tuple(map(change, fact.args))) for fact in facts)
        for facts in (rule.premises, rule.actions, rule.conclusions)
    )
    return Rule(rule.name, *parts)
