"""The Dolev-Yao intruder, as rules: what it knows, and how it opens, builds and combines."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from cru_plugin import App, Rule, Term, TermIndex, Var
from examples.analyzer.messages import THEORY
from examples.analyzer.model import Role


def _rules(*texts: str) -> list[Rule]:
    return [THEORY.rule(*text.split("=>")) for text in texts]


# Backwards, from a term to those that it takes.
KNOWN = _rules(*(f"get({term}) => from" for term in ("N:Name", "ni", "zero", "g", "sk(i)")))
BUILDINGS = _rules(
    "get(aenc(M, K)) => from(M, K)",
    "get(senc(M, K)) => from(M, K)",
    "get(pk(A)) => from(A)",
)
# The intruder holds the first, and derives the second. By associativity and the law of
# exponents, every sum, product or power can be computed one held piece at a time.
COMBINATIONS = _rules(
    "get(NA xor NB) => from(NA, NB)",
    "get(EA * EB) => from(EA, EB)",
    "get(exp(G:Group, EA)) => from(G:Group, EA)",
)
# Forwards, from a message to a piece of it, with the keys that this has taken so far.
OPENINGS = _rules(
    "has(pair(X, Y), Keys) => has(X, Keys)",
    "has(pair(X, Y), Keys) => has(Y, Keys)",
    "has(aenc(M, pk(A)), Keys) => has(M, pair(sk(A), Keys))",
    "has(senc(M, K), Keys) => has(M, pair(K, Keys))",
)
_CHOICES = [THEORY.term(text) for text in ("ni", "i", "a", "exp(g, ni)", "g")]


class Source(NamedTuple):
    """Where a piece is sent, and what it takes to get at it."""

    role: Role
    step: int
    keys: Term


def parts(term: Term) -> list[Term]:
    """To have a pair is to have its parts."""
    is_pair = isinstance(term, App) and term.op == "pair"
    return [part for arg in term.args for part in parts(arg)] if is_pair else [term]


def pieces(roles: Iterable[Role]) -> TermIndex[Source]:
    """All that the roles' messages give when they are opened."""
    index: TermIndex[Source] = THEORY.index()
    for role in roles:
        for step, (sent, message) in enumerate(role.steps):
            start = THEORY.app("has", message, "zero")
            for path in THEORY.search(start, "has(P, Q)", OPENINGS, fold=False) if sent else ():
                if len(parts(piece := path.substitution("P"))) == 1:
                    index.add(piece, Source(role, step, path.substitution("Q")))
    return index


@lru_cache(maxsize=4096)
def is_known(term: Term) -> bool:
    """Whether the intruder knows every instance of the term from the start."""
    return any(
        THEORY.subsumes([rule.left], [THEORY.app("get", term)]) is not None for rule in KNOWN
    )


def is_free(term: Term) -> bool:
    """Whether the term is known, or is a variable, which the intruder may fill as it likes."""
    return isinstance(term, Var) or is_known(term)


def choose(sort: str) -> Term:
    """A value that the intruder can make from nothing, for where any will do."""
    return next(term for term in _CHOICES if THEORY.is_subsort(term.sort, sort))
