"""The module and the terms that Tamarin sends, and the terms that it reads back.

This is a small part of Maude's notation, prefix only, so it needs no general parser.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from cru_plugin import App, CruError, Literal, Term, Theory, TheoryBuilder, Var

_TOKEN = re.compile(r"[a-z]\(\d+\)|[^\s(),]+\(?|[()]")
_OPERATOR = re.compile(r"op (\S+) : (.*?) ?-> (\S+)(?: \[(.*)\])? \.")
_EQUATION = re.compile(r"eq (.+) = (.+?)(?: \[variant\])? \.")
_MAX_LEAVES = 10_000


class WireError(CruError):
    """A line that Tamarin would not send."""


class Module:
    """A theory, with Tamarin's spelling of its terms."""

    def __init__(self, theory: Theory, name_sorts: dict[str, str]) -> None:
        self.theory = theory
        self.name_sorts = name_sorts  # p(3) is a name of the sort Pub
        self._leaves: dict[str, Term] = {}

    def read(self, text: str, frozen: bool = False) -> Term:
        """With `frozen`, variables are read as constants that print as they do."""
        app, leaves = self.theory.app, self._leaves
        args: list[Term] = []
        calls: list[tuple[str, list[Term]]] = []
        for token in _TOKEN.findall(text):
            if token == ")":
                if not calls:
                    raise WireError(f"a parenthesis closes nothing in {text[:200]}")
                name, outer = calls.pop()
                outer.append(app(name, *args))
                args = outer
            elif token[-1] == "(":
                calls.append((token[:-1], args))
                args = []
            elif frozen and ":" in token:
                args.append(self.theory.literal(token, token.partition(":")[2]))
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
        if ":" in token:
            name, _, sort = token.partition(":")
            leaf = self.theory.var(name, sort)
        elif token[-1] == ")" and token[0] in self.name_sorts:
            leaf = self.theory.literal(token, self.name_sorts[token[0]])
        else:
            leaf = self.theory.app(token)
        if len(self._leaves) > _MAX_LEAVES:
            self._leaves.clear()
        self._leaves[token] = leaf
        return leaf


def read_module(lines: Iterable[str]) -> Module:
    """The module with these declarations, one a line."""
    builder = TheoryBuilder("MSG")
    name_sorts, declared, equations = {}, set(), []
    for line in lines:
        words = line.split()
        line = " ".join(words)
        if not words or line == "protecting NAT .":
            continue
        if words[0] in ("sort", "sorts"):
            builder.sort(*words[1:-1])
        elif words[0] == "subsort" and words[2::2] == ["<", "."]:
            builder.subsort(words[1], words[3])
        elif found := _OPERATOR.fullmatch(line):
            name, domain, result, attributes = found.groups("")
            axioms = set(attributes.split()) - {"ctor"}
            if not axioms <= {"assoc", "comm"}:
                raise WireError(f"the attributes of `{line}` are not supported")
            declared.add(name)
            if domain == "Nat":
                name_sorts[name] = result
            else:
                builder.op(name, domain, result, assoc="assoc" in axioms, comm="comm" in axioms)
        elif found := _EQUATION.fullmatch(line):
            equations.append(found.groups())
        else:
            raise WireError(f"the declaration `{line[:200]}` is not supported")

    bare = Module(builder.build(), name_sorts)
    for left, right in equations:
        # For its derivation checks, Tamarin renames private operators but not their equations.
        # Maude drops those equations.
        names = {t.partition("(")[0] for t in _TOKEN.findall(f"{left} {right}") if ":" not in t}
        if names - {")"} <= declared:
            builder.equation(bare.read(left), bare.read(right))
    return Module(builder.build(), name_sorts)


def write(term: Term, renaming: dict[Term, str] | None = None) -> str:
    """The term's text. With a `renaming`, which grows, its variables are #1, #2, ..."""
    pieces = []
    todo: list[Term | str] = [term]
    while todo:
        part = todo.pop()
        if isinstance(part, str):
            pieces.append(part)
        elif isinstance(part, Var):
            if renaming is None:
                pieces.append(f"{part.name}:{part.sort}")
            else:
                text = renaming.get(part)
                if text is None:
                    text = renaming[part] = f"#{len(renaming) + 1}:{part.sort}"
                pieces.append(text)
        elif isinstance(part, Literal):
            pieces.append(part.name)
        elif isinstance(part, App):
            pieces.append(part.op)
            if args := part.args:
                todo.append(")")
                for arg in reversed(args):
                    todo += arg, ", "
                todo[-1] = "("
    return "".join(pieces)
