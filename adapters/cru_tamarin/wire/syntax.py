"""The module and the terms that Tamarin sends.

This is a small part of Maude's notation, prefix only, so it needs no general parser. Tamarin
sends one byte for each character of a name, so the text is Latin-1 and only ASCII separates.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

from cru_plugin import CruError, Incomplete, Result, Term, Theory, TheoryBuilder, Var

TOKEN = re.compile(r"[a-z]\([0-9]+\)|[^ (),]+\(?|[()]")
_VARIABLE = re.compile(r"(?<![^ (,])[^ (),:]+:[^ (),:]+(?![^ ),])")
_MAX_LEAVES = 10_000


class WireError(CruError):
    """A malformed command."""


class OtherDialect(Exception):
    """A module that Tamarin would not send."""


def complete(result: Result[Any]) -> Result[Any]:
    """A missing answer could make Tamarin verify a false lemma."""
    if not result.complete:
        raise Incomplete("the search was cut off, so its answers may not be all")
    return result


class Module:
    """A module with one declaration a line."""

    def __init__(self, lines: list[bytes]) -> None:
        self.declared: list[tuple[str, int]] = []  # operators and their arities, in order
        self.operators: dict[str, str] = {}  # their names in the theory
        self.commutative: set[str] = set()
        self.sums: set[str] = set()
        self.name_sorts: dict[str, str] = {}  # p(3) is a name of the sort Pub
        self.equations: list[tuple[str, str]] = []
        self._builder = TheoryBuilder("MSG")
        if not lines or lines[0].split() != [b"fmod", b"MSG", b"is"]:
            raise OtherDialect
        for line in lines[1:]:
            if words := [word.decode("latin-1") for word in line.split()]:
                self._declare(words)
        # For its derivation checks, Tamarin renames private operators but not their equations.
        # Maude drops those equations.
        self.equations = [sides for sides in self.equations if all(map(self._knows, sides))]
        self.spellings = {name: spelling for spelling, name in self.operators.items()}
        roots = {left.partition("(")[0] for left, _ in self.equations}
        self.defined = {name for name, spelling in self.spellings.items() if spelling in roots}
        if "cons" in self.defined or ("cons", 2) not in self.declared:
            raise OtherDialect
        self.axioms = Reader(self, self._builder.build())

    def _declare(self, words: list[str]) -> None:
        match words:
            case ["protecting", "NAT", "."] | ["endfm"]:
                pass
            case ["sort" | "sorts", *names, "."]:
                self._builder.sort(*names)
            case ["subsort", lower, "<", upper, "."]:
                self._builder.subsort(lower, upper)
            case ["op", name, ":", *rest, "."] if "->" in rest[:-1] and "_" not in name:
                arrow = rest.index("->")
                axioms = {word.strip("[]") for word in rest[arrow + 2 :]} - {"ctor"}
                if axioms not in (set(), {"comm"}, {"comm", "assoc"}):
                    raise OtherDialect
                self._operator(name, rest[:arrow], rest[arrow + 1], axioms)
            case ["eq", left, "=", right, "[variant]", "."]:
                self.equations.append((left, right))
            case _:
                raise OtherDialect

    def _operator(self, name: str, domain: list[str], result: str, axioms: set[str]) -> None:
        self.declared.append((name, len(domain)))
        if domain == ["Nat"]:
            self.name_sorts[name] = result
            return
        plain = "".join([c if c.isalnum() or c == "-" else f"%{ord(c):02X}" for c in name])
        self.operators[name] = plain
        self._builder.op(plain, domain, result, assoc="assoc" in axioms, comm="comm" in axioms)
        if axioms:
            (self.sums if "assoc" in axioms else self.commutative).add(name)

    def _knows(self, text: str) -> bool:
        names = {token.partition("(")[0] for token in TOKEN.findall(text)}
        return not names.difference(")", self.operators, self.name_sorts, self.variables(text))

    def variables(self, text: str) -> list[str]:
        """The distinct variables, as they are written."""
        found = dict.fromkeys(_VARIABLE.findall(text))
        return [token for token in found if token not in self.operators]

    @cached_property
    def laws(self) -> list[tuple[Term, Term]]:
        """The equations, over the theory of the axioms."""
        return [(self.axioms.read(left), self.axioms.read(right)) for left, right in self.equations]

    def reader_for(self, text: str) -> Reader:
        """One that has the equations, unless none can apply to the text."""
        needed = any(self.spellings[name] in text for name in self.defined)
        return self.full if needed else self.axioms

    @cached_property
    def full(self) -> Reader:
        """The theory with its equations, which `unify` and `match` do without."""
        for left, right in self.laws:
            self._builder.equation(left, right)
        return Reader(self, self._builder.build())


class Reader:
    """Reads terms over a theory of the module."""

    def __init__(self, module: Module, theory: Theory) -> None:
        self.theory = theory
        self._operators = module.operators
        self._name_sorts = module.name_sorts
        self._leaves: dict[str, Term] = {}

    def read(self, text: str, frozen: bool = False) -> Term:
        """With `frozen`, variables are read as constants that print as they do."""
        app, leaves, operators = self.theory.app, self._leaves, self._operators
        args: list[Term] = []
        calls: list[tuple[str, list[Term]]] = []
        for token in TOKEN.findall(text):
            if token == ")":
                if not calls:
                    raise WireError(f"a parenthesis closes nothing in {text[:200]}")
                name, outer = calls.pop()
                outer.append(app(operators.get(name, name), *args))
                args = outer
            elif token[-1] == "(":
                calls.append((token[:-1], args))
                args = []
            elif frozen and isinstance(leaf := self.leaf(token), Var):
                args.append(self.theory.literal(token, leaf.sort))
            else:
                args.append(leaves.get(token) or self.leaf(token))
        if calls or len(args) != 1:
            raise WireError(f"this is not one term: {text[:200]}")
        return args[0]

    def leaf(self, token: str) -> Term:
        """A variable, a name or a constant."""
        leaf = self._leaves.get(token)
        if leaf is not None:
            return leaf
        if token not in self._operators and _VARIABLE.fullmatch(token):
            name, _, sort = token.partition(":")
            leaf = self.theory.var(name, sort)
        elif token[-1] == ")" and token[0] in self._name_sorts:
            leaf = self.theory.literal(token, self._name_sorts[token[0]])
        else:
            leaf = self.theory.app(self._operators.get(token, token))
        if len(self._leaves) > _MAX_LEAVES:
            self._leaves.clear()
        self._leaves[token] = leaf
        return leaf
