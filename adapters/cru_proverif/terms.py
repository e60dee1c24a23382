"""Reading terms.

`letfun`, `let`, `if` and the functions that need `otherwise` or `fail` are evaluated here. A
choice that depends on what a variable stands for is no term, and is refused.
"""

from __future__ import annotations

import re
from collections.abc import Generator, Iterable, Sequence
from typing import Any, NamedTuple

from cru_plugin import App, LimitExceeded, Limits, ParseError, Term, Theory, TheoryError
from cru_proverif import names
from cru_proverif.grammar import Node, parse
from cru_proverif.signature import Cases, Converter, Function, Macro, Rule, Scope, Signature
from cru_proverif.tokens import Word

MAX_NUMBER = 1_000
MAX_STEPS = 1_000_000
EFFORT = Limits(steps=1_000_000)  # for one question to the engine

Value = Term | None  # None has failed
Walk = Generator[Any, Any, Any]  # yields a walk where a function would call itself


class Place(NamedTuple):
    """Where a term stands."""

    bound: dict[str, Value]
    scope: Scope
    is_open: bool = False  # whether a name that is not declared is a variable
    within: tuple[str, ...] = ()  # the letfuns that led here

    def binding(self, name: str, value: Value) -> Place:
        return self._replace(bound={**self.bound, name: value})


def is_message(term: Term) -> bool:
    """A term with a destructor in it has only a kind."""
    return not term.sort.startswith("[")


class TermReader:
    def __init__(self, theory: Theory, signature: Signature, in_law: bool = False) -> None:
        """A law's terms have only constructors."""
        self.theory = theory
        self.signature = signature
        self.in_law = in_law
        self.variables: dict[str, Term] = {}
        self.needs_types = False  # or else a variable whose type is not shown has any
        self.bodies: dict[str, Node] = {}

    def value(self, node: Node, place: Place, sort: str | None = None) -> Value:
        """Terms nest deeper than Python's stack, so this keeps its own."""
        stack, steps = [self._value(node, place, sort)], 0
        value: Any = None
        while stack:
            steps += 1
            if steps > MAX_STEPS:
                raise node.word.error("this term expands too far")
            try:
                stack.append(stack[-1].send(value))
                value = None
            except StopIteration as finished:
                stack.pop()
                value = finished.value
            except LimitExceeded as error:
                raise node.word.error(f"this term cannot be read: {error}") from None
        return value  # type: ignore[no-any-return]

    def _value(self, node: Node, place: Place, sort: str | None) -> Walk:
        """`sort` is the one that the place demands, if that is known."""
        kind, word, parts = node
        if kind in ("variable", "call"):
            return (yield from self._named(node, place, sort))
        if kind == "tuple" and len(parts) == 1:
            return (yield self._value(parts[0], place, sort))
        if kind == "tuple":
            return (yield from self._call(word, self._tuple(node), parts, place))
        if kind in ("number", "plus", "minus"):
            return (yield from self._arithmetic(node, place))
        if kind == "fail":
            return None
        if self.in_law:
            raise word.error("only constructors and variables can stand in an equation or a rule")
        if kind == "new":
            type = self.signature.type_of(parts[-2], place.scope)
            name = self.theory.var(self.signature.new_name(parts[0].text), self._sort(type))
            return (yield self._value(parts[-1], place.binding(parts[0].text, name), sort))
        if kind == "let":
            return (yield from self._let(node, place, sort))
        if kind in ("equal", "unequal"):
            left = yield self._value(parts[0], place, None)
            right = yield self._value(parts[1], place, None)
            if self._fails(left, word) or self._fails(right, word):
                return None
            return self._boolean(self._equal(left, right, word) == (kind == "equal"))
        holds = self._holds((yield self._value(parts[0], place, self._sort("bool"))), word)
        if holds is None:
            return None
        if kind == "conditional":
            branch = parts[1:2] if holds else parts[2:]
            return (yield self._value(branch[0], place, sort)) if branch else None
        if holds == (kind == "disjunction"):
            return self._boolean(holds)
        return (yield self._value(parts[1], place, self._sort("bool")))

    def _sort(self, type: str) -> str:
        return self.signature.sort(type)

    def _boolean(self, holds: bool) -> Term:
        return self.theory.app("true" if holds else "false")

    # Names and calls

    def _named(self, node: Node, place: Place, sort: str | None) -> Walk:
        word, *rest = node.parts
        is_call = node.kind == "call"
        if word.text in place.bound and not is_call:
            return place.bound[word.text]
        identifier = place.scope.get(word.text, word.text)
        if identifier in self.signature.symbols:
            if rest and not is_call:
                raise word.error(f"{word.text} is declared, so it cannot be a variable")
            return (yield from self._call(word, identifier, rest, place, sort))
        if word.text == "not" and is_call and len(rest) == 1 and not self.in_law:
            holds = self._holds((yield self._value(rest[0], place, self._sort("bool"))), word)
            return None if holds is None else self._boolean(not holds)
        if is_call or not place.is_open or word.text[0].isdigit():
            advice = names.hint(word.text, [*self.signature.symbols, *place.bound])
            raise word.error(f"{word.text} is not declared{advice}")
        if rest and rest[0].text == "any_type":
            return self._variable(word, self.signature.top)
        if rest:
            return self._variable(word, self._sort(self.signature.type_of(rest[0], {})))
        if self.signature.typed and sort in (None, names.ANY):
            if self.needs_types and word.text not in self.variables:
                raise word.error(f"the type of {word.text} is not known: write {word.text}: type")
            return self.variables.get(word.text) or self._leaf(word, names.ANY)
        return self._variable(word, sort if sort and self.signature.typed else names.MESSAGE)

    def _leaf(self, word: Word, sort: str) -> Term:
        if literal := names.read_literal(word.text):
            return self.theory.literal(literal, sort)
        return self.theory.var(names.read_variable(word.text), sort)

    def _variable(self, word: Word, sort: str) -> Term:
        new = self._leaf(word, sort)
        known = self.variables.setdefault(word.text, new)
        if known != new:
            raise word.error(f"{word.text} has two types, {known.sort} and {sort}")
        return known

    def _tuple(self, node: Node) -> str:
        identifier = names.tuple_of(len(node.parts))
        if identifier not in self.signature.symbols:
            raise node.word.error(f"the model has no tuples of {len(node.parts)} parts")
        return identifier

    def _call(
        self, word: Word, identifier: str, nodes: list[Node], place: Place, sort: str | None = None
    ) -> Walk:
        symbol = self.signature.symbols[identifier]
        sorts: Sequence[str | None]
        is_constructor = isinstance(symbol, Function) and not symbol.destructor
        if self.in_law and not is_constructor and not isinstance(symbol, Converter):
            raise word.error(f"{word.text} is no constructor, so no equation or rule can use it")
        if isinstance(symbol, Function):
            sorts = [self._sort(type) for type in symbol.domain]
        elif isinstance(symbol, Macro):
            sorts = [self._sort(binder.type) for binder in symbol.binders]
        elif isinstance(symbol, Cases):
            sorts = [arg.sort if arg else None for arg in symbol.rules[0].args]
        else:
            sorts = [sort]
        if len(nodes) != len(sorts):
            noun = "argument" if len(sorts) == 1 else "arguments"
            raise word.error(f"{word.text} takes {len(sorts)} {noun}, not {len(nodes)}")
        args = []
        for node, wanted in zip(nodes, sorts, strict=True):
            args.append(self._checked((yield self._value(node, place, wanted)), wanted, node.word))
        if isinstance(symbol, Function):
            return self._apply(symbol.operator, args)
        if isinstance(symbol, Macro):
            return (yield from self._letfun(word, identifier, symbol, args, place, sort))
        return self._cases(word, symbol, args) if isinstance(symbol, Cases) else args[0]

    def _checked(self, value: Value, sort: str | None, word: Word) -> Value:
        if value is None and self.in_law:
            raise word.error("`fail` can only be a whole argument of a rule, or its result")
        if value is not None and self.signature.typed and sort not in (None, names.ANY):
            found = value.sort
            if isinstance(value, App) and not is_message(value):
                functions = self.signature.functions().values()
                found = next(self._sort(f.result) for f in functions if f.operator == value.op)
            if found != sort and (found != names.ANY or is_message(value)):
                raise word.error(f"expected a term of type {sort}, but this has the type {found}")
        return value

    def _apply(self, operator: str, args: Sequence[Value]) -> Value:
        terms = [arg for arg in args if arg is not None]
        return self.theory.app(operator, *terms) if len(terms) == len(args) else None

    def _arithmetic(self, node: Node, place: Place) -> Walk:
        if names.ZERO not in self.signature.symbols:
            raise node.word.error("the model has no numbers")
        if node.kind == "number":
            value, number = self.theory.app(names.ZERO), node.word
        else:
            term, other = node.parts
            if node.kind == "plus" and other.kind != "number":
                term, other = other, term
            if node.kind == "plus" and other.kind != "number":
                raise node.word.error("one side of `+` must be a number")
            number = other.word if node.kind == "plus" else other
            value = yield self._value(term, place, self._sort("nat"))
            self._checked(value, self._sort("nat"), term.word)
        if len(number.text) > 9 or int(number.text) > MAX_NUMBER:
            raise number.error(f"numbers are written in unary, so they end at {MAX_NUMBER:,}")
        if node.kind == "minus" and self.in_law:
            raise node.word.error("`-` is no constructor, so no equation or rule can use it")
        step = names.projection(1, names.SUCCESSOR) if node.kind == "minus" else names.SUCCESSOR
        for _ in range(int(number.text)):
            value = self._apply(step, [value])
        return value

    # Evaluation

    def _letfun(
        self,
        word: Word,
        name: str,
        macro: Macro,
        args: list[Value],
        place: Place,
        sort: str | None,
    ) -> Walk:
        if name in place.within:
            raise word.error(f"{name} calls itself")
        strict = [arg for b, arg in zip(macro.binders, args, strict=True) if not b.may_fail]
        bound = {binder.word.text: arg for binder, arg in zip(macro.binders, args, strict=True)}
        if name not in self.bodies:
            try:
                self.bodies[name] = parse(macro.body, "term")
            except ParseError as error:
                raise error.replace(reason=f"in {name}: {error.reason}") from None
        inside = Place(bound, macro.scope, False, (*place.within, name))
        return self._needing(strict, (yield self._value(self.bodies[name], inside, sort)), word)

    def _let(self, node: Node, place: Place, sort: str | None) -> Walk:
        pattern, given, body, *otherwise = node.parts
        stated = pattern.parts[1:] if pattern.kind == "variable" else []
        wanted = self._sort(self.signature.type_of(stated[0], place.scope)) if stated else None
        value = yield self._value(given, place, wanted)
        needed: list[Value] = []
        inside = yield self._bind(pattern, value, place, needed)
        if inside and not (otherwise and any(self._fails(each, node.word) for each in needed)):
            return self._needing(needed, (yield self._value(body, inside, sort)), node.word)
        return (yield self._value(otherwise[0], place, sort)) if otherwise else None

    def _bind(self, pattern: Node, value: Value, place: Place, needed: list[Value]) -> Walk:
        """The place with the pattern's variables, if nothing in `needed` fails; or else None."""
        kind, word, parts = pattern
        if kind == "tuple" and len(parts) == 1:
            return (yield self._bind(parts[0], value, place, needed))
        if kind in ("variable", "anything"):
            needed.append(value)
            return place.binding(word.text, value)
        if kind == "same":
            other = yield self._value(parts[0], place, None)
            fails = self._fails(value, word) or self._fails(other, word)
            return place if value and not fails and self._equal(value, other, word) else None
        if kind == "tuple":
            identifier = self._tuple(pattern)
        else:
            identifier, parts = place.scope.get(word.text, word.text), parts[1:]
        symbol = self.signature.symbols.get(identifier)
        if isinstance(symbol, Converter) and len(parts) == 1:
            return (yield self._bind(parts[0], value, place, needed))
        if not (isinstance(symbol, Function) and symbol.data and len(symbol.domain) == len(parts)):
            raise word.error(f"{word.text} is not data with {len(parts)} arguments")
        if not parts:
            same = Node("same", word, [pattern])
            return (yield self._bind(same, value, place, needed))
        for number, part in enumerate(parts, 1):
            inner = self._apply(names.projection(number, symbol.operator), [value])
            if kind == "tuple" and not self._has_type(part, inner, place):
                return None
            if not (place := (yield self._bind(part, inner, place, needed))):
                return None
        return place

    def _has_type(self, pattern: Node, value: Value, place: Place) -> bool:
        """A tuple's parts may be of any type, so a pattern's type is a test."""
        stated = {"variable": pattern.parts[1:], "anything": pattern.parts}.get(pattern.kind)
        if not (stated and self.signature.typed):
            return True
        if value is None or self._fails(value, pattern.word):
            return False
        found = self.theory.normalize(value, limits=EFFORT).sort
        if found == names.ANY:
            raise self._undecided(pattern.word, "whether this has the type")
        return found == self._sort(self.signature.type_of(stated[0], place.scope))

    def _needing(self, needed: Iterable[Value], result: Value, word: Word) -> Value:
        """The result, which fails if one of the others does. It does so itself if it holds them."""
        if result is None:
            return None
        for value in needed:
            if value is None:
                return None
            held = is_message(value) or _demand(value) in map(_demand, parts_of(result))
            if not held and self._fails(value, word):
                return None
        return result

    def _cases(self, word: Word, cases: Cases, args: list[Value]) -> Value:
        args = [None if self._fails(arg, word) else arg for arg in args]
        for rule in cases.rules:
            pairs = _pairs(rule, args)
            if pairs is None:
                continue
            patterns = [pattern for pattern, _ in pairs]
            *patterns, result = self.theory.rename(*patterns, rule.result or self._boolean(True))
            problem = [(pattern, arg) for pattern, (_, arg) in zip(patterns, pairs, strict=True)]
            matchers = self.theory.match(problem, limits=EFFORT) if problem else [lambda t: t]
            if len(matchers):
                failed = [p for p, arg in zip(rule.args, args, strict=True) if arg is None]
                return None if rule.result in (None, *failed) else matchers[0](result)
            if self._may_unify(problem):
                raise self._undecided(word, f"which rule of {word.text} applies", cases.advice)
        return None

    def _fails(self, value: Value, word: Word) -> bool:
        if value is None or is_message(value):
            return value is None
        value = self.theory.normalize(value, limits=EFFORT)
        if is_message(value):
            return False
        if value.variables and self._may_unify([(value, self.theory.fresh(self.signature.top))]):
            raise self._undecided(word, "whether a destructor fails here")
        return True

    def _equal(self, left: Term, right: Term, word: Word) -> bool:
        if self.theory.equal(left, right, limits=EFFORT):
            return True
        if (left.variables or right.variables) and self._may_unify([(left, right)]):
            raise self._undecided(word, "whether this test holds")
        return False

    def _holds(self, value: Value, word: Word) -> bool | None:
        if value is None or self._fails(value, word):
            return None
        return self._equal(value, self._boolean(True), word)

    def _may_unify(self, problem: list[tuple[Term, Term]]) -> bool:
        try:
            result = self.theory.unify(problem, limits=EFFORT)
        except (LimitExceeded, TheoryError):
            return True
        return len(result) > 0 or not result.complete

    def _undecided(self, word: Word, question: str, advice: str = "") -> ParseError:
        return word.error(f"{question} depends on the variables, and no term can say that{advice}")


def _demand(term: Term) -> object:
    """Terms with the same demand fail together, as do all the projections of some data."""
    if isinstance(term, App) and (found := re.fullmatch(r"[0-9]+-proj-(.*)", term.op)):
        return found[1], term.args
    return term


def _pairs(rule: Rule, args: list[Value]) -> list[tuple[Term, Term]] | None:
    """What must match for the rule to apply; None if a failure already rules it out."""
    pairs = list(zip(rule.args, args, strict=True))
    failed = {pattern for pattern, arg in pairs if arg is None}
    kept = [(p, arg) for p, arg in pairs if p is not None and arg is not None]
    if any(p is None and arg is not None for p, arg in pairs) or any(p in failed for p, _ in kept):
        return None
    return kept if all(p is None or p in rule.may_fail for p in failed) else None


def parts_of(term: Term) -> Iterable[Term]:
    """Each distinct subterm, after its arguments."""
    seen: set[Term] = set()
    todo = [(term, False)]
    while todo:
        part, entered = todo.pop()
        if entered:
            yield part
        elif part not in seen:
            seen.add(part)
            todo += [(part, True), *((arg, False) for arg in reversed(part.args))]
