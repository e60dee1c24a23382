"""Making a theory of a model's declarations."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from cru_plugin import App, LimitExceeded, Limits, Term, Theory, TheoryBuilder, TheoryError, Var
from cru_proverif import names
from cru_proverif.grammar import Node
from cru_proverif.rules import Overlaps
from cru_proverif.signature import Cases, Function, Law, Rule, Signature
from cru_proverif.terms import EFFORT, Place, TermReader, parts_of
from cru_proverif.tokens import Word

_COMPLETION = Limits(steps=30_000)
_Equation = tuple[Term, Term, str]  # with its place


class Destructor(NamedTuple):
    word: Word
    operator: str
    types: list[str] | None  # stated, with the result's last, where the rules are tried in order
    laws: list[Law]
    private: bool


class Assembly:
    def __init__(
        self, signature: Signature, equations: list[Law], destructors: dict[str, Destructor]
    ) -> None:
        self.signature = signature
        self.laws = equations
        self.destructors = destructors
        self.axioms: dict[str, set[str]] = {}
        self.notes: list[str] = []

    def theory(self) -> Theory:
        free = TermReader(self._build([], destructors=False), self.signature, in_law=True)
        laws = [law for law in self.laws if not self._take_axiom(self._sides(free, law))]
        bare = self._build([], destructors=False) if self.axioms else free.theory
        reader = TermReader(bare, self.signature, in_law=True)
        equations = [each for law in laws for each in self._oriented(reader, law)]
        constructors = self._completed(self._build(equations, destructors=False))

        reader = TermReader(constructors, self.signature, in_law=True)
        rules = {name: self._rules(reader, name, each) for name, each in self.destructors.items()}
        overlaps = Overlaps(constructors, self.signature)
        kept = [each for name in rules for each in self._define(name, rules[name], overlaps)]

        bare = self._build([])
        equations = [(each.left, each.right, each.place) for each in constructors.equations]
        for operator, rule in kept:
            equations += self._closed(bare, operator, rule, overlaps)
        return self._build([*equations, *self._projections(bare)])

    def _build(self, equations: list[_Equation], destructors: bool = True) -> Theory:
        """A destructor's result has only the kind, so no variable takes one that is stuck."""
        signature, top = self.signature, self.signature.top
        builder = TheoryBuilder("PROVERIF").sort(top)
        for sort in signature.types.values() if signature.typed else ():
            builder.sort(sort).subsort(sort, top)
        for function in signature.functions().values():
            if destructors or not function.destructor:
                axioms = self.axioms.get(function.operator, ())
                builder.op(
                    function.operator,
                    [signature.sort(type) for type in function.domain],
                    f"[{top}]" if function.destructor else signature.sort(function.result),
                    assoc="assoc" in axioms,
                    comm="comm" in axioms,
                    private=function.private,
                    destructor=function.destructor,
                    place=function.word.place if function.word else "",
                )
        for (left, right), place in {each[:2]: each[2] for each in equations}.items():
            builder.equation(left, right, place=place)
        return builder.build()

    def _open(self, reader: TermReader, law: Law) -> tuple[Node, Place]:
        """The law without its `forall` and its `let`s, and what they bind."""
        sort, var = self.signature.sort, reader.theory.var
        bound = {b.word.text: var(b.word.text, sort(b.type)) for b in law.binders}
        node, place = law.node, Place({**bound}, law.scope)
        while node.kind == "let" and node.parts[0].kind == "variable" and len(node.parts) == 3:
            place = place.binding(node.parts[0].word.text, reader.value(node.parts[1], place))
            node = node.parts[2]
        return node, place

    # Equations

    def _sides(self, reader: TermReader, law: Law) -> tuple[Term, Term] | None:
        """None for a disequation, which ProVerif only checks."""
        node, place = self._open(reader, law)
        nodes = node.parts if node.kind in ("equal", "unequal") else [node]
        left, right = [*(reader.value(each, place) for each in nodes), reader.theory.app("true")][
            :2
        ]
        if left is None or right is None:
            raise node.word.error("an equation cannot use `fail`")
        if left.sort != right.sort:
            raise node.word.error(f"the sides have two types, {left.sort} and {right.sort}")
        return None if node.kind == "unequal" else (left, right)

    def _take_axiom(self, sides: tuple[Term, Term] | None) -> bool:
        for pair in (sides, sides[::-1]) if sides else ():
            match pair:
                case App(f, (Var() as x, Var() as y)), App(g, args) if f == g and args == (y, x):
                    axiom = "comm" if x != y else ""
                case App(f, (App(g, (x, y)), z)), App(h, (u, App(i, (v, w)))) if f == g == h == i:
                    are_variables = len({each for each in (x, y, z) if isinstance(each, Var)}) == 3
                    axiom = "assoc" if are_variables and (x, y, z) == (u, v, w) else ""
                case _:
                    continue
            if axiom:
                functions = self.signature.functions().values()
                if any(each.data and each.operator == f for each in functions):
                    return False
                self.axioms.setdefault(f, set()).add(axiom)
                return True
        return False

    def _oriented(self, reader: TermReader, law: Law) -> Iterator[_Equation]:
        """From left to right, unless only the other way can end."""
        sides = self._sides(reader, law)
        if sides is None or sides[0] == sides[1]:
            return
        for left, right in (sides, sides[::-1]):
            if {*right.variables} <= {*left.variables} and left not in parts_of(right):
                functions = self.signature.functions().values()
                if isinstance(left, App) and left.args:
                    root = left.op
                    if any(each.data and each.operator == root for each in functions):
                        continue
                yield left, right, law.node.word.place
                return
        raise law.node.word.error(
            "this equation cannot be kept: one side must have all the variables, "
            "and be neither data nor a part of the other side"
        )

    def _completed(self, theory: Theory) -> Theory:
        """ProVerif's equations hold in both directions, and within longer sums too."""
        if not any("assoc" in axioms for axioms in self.axioms.values()):
            return theory
        with suppress(LimitExceeded, TheoryError):  # `cru check` then says what is lacking
            return theory.completed(exact=True, limits=_COMPLETION)
        try:
            return theory.coherent(limits=EFFORT)
        except (LimitExceeded, TheoryError) as error:
            self.notes.append(f"the equations may not apply within longer sums: {error}")
            return theory

    def _projections(self, theory: Theory) -> Iterator[_Equation]:
        for function in self.signature.functions().values():
            if function.data:
                sorts = map(self.signature.sort, function.domain)
                args = [theory.var(f"x{i}", sort) for i, sort in enumerate(sorts, 1)]
                whole = theory.app(function.operator, *args)
                for i, arg in enumerate(args, 1):
                    left = theory.app(names.projection(i, function.operator), whole)
                    yield left, arg, function.word.place if function.word else ""

    # Destructors

    def _rules(self, reader: TermReader, name: str, destructor: Destructor) -> list[Rule]:
        rules: list[Rule] = []
        sorts = destructor.types and [self.signature.sort(type) for type in destructor.types]
        for law in destructor.laws:
            node, place = self._open(reader, law)
            if node.kind != "equal" or node.parts[0].kind != "call":
                raise node.word.error(f"a rule of {name} has the form {name}(...) = ...")
            head, *args = node.parts[0].parts
            if head.text != destructor.word.text:
                raise head.unexpected(f"another rule of {name}")
            values = [reader.value(each, place) for each in (*args, node.parts[1])]
            if destructor.types is None and None in values:
                raise head.error(f"`fail` needs the form `fun {name}(...): ... reduc`")
            sorts = sorts or [value.sort for value in values if value]
            if len(values) != len(sorts):
                raise head.error(f"{name} takes {len(sorts) - 1} arguments, not {len(args)}")
            if any(value and value.sort != sort for value, sort in zip(values, sorts, strict=True)):
                raise head.error(f"this rule does not have the types of {name}")
            *patterns, result = values
            bound = {variable for each in patterns if each for variable in each.variables}
            if loose := [
                each.name for each in (result.variables if result else ()) if each not in bound
            ]:
                raise head.error(f"{loose[0]} is in the result of {name}, but in no argument")
            failing = (place.bound[binder.word.text] for binder in law.binders if binder.may_fail)
            rules.append(Rule(tuple(patterns), result, frozenset(filter(None, failing)), head))
        return rules

    def _define(self, name: str, rules: list[Rule], overlaps: Overlaps) -> list[tuple[str, Rule]]:
        """Declare a destructor, and give the rules that become equations, with their operators."""
        destructor = self.destructors[name]
        clashes = [overlaps.clash(rules[:i], rule) for i, rule in enumerate(rules)]
        if destructor.types is None:
            for rule, clash in zip(rules, clashes, strict=True):
                if clash:
                    raise rule.word.error(
                        f"{name} is not deterministic: this rule and an earlier one give "
                        "different results for the same arguments"
                    )
        is_strict = not any(None in rule.args or rule.may_fail & {*rule.args} for rule in rules)
        if destructor.types is None or (is_strict and all(c is False for c in clashes)):
            self._declare(name, destructor.operator, destructor, rules[0])
            return [(destructor.operator, rule) for rule in rules if rule.result]

        # The attacker must lose nothing, so a rule that tells it something is a function apart.
        kept = {}
        for number, (rule, clash) in enumerate(zip(rules, clashes, strict=True), 1):
            if destructor.private or overlaps.tells_nothing(rule):
                continue
            if clash is not False:
                raise rule.word.error(
                    f"this `otherwise` of {name} cannot be kept: it tells the attacker something "
                    "only where an earlier rule does not apply, and no equation can say that"
                )
            rule = rule._replace(args=tuple(arg for arg in rule.args if arg))
            operator = f"{number}-rule-{destructor.operator}"
            self._declare(f"{number}-rule-{name}", operator, destructor._replace(types=None), rule)
            kept[f"{number}-rule-{name}"] = operator, rule
        advice = f"; {' and '.join(kept)} can stand for one rule alone" if kept else ""
        self.signature.symbols[name] = Cases(rules, advice)
        self.notes.append(
            f"{destructor.word.place}: no equations can state the `otherwise` or `fail` of {name}, "
            f"so it is evaluated where a term is read, and is not in the theory{advice}"
        )
        return list(kept.values())

    def _declare(self, name: str, operator: str, destructor: Destructor, rule: Rule) -> None:
        named = {sort: type for type, sort in self.signature.types.items()}
        found = [named.get(each.sort, "") for each in (*rule.args, rule.result) if each]
        *domain, result = destructor.types or found
        self.signature.symbols[name] = Function(
            operator, tuple(domain), result, destructor.private, False, True, destructor.word
        )

    def _closed(
        self, theory: Theory, operator: str, rule: Rule, overlaps: Overlaps
    ) -> Iterator[_Equation]:
        """A rule applies modulo the equations, so also to what its arguments rewrite to."""
        try:
            instances = overlaps.variants(rule)
        except (LimitExceeded, TheoryError) as error:
            self.notes.append(f"{rule.word.place}: the rule may miss some arguments: {error}")
            instances = [[each for each in (*rule.args, rule.result) if each]]
        for *args, result in instances:
            yield theory.app(operator, *map(theory.term, args)), result, rule.word.place
