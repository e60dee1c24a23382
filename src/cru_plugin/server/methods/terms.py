"""Terms and substitutions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from cru_plugin.api.query import TermLike, read_within, singles
from cru_plugin.api.substitution import Substitution
from cru_plugin.api.term import Term, wrap
from cru_plugin.errors import LimitExceeded
from cru_plugin.interchange.registry import Model, NativeModel
from cru_plugin.server import parameters
from cru_plugin.server.call import Call
from cru_plugin.server.registry import serve, served
from cru_plugin.syntax.printer import MAX_PRINTED
from cru_plugin.theory import Theory

function: Callable[..., Any]

serve(Theory.term, "theory", text=parameters.term)
for function in (Theory.var, Theory.app, Theory.literal, Theory.from_tree, Theory.format):
    serve(function, "theory")
for function in (Theory.fresh, Theory.rename, Theory.replace):
    serve(function, "theory")


@served("theory")
def to_tree(theory: Theory, call: Call, term: TermLike) -> Term:
    call.trees = True
    return theory.term(term)


@served("theory")
def sort(theory: Theory, term: TermLike) -> str:
    return theory.term(term).sort


@served("theory")
def subterms(theory: Theory, term: TermLike) -> object:
    whole = theory.term(term)
    # Each is written out with its position, so the reply is up to the square of the term.
    found, symbols = [], 0
    for position, part in whole.subterms():
        symbols += len(position) + part._inner.size
        if symbols > MAX_PRINTED:
            raise LimitExceeded(f"the subterms have more than {MAX_PRINTED:,} symbols to print")
        found.append((position, part))
    return found


@served("theory")
def at(theory: Theory, term: TermLike, position: tuple[int, ...]) -> Term:
    return theory.term(term).at(position)


@served("theory")
def _sorted(theory: Theory, terms: list[TermLike]) -> object:
    core = theory._core
    return sorted(wrap(core, term) for [term] in read_within(core, singles(core, terms), None))


@served("theory")
def apply(theory: Theory, substitution: Substitution, term: Term | str) -> Term:
    return substitution(term)


@served("theory", other=parameters.substitution)
def then(theory: Theory, substitution: Substitution, other: Substitution) -> Substitution:
    return substitution.then(other)


def _model(call: Call) -> Model:
    assert call.receiver is not None
    return call.receiver.model or NativeModel(call.theory)


@served("theory")
def parse_term(theory: Theory, call: Call, text: str) -> Term:
    return _model(call).parse_term(text)


@served("theory")
def format_term(theory: Theory, call: Call, term: TermLike) -> str:
    return _model(call).format_term(theory.term(term))
